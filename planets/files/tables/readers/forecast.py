"""The forecast from its table."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from planets.errors import did_you_mean
from planets.files.cells.dates import Stamp
from planets.files.cells.hours import read_weekdays
from planets.files.cells.ids import Ids
from planets.files.cells.moments import DAY, as_number, local, stamps_of
from planets.files.cells.times import ClockTimes
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.readers.factors import factor_columns, factor_field
from planets.files.tables.readers.rows import Rows
from planets.week.hours import ForecastRow
from planets.words import listing

_DAYS_AND_TIME = re.compile(r"(\D*[a-z]\W*?) ?(\d.*)?", re.IGNORECASE)
_PLAUSIBLE_FACTOR = 5
_MILITARY = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")
_SERIES = 4  # evenly spaced rows, from which the last one is known to end


class _When(NamedTuple):
    at: time
    weekday: int | None = None
    day: date | None = None


def read_forecast(rows: Rows, profiles: set[str], times: ClockTimes) -> tuple[ForecastRow, ...]:
    """`profiles` has those that the network's nodes name."""
    known_problems, whens = len(rows.findings.problems), _whens(rows, times)
    columns = factor_columns(rows, Ids(profiles))
    fields = {name: factor_field(rows, position) for name, position in columns.items()}
    fields = {name: how for name, how in fields.items() if name in profiles or rows.all_numbers(how)}
    forecast: list[ForecastRow] = []
    for row, each in whens.items():
        factors = {name: rows.value(row, how) for name, how in fields.items()}
        forecast += [ForecastRow(when.at, factors, when.weekday, when.day) for when in each]
    for name in sorted(profiles - columns.keys()):
        remedy = f"{did_you_mean(name, columns.keys() - profiles)}Add a column headed {name}, with its factors."
        rows.complain(f"The nodes name the profile {name}, but the forecast lacks it.", remedy, rows.table.header_row)
    for name in sorted(fields.keys() & profiles):
        if (most := max((each.factors[name] for each in forecast), default=0)) > _PLAUSIBLE_FACTOR:
            message = f"The factor {most:g} makes the demand {most:g} times what the nodes have."
            remedy = f"If these are percentages, head the column {name} (%). If they are powers, divide by the peak."
            rows.warn(message, remedy, rows.table.header_row, columns[name])
    if fields and not profiles:
        message = f"No node names a profile, so the factors for {listing(fields)} have no effect."
        rows.warn(message, "Name them in the column profile of the nodes.", rows.table.header_row)
    if times.known and whens and len(rows.findings.problems) == known_problems:
        _check_cover(rows, whens, times)
    rows.finish(how.position for how in fields.values())
    return tuple(forecast)


def _whens(rows: Rows, times: ClockTimes) -> dict[int, list[_When]]:
    """By row. A day that is written once holds for the rows under it."""
    fields = rows.fields(dict.fromkeys(("time", "day"), lambda cell: cell))
    whens: dict[int, list[_When]] = {}
    seen: dict[tuple[_When, int], int] = {}
    day: Any = None
    for row in rows.table.rows:
        record, position = rows.record(row, fields), rows.table.columns["time"]
        day = record.get("day", day)
        try:
            found = _read_when(record["time"], day, times) if "time" in record else []
        except BadCell as bad:
            rows.complain(bad.message, bad.remedy, row, position)
            continue
        for when in found:
            if (when, 0) in seen and _occurs_twice(when, times):
                when = when._replace(at=when.at.replace(fold=1))
            if (other := seen.setdefault((when, when.at.fold), row)) != row:
                rows.complain(f"This time is also in row {other}.", "Keep one of the two.", row, position)
            whens.setdefault(row, []).append(when)
    return whens


def _read_when(cell: Cell, day: Cell | None, times: ClockTimes) -> list[_When]:
    weekdays, stamp = _days_and_stamp(cell, times)
    if day is not None and not weekdays and not stamp.days:
        weekdays, dated = _days_and_stamp(day, times)
        stamp = replace(stamp, days=dated.days)
    if stamp.days:
        moment = times.resolve(stamp, cell).at if len(stamp.days) > 1 else local(stamp, stamp.days[0], times.zone)
        return [_When(moment.time(), day=moment.date())]
    if stamp.clock is not None and not timedelta() <= stamp.clock <= DAY:
        raise BadCell(f"{quoted(cell)} is not a time of day.", "Write 08:00, Mon 08:00 or 2027-01-11 08:00.")
    later, clock = divmod(stamp.clock or timedelta(), DAY)
    at = (datetime.min + clock).time()
    return [_When(at, (weekday + later) % 7) for weekday in weekdays] or [_When(at)]


def _days_and_stamp(cell: Cell, times: ClockTimes) -> tuple[tuple[int, ...], Stamp]:
    """A number up to 24 is an hour; below 1, it is a spreadsheet's time that has lost its format."""
    weekdays: tuple[int, ...] = ()
    if isinstance(cell, str) and (found := _DAYS_AND_TIME.fullmatch(shown(cell)[:80])):
        with suppress(BadCell):
            weekdays, cell = read_weekdays(found[1], times), found[2] or "0"
    if len(text := shown(cell)) > 2 and (found := _MILITARY.fullmatch(text)):
        cell = f"{found[1]}:{found[2]}"
    if not isinstance(cell, date | timedelta) and (number := as_number(cell)) is not None and 0 <= number <= 24:
        return weekdays, Stamp(clock=timedelta(minutes=round(number * (1440 if number < 1 else 60))))
    return weekdays, stamps_of(cell, times.start.date(), times.order)[0]


def _occurs_twice(when: _When, times: ClockTimes) -> bool:
    if when.day is None or times.zone is None:
        return False
    moment = datetime.combine(when.day, when.at, ZoneInfo(times.zone))
    return moment.replace(fold=0).timestamp() < moment.replace(fold=1).timestamp()


def _check_cover(rows: Rows, whens: dict[int, list[_When]], times: ClockTimes) -> None:
    position, every = rows.table.columns["time"], [(when, row) for row, each in whens.items() for when in each]
    weekdays = {when.weekday for when, _ in every if not when.day}
    if None not in weekdays and len(every) > 2 * len(weekdays) > 0 and len(weekdays) < 7:
        absent = listing(f"{date(2024, 1, 1) + k * DAY:%A}" for k in range(7) if k not in weekdays)
        message = f"The forecast has no row for {absent}, so the last factors before hold all that day."
        rows.warn(message, "Add rows for each day of the week.", rows.table.header_row, position)
    if weekdays:
        return
    dated = sorted((times.horizon.minute(datetime.combine(w.day, w.at)), row) for w, row in every if w.day)
    steps = [later - earlier for (earlier, _), (later, _) in pairwise(dated)]
    remedy = f"Add rows, or rows such as 08:00 that repeat each day. The horizon runs {times.extent}"
    (first, first_row), (last, last_row) = dated[0], dated[-1]
    if first > 0:
        message = f"The forecast does not cover the horizon: it begins at {times.horizon.time(first):%Y-%m-%d %H:%M}."
        rows.complain(message, remedy, first_row, position)
    elif last + max(steps, default=1440) < times.horizon.minutes:
        message = f"The forecast does not cover the horizon: it ends at {times.horizon.time(last):%Y-%m-%d %H:%M}."
        if len(dated) >= _SERIES and (len(set(steps)) == 1 or last < 0):
            rows.complain(message, remedy, last_row, position)
        else:
            rows.warn(f"{message} That row's factors hold from then on.", remedy, last_row, position)
