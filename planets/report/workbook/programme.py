"""The switching programme, to print and sign: whole, by slot, and again as a sheet for each job."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from planets.report import wording
from planets.report.digest import Digest
from planets.report.job_facts import JobFacts
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled
from planets.words import listing

_HANDWRITING_PT = 22
_COLUMNS = (
    Column("No.", 9, "centre"),
    Column("Time", 13.5, "weekday"),
    Column("Action", 22, "bold"),
    Column("Switch", 11, "bold"),
    Column("Location", 15),
    Column("Jobs", 9),
    Column("Effect", 39),
    Column("Highest loading", 8, "percent", "centre"),
    Column("Lowest voltage", 8, "per unit", "centre"),
    Column("Written by", 8),
    Column("Checked by", 9),
    Column("Done by", 8),
    Column("Actual time", 8),
)


def by_slot(book: Book, digest: Digest) -> None:
    sheet = _start(book, "Switching by slot")
    if not digest.steps:
        sheet.text(_without_steps(digest), "quiet")
    for page, (slot, numbers) in enumerate(_by_boundary(digest, range(1, len(digest.steps) + 1))):
        if page:
            sheet.new_page()
        _boundary(sheet, digest, slot, numbers)


def by_job(book: Book, digest: Digest) -> None:
    sheet = _start(book, "Switching by job")
    # A fault that was left out has no crew, but it is isolated all the same.
    jobs = [facts for facts in digest.jobs if facts.booking or facts.isolated]
    if not jobs:
        sheet.text("No job is planned.", "quiet")
    for page, facts in enumerate(jobs):
        if page:
            sheet.new_page()
        sheet.text(": ".join(filter(None, [f"Job {facts.job.id}", facts.job.description])), "title")
        if facts.back_feeds:
            hazard = f"Generation at {_all(facts.back_feeds)} can make the dead network live."
            sheet.text(hazard, "cell", "alert", label="BACK-FEED HAZARD", label_columns=2)
        for label, text in _particulars(digest, facts):
            sheet.text(text, "cell", label=label, label_columns=2)
        for slot, numbers in _by_boundary(digest, facts.steps):
            _boundary(sheet, digest, slot, numbers)


def _start(book: Book, name: str) -> Sheet:
    sheet = Sheet(book, name, _COLUMNS)
    sheet.title()
    sheet.text(wording.AUTHORISATION, "alert")
    sheet.header()
    return sheet


def _without_steps(digest: Digest) -> str:
    return "This plan has no switching programme." if digest.operations else "No switching is needed."


def _all(ids: tuple[str, ...]) -> str:
    return listing(ids, most=len(ids))


def _particulars(digest: Digest, facts: JobFacts) -> Iterator[tuple[str, str]]:
    job, calendar = facts.job, digest.case.week.calendar
    work = f"{wording.when(facts.start)} to {wording.when(facts.end)}. " if facts.start and facts.end else ""
    yield "Work", f"{work}At {_all(job.places)}. {wording.remarks(facts)}".rstrip()
    locked = tuple(sorted(digest.case.areas[job.id].locked_inside))
    further_out = f" The border lies further out because of the lock on {_all(locked)}." if locked else ""
    yield "Isolated at", f"{_all(facts.border) or 'No switch: nothing joins the area to the network'}.{further_out}"
    yield "Work area", f"{listing(facts.area, most=40)}."
    for moved in facts.transfers:
        yield "Transfer", f"{wording.transfer(digest, moved)}."
    for cut in facts.cuts:
        whom = wording.who(digest, cut.customers, len(cut.nodes))
        yield "Cut off", f"{whom}, {wording.span(calendar, cut.slots)}. {cut.cause.text}"
    extract = "An extract. Carry the steps out in the order of the whole programme, with the other jobs' steps between."
    yield "Steps", extract if facts.steps else _without_steps(digest)


def _by_boundary(digest: Digest, numbers: Iterable[int]) -> Iterator[tuple[int, Iterator[int]]]:
    return groupby(numbers, key=lambda number: digest.steps[number - 1].before_slot)


def _boundary(sheet: Sheet, digest: Digest, slot: int, numbers: Iterable[int]) -> None:
    calendar, past = digest.case.week.calendar, slot < digest.plan.now
    heading = f"Before slot {slot}" if slot <= len(calendar) else "After the last slot"
    moment = wording.when(calendar.start(slot))
    sheet.text(f"{heading}, {moment}{' (before the replan)' if past else ''}", "band")
    for number in numbers:
        sheet.row(_cells(digest, number), *(["quiet"] if past else []), least_pt=_HANDWRITING_PT)


def _cells(digest: Digest, number: int) -> list[Cell]:
    step = digest.steps[number - 1]
    return [
        styled(number, "new", when=number in digest.new_steps),
        step.time or digest.case.week.calendar.start(step.before_slot),
        " ".join(filter(None, [wording.verb(step), step.job and f"for {step.job}", "(remote)" * step.remote])),
        step.switch or step.generator,
        step.location or step.node,
        "; ".join(step.serves) or step.job,
        styled("\n".join(filter(None, [step.effect, wording.interruption(step)])), "alert", when=step.interrupts),
        styled(step.max_loading or None, "alert", when=(step.max_loading or 0) > 1),
        step.min_v_pu,
        *[None] * 4,
    ]
