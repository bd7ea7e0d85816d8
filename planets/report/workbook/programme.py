"""The switching programme: a list of the sheets, all steps in their running order, and a tab to sign for each sheet."""

from collections.abc import Iterator, Sequence

from planets.report import wording
from planets.report.digest import Digest
from planets.report.sheets import SIGNATORIES, PrintedSheet, printed_sheets, without_steps
from planets.report.sheets.rows import Row, running_order
from planets.report.wording.paperwork import sheets_changed, whom
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, Styled, styled

_HANDWRITING_PT = 24
_LABEL_COLUMNS = 2
_TABS_IN_VIEW = 5  # with more sheets than this, the list links to their tabs
_LIST_COLUMNS = (
    Column("Sheet", 10, "bold", "centre"),
    Column("Revision", 10, "centre"),
    Column("Jobs", 20),
    Column("First step", 18, "date"),
    Column("Last step", 18, "date"),
    Column("Steps", 8, "whole"),
    Column("Customers off", 26),
    Column("Depends on sheets", 12),
)
_ORDER_COLUMNS = (
    Column("No.", 8, "centre"),
    Column("Time", 13.5, "weekday"),
    Column("Action", 21, "bold"),
    Column("Switch", 11, "bold"),
    Column("Location", 14),
    Column("Jobs", 9),
    Column("Effect", 39),
    Column("Highest loading", 8, "percent", "centre"),
    Column("Lowest voltage", 8, "per unit", "centre"),
    Column("Sheet", 6.5, "centre"),
    Column("Step", 5.5, "centre"),
    Column("Who", 10.5),
    Column("Written by", 8),
    Column("Checked by", 9),
    Column("Done by", 7),
    Column("Actual time", 7),
)
_SHEET_COLUMNS = (
    Column("No.", 7, "centre"),
    Column("Planned time", 10.5, "centre"),
    Column("Who", 10.5),
    Column("Action", 21),
    Column("Location", 19),
    Column("Effect", 36),
    Column("Actual time", 7),
    Column("Initials", 7.5),
)
_MAIN_ACTIONS = ("open", "close", "trip", "connect", "disconnect", "permit", "release")
_TAKING_OFF = ("unlock", "unearth", "reconnect")  # what they take off depends on the other jobs


def add(book: Book, digest: Digest) -> None:
    sheets = printed_sheets(digest)
    _list_of_sheets(book, digest, sheets)
    _running_order(book, digest, sheets)
    book.at_the_end(lambda: _sheets(book, sheets))


def _tab(printed: PrintedSheet) -> str:
    return f"Sheet {printed.sheet.number}"


def _list_of_sheets(book: Book, digest: Digest, sheets: Sequence[PrintedSheet]) -> None:
    columns = [*_LIST_COLUMNS, Column("Change", 16)] if digest.previous else _LIST_COLUMNS
    tab = Sheet(book, "Switching sheets", columns)
    tab.title()
    for sentence in sheets_changed(digest):
        tab.text(sentence, "bold")
    tab.table(_listed(digest, sheets), without_steps(digest))


def _listed(digest: Digest, sheets: Sequence[PrintedSheet]) -> Iterator[list[Cell]]:
    for printed in sheets:
        sheet = printed.sheet
        yield [
            Styled(sheet.number, ("link",), tab=_tab(printed)) if len(sheets) > _TABS_IN_VIEW else sheet.number,
            *(sheet.revision, "; ".join(sheet.jobs), sheet.start, sheet.end, len(sheet.lines)),
            whom(digest, sheet.notices) if sheet.notices else "none",
            "; ".join(map(str, sheet.depends_on)),
            styled(sheet.change, "alert", when=sheet.change in ("new", "revised")),
        ]
    for old in digest.documents.withdrawn:
        yield [old.number, old.revision, "; ".join(old.jobs), old.start, *[None] * 4, styled("withdrawn", "alert")]


def _running_order(book: Book, digest: Digest, sheets: Sequence[PrintedSheet]) -> None:
    tab = Sheet(book, "Switching by day" if digest.on_clock else "Switching by slot", _ORDER_COLUMNS)
    tab.title()
    tab.text(wording.AUTHORISATION, "alert")
    tab.header()
    if not sheets:
        tab.text(without_steps(digest), "quiet")
    for page, (heading, rows) in enumerate(running_order(digest, (row for sheet in sheets for row in sheet.rows))):
        if page:
            tab.new_page()
        tab.text(heading, "band")
        for row in rows:
            tab.row(_in_order(digest, row), *["quiet"] * row.done, least_pt=_HANDWRITING_PT)


def _in_order(digest: Digest, row: Row) -> list[Cell]:
    step = row.step
    action = " ".join(filter(None, [wording.verb(step), step.job and f"for {step.job}", "(remote)" * step.remote]))
    return [
        styled(row.in_plan, "new", when=row.in_plan in digest.new_steps),
        row.time,
        row.instruction if step.action in _TAKING_OFF else action,
        step.switch or step.generator,
        row.location or step.node,
        "; ".join(step.serves) or step.job,
        styled("\n".join(filter(None, [step.effect, row.alert])), "alert", when=row.alert),
        styled(step.max_loading or None, "alert", when=(step.max_loading or 0) > 1),
        *(step.min_v_pu, row.sheet, row.number, row.who),
        *[None] * 4,
    ]


def _sheets(book: Book, sheets: Sequence[PrintedSheet]) -> None:
    for printed in sheets:
        tab = Sheet(book, _tab(printed), _SHEET_COLUMNS, portrait=True)
        tab.running_head(printed.title, wording.AUTHORISATION)
        _head(tab, printed, book.title)
        for drawing in printed.diagrams:
            tab.drawing(drawing)
        tab.header(freeze=False)
        for row in printed.rows:
            number = styled(row.number, "new", when=row.changed)
            cells = [number, row.planned, row.who, _action(row), row.location, _effect(row), "past" * row.done, None]
            tab.row(cells, *["quiet"] * row.done, least_pt=_HANDWRITING_PT + 4)
        tab.text(f"End of sheet {printed.sheet.number}.", "quiet")


def _head(tab: Sheet, printed: PrintedSheet, plan: str) -> None:
    tab.text(printed.title, "title")
    tab.text(plan, "quiet")
    if printed.standing:
        tab.text(printed.standing, "alert" if printed.sheet.change in ("new", "revised") else "quiet")
    for label, text in printed.particulars:
        tab.text(text, "cell", label=label, label_columns=_LABEL_COLUMNS)
    hazards = "\n".join(printed.hazards) or "None known from the network's data."
    tab.text(hazards, "cell", *["alert"] * bool(printed.hazards), label="Hazards", label_columns=_LABEL_COLUMNS)
    for signatory in SIGNATORIES:
        tab.merge(0, 1, f"{signatory} by", "cell", "bold")
        for first, last, prompt in ((2, 3, "Name"), (4, 5, "Signature"), (6, 7, "Date")):
            tab.merge(first, last, prompt, "cell", "prompt")
        tab.end_row(_HANDWRITING_PT)


def _action(row: Row) -> Cell:
    if row.wait:
        return styled(f"{row.wait}\n{row.instruction}", "alert")
    return styled(row.instruction, "bold", when=row.step.action in _MAIN_ACTIONS)


def _effect(row: Row) -> Cell:
    text = "\n".join(filter(None, [row.step.effect, row.alert, row.figures]))
    return styled(text, "alert", when=row.alert or (row.step.max_loading or 0) > 1)
