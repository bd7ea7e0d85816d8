"""plan.ics: an event for each sitting, as RFC 5545 has it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from planets.report import wording
from planets.report.digest import Digest
from planets.report.sheets.head import title
from planets.report.wording.paperwork import whom
from planets.sheets.events import Event
from planets.switching.precautions import in_full
from planets.words import printable


def plan_calendar(digest: Digest) -> bytes:
    import icalendar  # a check needs none of it

    calendar, stamp = icalendar.Calendar(), datetime.now(UTC).replace(microsecond=0)
    for name, value in {"version": "2.0", "prodid": "-//PLANETS//Plan//EN", "method": "PUBLISH"}.items():
        calendar.add(name, value)
    for event in digest.documents.events:
        if event.sittings or event.record.cancelled:
            component = icalendar.Event()
            for name, content in {"dtstamp": stamp, **_properties(digest, event)}.items():
                component.add(name, content)
            calendar.add_component(component)
    return bytes(calendar.to_ical())


def _properties(digest: Digest, event: Event) -> dict[str, Any]:
    record, week = event.record, digest.case.week
    job = week.job_by_id.get(record.job)
    summary = ": ".join(filter(None, [record.job, job.description if job else ""]))
    summary += f" (sitting {record.sitting} of {event.sittings})" * (event.sittings > 1)
    properties = {
        "uid": printable(record.uid),
        "sequence": record.sequence,
        "dtstart": _moment(record.start, week.calendar.timezone),
        "dtend": _moment(record.end, week.calendar.timezone),
        "status": "CANCELLED" if record.cancelled else "CONFIRMED",
        # Some calendars show a cancelled event like any other.
        "summary": _text("CANCELLED: " * record.cancelled + "FAULT " * bool(job and job.fault) + summary),
        "location": _text(in_full(job.places)) if job else "",
        "description": "\n".join(map(_text, _description(digest, event))),
    }
    return {name: value for name, value in properties.items() if value != ""}


def _description(digest: Digest, event: Event) -> Iterator[str]:
    if event.record.cancelled:
        yield "This sitting is no longer in the plan."
        return
    if event.sheet and event.sheet.lines:
        yield f"{title(event.sheet)}."
    if job := digest.case.week.job_by_id.get(event.record.job):
        if job.needs:
            yield f"Needs: {in_full(f'{wording.figure(units)} {resource}' for resource, units in job.needs.items())}."
        if border := sorted(digest.case.areas[job.id].border):
            yield f"Points of isolation: {in_full(border)}."
    if event.sheet and event.sheet.notices:
        yield f"Off supply: {whom(digest, event.sheet.notices)}."
    yield "Do not start work before the permit is issued."


def _text(text: str) -> str:
    """On one line. icalendar takes a backslash before an N for a line break, so a zero-width space parts them."""
    return printable(text).replace("\\N", "\\\u200bN")


def _moment(moment: datetime, timezone: str | None) -> datetime:
    """In UTC, which every calendar reads alike. Without a time zone, it is the same hour wherever it is opened."""
    if timezone is None:
        return moment.replace(tzinfo=None)
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(timezone))).astimezone(UTC)
