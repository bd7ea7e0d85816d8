"""The Gantt chart of a slot week in cells: a row for each job, and a column for each slot."""

from itertools import groupby

from planets.plan.model import Booking
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.workbook.sheet import Book, Column, Sheet, Styled, styled
from planets.week.calendar import WEEKDAYS

_LEGEND = {
    "■": "work",
    "L": "work after its due date",
    "F": "out on a fault, with no crew on it",
    "►": "goes on after the week",
    "○": "where the previous plan had it",
}


def slot_gantt(book: Book, digest: Digest) -> None:
    before = {change.job: change.before for change in digest.changes.jobs} if digest.changes else {}
    bars = [
        [_bar_cell(facts, slot, len(digest.case.slots), before.get(facts.job.id)) for slot in digest.case.slots]
        for facts in digest.jobs
    ]
    marks = "".join({str(cell.value) for bar in bars for cell in bar})
    legend = [f"{mark} {meaning}" for mark, meaning in _LEGEND.items() if mark in marks]
    sheet = _timeline(book, digest, "      ".join([*legend, "Grey: too early, or past due"]))
    for facts, bar in zip(digest.jobs, bars, strict=True):
        job = facts.job
        sheet.row(
            [job.id, styled(f"LEFT OUT. {job.description}", "alert") if facts.left_out else job.description, *bar]
        )
    sheet.skip()
    for use in digest.resources:
        pairs = zip(use.used, use.capacity, strict=True)
        counts = [styled(f"{used:g}/{most:g}", "alert", when=used and used >= most) for used, most in pairs]
        sheet.row([use.resource.id, "in use / available", *counts])


def _timeline(book: Book, digest: Digest, legend: str) -> Sheet:
    """A sheet with a column for each slot, headed by its day, its time and its number."""
    start = digest.scale.start
    days = [list(slots) for _, slots in groupby(digest.case.slots, key=lambda slot: start(slot).date())]
    columns = [Column("Job", 10, "bold"), Column("Description", 32)]
    for first, *others in days:
        columns.append(Column(str(first), 6.5 if others else 8, "centre", "new day"))
        columns += [Column(str(slot), 6.5, "centre") for slot in others]
    sheet = Sheet(book, "Gantt", columns)
    sheet.title()
    sheet.text(legend, "quiet")
    for day in days:
        label = f"{WEEKDAYS[start(day[0]).weekday()]} {start(day[0]).day}"
        sheet.merge(day[0] + 1, day[-1] + 1, label, "cell", "head", "new day")
    sheet.row([None, None], "head")
    sheet.row([None, None, *(styled(start(slot), "clock") for slot in digest.case.slots)], "head")
    sheet.header(frozen_columns=2)
    return sheet


def _bar_cell(facts: JobFacts, slot: int, last_slot: int, before: Booking | None) -> Styled:
    job, booking = facts.job, facts.booking
    goes_on = "►" if facts.outlasts_week and slot == last_slot else ""
    old = "○" if before and slot in before else ""
    if booking and slot in booking:
        late = facts.deadline is not None and slot >= facts.deadline
        return Styled(("L" if late else "■") + old + goes_on, ("late" if late else "bar",))
    if slot in facts.isolated:
        return Styled(f"F{old}{goes_on}", ("alert",))
    outside = slot < job.earliest or (job.due is not None and slot > job.due)
    return Styled(old, ("shaded",) if outside else ())
