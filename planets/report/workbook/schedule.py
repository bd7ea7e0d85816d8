"""When each job runs: as a table, and as a Gantt chart in cells."""

from itertools import groupby

from planets.plan.model import Booking
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, Styled, styled
from planets.week.calendar import WEEKDAYS

_LEGEND = {
    "■": "work",
    "L": "work after its due date",
    "F": "out on a fault, with no crew on it",
    "►": "goes on after the week",
    "○": "where the previous plan had it",
}


def schedule(book: Book, digest: Digest) -> None:
    resources = digest.case.week.resources
    columns = [
        Column("Job", 9, "bold"),
        Column("Description", 26),
        Column("Place", 11),
        Column("Priority", 8, "centre"),
        Column("Start", 17, "date"),
        Column("End", 17, "date"),
        Column("First slot", 6, "centre"),
        Column("Last slot", 6, "centre"),
        Column("Due by", 17, "date"),
        Column("After", 11),
        *(Column(resource.id, 9, "centre") for resource in resources),
        Column("Customers cut off" if digest.counts_customers else "Load points cut off", 11, "whole"),
        Column("Remarks", 28),
    ]

    def cells(facts: JobFacts) -> list[Cell]:
        job, booking = facts.job, facts.booking
        return [
            *(job.id, job.description, "; ".join(job.places), job.priority, facts.start, facts.end),
            *((booking.start, booking.end) if booking else (None, None)),
            *(facts.due, "; ".join(facts.follows)),
            *(job.needs.get(resource.id) or None for resource in resources),
            facts.customers if digest.counts_customers else facts.load_points,
            styled(wording.remarks(facts), "alert", when=facts.left_out or facts.late_slots or facts.back_feeds),
        ]

    sheet = Sheet(book, "Schedule", columns)
    sheet.title()
    sheet.table(map(cells, digest.jobs), "There are no jobs.", frozen_columns=1)


def gantt(book: Book, digest: Digest) -> None:
    before = {change.job: change.before for change in digest.changes.jobs} if digest.changes else {}
    bars = [
        [_bar_cell(facts, slot, len(digest.slots), before.get(facts.job.id)) for slot in digest.case.slots]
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
    days = [list(slots) for _, slots in groupby(digest.slots, key=lambda slot: slot.start.date())]
    columns = [Column("Job", 10, "bold"), Column("Description", 32)]
    for first, *others in days:
        columns.append(Column(str(first.number), 6.5 if others else 8, "centre", "new day"))
        columns += [Column(str(slot.number), 6.5, "centre") for slot in others]
    sheet = Sheet(book, "Gantt", columns)
    sheet.title()
    sheet.text(legend, "quiet")
    for day in days:
        label = f"{WEEKDAYS[day[0].start.weekday()]} {day[0].start.day}"
        sheet.merge(day[0].number + 1, day[-1].number + 1, label, "cell", "head", "new day")
    sheet.row([None, None], "head")
    sheet.row([None, None, *(styled(slot.start, "clock") for slot in digest.slots)], "head")
    sheet.header(frozen_columns=2)
    return sheet


def _bar_cell(facts: JobFacts, slot: int, last_slot: int, before: Booking | None) -> Styled:
    job, booking = facts.job, facts.booking
    goes_on = "►" if facts.outlasts_week and slot == last_slot else ""
    old = "○" if before and slot in before else ""
    if booking and slot in booking:
        late = slot > booking.end - facts.late_slots
        return Styled(("L" if late else "■") + old + goes_on, ("late" if late else "bar",))
    if slot in facts.isolated:
        return Styled(f"F{old}{goes_on}", ("alert",))
    outside = slot < job.earliest or (job.due is not None and slot > job.due)
    return Styled(old, ("shaded",) if outside else ())
