"""When each job runs; and each outage, with what it puts at risk."""

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.digest.planned_outages import OutageFacts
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
        Column(_cut_off(digest), 11, "whole"),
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


def outages(book: Book, digest: Digest) -> None:
    columns = [
        Column("Sheet", 7, "centre"),
        Column("Jobs", 13, "bold"),
        Column("From", 17, "date"),
        Column("Until", 17, "date"),
        Column(_cut_off(digest), 11.5, "whole"),
        Column("Unserved kWh", 11, "whole"),
        Column("On a single supply", 10, "whole"),
        Column("Stranded by the worst next fault", 11, "whole"),
        Column("If something else fails", 62),
    ]

    def cells(outage: OutageFacts) -> list[Cell]:
        risk = digest.risks.get(outage.sheet.number)
        slots = digest.scale.start(outage.times.start), digest.scale.end(outage.times)
        return [
            *(outage.sheet.number, "; ".join(outage.sheet.jobs)),
            *((outage.sheet.start, outage.sheet.end) if digest.on_clock else slots),
            outage.customers if digest.counts_customers else outage.load_points,
            sum(cut.unserved_kwh for cut in outage.cuts),
            *((risk.customers, risk.worst.stranded if risk.worst else None) if risk else (None, None)),
            " ".join(risk.sentences[1:]) if risk else None,
        ]

    sheet = Sheet(book, "Outages", columns)
    sheet.title()
    sheet.text("On a single supply: because of this work, one more fault could leave them with no way back.", "quiet")
    sheet.table((cells(outage) for outage in digest.planned_outages if outage.jobs), "", frozen_columns=2)


def _cut_off(digest: Digest) -> str:
    return "Customers cut off" if digest.counts_customers else "Load points cut off"


def _extent(digest: Digest, facts: JobFacts) -> tuple[Cell, Cell]:
    if facts.booking is None:
        return None, None
    if not digest.on_clock:
        return facts.booking.start, facts.booking.end
    sheets = [outage.sheet.number for outage in digest.outages_of(facts.job.id)]
    return sum(map(len, facts.sittings)) / 60, sheets[0] if len(sheets) == 1 else "; ".join(map(str, sheets))
