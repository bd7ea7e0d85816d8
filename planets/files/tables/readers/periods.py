"""Hours that may be spread over several columns: the days, the start and the end."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from planets.files.cells.dates import as_text, read_span
from planets.files.cells.hours import read_hours
from planets.files.cells.moments import WeekTimes
from planets.files.cells.values import BadCell, Doubt, is_nothing, require_value
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.readers.rows import Rows
from planets.week.hours import Hours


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
