"""The user's tables with the edits made so far. A draft never changes: an edit gives a new one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from planets.errors import InputError, Problem
from planets.files.importers import is_foreign
from planets.files.reading import build_case
from planets.files.sheets.sheet import Cell, key, letter, shown
from planets.files.tables.book import Book, load_tables
from planets.files.tables.columns import NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.headers import bare
from planets.files.tables.table import Table
from planets.network.model import Network
from planets.plan.case import Case

_LAYOUTS = {layout.name: layout for layout in NETWORK_TABLES + WEEK_TABLES}
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_LAST_ROW = 1_048_576  # Excel's
_WORDS = ("id", "text", "reference", "list")


@dataclass(frozen=True)
class Draft:
    network: Book | Path  # a path for a pandapower or MATPOWER file, which has no tables to edit
    week: Book
    built: Network | None = field(default=None, compare=False)  # saves reading `network` again after each edit

    @classmethod
    def open(cls, network: Path, week: Path) -> Self:
        return cls(
            network if is_foreign(network) else load_tables(network, NETWORK_TABLES), load_tables(week, WEEK_TABLES)
        )

    @property
    def books(self) -> list[Book]:
        return [book for book in (self.week, self.network) if isinstance(book, Book)]

    @property
    def tables(self) -> dict[str, Table]:
        """Those that exist."""
        return {name: table for book in self.books for name, table in book.tables.items()}

    def tables_in(self, source: Path) -> dict[str, Table]:
        return {name: table for book in self.books if book.path == source for name, table in book.tables.items()}

    @property
    def case(self) -> Case | None:
        return self._reading if isinstance(self._reading, Case) else None

    @property
    def problems(self) -> tuple[Problem, ...]:
        return () if isinstance(self._reading, Case) else self._reading

    @cached_property
    def _reading(self) -> Case | tuple[Problem, ...]:
        try:
            return build_case(self.built or self.network, self.week)
        except InputError as error:
            return error.problems

    def table(self, name: str) -> Table:
        """An optional table that does not exist yet has its required headers, and no rows."""
        book = self._book_of(name)
        if name not in book.tables:
            return book.blank_table(_LAYOUTS[name], only_required=True)
        reserved = frozenset(map(key, self.values("resources", "resource") if name == "jobs" else ()))
        return replace(book.tables[name], reserved=reserved) if reserved else book.tables[name]

    def values(self, name: str, column: str) -> list[str]:
        table = self.table(name)
        return [shown(cell) for _, cell in table.filled(table.columns[column])] if column in table.columns else []

    def with_cells(self, name: str, texts: Mapping[tuple[int, str], str]) -> Self:
        """With this typed into cells, by row and column. A column that is not there is added."""
        table = self.table(name)
        if not all(table.header_row < row <= _LAST_ROW for row, _ in texts):
            raise InputError([Problem("That row is not part of the table.", "Edit it in the file.")])
        first = table.layout.columns[0].name  # without it, a row under the header can pass for more header
        for (row, column), text in sorted(texts.items(), key=lambda each: each[0][1] != first):
            position = position_of(table, column)
            table = table.with_cell(
                row, _cell(table, "", column) if position is None else position, _cell(table, column, text)
            )
        return self._with(table)

    def with_row(self, name: str, texts: Mapping[str, str]) -> Self:
        row = next_row(self.table(name))
        return self.with_cells(name, {(row, column): text for column, text in texts.items()})

    def without_row(self, name: str, row: int) -> Self:
        """The row is emptied and not closed up, so that formulas which point at other rows stay right."""
        table = self.table(name)
        width = len(table.sheet.rows[row]) if row in table.rows else 0
        return self._with(table.edited({(row, position): "" for position in range(width)}))

    def _book_of(self, name: str) -> Book:
        book = self.week if _LAYOUTS.get(name) in WEEK_TABLES else self.network
        if name not in _LAYOUTS or not isinstance(book, Book):
            raise InputError([Problem(f"There is no {name} table to edit.")])
        return book

    def _with(self, table: Table) -> Self:
        book = self._book_of(table.layout.name).with_table(table)
        if table.layout in WEEK_TABLES:
            return replace(self, week=book, built=self.case.network if self.case else self.built)
        return replace(self, network=book, built=None)


def column_names(table: Table) -> dict[int, str]:
    """By position: our name for a declared column, and the user's header for any other."""
    names = {position: name for name, position in table.columns.items()}
    for position, header in enumerate(table.headers):
        if position in names or not header:
            continue
        names[position] = f"{header} ({letter(position)})" if header in names.values() else header
    return dict(sorted(names.items()))


def position_of(table: Table, column: str) -> int | None:
    """A resource's column may be headed in another case, in the plural or with a remark in brackets."""
    exact = (position for position, name in column_names(table).items() if name == column)
    singular = key(column).removesuffix("s")
    alike = (position for position, header in table.extras.items() if key(bare(header)).removesuffix("s") == singular)
    return next(exact, next(alike, None) if table.layout.name == "jobs" and singular else None)


def next_row(table: Table) -> int:
    return max(table.sheet.rows, default=0) + 1


def _cell(table: Table, column: str, text: str) -> Cell:
    """A workbook gets a number as a number, unless it is an id or a name: 007 must stay 007."""
    declared = table.layout.by_name.get(column)
    is_word = declared is not None and declared.kind in _WORDS and column != "value"
    return float(text) if _NUMBER.fullmatch(text.strip()) and not is_word and not table.sheet.dialect else text
