"""A calendar from the table slots."""

from datetime import date, datetime, time, timedelta
from functools import partial

from planets.files.cells.dates import Order, Stamp
from planets.files.cells.moments import DAY, local, stamps_of
from planets.files.cells.values import BadCell
from planets.files.sheets.sheet import Cell
from planets.files.tables.columns import Timing
from planets.files.tables.readers.rows import Rows
from planets.files.tables.readers.settings import one_day, regular_calendar
from planets.week.calendar import Calendar, Slot

_MINUTE = timedelta(minutes=1)


def read_slots(rows: Rows, timing: Timing, order: Order | None) -> Calendar | None:
    """None if the table is at fault."""
    known_problems, first_day = len(rows.findings.problems), regular_calendar(timing).start(1).date()
    numbered = rows.numbered()
    read = partial(one_day, near=first_day, order=order)
    fields = rows.fields({"start": read, "end": partial(read, end=True)})
    slots: list[Slot] = []
    for row in numbered.values() if numbered else ():
        record, column = rows.record(row, fields), "start"
        try:
            if "start" in record:
                start, column = _start(record["start"], slots, first_day, timing.timezone), "end"
                if "end" not in record:
                    record["end"] = _end_of_span(rows.table.rows[row][rows.table.columns["start"]], first_day, order)
                slots.append(Slot(start, _end(record["end"], start, timing.timezone), record.get("work_cost", 0.0)))
        except BadCell as bad:
            position = rows.table.columns.get(column, rows.table.columns["start"])
            if not any(each.origin == rows.origin(row) for each in rows.findings.problems[known_problems:]):
                rows.complain(bad.message, bad.remedy, row, position)
    rows.finish()
    return Calendar(tuple(slots), timing.timezone) if len(rows.findings.problems) == known_problems else None


def _end_of_span(cell: Cell, first_day: date, order: Order | None) -> Stamp:
    if stamps_of(cell, first_day, order)[1] is None:
        raise BadCell("The slot has no end.", "Give it in the column end, or write the start as Mon 08:00-16:00.")
    return one_day(cell, first_day, order, end=True)


def _start(stamp: Stamp, earlier: list[Slot], first_day: date, timezone: str | None) -> datetime:
    if not stamp.days and stamp.weekday is None:
        raise BadCell("The start is a time with no day.", "Add the day, as in 2027-01-13 14:00 or Wed 14:00.")
    start = _next(stamp, earlier[-1].start + _MINUTE if earlier else datetime.combine(first_day, time()), timezone)
    if earlier and start < earlier[-1].end:
        raise BadCell("This starts before the previous slot is over.", "Put the slots in order, with no overlap.")
    return start


def _end(stamp: Stamp, start: datetime, timezone: str | None) -> datetime:
    """A spreadsheet cannot tell midnight from a date alone, so only the start's own date means the end of that day."""
    end = _next(stamp, start + _MINUTE, timezone)
    if stamp.clock is None and end.date() == start.date():
        end += DAY
    if not start < end <= start + 31 * DAY:
        raise BadCell("The slot ends before it starts, or over a month later.", "Correct its start or its end.")
    return end


def _next(stamp: Stamp, since: datetime, timezone: str | None) -> datetime:
    """A weekday or a time alone is the next one."""
    if stamp.days:
        return local(stamp, stamp.days[0], timezone)
    days = (since.date() + k * DAY for k in range(8))
    moments = (local(stamp, day, timezone) for day in days if stamp.weekday in (None, day.weekday()))
    return next(moment for moment in moments if moment + DAY * (stamp.clock is None) >= since)
