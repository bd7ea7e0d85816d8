"""The tables of a network or of a week, as they were found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from planets.errors import InputError, Origin, Problem, Unread
from planets.files.sheets.sheet import Dialect, Sheet, key, shown
from planets.files.sheets.sources import TEXT_SUFFIXES, Sheets, Source, open_source
from planets.files.tables.columns import ALL_SETTINGS, HEADERS, NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.header_map import REMARK, HeaderMap
from planets.files.tables.headers import meaning
from planets.files.tables.layout import Layout
from planets.files.tables.search import Search
from planets.files.tables.table import Table
from planets.words import listing

_ALL = NETWORK_TABLES + WEEK_TABLES
HEADER_KEYS = frozenset(name for layout in (*_ALL, HEADERS) for name in layout.by_key)
_REMARKS = ("", "remark", "remarks", "ignore", "ignored", "skip", "comment", "note", "notread", "none")

Frames = Mapping[str, Any]  # pandas DataFrames, by table name


@dataclass(frozen=True)
class Book:
    """The tables by name, and what went wrong in finding them."""

    path: Path
    tables: Mapping[str, Table] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    unreadable: frozenset[str] = frozenset()  # tables that are there, or have to be, but are not in `tables`
    others: tuple[str, ...] = ()  # a week's sheets in a network's book, or a network's in a week's
    name: str = ""

    def with_table(self, table: Table) -> Self:
        return replace(self, tables={**self.tables, table.layout.name: table})

    def blank_table(self, layout: Layout, only_required: bool = False) -> Table:
        """A table to add to this book: the headers in row 1, and no data."""
        rows = {1: [column.name for column in layout.columns if column.required or not only_required]}
        if self.path.is_dir():
            return Table(layout, Sheet(self.path / f"{layout.name}.csv", "", rows, dialect=Dialect("utf-8", ",")))
        return Table(layout, Sheet(self.path, layout.name, rows))

    def others_unread(self, instead: str) -> list[Unread]:
        """For when the other tables come from another file."""
        what = f"{'file' if self.path.is_dir() else 'sheet'} {listing(self.others, most=20)}"
        doubt = f"The {instead} comes from the other input."
        return [Unread.of(what, doubt, Origin(str(self.path)), mappable=False)] if self.others else []


def load_tables(source: Path | str | Frames, layouts: Sequence[Layout]) -> Book:
    """Find `NETWORK_TABLES` or `WEEK_TABLES`. It does not raise: what went wrong is in the book's `problems`."""
    in_memory = isinstance(source, Mapping)
    path = (
        Path("network" if layouts[0] is NETWORK_TABLES[0] else "week") if isinstance(source, Mapping) else Path(source)
    )
    try:
        search = Search(path, _open(path, source))
        search.header_map, warnings = _header_map(search, None if in_memory else path)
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
    others = search.set_aside([layout for layout in _ALL if layout not in layouts])
    warnings += [*search.warnings, *_neighbours(path, layouts), *search.unread([*_ALL, *layouts])]
    name = path.resolve().name if path.is_dir() else path.stem
    return Book(path, tables, tuple(dict.fromkeys(problems)), tuple(warnings), frozenset(unreadable), others, name)


def _open(path: Path, source: Path | str | Frames) -> Source:
    if not isinstance(source, Mapping):
        return open_source(path, HEADER_KEYS)
    from planets.files.sheets.frames import read_frames  # pandas is slow to load

    return Sheets(read_frames(path, source))


def _header_map(search: Search, path: Path | None) -> tuple[HeaderMap, list[Problem]]:
    """From a file that lies beside the input, and then from the input's own headers table."""
    files = [path.absolute().parent / f"{HEADERS.name}{end}" for end in (".xlsx", ".csv")] if path else []
    tables = [Search(file, open_source(file, HEADER_KEYS)).lone(HEADERS) for file in files if file.is_file()]
    header_map, warnings = HeaderMap(), list[Problem]()
    for table in filter(None, [*tables, search.find(HEADERS)]):
        for row, cells in table.rows.items():
            header, means, where = (
                shown(cells[table.columns[n]]) if n in table.columns else "" for n in HEADERS.by_name
            )
            named = [layout.name for layout in _ALL if key(where) in map(key, layout.names)]
            if where and not named:
                remedy = f"Write one of {listing((layout.name for layout in _ALL), most=20)}, or empty the cell."
                warnings.append(table.problem(f"There is no table {where}.", remedy, row, table.columns["table"]))
            elif header and shown(cells[table.columns["means"]]):
                means = REMARK if key(means) in _REMARKS else means
                for name in named or _concerned(means):
                    header_map = header_map.with_entry(name, header, means)
    return header_map, warnings


def _concerned(means: str) -> list[str]:
    """The tables that have such a column. Any other word, such as a resource or a status, may stand anywhere."""
    if means == REMARK:
        return [""]
    names = [layout.name for layout in (*_ALL, ALL_SETTINGS) if meaning(means, layout)]
    is_table = any(key(means) == key(layout.name) for layout in _ALL)
    return [*names, *["sheets"] * is_table] or [""]


def _neighbours(path: Path, layouts: Sequence[Layout]) -> list[Problem]:
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return []
    beside = [path.with_name(f"{layout.name}.csv") for layout in layouts if not layout.required]
    if not (unread := [file.name for file in beside if file.is_file()]):
        return []
    doubt = "Give the folder to have them all read."
    return [Unread.of(f"file {listing(unread)} beside it", doubt, Origin(str(path)), mappable=False)]
