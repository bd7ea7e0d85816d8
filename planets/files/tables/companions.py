"""Columns that complete another: a unit beside a number, a time beside a date, an operation beside its order."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from planets.files.cells.dates import as_text, is_placeholder, read_span
from planets.files.cells.moments import as_number
from planets.files.cells.values import BadCell, is_nothing
from planets.files.sheets.number_formats import number_text
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.headers import Meaning, bare
from planets.files.tables.layout import Column
from planets.files.units import translated, unit_key

_UNIT_HEADER = re.compile(r"(?i)[\s._]*(units?( of measure)?|un|uom|einheit|eh)\.?$|^units? (for|of) ")
_TIME_HEADER = re.compile(r"(?i)(time|uhrzeit|zeit)$")
_BARE_NUMBER = re.compile(r"[-+\d.,:'\s]*\d")
_STARTS = ("earliest", "due", "fixed", "start", "time")
_OPERATIONS = ("operation", "activity", "operationactivity", "opact", "operact", "opr", "vorgang", "taskid", "task")


class Companion(NamedTuple):
    position: int
    host: int
    join: Callable[[Cell, Cell], Cell]  # the host's cell and its own, to one


def with_unit(cell: Cell, unit: Cell) -> Cell:
    """A cell that names its own unit keeps it."""
    if is_nothing(unit) or isinstance(cell, bool):
        return cell
    text = number_text(cell) if isinstance(cell, int | float) else shown(cell) if isinstance(cell, str) else ""
    return f"{text} {translated(shown(unit))}" if _BARE_NUMBER.fullmatch(text) else cell


def _with_time(day: Cell, clock: Cell) -> Cell:
    """Exports write 00:00 where no time was given."""
    if _clock(clock) == timedelta() and "-" not in shown(clock):
        return day
    return _with_day(clock, day) if _is_day(day) and _clock(clock) is not None else day


def _with_day(clock: Cell, day: Cell) -> Cell:
    return f"{as_text(day)} {as_text(_as_time(clock))}" if _is_day(day) and _clock(clock) is not None else clock


def _with_operation(order: Cell, operation: Cell) -> Cell:
    return f"{shown(order)}-{shown(operation)}" if shown(order) and shown(operation) else order


def _as_time(cell: Cell) -> Cell:
    """A fraction is a spreadsheet's time that has lost its format."""
    return timedelta(days=cell) if isinstance(cell, float) and 0 <= cell <= 1 else cell


def _clock(cell: Cell) -> timedelta | None:
    """Of a time of day with no date, or of a span of two."""
    with suppress(BadCell):
        start = read_span(_as_time(cell), date.today())[0]
        return None if start.days or start.weekday is not None else start.clock
    return None


def _is_day(cell: Cell) -> bool:
    with suppress(BadCell):
        start, end = read_span(cell, date.today())
        return start.clock is None and end is None and not is_placeholder(cell) and not (as_number(cell) or 1e6) < 1e4
    return False


@dataclass(frozen=True)
class CompanionFinder:
    headers: Sequence[str]
    declared: Mapping[int, Column]  # the columns that are read, by position
    rows: Mapping[int, Sequence[Cell]]
    meaning: Callable[[str], Meaning | None]

    def among(self, positions: Sequence[int]) -> Iterator[Companion]:
        for position in positions:
            cells = {cells[position] for cells in self.rows.values()}
            if cells := {cell for cell in cells if not is_nothing(cell)}:
                kinds = (self._unit, self._time, self._day, self._operation)
                yield from next(filter(None, (kind(position, cells) for kind in kinds)), [])

    def _named(self, header: str) -> int | None:
        found = self.meaning(header) if header else None
        return next((k for k, column in self.declared.items() if found and column is found.column), None)

    def _unit(self, position: int, cells: set[Cell]) -> list[Companion]:
        header, units = bare(self.headers[position]), {unit_key(translated(shown(cell))) for cell in cells}
        subject, headed = _UNIT_HEADER.subn("", header)
        fitting = [k for k, c in self.declared.items() if (units & {*c.units} if headed else units <= {*c.units})]
        if position - 1 in fitting or (headed and self._named(subject) in fitting):
            named = self._named(subject)
            return [Companion(position, named if named in fitting else position - 1, with_unit)]
        free = headed and not subject and position - 1 in self.declared  # and so not that of a column beside it
        return [Companion(position, fitting[0], with_unit)] if free and len(fitting) == 1 else []

    def _time(self, position: int, cells: set[Cell]) -> list[Companion]:
        subject, headed = _TIME_HEADER.subn("", bare(self.headers[position]))
        if subject and not headed:
            return []
        host = self._named(f"{subject} date") if subject else position - 1
        host = self._named(subject) if host is None else host
        dated = host is not None and host in self.declared and self.declared[host].kind in ("slot", "time")
        fits = dated and all(_clock(cell) is not None for cell in cells)
        return [Companion(position, host, _with_time)] if fits and host is not None else []

    def _day(self, position: int, cells: set[Cell]) -> list[Companion]:
        if key(bare(self.headers[position])) not in ("date", "day", "datum") or not all(map(_is_day, cells)):
            return []
        hosts = [k for k, column in self.declared.items() if column.name in _STARTS]
        timed = [k for k in hosts if any(_clock(cells[k]) is not None for cells in self.rows.values())]
        return [Companion(position, host, _with_day) for host in timed]

    def _operation(self, position: int, _: set[Cell]) -> list[Companion]:
        """A list of operations has each order several times."""
        host = self._named("work order") if key(self.headers[position]) in _OPERATIONS else None
        repeated = host is not None and len({cells[host] for cells in self.rows.values()}) < len(self.rows)
        numbered = all(shown(cells[position]).isdigit() for cells in self.rows.values() if shown(cells[position]))
        return [Companion(position, host, _with_operation)] if host is not None and repeated and numbered else []
