"""When a job may run, and for how long. These cells are read with the rest of their row in mind."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from planets.files.cells.dates import is_placeholder
from planets.files.cells.durations import Durations, is_range
from planets.files.cells.moments import as_number
from planets.files.cells.times import ClockTimes, Role, SlotTimes
from planets.files.cells.values import BadCell, Doubt, is_nothing, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.readers.rows import Rows
from planets.week.horizon import Horizon
from planets.week.model import Resource

_HOUR = timedelta(hours=1)
_DOUBTFUL_RECALL = 10  # a bare number from which minutes may be meant


class JobTimes:
    COLUMNS = ("duration", "earliest", "due", "fixed", "recall")

    def __init__(
        self, rows: Rows, times: SlotTimes | ClockTimes, resources: Sequence[Resource], exported: bool
    ) -> None:
        """In a table that is `exported` from another system, a bare duration is hours."""
        self._rows, self._times, table = rows, times, rows.table
        self._hours_assumed = exported and not table.unit("duration") and isinstance(times, SlotTimes)
        self._durations = Durations(times.calendar, rows.notation, table.unit("duration") or "h" * exported)
        self._day_hours = {each.id: _working_day(each) for each in resources}
        self._in_hours: list[int] = []
        parsers = {
            **{role: partial(self._bound, role=role) for role in ("earliest", "due", "fixed")},
            "duration": self._durations.slots if isinstance(times, SlotTimes) else self._durations.minutes,
            "recall": self._recall,
        }
        self._planned, self._faults = (
            {how.column.name: how for how in rows.fields(each) if how.column.name in self.COLUMNS}
            for each in (parsers, parsers | {"earliest": partial(self._bound, role="fault")})
        )

    def record(self, row: int, fault: bool, needs: Mapping[str, float]) -> dict[str, Any]:
        fields = self._faults if fault else self._planned
        cells = {name: self._rows.table.rows[row][how.position] for name, how in fields.items()}
        known_problems, span = len(self._rows.findings.problems), self._length(cells.get("fixed", ""))
        spanned = span is not None and "duration" in cells and is_nothing(cells["duration"])
        wanted = [how for name, how in fields.items() if not (spanned and name == "duration")]
        record = {how.column.field: value for how in wanted if (value := self._rows.value(row, how)) is not None}
        if len(self._rows.findings.problems) > known_problems or "duration" not in cells:
            return {"duration": 1} | record
        self._open_windows(cells, record, row)
        length = span if spanned and span else cells["duration"]
        if spanned or "duration" in record:
            record["duration"] = self._duration(length, record.get("fixed"), needs, row)
            self._in_hours += [row] * self._durations.in_hours(length)
            if span and self._duration(span, record.get("fixed"), {}, row) < record["duration"]:
                message = f"The job takes longer than {quoted(cells['fixed'])}. It starts then, and ends later."
                self._rows.warn(message, "Correct the span or the duration.", row, fields["fixed"].position)
        return ({"earliest": 0} if isinstance(self._times, ClockTimes) else {}) | record

    def report(self) -> None:
        if self._in_hours and isinstance(self._times, SlotTimes):
            bare = "Bare durations are read as hours, as this is an export. " * self._hours_assumed
            message = f"{bare}Durations in hours are rounded up to whole slots."
            remedy = "To plan to the minute, add the setting clock: yes."
            self._rows.warn(message, remedy, self._in_hours[0], self._rows.table.columns["duration"])

    def _bound(self, cell: Cell, role: Role) -> int | Doubt | None:
        if not is_placeholder(cell):
            return self._times.read(cell, role)
        if as_number(cell) == 1 or (role != "due" and "999" in shown(cell)):  # it could be slot 1, or never
            return Doubt(None, f"{quoted(cell)} is taken for no date.", "Empty the cell, or write the real date.")
        return None

    def _recall(self, cell: Cell) -> int | Doubt:
        unit = self._rows.table.unit("recall")
        minutes = Durations(self._times.calendar, self._rows.notation, unit).minutes(cell)
        if not unit and (as_number(cell) or 0) >= _DOUBTFUL_RECALL:
            return Doubt(minutes, f"{quoted(cell)} is read as hours.", "If it is minutes, write min after it.")
        return minutes

    def _open_windows(self, cells: dict[str, Cell], record: dict[str, Any], row: int) -> None:
        """A span in earliest or in due gives both."""
        for name, other in (("earliest", "due"), ("due", "earliest")):
            if self._length(cells.get(name, "")) and is_nothing(cells.get(other, "")):
                value: object = self._times.read(cells[name], "due" if other == "due" else "earliest")
                if isinstance(value, Doubt):
                    self._rows.warn(value.message, value.remedy, row, self._rows.table.columns[name])
                if (value := value.value if isinstance(value, Doubt) else value) is not None:
                    record[other] = value

    def _length(self, cell: Cell) -> timedelta | None:
        """Of a cell that holds a span."""
        if isinstance(cell, str) and not is_nothing(cell) and self._times.known:
            with suppress(BadCell):
                start, end = self._times.span(cell)
                return self._times.calendar.hours_between(start.at, end.end) * _HOUR if end else None
        return None

    def _duration(self, cell: Cell, fixed: int | None, needs: Mapping[str, float], row: int) -> int:
        if is_range(cell):
            message, position = f"Of {quoted(cell)}, the longer is taken.", self._rows.table.columns["duration"]
            self._rows.warn(message, "Write one time to be sure.", row, position)
        if isinstance(self._times, SlotTimes):
            return self._durations.slots(cell, fixed)
        day = min((self._day_hours[name] for name in needs), default=24)
        if self._durations.in_days(cell):
            whose = "the working day of its resources" if day < 24 else "as none of its resources has working hours"
            message = f"In {quoted(cell)}, a day is taken for {day:g} hours of work, {whose}."
            self._rows.warn(message, "Write the hours to be sure.", row, self._rows.table.columns["duration"])
        return self._durations.minutes(cell, day)


def _working_day(resource: Resource) -> float:
    """The most hours that it works on one day of a week."""
    week = Horizon(datetime.combine(date(2024, 1, 1), datetime.min.time()))
    days = [0] * 7
    for start, end in week.intervals(resource.hours):
        days[start // 1440] += end - start
    return min(max(days) / 60, 24) or 24
