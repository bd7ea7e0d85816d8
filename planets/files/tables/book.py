"""Which sheet of a workbook, or which file of a folder, is which table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Self

from planets.errors import InputError, Origin, Problem
from planets.files.sheets.sheet import Dialect, Sheet, key
from planets.files.sheets.sources import TEXT_SUFFIXES, Source, open_source
from planets.files.tables.columns import NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.headers import bare, resembles
from planets.files.tables.layout import Layout
from planets.files.tables.table import Table
from planets.words import listing

_MOST_SEARCHED = 50  # sheets
HEADER_KEYS = frozenset(name for layout in NETWORK_TABLES + WEEK_TABLES for name in layout.by_key)
_KNOWN_BY_HEADERS = ("nodes", "branches", "jobs", "resources", "settings")


@dataclass(frozen=True)
class Book:
    """The tables of a network or of a week, by name, and what went wrong in finding them."""

    path: Path
    tables: Mapping[str, Table] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    unreadable: frozenset[str] = frozenset()  # tables that are there, or have to be, but are not in `tables`

    @property
    def name(self) -> str:
        return self.path.resolve().name if self.path.is_dir() else self.path.stem

    def with_table(self, table: Table) -> Self:
        return replace(self, tables={**self.tables, table.layout.name: table})

    def blank_table(self, layout: Layout) -> Table:
        """A table to add to this book: the headers in row 1, and no data."""
        rows = {1: [column.name for column in layout.columns]}
        if self.path.is_dir():
            return Table(layout, Sheet(self.path / f"{layout.name}.csv", "", rows, dialect=Dialect("utf-8", ",")))
        return Table(layout, Sheet(self.path, layout.name, rows))


def load_tables(path: Path | str, layouts: Sequence[Layout]) -> Book:
    """Find `NETWORK_TABLES` or `WEEK_TABLES`. It does not raise: what went wrong is in the book's `problems`."""
    path = Path(path)
    try:
        search = _Search(path, open_source(path, HEADER_KEYS))
    except InputError as error:
        return Book(path, problems=error.problems, unreadable=frozenset(layout.name for layout in layouts))
    tables, problems, unreadable = {}, list[Problem](), set()
    for layout in layouts:
        try:
            if table := search.find(layout, alone=sum(each.required for each in layouts) == 1):
                tables[layout.name] = table
        except InputError as error:
            problems += error.problems
            unreadable.add(layout.name)
    warnings = [*search.warnings, *_neighbour_warnings(path, layouts)]
    return Book(path, tables, tuple(dict.fromkeys(problems)), tuple(warnings), frozenset(unreadable))


class _Search:
    def __init__(self, path: Path, source: Source) -> None:
        self._origin, self._names, self._sheet = Origin(str(path)), source.visible, cache(source.sheet)
        self._noun = "file" if path.is_dir() else "sheet"
        named = {name for layout in NETWORK_TABLES + WEEK_TABLES for name in self._named(layout, layout.names[:1])}
        self._others = [name for name, visible in source.visible.items() if visible and name not in named]
        self.warnings: list[Problem] = []

    def find(self, layout: Layout, alone: bool) -> Table | None:
        """By its name, then by a synonym, then by its headers. `alone`: no other table is required."""
        names = (
            self._named(layout, layout.names[:1])
            or [name for name in self._named(layout, layout.names) if self._fits(layout, name)]
            or [name for name in self._others[:_MOST_SEARCHED] if self._could_be(layout, name)]
        )
        names = [name for name in names if not layout.lenient or self._fits(layout, name)]
        if not names and layout.required:
            names = self._named(layout, layout.names) or self._last_resort(layout, alone)
        if len(names) > 1:
            message = f"More than one {self._noun} could be the {layout.name} table: {listing(names)}."
            raise InputError([Problem(message, f"Name one of them {layout.name}, and only one.", self._origin)])
        if not names:
            self._warn_of_lookalikes(layout)
            return None
        self._others = [name for name in self._others if name not in names]
        sheet = self._sheet(names[0])
        if sheet.rows:
            return Table(layout, sheet)
        empty = Problem(f"The {self._noun} is empty.", "Fill it in, or save it again.", sheet.origin())
        if layout.required:
            raise InputError([empty])
        self.warnings += [empty] * bool(sheet.dialect)
        return None

    def _named(self, layout: Layout, names: list[str]) -> list[str]:
        keys = {key(name) for name in names} | {key(layout.name).removesuffix(ending) for ending in ("s", "es")}
        exact = [name for name in self._names if key(_stem(name)) in keys]
        return exact or [name for name, visible in self._names.items() if visible and key(bare(_stem(name))) in keys]

    def _fits(self, layout: Layout, name: str) -> bool:
        try:
            return not Table(layout, self._sheet(name)).missing
        except InputError:
            return False

    def _could_be(self, layout: Layout, name: str) -> bool:
        """An optional table is not taken from a sheet of another name on the strength of synonyms alone."""
        similar = resembles(_stem(name), [layout.name])
        if not (similar or layout.name in _KNOWN_BY_HEADERS) or not self._fits(layout, name):
            return False
        table = Table(layout, self._sheet(name))
        return similar or layout.required or all(table.label(k) == each for each, k in table.columns.items())

    def _last_resort(self, layout: Layout, alone: bool) -> list[str]:
        """A lone sheet is the table whatever it lacks, so that the user hears what that is."""
        filled = [name for name in self._others[:_MOST_SEARCHED] if self._sheet(name).rows]
        if alone and len(filled) == 1:
            return filled
        columns = listing(column.name for column in layout.columns if column.required)
        found = f" There is only {listing(self._names)}." if self._names else ""
        wanted = f"file {layout.name}.csv" if self._noun == "file" else f"sheet named {layout.name}"
        remedy = f"Add a {wanted}, with the columns {columns}. The network comes first in a command, then the week."
        raise InputError([Problem(f"There is no {layout.name} table.{found}", remedy, self._origin)])

    def _warn_of_lookalikes(self, layout: Layout) -> None:
        for name in self._others:
            if resembles(_stem(name), [layout.name]):
                message = f"The {self._noun} {name} is not read."
                self.warnings.append(Problem(message, f"Did you mean {layout.name}? Then name it so.", self._origin))


def _stem(name: str) -> str:
    return name[:-4] if name.lower().endswith(TEXT_SUFFIXES) else name


def _neighbour_warnings(path: Path, layouts: Sequence[Layout]) -> list[Problem]:
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return []
    beside = [path.with_name(f"{layout.name}.csv") for layout in layouts if not layout.required]
    if not (unread := [file.name for file in beside if file.is_file()]):
        return []
    message = f"Only this file is read, and not {listing(unread)} beside it."
    return [Problem(message, "Give the folder to have them all read.", Origin(str(path)))]
