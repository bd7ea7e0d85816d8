"""A grid of cells, whatever kind of file it came from. Rows count from 1, as shown; positions in a row from 0."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from planets.errors import InputError, Origin, Problem
from planets.files import limits

EXCEL_EPOCH = datetime(1899, 12, 30)
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
FORMULA_STARTS = ("=", "+", "-", "@")
_ESCAPED = tuple(f"'{start}" for start in FORMULA_STARTS)  # how a CSV file keeps text from being taken for a formula
_NOT_IN_KEYS = re.compile(r"[\W_]+")


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that shows an error such as #REF!; without one, a formula that has no saved value."""

    error: str = ""

    def __str__(self) -> str:
        return self.error or "=?"


Cell = str | float | bool | date | time | timedelta | Unreadable  # an empty cell is ""


class Merge(NamedTuple):
    rows: range
    positions: range


class Dialect(NamedTuple):
    """How a CSV file was saved."""

    encoding: str
    delimiter: str


@dataclass(frozen=True)
class Sheet:
    """`rows` leaves out the empty ones. A CSV file's sheet has a dialect, and no name."""

    path: Path
    name: str
    rows: Mapping[int, Sequence[Cell]]
    merges: tuple[Merge, ...] = ()
    dialect: Dialect | None = None
    warnings: tuple[Problem, ...] = ()
    struck: Mapping[tuple[int, int], bool] = field(default_factory=dict)  # cells struck through: all, or in part
    hidden: frozenset[int] = frozenset()  # rows, also those that a filter hides

    def origin(self, row: int | None = None) -> Origin:
        return Origin(str(self.path), self.name, row)

    def cell(self, row: int, position: int) -> Cell:
        cells = self.rows.get(row, ())
        return cells[position] if position < len(cells) else ""


def filled_rows(rows: Iterable[tuple[int, Sequence[Cell]]], origin: Origin) -> dict[int, Sequence[Cell]]:
    filled = {}
    for number, cells in rows:
        if cells.count("") < len(cells):
            filled[number] = cells
            if len(filled) > limits.ROWS:
                message = f"There are more rows than the limit of {limits.ROWS:,}."
                raise InputError([Problem(message, "Keep only what the plan needs.", origin)])
    return filled


def check_extent(rows: int, columns: int, origin: Origin) -> None:
    if rows * columns > limits.CELLS:
        message = f"Values reach row {rows:,} and column {letter(columns - 1)}: more than {limits.CELLS:,} cells."
        raise InputError([Problem(message, "Delete the stray cells far to the right and far below.", origin)])


def put(rows: dict[int, Sequence[Cell]], row: int, position: int, cell: Cell) -> None:
    cells = list(rows.get(row, ()))
    cells += [""] * (position + 1 - len(cells))
    cells[position] = cell
    rows[row] = cells


def shown(cell: Cell) -> str:
    """A cell as text, without stray spaces: the number 7 is "7"."""
    if isinstance(cell, str):
        text = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
        return text[1:] if text.startswith(_ESCAPED) else text
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def key(text: str) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return _NOT_IN_KEYS.sub("", unicodedata.normalize("NFKC", text).casefold())


def letter(position: int) -> str:
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
