"""The settings from their table, and the calendar or horizon that they give."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import available_timezones

from planets.errors import Unread, did_you_mean
from planets.files import limits
from planets.files.cells.dates import Order, Stamp
from planets.files.cells.moments import local, stamps_of
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.columns import ALL_SETTINGS, RULES, SETTING_DEFAULTS, TIMING, Timing
from planets.files.tables.header_map import REMARK
from planets.files.tables.headers import Meaning
from planets.files.tables.readers.rows import Parser, Rows
from planets.files.units import SLOTS, is_unit, translated, unit_key
from planets.week.calendar import Calendar, Slot, next_monday
from planets.week.horizon import Horizon
from planets.week.model import Settings

_EXPLAINING = ("meaning",)  # the column that `planets new` writes for people


def read_settings(rows: Rows, order: Order | None) -> tuple[Settings, Timing]:
    parsers: dict[str, Parser] = {
        "week_start": lambda cell: _week_start(cell, order),
        "planned_on": lambda cell: date.fromordinal(_week_start(cell, order).toordinal()),
        "timezone": _timezone,
    }
    names, position = rows.table.columns["setting"], rows.table.columns["value"]
    units = next((k for k, header in rows.table.extras.items() if key(header) in ("unit", "units", "uom")), None)
    values: dict[str, Any] = {}
    where: dict[str, int] = {}
    for row, cells in rows.table.rows.items():
        if not shown(cells[position]):
            continue
        if not (found := _setting(rows, row, units)):
            _unknown_setting(rows, row)
        elif where.setdefault(name := found.column.name, row) != row:
            rows.complain(f"{name} is also set in row {where[name]}.", "Keep one of the two.", row, names)
        elif not found.unit_fits:
            rows.complain(f"{name} cannot be read in {found.unit}.", f"Write it as {name} alone.", row, names)
        else:
            values |= rows.record(row, [rows.field(found.column, position, parsers.get(name), found.factor)])
    rows.findings.kind = "clock" if values.get("clock") else "slots"
    if values.get("week_start"):
        values = _with_span(rows, where["week_start"], order, values)
    for name, value in list(values.items()):
        if (only := ALL_SETTINGS.by_name[name].only) and only != rows.findings.kind and value != SETTING_DEFAULTS[name]:
            rows.findings.unused(f"setting {name}", only, rows.origin(where[name]), rows.table.label(names))
            del values[name]
    settings = Settings(**{name: value for name, value in values.items() if name in RULES.by_name})
    if settings.v_min >= settings.v_max:
        message = f"v_min, {settings.v_min:g}, is not below v_max, {settings.v_max:g}."
        rows.complain(message, "Correct one of them.", where.get("v_min") or where["v_max"], position)
    rows.finish(k for k, header in rows.table.extras.items() if k == units or key(header) in _EXPLAINING)
    return settings, Timing(**{name: value for name, value in values.items() if name in TIMING.by_name})


def _setting(rows: Rows, row: int, units: int | None) -> Meaning | None:
    """A unit in a column of its own counts where the setting has one."""
    cells = rows.table.rows[row]
    found = rows.table.header_map.meaning(shown(cells[rows.table.columns["setting"]]), ALL_SETTINGS)
    unit = "" if units is None else unit_key(translated(shown(cells[units])))
    if found and found.column.units and not found.unit and (unit in found.column.units or is_unit(unit)):
        return found if unit in SLOTS else found._replace(unit=unit)
    return found


def _with_span(rows: Rows, row: int, order: Order | None, values: dict[str, Any]) -> dict[str, Any]:
    """A week_start such as 11.01.2027 - 15.01.2027 gives the days too."""
    position, start = rows.table.columns["value"], values["week_start"]
    end = stamps_of(cell := rows.table.rows[row][position], date.today(), order)[1]
    days = end.days[0].toordinal() - start.toordinal() + 1 if end and end.days else 0
    if values.get("clock") and 0 < days <= limits.DAYS and values.get("days", days) == days:
        return values | {"days": days}
    if end:
        remedy = f"The length of the week is the setting {'days' if values.get('clock') else 'slots'}."
        rows.warn(f"Of {quoted(cell)}, only the start is read.", remedy, row, position)
    return values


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


def one_day(cell: Cell, near: date, order: Order | None, end: bool = False) -> Stamp:
    """Of a span, its start; or its `end`."""
    first, last = stamps_of(cell, near, order)
    stamp = last if end and last else first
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
    if rows.table.header_map.get("settings", shown(name)) != REMARK:
        doubt = did_you_mean(shown(name), SETTING_DEFAULTS).strip()
        origin, column = rows.origin(row), rows.table.label(position)
        rows.findings.warnings.append(Unread.of(f"setting {quoted(name)}", doubt, origin, column))
