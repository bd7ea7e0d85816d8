"""A calendar event for each sitting, which keeps its identity through a replan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from planets.plan.issued import IssuedEvent
from planets.sheets.model import SwitchingSheet
from planets.sheets.replay import Replay
from planets.sheets.revisions import fingerprint


class Event(NamedTuple):
    record: IssuedEvent
    sittings: int = 0  # how many its job has; none if the event is cancelled, or over and no longer in the plan
    sheet: SwitchingSheet | None = None


def events_of(replay: Replay, sheets: Sequence[SwitchingSheet], issued: Sequence[IssuedEvent]) -> Iterator[Event]:
    """The events of the plan, then those that were issued and are no longer in it."""
    case, minute = replay.case, replay.horizon.minute
    unmatched = {(old.job, old.sitting): old for old in issued}
    # Two districts may number their jobs alike, and share a calendar.
    series = fingerprint(replay.horizon.start, [node.id for node in case.network.nodes])
    for name in replay.plan.jobs:
        job, sittings = case.week.job_by_id.get(name), list(_sittings(replay, name))
        own = [sheet for sheet in sheets if name in sheet.jobs]
        for number, (start, end) in enumerate(sittings, 1):
            sheet = next((each for each in reversed(own) if minute(each.start) <= minute(start)), None)
            about = job and (job.description, job.places, job.fault, job.recall, sorted(job.needs.items()))
            content = fingerprint(start, end, len(sittings), about, sheet and (sheet.number, sheet.revision))
            old = unmatched.pop((name, number), None)
            record = IssuedEvent(
                uid=old.uid if old else f"{fingerprint(series, name)}-{number}@planets",
                sequence=old.sequence + (old.cancelled or old.fingerprint != content) if old else 0,
                job=name,
                sitting=number,
                start=start,
                end=end,
                fingerprint=content,
            )
            yield Event(record, len(sittings), sheet)
    for old in unmatched.values():
        worked = minute(old.end) <= replay.now and old.job not in case.week.job_by_id  # and taken off the job sheet
        yield Event(old if old.cancelled or worked else replace(old, sequence=old.sequence + 1, cancelled=True))


def _sittings(replay: Replay, job: str) -> Iterator[tuple[datetime, datetime]]:
    """In a slot week, a gap between two slots ends a sitting."""
    week, booking = replay.case.week, replay.plan.jobs[job]
    if week.horizon:
        yield from ((each.start, each.end) for each in replay.plan.sittings.get(job, ()))
        return
    calendar, start = week.calendar, None
    for slot in range(max(booking.start, 1), booking.end + 1):
        start = start or calendar.start(slot)
        if slot == booking.end or calendar.gap_hours(slot) > 0:
            yield start, calendar.end(slot)
            start = None
