"""Which sheet of a workbook, or which file of a folder, is which table."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from planets.errors import InputError, Origin, Problem, Unread
from planets.files.sheets.sheet import key
from planets.files.sheets.sources import SUFFIXES, TEXT_SUFFIXES, Source
from planets.files.tables.columns import HEADERS, NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.header_map import REMARK, HeaderMap
from planets.files.tables.headers import bare, resembles
from planets.files.tables.layout import Layout
from planets.files.tables.table import Table
from planets.words import listing

_MOST_SEARCHED = 50  # sheets
_KNOWN_BY_HEADERS = ("nodes", "branches", "jobs", "resources", "settings")
_OUR_NOTES = ("conversion",)  # sheets that PLANETS writes for people to read


class Search:
    def __init__(self, path: Path, source: Source) -> None:
        self.header_map, self.warnings = HeaderMap(), list[Problem]()
        self._origin, self._names, self._sheet = Origin(str(path)), source.visible, cache(source.sheet)
        self._noun = "file" if path.is_dir() else "sheet"
        self._taken: set[str] = set()

    def find(self, layout: Layout, alone: bool = False) -> Table | None:
        """By its name, then by a synonym, then by its headers. `alone`: no other table is required."""
        names = self._candidates(layout)
        if not names and layout.required:
            names = self._named(layout, layout.names) or self._last_resort(layout, alone)
        if len(names) > 1:
            message = f"More than one {self._noun} could be the {layout.name} table: {listing(names)}."
            raise InputError([Problem(message, f"Name one of them {layout.name}, and only one.", self._origin)])
        if not names:
            return None
        self._taken.add(names[0])
        if (sheet := self._sheet(names[0])).rows:
            return self._table(layout, names[0])
        empty = Problem(f"The {self._noun} is empty.", "Fill it in, or save it again.", sheet.origin())
        if layout.required:
            raise InputError([empty])
        self.warnings += [empty] * bool(sheet.dialect)
        return None

    def lone(self, layout: Layout) -> Table | None:
        """The first sheet that has its columns, whatever its name."""
        return next((self._table(layout, name) for name in self._names if self._fits(layout, name)), None)

    def set_aside(self, layouts: Sequence[Layout]) -> tuple[str, ...]:
        """The sheets that are these tables, which are not wanted now. One that has our name need not be opened."""
        found: list[str] = []
        for layout in layouts:
            names = (not layout.lenient and self._named(layout, layout.names[:1])) or self._candidates(layout)
            found += [name for name in names[:1] if name not in self._taken]
            self._taken.update(found)
        return tuple(found)

    def unread(self, layouts: Sequence[Layout]) -> Iterator[Unread]:
        for name in self._names:
            ours = name in self._taken or key(name) in _OUR_NOTES
            if not ours and self._mapped(name) != REMARK and self._has_data(name):
                meant = next((each for each in layouts if self._is_misspelt(each, name)), None) or next(
                    (each for each in layouts if each.name in _KNOWN_BY_HEADERS and self._fits(each, name)), None
                )
                doubt = f"Did you mean {meant.name}? What it holds is not in the plan." if meant else ""
                yield Unread.of(f"{self._noun} {name}", doubt, self._origin)

    def _is_misspelt(self, layout: Layout, name: str) -> bool:
        return key(_stem(name)) not in ("note", "notes", "codes") and resembles(_stem(name), [layout.name])

    def _candidates(self, layout: Layout) -> list[str]:
        names = (
            [name for name in self._names if key(self._mapped(name) or "") == key(layout.name)]
            or self._named(layout, layout.names[:1])
            or [name for name in self._named(layout, layout.names) if self._fits(layout, name)]
            or self._by_headers(layout, self._others())
        )
        if not names and layout.required and self._noun == "file":
            names = self._by_headers(layout, self._others(visible=False))
        names = [name for name in names if not layout.lenient or self._fits(layout, name)]
        return [name for name in names if name.lower().endswith(TEXT_SUFFIXES)] or names

    def _others(self, visible: bool = True) -> list[str]:
        layouts = (*NETWORK_TABLES, *WEEK_TABLES, HEADERS)
        named = {name for layout in layouts for name in self._named(layout, layout.names[:1])} | self._taken
        free = (name for name, shown in self._names.items() if shown == visible and name not in named)
        return [name for name in free if not self._mapped(name)][:_MOST_SEARCHED]

    def _mapped(self, name: str) -> str | None:
        return self.header_map.get("sheets", _stem(name)) or self.header_map.get("sheets", name)

    def _named(self, layout: Layout, names: list[str]) -> list[str]:
        keys = {key(name) for name in names} | {key(layout.name).removesuffix(ending) for ending in ("s", "es")}
        free = {name: visible for name, visible in self._names.items() if not self._mapped(name)}
        exact = [name for name in free if key(_stem(name)) in keys]
        return exact or [name for name, visible in free.items() if visible and key(bare(_stem(name))) in keys]

    def _table(self, layout: Layout, name: str) -> Table:
        return Table(layout, self._sheet(name), header_map=self.header_map)

    def _has_data(self, name: str) -> bool:
        try:
            return bool(self._sheet(name).rows)
        except InputError:
            return True

    def _fits(self, layout: Layout, name: str) -> bool:
        try:
            return not self._table(layout, name).missing
        except InputError:
            return False

    def _by_headers(self, layout: Layout, names: list[str]) -> list[str]:
        """A sheet with our own headers comes before one with another system's."""
        tables = {name: self._table(layout, name) for name in names if self._could_be(layout, name)}
        required = [column.name for column in layout.columns if column.required]
        sure = [name for name, t in tables.items() if not any(t.meanings[t.columns[n]].exported for n in required)]
        return sure or list(tables)

    def _could_be(self, layout: Layout, name: str) -> bool:
        """An optional table is not taken from a sheet of another name on the strength of synonyms alone."""
        similar = resembles(_stem(name), [layout.name])
        if not (similar or layout.name in _KNOWN_BY_HEADERS) or not self._fits(layout, name):
            return False
        table = self._table(layout, name)
        return similar or layout.required or all(table.label(k) == each for each, k in table.columns.items())

    def _last_resort(self, layout: Layout, alone: bool) -> list[str]:
        """A lone sheet is the table whatever it lacks, so that the user hears what that is."""
        filled = [name for name in self._others() if self._sheet(name).rows]
        if alone and self._noun == "file" and not filled:
            filled = self._others(visible=False)
        if alone and len(filled) == 1:
            return filled
        columns = listing(column.name for column in layout.columns if column.required)
        found = f" There is only {listing(self._names)}." if self._names else ""
        wanted = f"file {layout.name}.csv" if self._noun == "file" else f"sheet named {layout.name}"
        remedy = f"Add a {wanted}, with the columns {columns}. The network comes first in a command, then the week."
        raise InputError([Problem(f"There is no {layout.name} table.{found}", remedy, self._origin)])


def _stem(name: str) -> str:
    return name.rpartition(".")[0] if name.lower().endswith(SUFFIXES) else name
