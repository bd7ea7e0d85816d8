"""Hours that may be spread over several columns: the days, the start and the end."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial

from planets.files.cells.column import Column
from planets.files.cells.dates import WEEKDAY, as_text, read_span
from planets.files.cells.hours import read_hours
from planets.files.cells.moments import WeekTimes, as_number
from planets.files.cells.values import BadCell, Doubt, is_nothing, require_value
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.readers.rows import Rows
from planets.week.hours import Hours, Shift, Span

_DAY = Column("hours", "hours", "The hours of one day.")


class PeriodColumns:
    """The cells are put together as one would have typed them in one: Mon-Fri 08:00 to 17:00."""

    def __init__(self, rows: Rows, starts: Sequence[int], ends: Sequence[int], times: WeekTimes) -> None:
        self._rows, self._times, self.positions = rows, times, [*starts, *ends]
        joined = {each.position for each in rows.table.companions}
        self._starts, self._ends = ([k for k in sorted(each) if k not in joined] for each in (starts, ends))

    def read(self, row: int) -> Hours | None:
        cells, table = self._rows.table.rows[row], self._rows.table
        starts, ends = ([cells[k] for k in each if not is_nothing(cells[k])] for each in (self._starts, self._ends))
        first = self.positions[0]
        if not starts and not ends:
            return self._rows.value(row, self._rows.field(table.meanings[first].column, first))  # type: ignore[no-any-return]
        try:
            for cell in (*starts, *ends):
                require_value(cell)
            whole = (
                starts[0] if len(starts) == 1 and not ends else " to ".join(filter(None, map(_text, (starts, ends))))
            )
            hours = read_hours(whole, self._times)
        except BadCell as bad:
            self._rows.complain(bad.message, bad.remedy, row, first)
            return None
        if isinstance(hours, Doubt):
            self._rows.warn(hours.message, hours.remedy, row, first)
            return hours.value if isinstance(hours.value, tuple) else None
        return hours


class Rota:
    """A column for each day of the week, with that day's hours."""

    def __init__(self, rows: Rows, times: WeekTimes) -> None:
        self._rows, self._times, table = rows, times, rows.table
        days = {k: header for k, header in table.extras.items() if re.fullmatch(WEEKDAY, key(header))}
        timed = any(as_number(cell) is None and not _is_off(cell) for k in days for _, cell in table.filled(k))
        self.days = days if timed else {}  # numbers alone are capacities

    def read(self, row: int) -> Hours:
        cells, hours = self._rows.table.rows[row], list[Shift | Span]()
        for position, day in self.days.items():
            if not _is_off(cells[position]):
                how = self._rows.field(_DAY, position, partial(self._hours, day=key(day)))
                hours += self._rows.value(row, how) or ()
        if not hours and (off := [k for k in self.days if shown(cells[k])]) and all(_is_off(cells[k]) for k in off):
            self._rows.complain("It works on no day.", "Give its hours, or the capacity 0 and no hours.", row, off[0])
        return tuple(hours)

    def _hours(self, cell: Cell, day: str) -> Hours | Doubt:
        return read_hours(f"{day} {shown(cell).replace(';', ',')}", self._times)


def _is_off(cell: Cell) -> bool:
    return is_nothing(cell) or key(shown(cell)) in ("off", "rest", "closed", "0")


def _text(cells: list[Cell]) -> str:
    """The days first. A small number is an hour; below 1, a spreadsheet's time that has lost its format."""
    times = [timedelta(days=cell) if isinstance(cell, float) and 0 < cell < 1 else cell for cell in cells]
    texts = [shown(cell) if isinstance(cell, int | float) and cell <= 2400 else as_text(cell) for cell in times]
    return " ".join(sorted(texts, key=_is_time_of_day))


def _is_time_of_day(text: str) -> bool:
    with suppress(BadCell):
        start = read_span(text, date.today())[0]
        return not start.days and start.weekday is None
    return text[:1].isdigit() and len(text) <= 5
