"""When each job runs, as a table."""

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled

_SLOTS = (Column("First slot", 6, "centre"), Column("Last slot", 6, "centre"))


def schedule(book: Book, digest: Digest) -> None:
    resources = [use.resource for use in digest.resources]
    columns = [
        Column("Job", 9, "bold"),
        Column("Description", 26),
        Column("Place", 11),
        Column("Priority", 8, "centre"),
        Column("Start", 17, "date"),
        Column("End", 17, "date"),
        *((Column("Hours", 7, "tenths"), Column("Sheet", 7, "centre")) if digest.on_clock else _SLOTS),
        Column("Due by", 17, "date"),
        Column("After", 11),
        *(Column(resource.id, 9, "centre") for resource in resources),
        Column("Customers cut off" if digest.counts_customers else "Load points cut off", 11, "whole"),
        Column("Remarks", 28),
    ]

    def cells(facts: JobFacts) -> list[Cell]:
        job = facts.job
        return [
            *(job.id, job.description, "; ".join(job.places), job.priority, facts.start, facts.end),
            *_extent(digest, facts),
            *(facts.due, "; ".join(facts.follows)),
            *(job.needs.get(resource.id) or None for resource in resources),
            facts.customers if digest.counts_customers else facts.load_points,
            styled(wording.remarks(facts), "alert", when=facts.left_out or facts.late or facts.back_feeds),
        ]

    sheet = Sheet(book, "Schedule", columns)
    sheet.title()
    sheet.table(map(cells, digest.jobs), "There are no jobs.", frozen_columns=1)


def _extent(digest: Digest, facts: JobFacts) -> tuple[Cell, Cell]:
    if facts.booking is None:
        return None, None
    if not digest.on_clock:
        return facts.booking.start, facts.booking.end
    sheets = [outage.sheet.number for outage in digest.outages_of(facts.job.id)]
    return sum(map(len, facts.sittings)) / 60, sheets[0] if len(sheets) == 1 else "; ".join(map(str, sheets))
