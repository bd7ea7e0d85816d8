"""A switching sheet as it is printed. The page and the workbook show the same words and the same drawing."""

from dataclasses import dataclass

from planets.report.digest import Digest
from planets.report.sheets.diagram import Diagrams
from planets.report.sheets.hazards import hazards
from planets.report.sheets.head import particulars, standing, title
from planets.report.sheets.rows import Row, sheet_rows
from planets.report.sheets.shapes import Drawing
from planets.sheets.model import SwitchingSheet

SIGNATORIES = ("Prepared", "Checked", "Approved")


@dataclass(frozen=True, kw_only=True)
class PrintedSheet:
    sheet: SwitchingSheet
    title: str
    standing: str  # what a replan has made of it
    particulars: list[tuple[str, str]]
    hazards: list[str]
    diagrams: list[Drawing]
    rows: list[Row]


def printed_sheets(digest: Digest) -> list[PrintedSheet]:
    diagrams = Diagrams(digest.case)
    return [
        PrintedSheet(
            sheet=sheet,
            title=title(sheet),
            standing=standing(sheet, digest.new_steps),
            particulars=particulars(digest, sheet),
            hazards=list(hazards(digest.case, sheet, digest.plan.rules)),
            diagrams=[diagrams.of(area, title(sheet)) for area in sheet.areas],
            rows=list(sheet_rows(digest.case.network, sheet, digest.new_steps)),
        )
        for sheet in digest.documents.sheets
        if sheet.lines
    ]


def without_steps(digest: Digest) -> str:
    return (
        "This plan has no switching steps. There is no switching programme to sign."
        if digest.operations
        else "No switching is needed."
    )
