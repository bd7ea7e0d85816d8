"""A table as it was typed: found on its sheet, its headers understood, its cells not yet read."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import Self

from planets.errors import Problem
from planets.files.sheets.sheet import Cell, Sheet, Unreadable, key, letter, put, shown
from planets.files.tables.headers import Meaning, bare, meaning
from planets.files.tables.layout import Layout
from planets.files.units import is_unit, unit_key

_HEADER_SEARCH = 100  # filled rows
_TOTAL = re.compile(r"(grand|sub)?(totals?|sum)")


@dataclass(frozen=True)
class Table:
    """Rows are numbered as the sheet shows them, and positions in a row count from 0."""

    layout: Layout
    sheet: Sheet
    reserved: frozenset[str] = frozenset()  # keys of headers that are not to be taken for synonyms

    def edited(self, cells: Mapping[tuple[int, int], Cell]) -> Self:
        """The table with these cells set, by row and position. A row is removed by emptying it."""
        rows = dict(self.sheet.rows)
        for (row, position), cell in cells.items():
            put(rows, row, position, cell)
        return replace(self, sheet=replace(self.sheet, rows=dict(sorted(rows.items()))))

    @cached_property
    def header_row(self) -> int:
        """The first row with every required column; failing that, the most like it."""
        required = {column.name for column in self.layout.columns if column.required}
        best, most = next(iter(self.sheet.rows), 1), 0
        for row, cells in islice(self._grid.items(), _HEADER_SEARCH):
            found = {k: meaning(cell, self.layout) for k, cell in enumerate(cells[:1000]) if isinstance(cell, str)}
            names = {each.column.name: position for position, each in found.items() if each}
            if required <= names.keys():  # a header of two tiers is read at the lower
                bottoms = {merge.positions[0]: merge.rows[-1] for merge in self.sheet.merges if row in merge.rows}
                return min(bottoms.get(names[name], row) for name in required)
            if len(names) > most:
                best, most = row, len(names)
        return best

    @cached_property
    def headers(self) -> tuple[str, ...]:
        """By position. Units that stand in a row of their own are added in brackets."""
        headers = [shown(cell) for cell in self._grid.get(self.header_row, ())]
        for merge in self.sheet.merges:
            for position in merge.positions[1 : len(headers)] if self.header_row in merge.rows else ():
                headers[position : position + 1] = [""]
        for position, unit in enumerate(self._units[: len(headers)]):
            headers[position] += f" ({unit})" if unit and headers[position] else ""
        return tuple(headers + [""] * (max(map(len, self.sheet.rows.values()), default=0) - len(headers)))

    @cached_property
    def meanings(self) -> dict[int, Meaning]:
        """By position, each header that could be a declared column."""
        found = {position: meaning(header, self.layout) for position, header in enumerate(self.headers) if header}
        return {
            position: each
            for position, each in found.items()
            if each and not (each.rank and key(bare(self.headers[position])) in self.reserved)
        }

    @cached_property
    def columns(self) -> dict[str, int]:
        """The position of each declared column that is there."""
        surest_last = sorted(self.meanings.items(), key=lambda pair: (pair[1].rank, pair[0]), reverse=True)
        return {each.column.name: position for position, each in surest_last}

    @cached_property
    def extras(self) -> dict[int, str]:
        """The other headers, by position."""
        taken = set(self.columns.values())
        return {position: header for position, header in enumerate(self.headers) if header and position not in taken}

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self.layout.columns if column.required and column.name not in self.columns]

    @cached_property
    def rows(self) -> dict[int, Sequence[Cell]]:
        """The rows of data, all as wide as `headers`, with merged cells filled in."""
        return {row: cells for row, cells in self._body.items() if row not in self._asides}

    def label(self, position: int) -> str:
        """What a Problem calls a column: our name, unless the user has another for it."""
        header, found = " ".join(self.headers[position].split()), self.meanings.get(position)
        return found.column.name if found and not found.rank else header[:60] or letter(position)

    def unit(self, name: str) -> str:
        """The unit that a column's header names, if it has one that fits."""
        found = self.meanings[self.columns[name]] if name in self.columns else None
        return found.unit if found and found.unit_fits else ""

    def position(self, label: str) -> int | None:
        """Where a Problem's column is."""
        return self.columns.get(label, next((k for k in range(len(self.headers)) if self.label(k) == label), None))

    def problem(self, message: str, remedy: str, row: int | None, position: int | None = None) -> Problem:
        return Problem(message, remedy, self.sheet.origin(row), "" if position is None else self.label(position))

    def filled(self, position: int) -> Iterator[tuple[int, Cell]]:
        return ((row, cells[position]) for row, cells in self.rows.items() if shown(cells[position]))

    @cached_property
    def headings(self) -> dict[int, str]:
        """Rows with one piece of text that is not plainly a title, and that are left out."""
        return {row: text for row, text in self._asides.items() if text}

    @cached_property
    def _grid(self) -> Mapping[int, Sequence[Cell]]:
        rows, widest = dict(self.sheet.rows), max(map(len, self.sheet.rows.values()), default=0)
        for merge in self.sheet.merges:
            cell = self.sheet.cell(merge.rows[0], merge.positions[0])
            left, right = merge.positions.start, min(merge.positions.stop, widest)
            for row in merge.rows if len(merge.rows) < len(rows) else list(rows):
                if cell != "" and row in rows and row in merge.rows:
                    rows[row] = [*rows[row], *[""] * (right - len(rows[row]))]
                    rows[row] = [*rows[row][:left], *[cell] * (right - left), *rows[row][right:]]
        return rows

    @cached_property
    def _units(self) -> list[str]:
        texts = [shown(cell).strip("()[]") for cell in self.sheet.rows.get(self.header_row + 1, ())]
        bracketed = all(not bare(shown(cell)) for cell in self.sheet.rows.get(self.header_row + 1, ()))
        words = [unit_key(text) for text in texts if text not in ("", "-")]
        plain = all(map(is_unit, words)) and not (texts and texts[0].strip("-"))
        return texts if words and (bracketed or plain) else []

    @cached_property
    def _body(self) -> dict[int, Sequence[Cell]]:
        first, width = self.header_row + 1 + bool(self._units), len(self.headers)
        return {
            row: cells if len(cells) == width else [*cells, *[""] * (width - len(cells))]
            for row, cells in self._grid.items()
            if row >= first
        }

    @cached_property
    def _asides(self) -> dict[int, str]:
        """Rows among the data that are not data, each with its text if the user should hear of it."""
        required = [position for position in self.columns.values() if self.meanings[position].column.required]
        if not required:
            return {}
        banners = {merge.rows[0] for merge in self.sheet.merges if len(merge.positions) > 1}
        suspects = banners | {next(reversed(self._body), 0)}
        for position in required:
            header = self.headers[position].partition(" (")[0]
            odd = {cell for cell in set(map(itemgetter(position), self._body.values())) if _is_odd(cell, header)}
            suspects |= {row for row, cells in self._body.items() if cells[position] in odd} if odd else set()
        remarks = {row: self._aside(row, required, row in banners) for row in sorted(suspects & self._body.keys())}
        return {row: remark for row, remark in remarks.items() if remark is not None}

    def _aside(self, row: int, required: list[int], banner: bool) -> str | None:
        """None for a row of data."""
        cells, own = self._body[row], self.sheet.rows[row]
        texts = [shown(cell) for cell in own if cell is not False and shown(cell).strip("-–—")]
        essentials = [shown(cells[position]) for position in required]
        repeated = all(
            key(bare(text)) == key(bare(self.headers[k])) for text, k in zip(essentials, required, strict=True)
        )
        if not texts or repeated or (banner and len(texts) == 1):
            return ""
        if _TOTAL.fullmatch(key(texts[0])) and not any(map(str.isalpha, "".join(essentials).replace(texts[0], ""))):
            return texts[0] if all(essentials) else ""
        if self.layout.name in ("nodes", "branches", "jobs") and not any(
            shown(cells[k]) for k in self.columns.values()
        ):
            return ""  # a note or a helper formula beside the table
        if len(texts) > 1 or all(essentials) or any(isinstance(cell, Unreadable) for cell in own):
            return None
        return None if any(essentials) and self._could_be_id(texts[0]) else texts[0]

    def _could_be_id(self, text: str) -> bool:
        if self.layout.name in ("resources", "generators", "settings"):
            return len(text.split()) <= 3 or self.layout.name == "settings"
        return " " not in text and any(map(str.isdigit, text))


def _is_odd(cell: Cell, header: str) -> bool:
    return isinstance(cell, str) and (cell == header or not shown(cell).strip("-–—") or cell.startswith(f"{header} ("))
