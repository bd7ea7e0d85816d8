"""A table as it was typed: found on its sheet, its headers understood, its cells not yet read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from planets.errors import Problem, Unread
from planets.files.sheets.sheet import Cell, Sheet, key, letter, put, shown
from planets.files.tables.asides import AsideFinder
from planets.files.tables.blocks import Block, blocks_of
from planets.files.tables.companions import Companion, CompanionFinder, with_unit
from planets.files.tables.context import in_context
from planets.files.tables.header_map import REMARK, HeaderMap
from planets.files.tables.headers import Meaning, bare
from planets.files.tables.heads import HeadFinder
from planets.files.tables.layout import Layout


@dataclass(frozen=True)
class Table:
    """Rows are numbered as the sheet shows them, and positions in a row count from 0.

    Where a second header has other columns, those come after the first header's, and its rows are set out to match.
    """

    layout: Layout
    sheet: Sheet
    reserved: frozenset[str] = frozenset()  # keys of headers that are not to be taken for synonyms
    header_map: HeaderMap = field(default_factory=HeaderMap)

    def edited(self, cells: Mapping[tuple[int, int], Cell]) -> Self:
        """The table with these cells of its sheet set, by row and position. A row is removed by emptying it."""
        rows = dict(self.sheet.rows)
        for (row, position), cell in cells.items():
            put(rows, row, position, cell)
        return replace(self, sheet=replace(self.sheet, rows=dict(sorted(rows.items()))))

    def with_cell(self, row: int, column: int | Cell, cell: Cell) -> Self:
        """With one cell set. `column` is its position, or else the header of a new column."""
        block = self._block_of(row)
        if type(column) is int and column in block.positions:
            return self.edited({(row, block.positions.index(column)): cell})
        header, position = self.headers[column] if type(column) is int else column, len(block.positions)
        return self.edited({(block.head.row, position): header, (row, position): cell}) if cell != "" else self

    @property
    def header_row(self) -> int:
        return self.blocks[0].head.row

    @property
    def blocks(self) -> list[Block]:
        return self._blocks[0]

    @property
    def headers(self) -> tuple[str, ...]:
        """By position."""
        return self._blocks[1]

    def meaning(self, header: str) -> Meaning | None:
        found = self.header_map.meaning(header, self.layout)
        return None if found and found.rank > 0 and key(bare(header)) in self.reserved else found

    @cached_property
    def meanings(self) -> dict[int, Meaning]:
        """By position, each header that could be a declared column."""
        found = {position: self.meaning(header) for position, header in enumerate(self.headers) if header}
        known = in_context(self.layout, self.headers, {k: each for k, each in found.items() if each})
        return {k: each._replace(unit="") if k in self._mixed_units else each for k, each in known.items()}

    @cached_property
    def columns(self) -> dict[str, int]:
        """The position of each declared column that is there."""
        surest_last = sorted(self.meanings.items(), key=lambda pair: (pair[1].rank, pair[0]), reverse=True)
        return {each.column.name: position for position, each in surest_last}

    def positions(self, name: str) -> list[int]:
        """All that could be a column, the surest first."""
        found = [k for k, each in self.meanings.items() if each.column.name == name]
        return sorted(found, key=lambda position: self.meanings[position].rank)

    @cached_property
    def remarks(self) -> frozenset[int]:
        """The positions that the user has marked as remarks."""
        return frozenset(k for k, each in enumerate(self.headers) if self._mapped(each) == REMARK)

    @cached_property
    def companions(self) -> list[Companion]:
        declared = {position: self.meanings[position].column for position in self.columns.values()}
        free = [k for k in range(len(self.headers)) if k not in declared and k not in self.remarks]
        return list(CompanionFinder(self.headers, declared, self.typed, self.meaning).among(free))

    @cached_property
    def extras(self) -> dict[int, str]:
        """The other headers, by position, each as the user has mapped it."""
        taken = {*self.columns.values(), *self.remarks, *(each.position for each in self.companions)}
        return {k: self._mapped(each) or each for k, each in enumerate(self.headers) if each and k not in taken}

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self.layout.columns if column.required and column.name not in self.columns]

    @cached_property
    def typed(self) -> dict[int, Sequence[Cell]]:
        """The rows of data, all as wide as `headers`, with merged cells filled in."""
        return {row: cells for row, cells in self.body.items() if row not in self.asides}

    @cached_property
    def rows(self) -> dict[int, Sequence[Cell]]:
        """The same, with each cell completed by its companions."""
        if not self.companions and not self._mixed_units:
            return self.typed
        rows = {row: list(cells) for row, cells in self.typed.items()}
        for row, cells in rows.items():
            for position, host, join in self.companions:
                cells[host] = join(cells[host], cells[position])
            for position in self._mixed_units:
                cells[position] = with_unit(cells[position], self._unit_in(self._block_of(row), position) or "")
        return dict(rows)

    @cached_property
    def body(self) -> dict[int, Sequence[Cell]]:
        """All rows under a header, asides too."""
        width, (first, *later) = len(self.headers), self.blocks
        body = {
            row: cells if len(cells) == width else [*cells, *[""] * (width - len(cells))]
            for row, cells in self._grid.items()
            if row in first.rows
        }
        for block in later:
            body |= {row: block.aligned(cells, width) for row, cells in self._grid.items() if row in block.rows}
        return body

    @cached_property
    def asides(self) -> dict[int, str]:
        """Rows of `body` that are not data, each with its text if the user should hear of it."""
        declared = sorted(self.columns.values())
        required = [self.columns[c.name] for c in self.layout.columns if c.required and c.name in self.columns]
        return AsideFinder(self.layout.name, self.sheet, self.body, declared, required).asides()

    def struck(self, row: int) -> dict[int, bool]:
        """The positions of a row's cells that are struck through, and whether each is so in whole."""
        own = enumerate(self._block_of(row).positions) if self.sheet.struck else ()
        found = {k: self.sheet.struck.get((row, at)) for at, k in own if shown(self.sheet.cell(row, at))}
        return {position: whole for position, whole in found.items() if whole is not None}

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

    def unread(self, position: int, doubt: str = "") -> Unread:
        label = self.label(position)
        return Unread.of(f"column {label}", doubt, self.sheet.origin(self.header_row), label)

    def unread_rows(self, rows: Sequence[int], doubt: str) -> Unread:
        runs = [(row, row) for row in rows[:1]]
        for row in rows[1:]:
            runs[-1:] = [(runs[-1][0], row)] if row == runs[-1][1] + 1 else [runs[-1], (row, row)]
        numbers = ", ".join(f"{first} to {last}" if last > first else str(first) for first, last in runs[:20])
        what = f"row{'s' * (len(rows) > 1)} {numbers}{' and more' * (len(runs) > 20)}"
        return Unread.of(what, doubt, self.sheet.origin(rows[0]), mappable=False)

    def filled(self, position: int) -> Iterator[tuple[int, Cell]]:
        return ((row, cells[position]) for row, cells in self.rows.items() if shown(cells[position]))

    def _mapped(self, header: str) -> str | None:
        return self.header_map.get(self.layout.name, header) if header else None

    def _block_of(self, row: int) -> Block:
        return next((block for block in self.blocks if row in block.rows), self.blocks[0])

    def _unit_in(self, block: Block, position: int) -> str | None:
        """None if the block lacks the column."""
        own = block.positions.index(position) if position in block.positions else len(block.head.headers)
        found = self.meaning(block.head.headers[own]) if own < len(block.head.headers) else None
        return found.unit if found else None

    @cached_property
    def _mixed_units(self) -> list[int]:
        """The positions whose unit differs from block to block."""
        positions = range(len(self.headers) if len(self.blocks) > 1 else 0)
        return [k for k in positions if len({self._unit_in(block, k) for block in self.blocks} - {None}) > 1]

    @cached_property
    def _blocks(self) -> tuple[list[Block], tuple[str, ...]]:
        heads = HeadFinder(self.layout, self.sheet, self._grid, self.meaning).heads()
        return blocks_of(heads, self._grid, self.meaning)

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
