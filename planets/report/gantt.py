"""The rows of the Gantt chart, by job, by crew, by operator and by outage. The page and the workbook draw them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.digest.planned_outages import OutageFacts
from planets.report.digest.rounds import Round
from planets.report.digest.scale import merged
from planets.words import counted, listing

Kind = Literal[
    "previous plan", "left out", "isolated", "isolated, waiting", "driving", "switching",
    "done", "planned", "off supply", "late", "fault",
]  # fmt: skip

_MOST_STEPS = 8  # in the note on one bar


@dataclass(frozen=True, slots=True)
class Bar:
    kind: Kind
    times: range
    note: tuple[str, ...]  # lines
    job: str = ""


@dataclass(frozen=True, slots=True)
class Row:
    name: str
    text: str
    bars: tuple[Bar, ...]
    job: str = ""  # to show when the row is chosen


def views(digest: Digest) -> dict[str, list[Row]]:
    """Those that have anything to show, and always the one by job."""
    others = {
        "crew": list(_crew_rows(digest)),
        "operator": [_operator_row(digest, each) for each in digest.rounds],
        "outage": [_outage_row(digest, outage) for outage in digest.planned_outages],
    }
    return {"job": job_rows(digest)} | {name: rows for name, rows in others.items() if rows}


def job_rows(digest: Digest) -> list[Row]:
    """Jobs that a replan cancelled come last, to show their old bars."""
    before = {
        change.job: [Bar("previous plan", digest.scale.times(change.before), (wording.job_change(digest, change),))]
        for change in (digest.changes.jobs if digest.changes else ())
        if change.before
    }
    rows = []
    for job, facts in digest.job_by_id.items():
        text = f"{'' if facts.booking else 'LEFT OUT '}{facts.job.description}"
        rows.append(Row(job, text, (*before.pop(job, ()), *_job_bars(digest, facts)), job))
    return rows + [Row(job, "CANCELLED", tuple(bars)) for job, bars in before.items()]


def _job_bars(digest: Digest, facts: JobFacts) -> Iterator[Bar]:
    job = facts.job
    if facts.booking is None:
        yield Bar("left out", _window(digest, facts), (job.id, job.description, wording.remarks(facts)), job.id)
        if not job.fault:
            return
    yield from _isolation(digest, facts)
    yield from _switching(digest, digest.steps_for(job.id), job.id)
    yield from (_work(digest, facts, times) for times in facts.sittings)
    yield from _off_supply(digest, facts, job.id)


def _crew_rows(digest: Digest) -> Iterator[Row]:
    for use in digest.resources:
        for name, unit in use.named_units:
            bars = tuple(_work(digest, digest.job_by_id[job], times) for job, times in unit)
            yield Row(name, listing(dict.fromkeys(job for job, _ in unit)), bars)


def _operator_row(digest: Digest, own: Round) -> Row:
    bars = []
    for visit in own.visits:
        start = visit.times.start
        if visit.travel_minutes:
            note = f"Driving to {visit.site}, {wording.duration(visit.travel_minutes)}"
            bars.append(Bar("driving", range(start - visit.travel_minutes, start), (note,)))
        steps = [digest.steps[number - 1] for number in visit.steps]
        job = next((job for step in steps for job in (step.job, *step.serves) if job in digest.job_by_id), "")
        title = f"{f'At {visit.site}, ' if visit.site else ''}{digest.scale.span(visit.times)}"
        bars.append(Bar("switching", visit.times, (title, *_step_lines(digest, visit.steps)), job))
    return Row(own.by, counted(sum(len(visit.steps) for visit in own.visits), "step"), tuple(bars))


def _outage_row(digest: Digest, outage: OutageFacts) -> Row:
    first = outage.jobs[0].job.id if outage.jobs else ""
    work = [(facts, times) for facts in outage.jobs for times in facts.sittings if times.start in outage.times]
    bars = [
        *(bar for facts in outage.jobs for bar in _isolation(digest, facts) if bar.times.start in outage.times),
        *_switching(digest, outage.sheet.steps, first),
        *(_work(digest, facts, times) for facts, times in work),
        *_off_supply(digest, outage, first),
    ]
    return Row(outage.sheet.name, ", ".join(outage.sheet.jobs) or "switching only", tuple(bars), first)


def _work(digest: Digest, facts: JobFacts, times: range) -> Bar:
    job = facts.job
    kind: Kind = "fault" if job.fault else "late" if facts.late else "planned"
    note = (job.id, job.description, digest.scale.span(times), f"Priority {job.priority}. {wording.remarks(facts)}")
    return Bar("done" if times.stop <= digest.now else kind, times, note, job.id)


def _isolation(digest: Digest, facts: JobFacts) -> Iterator[Bar]:
    """Behind the work, so that it shows while a fault waits for its crew, or an area is held overnight."""
    for times in facts.isolations:
        if times not in facts.sittings and (digest.on_clock or facts.job.fault):
            note = (f"{facts.job.id} is {'out' if facts.job.fault else 'isolated'}", digest.scale.span(times))
            yield Bar("isolated, waiting" if facts.job.fault else "isolated", times, note, facts.job.id)


def _switching(digest: Digest, numbers: Iterable[int], job: str) -> Iterator[Bar]:
    numbers = list(numbers)
    for times in digest.switching(numbers):
        own = [number for number in numbers if times.start <= digest.step_times[number - 1].stop <= times.stop]
        yield Bar("switching", times, (f"Switching, {digest.scale.span(times)}", *_step_lines(digest, own)), job)


def _off_supply(digest: Digest, facts: JobFacts | OutageFacts, job: str) -> Iterator[Bar]:
    for times in merged(cut.slots for cut in facts.cuts):
        nodes = {node for cut in facts.cuts if times.start <= cut.slots.start <= times.stop for node in cut.nodes}
        whom = wording.who(digest, sum(digest.case.network.node(node).customers for node in nodes), len(nodes))
        yield Bar(
            "off supply", times, (f"{whom} off supply, at {listing(sorted(nodes), 4)}", digest.scale.span(times)), job
        )


def _window(digest: Digest, facts: JobFacts) -> range:
    """When a job that is left out could have run."""
    job, whole = facts.job, digest.scale.whole
    first = min(max(job.earliest if job.fixed is None else job.fixed, digest.now), whole.stop - 1)
    stop = first + job.duration if job.fixed is not None else whole.stop if facts.deadline is None else facts.deadline
    return range(first, min(max(stop, first + 1), whole.stop))


def _step_lines(digest: Digest, numbers: Iterable[int]) -> list[str]:
    lines = [wording.numbered_step(digest, number) for number in numbers]
    return (
        lines if len(lines) <= _MOST_STEPS else [*lines[: _MOST_STEPS - 1], f"and {len(lines) - _MOST_STEPS + 1} more"]
    )
