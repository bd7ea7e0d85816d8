"""Who is busy when: the resources in each slot, or on the clock each crew's sittings and each operator's round."""

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.rounds import Visit
from planets.report.digest.states import StateFacts
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled

_CREW_COLUMNS = (
    Column("Crew", 16, "bold"),
    Column("Permit", 17, "date"),
    Column("Release", 17, "date"),
    Column("Hours", 8, "tenths"),
    Column("Job", 10, "bold"),
    Column("Description", 34),
    Column("Place", 14),
    Column("Switching sheet", 14),
)
_ROUND_COLUMNS = (
    Column("Who", 12, "bold"),
    Column("From", 17, "date"),
    Column("Until", 17, "date"),
    Column("Site", 26, "bold"),
    Column("Driving, minutes", 9, "whole"),
    Column("km", 7, "tenths"),
    Column("Sheet.step", 64),
)


def add(book: Book, digest: Digest) -> None:
    if not digest.on_clock:
        _resources(book, digest)
        return
    if any(use.units for use in digest.resources):
        _crews(book, digest)
    if digest.rounds:
        _operators(book, digest)


def _resources(book: Book, digest: Digest) -> None:
    columns = [Column("Slot", 7, "centre"), Column("Start", 17, "date"), Column("End", 16, "date")]
    for use in digest.resources:
        columns += [Column(f"{use.resource.id} {what}", 11, "centre") for what in ("in use", "available")]
    columns += [Column("Jobs running", 50), *([Column("Generators", 26)] if digest.case.week.generators else [])]

    def cells(state: StateFacts) -> list[Cell]:
        slot = state.times.start
        row: list[Cell] = [slot, digest.scale.start(slot), digest.scale.end(state.times)]
        for use in digest.resources:
            used, capacity = use.used[slot - 1], use.capacity[slot - 1]
            row += [styled(used, "alert", when=used and used >= capacity), capacity]
        jobs = "; ".join(facts.job.id for facts in digest.planned if slot in facts.sittings[0])
        return [*row, jobs, "; ".join(f"{unit.generator} at {unit.node}" for unit in sorted(state.state.generators))]

    sheet = Sheet(book, "Resources", columns)
    sheet.title()
    sheet.text("Marked: none to spare.", "quiet")
    sheet.table(map(cells, digest.states), "")


def _crews(book: Book, digest: Digest) -> None:
    def cells(crew: str, name: str, times: range) -> list[Cell]:
        job, scale = digest.job_by_id[name].job, digest.scale
        sheets = [outage.sheet.name for outage in digest.outages_of(name) if times.start in outage.times]
        return [
            *(crew, scale.start(times.start), scale.end(times), len(times) / 60),
            *(name, job.description, "; ".join(job.places), "; ".join(sheets)),
        ]

    sheet = Sheet(book, "Crews", _CREW_COLUMNS)
    sheet.title()
    sheet.text("One way to share out the work. Crews of the same kind can change places.", "quiet")
    units = (pair for use in digest.resources for pair in use.named_units)
    sheet.table((cells(crew, *sitting) for crew, sittings in units for sitting in sittings), "")


def _operators(book: Book, digest: Digest) -> None:
    def cells(by: str, visit: Visit) -> list[Cell]:
        steps = "\n".join(wording.numbered_step(digest, number) for number in visit.steps)
        times = digest.scale.start(visit.times.start), digest.scale.end(visit.times)
        return [by, *times, _site(digest, visit), visit.travel_minutes or None, visit.travel_km, steps]

    sheet = Sheet(book, "Operators", _ROUND_COLUMNS)
    sheet.title()
    sheet.text("Where to be, and when. Switch only from the switching sheets.", "quiet")
    sheet.table((cells(each.by, visit) for each in digest.rounds for visit in each.visits), "", paged=True)


def _site(digest: Digest, visit: Visit) -> str:
    if not visit.site:
        return "control room"
    name = digest.case.network.node(visit.site).name
    return visit.site if name in ("", visit.site) else f"{visit.site}: {name}"
