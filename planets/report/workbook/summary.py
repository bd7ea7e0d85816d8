"""The first sheet: the result, and what needs attention."""

from collections.abc import Sequence

from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook.sheet import Book, Column, Sheet
from planets.words import counted, listing


def summary(book: Book, digest: Digest) -> None:
    sheet = Sheet(book, "Summary", [Column("", 18), Column("", 78)], portrait=True)
    sheet.text(book.title, "title")
    calendar = digest.case.week.calendar
    sheet.text(f"{counted(len(calendar), 'slot')}, {wording.span(calendar, calendar.numbers)}", "quiet")
    if digest.plan.history:
        sheet.text(f"Replanned from slot {digest.plan.now}, {wording.when(calendar.start(digest.plan.now))}", "quiet")

    jobs = [("Jobs", wording.completeness(digest))]
    _section(sheet, "Result", [*jobs, *wording.headlines(digest), ("Quality", wording.proof(digest))])
    _section(sheet, "Left out", [(facts.job.id, facts.left_out) for facts in digest.left_out], "alert")
    if digest.changes:
        moved = [wording.job_change(digest, change) for change in digest.changes.jobs]
        _section(sheet, "Changes", [("", line) for line in (*moved, *wording.consequences(digest, digest.changes))])
    hazards = [
        (facts.job.id, f"Generation at {listing(facts.back_feeds)}.") for facts in digest.jobs if facts.back_feeds
    ]
    _section(sheet, "Back-feed hazards", hazards, "alert")
    _section(sheet, "Warnings", [("", warning) for warning in digest.warnings], "alert")
    _section(sheet, "Generators", [(run.generator.id, wording.generation(digest, run)) for run in digest.generators])
    _section(sheet, "Switching shared between jobs", [("", wording.sharing(shared)) for shared in digest.shared])
    sheet.skip()
    sheet.text(wording.AUTHORISATION, "bold")


def _section(sheet: Sheet, heading: str, lines: Sequence[tuple[str, str]], *styles: str) -> None:
    if lines:
        sheet.skip()
        sheet.text(heading, "band", *styles)
        for label, text in lines:
            sheet.text(text, "cell", label=label)
