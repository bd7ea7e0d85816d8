"""The rows that head a table: one or two tiers, a row of units, and further headers lower down."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from planets.files.sheets.sheet import Cell, Sheet, shown
from planets.files.tables.headers import Meaning, bare, bracketed_unit, in_family
from planets.files.tables.layout import Layout
from planets.files.units import is_unit, translated, unit_key

_SEARCHED = 100  # filled rows
_DIGIT = re.compile(r"\d")


class Head(NamedTuple):
    """Units that stand above or below a header are added to it, in brackets."""

    rows: range  # all that it takes up
    row: int  # the one in which a new column would be named
    headers: tuple[str, ...]


@dataclass(frozen=True)
class HeadFinder:
    layout: Layout
    sheet: Sheet
    grid: Mapping[int, Sequence[Cell]]  # the sheet's rows, with merged cells filled in
    meaning: Callable[[str], Meaning | None]

    def heads(self) -> list[Head]:
        first = self._head(self._first_row())
        return [first, *self._later(first)]

    @cached_property
    def _required(self) -> list[str]:
        return [column.name for column in self.layout.columns if column.required]

    def _names(self, cells: Sequence[Cell]) -> dict[str, int]:
        found = ((k, self.meaning(cell)) for k, cell in enumerate(cells[:1000]) if isinstance(cell, str) and cell)
        return {each.column.name: position for position, each in reversed(list(found)) if each}

    def _first_row(self) -> int:
        """The first row with every required column; failing that, the most like it."""
        best, most = next(iter(self.sheet.rows), 1), 0
        for row, cells in islice(self.grid.items(), _SEARCHED):
            names = self._names(cells)
            if len(names) > 1 and self._is_lower_tier(row + 1, names):
                names = self._names(self._joined(row, row + 1))
            if names.keys() >= {*self._required}:
                return row
            if len(names) > most:
                best, most = row, len(names)
        return best

    def _head(self, row: int, later: bool = False) -> Head:
        names = self._names(self.grid.get(row, ()))
        bottoms = {merge.positions[0]: merge.rows[-1] for merge in self.sheet.merges if row in merge.rows}
        top, low = row, min((bottoms.get(names[name], row) for name in self._required if name in names), default=row)
        if low == row and self._is_lower_tier(row + 1, names):
            low = row + 1
        elif low == row and not later and self._is_upper_tier(row - 1):
            top = row - 1
        headers, units = self._joined(top, low) if top < low else self._own(row), self._units(low + 1)
        for position, unit in enumerate(units[: len(headers)]):
            headers[position] += f" ({unit})" if unit and headers[position] else ""
        return Head(range(top, low + 1 + bool(units)), low, tuple(headers))

    def _own(self, row: int) -> list[str]:
        """A header that is merged over several columns is that of the first."""
        texts = [shown(cell) for cell in self.grid.get(row, ())]
        for merge in self.sheet.merges:
            for position in merge.positions[1 : len(texts)] if row in merge.rows else ():
                texts[position : position + 1] = [""]
        return texts

    def _is_lower_tier(self, row: int, names: dict[str, int]) -> bool:
        """It has nothing under the id, and names a column, alone or with the header above."""
        cells, first = self.sheet.rows.get(row, ()), names.get(self._required[0])
        if first is None or shown(self.sheet.cell(row, first)) or self._units(row):
            return False
        if not cells or not all(isinstance(cell, str) and not cell[:1].isdigit() for cell in cells):
            return False
        joined = self._names(self._joined(row - 1, row))
        keeps = all(name in joined for name in self._required if name in names)  # else it is a row half filled in
        return keeps and bool(joined.keys() - names.keys() or self._names(cells))

    def _is_upper_tier(self, row: int) -> bool:
        """A title starts at the left, and a tier of groups does not. Nor has it any numbers."""
        cells, below = self.sheet.rows.get(row, ()), self.sheet.rows.get(row + 1, ())
        filled = [position for position, cell in enumerate(cells) if shown(cell)]
        if not filled or not all(isinstance(cell, str) and not _DIGIT.search(cell) for cell in cells):
            return False
        if filled == [position for position, cell in enumerate(below) if shown(cell)][:1]:
            return False
        merged = any(row in merge.rows and len(merge.positions) > 1 for merge in self.sheet.merges)
        return merged or self._joined(row, row + 1) != self._own(row + 1)

    def _joined(self, top: int, low: int) -> list[str]:
        uppers, lowers = [shown(cell) for cell in self.grid.get(top, ())], self._own(low)
        merged = any(top in merge.rows and len(merge.positions) > 1 for merge in self.sheet.merges)
        own, headers, group = self._own(top), [], ""
        for position in range(max(len(uppers), len(lowers))):
            upper, lower = ("".join(texts[position : position + 1]) for texts in (uppers, lowers))
            group = upper if upper or merged else group  # without merges, a group runs on to the right
            headers.append(self._under(group, lower) if lower else "".join(own[position : position + 1]))
        return headers

    def _under(self, group: str, header: str) -> str:
        """Generation (MW) above P is Generation P (MW), and Demand (MW) above Q is Q (Mvar)."""
        if not group or group == header:
            return header
        if is_unit(unit_key(header.strip("()[]"))) and self.meaning(group):
            return f"{bare(group)} ({header.strip('()[]')})"
        both, alone, above = self.meaning(f"{bare(group)} {header}"), self.meaning(header), self.meaning(group)
        if both and not both.guessed and not (alone and alone.column is both.column):
            header, alone = f"{bare(group)} {header}", both
        elif not alone and above and header.casefold() in ("date", "time"):
            return f"{bare(group)} time" if header.casefold() == "time" else group
        unit = bracketed_unit(group) or (above.unit if above else "") or unit_key(group.split()[-1])
        if not (alone and alone.column.units and is_unit(unit)) or bracketed_unit(header):
            return header
        fitting = in_family(unit, alone.column)
        return f"{header} ({fitting or unit})" if fitting or "/" in unit else header

    def _units(self, row: int) -> list[str]:
        texts = [shown(cell).strip("()[]") for cell in self.sheet.rows.get(row, ())]
        bracketed = all(not bare(shown(cell)) for cell in self.sheet.rows.get(row, ()))
        words = [unit_key(translated(text)) for text in texts if text not in ("", "-")]
        plain = all(map(is_unit, words)) and not (texts and texts[0].strip("-"))
        return texts if words and (bracketed or plain) else []

    def _later(self, first: Head) -> Iterator[Head]:
        """A row is a header if it names the id and another column. One with a digit under the id is data."""
        if (position := self._names(first.headers).get(self._required[0])) is None:
            return
        taken = first.rows.stop
        for row, cells in self.grid.items():
            cell = cells[position] if position < len(cells) else ""
            if row < taken or not isinstance(cell, str) or (_DIGIT.search(cell) and not self._heads_a_list(cell)):
                continue
            names, filled = self._names(cells), len(cells) - cells.count("")
            complete = len(self._required) > 1 and names.keys() >= {*self._required}
            if self._required[0] in names and len(names) > 1 and (complete or 2 * len(names) > filled):
                head = self._head(row, later=True)
                taken = head.rows.stop
                yield head

    def _heads_a_list(self, cell: str) -> bool:
        return " " in cell and bool(self.meaning(cell))
