"""Reading a table's rows as values, and keeping all that is wrong with them."""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from operator import itemgetter
from types import NoneType
from typing import Any, NamedTuple, TypeVar

from planets.errors import Origin, Problem, Unread
from planets.files.cells.column import Column, WeekKind
from planets.files.cells.ids import Ids, read_id
from planets.files.cells.values import (
    BadCell,
    Doubt,
    Notation,
    is_nothing,
    read_choice,
    read_flag,
    read_number,
    read_text,
    require_value,
)
from planets.files.sheets.sheet import Cell, Unreadable, shown
from planets.files.tables.book import Book
from planets.files.tables.readers.notation import TableNotation
from planets.files.tables.readers.shape import shape_problems, shape_warnings
from planets.files.tables.readers.unread import unread_columns, unread_rows
from planets.files.tables.table import Table

T = TypeVar("T")
Parser = Callable[[Cell], object]
_NAMING = ("id", "text", "reference", "list")  # kinds in which a dash or "none" can be a value
_FLOAT_EXPORT = re.compile(r"\d+\.0")


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    kind: WeekKind | None = None  # of the week that is being read, once its settings have told
    places: Ids | None = None  # of the network, while a week is read

    def rows(self, book: Book, name: str) -> "Rows | None":
        """A reader for one of the book's tables, if it is there and what it lacks can be stood in for."""
        if (table := book.tables.get(name)) is None:
            return None
        if table.layout.only and self.kind not in (None, table.layout.only):
            if table.rows:
                self.unused(f"table {name}", table.layout.only, table.sheet.origin())
            return None
        self.problems += shape_problems(table)
        hopeless = any(table.layout.by_name[each].stand_in is None for each in table.missing)
        return None if hopeless else Rows(table, self, book.tables.values())

    def unused(self, what: str, only: WeekKind, origin: Origin, column: str = "") -> None:
        """Say that something belongs to the other kind of week."""
        if only == "clock":
            doubt = "It is not used in a week of slots. To plan on the clock, add the setting clock: yes."
        else:
            doubt = "It is not used on the clock. Use days, hours, off and forecast in its place."
        self.warnings.append(Unread.of(what, doubt, origin, column, mappable=False))

    def add_consequences(self, problems: list[Problem], book: Book) -> None:
        """Add what validation found, except at cells already reported, and with each column as the user heads it."""
        tables = {table.sheet.origin(): table for table in book.tables.values()}
        reported = {(problem.origin, problem.column) for problem in self.problems}
        reported |= {(_whole_table(origin), column) for origin, column in reported}
        for problem in problems:
            table = tables.get(_whole_table(problem.origin))
            if table and problem.column in table.missing:
                continue
            if table and problem.column in table.columns:
                problem = replace(problem, column=table.label(table.columns[problem.column]))
            broken_row = problem.origin and problem.origin.row and (problem.origin, "") in reported
            if (problem.origin, problem.column) not in reported and not broken_row:
                self.problems.append(problem)

    def in_order(self) -> list[Problem]:
        """Table by table, from the top."""
        tables = {table: k for k, table in enumerate(dict.fromkeys(_whole_table(p.origin) for p in self.problems))}
        return sorted(
            dict.fromkeys(self.problems),
            key=lambda problem: (tables[_whole_table(problem.origin)], (problem.origin or Origin()).row or 0),
        )


def row_of(origin: Origin | None) -> int | None:
    return origin.row if origin else None


def _whole_table(origin: Origin | None) -> Origin:
    return Origin(origin.file, origin.sheet) if origin else Origin()


def _is_empty(cell: Cell, column: Column) -> bool:
    """Raises BadCell for an error or an unsaved formula, which must never pass for empty."""
    if isinstance(cell, Unreadable) or (column.kind != "text" and isinstance(cell, str) and cell.startswith("#")):
        require_value(cell)
    if not isinstance(cell, str) or cell[:1].isdigit():
        return False
    return not shown(cell) or (column.kind not in _NAMING and is_nothing(cell, bool(column.units)))


class Field(NamedTuple):
    """How one position of a table is read. `read` gives a value, None for an empty cell, a Doubt or a BadCell."""

    column: Column
    position: int
    read: Parser


class Rows:
    def __init__(self, table: Table, findings: Findings, others: Iterable[Table] = ()) -> None:
        """`others` are the tables of the same input."""
        self.table, self.findings, self.left_out = table, findings, set[int]()
        self.notation = Notation(ask=TableNotation(table, others, findings.warnings).is_decimal)
        self._file = str(table.sheet.path)
        self._stand_ins = {each.field: each.stand_in for each in map(table.layout.by_name.__getitem__, table.missing)}

    def field(self, column: Column, position: int, parser: Parser | None = None, factor: float = 1) -> Field:
        parse, found = parser or self._parser(column, position, factor), self.table.meanings.get(position)
        lenient = column.lenient or (found is not None and found.exported and not (column.required or found.repeated))

        @lru_cache(maxsize=None, typed=True)
        def read(cell: Cell) -> object:
            try:
                return None if _is_empty(cell, column) else parse(cell)
            except BadCell as bad:
                if lenient:
                    return Doubt(None, f"{bad.message} The cell is not read.", bad.remedy)
                return bad.with_traceback(None)

        return Field(column, position, read)

    def fields(self, parsers: Mapping[str, Parser] | None = None, without: Container[str] = ()) -> list[Field]:
        """The declared columns that are there. `parsers` has those that take more than their kind to read."""
        found = [(position, self.table.meanings[position]) for position in sorted(self.table.columns.values())]
        found = [(position, each) for position, each in found if self.uses(each.column)]
        found = [(k, each) for k, each in found if not each.column.read_only and each.column.name not in without]
        return [self.field(each.column, k, (parsers or {}).get(each.column.name), each.factor) for k, each in found]

    def uses(self, column: Column) -> bool:
        return column.only is None or self.findings.kind in (None, column.only)

    def value(self, row: int, how: Field) -> Any:
        """None for an empty cell. A bad one is reported, and gives its column's stand-in."""
        value = how.read(self.table.rows[row][how.position])
        if value is None and how.column.required:
            value = BadCell("The cell is empty.", f"Fill it in: {how.column.note[0].lower()}{how.column.note[1:]}")
        if isinstance(value, BadCell):
            self.complain(value.message, value.remedy, row, how.position)
            return how.column.stand_in
        if isinstance(value, Doubt):
            self.warn(value.message, value.remedy, row, how.position)
            return value.value
        return value

    def record(self, row: int, fields: list[Field]) -> dict[str, Any]:
        """The arguments for a row's element, but for those left to their defaults."""
        values = {how.column.field: value for how in fields if (value := self.value(row, how)) is not None}
        return self._stand_ins | values

    def elements(
        self, model: Callable[..., T], parsers: Mapping[str, Parser], claimed: Iterable[int] = ()
    ) -> tuple[T, ...]:
        """One for each row whose first column can be read. A network is long, so this goes a column at a time."""
        rows, fields, columns = self.table.rows, self.fields(parsers), []
        for how in fields:
            values = list(map(how.read, map(itemgetter(how.position), rows.values())))
            kinds = set(map(type, values))
            if kinds & {BadCell, Doubt} or (how.column.required and NoneType in kinds):
                values = [self.value(row, how) for row in rows]
            columns.append(values)
        self.finish(claimed)
        names = [how.column.field for how in fields]
        records = (
            {n: v for n, v in zip(names, each, strict=True) if v is not None} for each in zip(*columns, strict=True)
        )
        return tuple(
            model(**record, **self._stand_ins, origin=self.origin(row))
            for row, record in zip(rows, records, strict=True)
            if self.table.layout.columns[0].field in record
        )

    def all_numbers(self, how: Field) -> bool:
        return all(isinstance(how.read(cells[how.position]), float) for cells in self.table.rows.values())

    def origin(self, row: int) -> Origin:
        return Origin(self._file, self.table.sheet.name, row)

    def complain(self, message: str, remedy: str, row: int | None, position: int | None = None) -> None:
        self.findings.problems.append(self.table.problem(message, remedy, row, position))

    def warn(self, message: str, remedy: str, row: int | None, position: int | None = None) -> None:
        self.findings.warnings.append(self.table.problem(message, remedy, row, position))

    def finish(self, claimed: Iterable[int] = ()) -> None:
        """Warn of what was not read. `claimed` has the positions of the extra columns that were."""
        self.findings.warnings += shape_warnings(self.table, self.left_out)
        self.findings.warnings += unread_columns(self.table, frozenset(claimed), self.findings.places)
        self.findings.warnings += unread_rows(self.table)
        for name, position in self.table.columns.items():
            column, label = self.table.layout.by_name[name], self.table.label(position)
            if column.only and not self.uses(column) and any(self.table.filled(position)):
                self.findings.unused(f"column {label}", column.only, self.origin(self.table.header_row), label)

    def _parser(self, column: Column, position: int, factor: float) -> Parser:
        if column.numeric:
            return partial(read_number, column=column, notation=self.notation, factor=factor)
        if column.kind == "choice":
            return partial(read_choice, column=column)
        if column.kind == "id" and all(_FLOAT_EXPORT.fullmatch(shown(cell)) for _, cell in self.table.filled(position)):
            return lambda cell: read_id(cell).removesuffix(".0")  # whole numbers, exported as floats
        parsers: dict[str, Parser] = {"flag": partial(read_flag, name=column.name), "text": read_text}
        return parsers.get(column.kind, read_id)

    def numbered(self) -> dict[int, int] | None:
        """The row of each slot, in order, if the slot column counts from 1 with none left out or repeated."""
        how = next(each for each in self.fields() if each.column.name == "slot")
        rows: dict[int, int] = {}
        known_problems = len(self.findings.problems)
        for row in self.table.rows:
            if (slot := self.value(row, how)) in rows:
                self.complain(f"Slot {slot} is also in row {rows[slot]}.", "Keep one of the two.", row, how.position)
            elif slot is not None:
                rows[slot] = row
        gap = next((slot for slot in range(1, len(rows) + 1) if slot not in rows), None)
        if gap and len(self.findings.problems) == known_problems:
            after = rows[min(slot for slot in rows if slot > gap)]
            self.complain(f"Slot {gap} is missing.", "Number the slots from 1, with no gap.", after, how.position)
        return dict(sorted(rows.items())) if len(self.findings.problems) == known_problems else None
