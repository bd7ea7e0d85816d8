"""The settings from their table, and the calendar or horizon that they give."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import available_timezones

from planets.errors import did_you_mean
from planets.files.cells.dates import Order, Stamp
from planets.files.cells.moments import local, stamps_of
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.columns import ALL_SETTINGS, RULES, SETTING_DEFAULTS, TIMING, Timing
from planets.files.tables.headers import meaning
from planets.files.tables.readers.rows import Parser, Rows
from planets.week.calendar import Calendar, Slot, next_monday
from planets.week.horizon import Horizon
from planets.week.model import Settings


def read_settings(rows: Rows, order: Order | None) -> tuple[Settings, Timing]:
    parsers: dict[str, Parser] = {
        "week_start": lambda cell: _week_start(cell, order),
        "planned_on": lambda cell: date.fromordinal(_week_start(cell, order).toordinal()),
        "timezone": _timezone,
    }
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
    rows.findings.kind = "clock" if values.get("clock") else "slots"
    for name, value in list(values.items()):
        if (only := ALL_SETTINGS.by_name[name].only) and only != rows.findings.kind and value != SETTING_DEFAULTS[name]:
            rows.findings.unused(f"The setting {name}", only, rows.origin(where[name]), rows.table.label(names))
            del values[name]
    settings = Settings(**{name: value for name, value in values.items() if name in RULES.by_name})
    if settings.v_min >= settings.v_max:
        message = f"v_min, {settings.v_min:g}, is not below v_max, {settings.v_max:g}."
        rows.complain(message, "Correct one of them.", where.get("v_min") or where["v_max"], position)
    rows.finish(rows.table.extras)
    return settings, Timing(**{name: value for name, value in values.items() if name in TIMING.by_name})


def horizon_of(timing: Timing) -> Horizon:
    start = timing.week_start or next_monday(date.today())
    return Horizon(
        start if isinstance(start, datetime) else datetime.combine(start, time()), timing.days, timing.timezone
    )


def regular_calendar(timing: Timing) -> Calendar:
    start = timing.week_start or next_monday(date.today())
    calendar = Calendar.regular(start, timing.slots, timing.slot_hours, timing.timezone)
    shift = start - calendar.start(1) if isinstance(start, datetime) else timedelta()
    return replace(calendar, slots=tuple(Slot(slot.start + shift, slot.end + shift) for slot in calendar.slots))


def one_day(cell: Cell, near: date, order: Order | None) -> Stamp:
    stamp = stamps_of(cell, near, order)[0]
    if len(stamp.days) > 1:
        either = " or ".join(f"{day.day} {day:%B %Y}" for day in stamp.days)
        raise BadCell(f"{quoted(cell)} could be {either}.", f"Write {' or '.join(map(str, stamp.days))}.")
    return stamp


def _week_start(cell: Cell, order: Order | None) -> date:
    """Midnight is how other programs write a date alone."""
    stamp = one_day(cell, date.today(), order)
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
