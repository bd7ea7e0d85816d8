"""The settings and the calendar, from their tables."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import available_timezones

from planets.errors import did_you_mean
from planets.files.cells.dates import Order, Stamp
from planets.files.cells.times import local, stamp_of
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.columns import ALL_SETTINGS, RULES, SETTING_DEFAULTS, TIMING, Timing
from planets.files.tables.headers import meaning
from planets.files.tables.rows import Parser, Rows
from planets.week.calendar import Calendar, Slot, next_monday
from planets.week.model import Settings

_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)


def read_settings(rows: Rows, order: Order | None) -> tuple[Settings, Timing]:
    parsers: dict[str, Parser] = {"week_start": lambda cell: _week_start(cell, order), "timezone": _timezone}
    names, position = rows.table.columns["setting"], rows.table.columns["value"]
    values: dict[str, Any] = {}
    where: dict[str, int] = {}
    for row, cells in rows.table.rows.items():
        if not shown(cells[position]):
            continue
        if not (found := meaning(shown(cells[names]), ALL_SETTINGS)):
            _unknown_setting(rows, row)
        elif where.setdefault(name := found.column.name, row) != row:
            rows.complain(f"{name} is also set in row {where[name]}.", "Keep one of the two.", row, names)
        elif not found.unit_fits:
            rows.complain(f"{name} cannot be read in {found.unit}.", f"Write it as {name} alone.", row, names)
        else:
            values |= rows.record(row, [rows.field(found.column, position, parsers.get(name), found.factor)])
    settings = Settings(**{name: value for name, value in values.items() if name in RULES.by_name})
    if settings.v_min >= settings.v_max:
        message = f"v_min, {settings.v_min:g}, is not below v_max, {settings.v_max:g}."
        rows.complain(message, "Correct one of them.", where.get("v_min") or where["v_max"], position)
    rows.finish(rows.table.extras)
    return settings, Timing(**{name: value for name, value in values.items() if name in TIMING.by_name})


def regular_calendar(timing: Timing) -> Calendar:
    start = timing.week_start or next_monday(date.today())
    calendar = Calendar.regular(start, timing.slots, timing.slot_hours, timing.timezone)
    shift = start - calendar.start(1) if isinstance(start, datetime) else timedelta()
    return replace(calendar, slots=tuple(Slot(slot.start + shift, slot.end + shift) for slot in calendar.slots))


def read_slots(rows: Rows, timing: Timing, order: Order | None) -> Calendar | None:
    """None if the table is at fault."""
    known_problems, first_day = len(rows.findings.problems), regular_calendar(timing).start(1).date()
    numbered = rows.numbered()
    fields = rows.fields(dict.fromkeys(("start", "end"), lambda cell: _one_day(cell, first_day, order)))
    slots: list[Slot] = []
    for row in numbered.values() if numbered else ():
        record, column = rows.record(row, fields), "start"
        try:
            if "start" in record and "end" in record:
                start, column = _start(record["start"], slots, first_day, timing.timezone), "end"
                slots.append(Slot(start, _end(record["end"], start, timing.timezone), record.get("work_cost", 0.0)))
        except BadCell as bad:
            rows.complain(bad.message, bad.remedy, row, rows.table.columns[column])
    rows.finish()
    return Calendar(tuple(slots), timing.timezone) if len(rows.findings.problems) == known_problems else None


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
        end += _DAY
    if not start < end <= start + 31 * _DAY:
        raise BadCell("The slot ends before it starts, or over a month later.", "Correct its start or its end.")
    return end


def _next(stamp: Stamp, since: datetime, timezone: str | None) -> datetime:
    """A weekday or a time alone is the next one."""
    if stamp.days:
        return local(stamp, stamp.days[0], timezone)
    days = (since.date() + k * _DAY for k in range(8))
    moments = (local(stamp, day, timezone) for day in days if stamp.weekday in (None, day.weekday()))
    return next(moment for moment in moments if moment + _DAY * (stamp.clock is None) >= since)


def _one_day(cell: Cell, near: date, order: Order | None) -> Stamp:
    stamp = stamp_of(cell, near, order)
    if len(stamp.days) > 1:
        either = " or ".join(f"{day.day} {day:%B %Y}" for day in stamp.days)
        raise BadCell(f"{quoted(cell)} could be {either}.", f"Write {' or '.join(map(str, stamp.days))}.")
    return stamp


def _week_start(cell: Cell, order: Order | None) -> date:
    """Midnight is how other programs write a date alone."""
    stamp = _one_day(cell, date.today(), order)
    if not stamp.days:
        raise BadCell(f"{quoted(cell)} is not a date.", "Write it as 2027-01-11.")
    return local(replace(stamp, zone=None), stamp.days[0], None) if stamp.clock else stamp.days[0]


def _timezone(cell: Cell) -> str:
    zones = {zone.casefold(): zone for zone in available_timezones()}
    if (name := shown(cell).replace(" ", "_").casefold()) not in zones:
        remedy = f"{did_you_mean(name, zones.values())}Write it as Europe/Madrid is written."
        raise BadCell(f"{quoted(cell)} is not a time zone.", remedy)
    return zones[name]


def _unknown_setting(rows: Rows, row: int) -> None:
    position = rows.table.columns["setting"]
    name = rows.table.rows[row][position]
    remedy = f"{did_you_mean(shown(name), SETTING_DEFAULTS)}The settings are listed in the workbook of `planets new`."
    rows.warn(f"{quoted(name)} is not a setting, and is not read.", remedy, row, position)
