"""`compare.xlsx`."""

from collections.abc import Iterator
from datetime import datetime

from planets.report.comparison import wording
from planets.report.comparison.figures import shown_figures, totals
from planets.report.comparison.model import Comparison, Entry, JobDates
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled


def comparison_workbook(comparison: Comparison) -> bytes:
    book = Book(wording.title(comparison))
    _summary(book, comparison)
    _jobs(book, comparison)
    _remarks(book, comparison)
    return book.close()


def _names(comparison: Comparison) -> list[Column]:
    return [Column("District", 16)] * comparison.has_districts + [Column("Scenario", 20)]


def _named(entry: Entry) -> list[Cell]:
    return [*filter(None, [entry.variant.district]), entry.variant.scenario]


def _summary(book: Book, comparison: Comparison) -> None:
    names, figures = _names(comparison), shown_figures(comparison)
    words = [Column("Against base", 38), Column("Changes", 34)] if comparison.has_scenarios else [Column("Problem", 50)]
    columns = [*names, Column("Status", 11), *(Column(each.title, 11.5, each.style) for each in figures), *words]
    sheet = Sheet(book, "Summary", columns)
    sheet.text(book.title, "title")
    for warning in comparison.warnings:
        sheet.text(warning, "alert")
    rows = [
        [
            *_named(entry),
            styled(wording.STATUSES[entry.result.status], "alert", when=not entry.result.planned),
            *(entry.result.figures.get(each.name) for each in figures),
            wording.finding(entry, base).text or " ".join(entry.result.problems[:1]),
            "\n".join(entry.variant.changes),
        ]
        for entry, base in comparison.with_bases()
    ]
    sheet.table(rows, "", frozen_columns=len(names))
    sheet.skip()
    for scenario, sums in totals(comparison).items():
        sheet.row(["All districts", scenario, "", *(sums.get(each.name) for each in figures)], "bold")
    if comparison.has_scenarios:
        sheet.text(wording.PROVEN, "quiet")


def _jobs(book: Book, comparison: Comparison) -> None:
    scenarios = list(dict.fromkeys(entry.variant.scenario for entry in comparison.entries if entry.result.planned))
    names = [*_names(comparison)[:-1], Column("Job", 12), Column("Description", 42)]
    sheet = Sheet(book, "Jobs", [*names, *(Column(name, 18, "date") for name in scenarios)])
    sheet.text("When each job starts", "title")
    sheet.text("Blue: its dates differ from base. Orange: it is late, or left out.", "quiet")
    sheet.table(_job_rows(comparison, scenarios), "There are no jobs.", frozen_columns=len(names) - 1)


def _job_rows(comparison: Comparison, scenarios: list[str]) -> Iterator[list[Cell]]:
    for district in comparison.districts:
        planned = [entry.variant.scenario for entry in district if entry.result.planned]
        for job, dates in wording.job_rows(district):
            cells = {name: _start(*each) for name, each in zip(planned, dates, strict=True)}
            yield [*_named(district[0])[:-1], job.id, job.description, *map(cells.get, scenarios)]


def _start(job: JobDates | None, moved: bool) -> Cell:
    value = datetime.fromisoformat(job.start) if job and job.start else wording.job_start(job)
    return styled(value, "alert") if job and (job.late or not job.start) else styled(value, "isolated", when=moved)


def _remarks(book: Book, comparison: Comparison) -> None:
    sheet = Sheet(book, "Remarks", [*_names(comparison), Column("Remark", 110)])
    sheet.text("Quality, problems and warnings", "title")
    rows = (
        [*_named(entry), line]
        for entry, base in comparison.with_bases()
        for line in filter(None, [entry.result.proof, *wording.remarks(entry, base)])
    )
    sheet.table(rows, "There are none.")
