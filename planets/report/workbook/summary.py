"""The first sheet: the result, and what needs attention."""

from collections.abc import Sequence

from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook.sheet import Book, Column, Sheet
from planets.words import counted


def summary(book: Book, digest: Digest) -> None:
    scale = digest.scale
    sheet = Sheet(book, "Summary", [Column("", 19), Column("", 77)], portrait=True)
    sheet.text(book.title, "title")
    slots = "" if digest.on_clock else f"{counted(len(scale.whole), 'slot')}, "
    sheet.text(slots + scale.span(scale.whole), "quiet")
    if digest.plan.history:
        slot = "" if digest.on_clock else f"slot {digest.now}, "
        sheet.text(f"Replanned from {slot}{scale.label(digest.now)}", "quiet")

    jobs = [("Jobs", wording.completeness(digest))]
    _section(sheet, "Result", [*jobs, *wording.headlines(digest), ("Quality", wording.proof(digest))])
    for topic in wording.attention(digest):
        _section(sheet, topic.heading, topic.lines, *(["alert"] if topic.alarming else []))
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
