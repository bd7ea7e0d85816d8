"""Blocks of rows under headers of their own, set side by side as one table."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from planets.files.sheets.sheet import Cell, key
from planets.files.tables.headers import Meaning, bare
from planets.files.tables.heads import Head


class Block(NamedTuple):
    head: Head
    rows: range
    positions: tuple[int, ...]  # for each of its own positions, that in the whole table

    def aligned(self, cells: Sequence[Cell], width: int) -> Sequence[Cell]:
        aligned: list[Cell] = [""] * width
        for position, cell in zip(self.positions, cells, strict=False):
            aligned[position] = cell
        return aligned


def blocks_of(
    heads: list[Head], grid: Mapping[int, Sequence[Cell]], meaning: Callable[[str], Meaning | None]
) -> tuple[list[Block], tuple[str, ...]]:
    """The blocks, and the headers of them all. The first block keeps its positions."""
    ends = [*(head.rows.start for head in heads[1:]), 1 << 40]
    blocks, headers = list[Block](), list[str]()
    for head, end in zip(heads, ends, strict=True):
        if blocks and _repeats(head, heads[0]):
            head = head._replace(headers=heads[0].headers)
        width = max((len(cells) for row, cells in grid.items() if head.rows.start <= row < end), default=0)
        known, positions = len(headers), list[int]()
        for own, header in enumerate([*head.headers, *[""] * (width - len(head.headers))]):
            free = [position for position in range(known) if position not in positions]
            if (position := _same_column(header, own, {k: headers[k] for k in free}, meaning)) is None:
                position = len(headers)
                headers.append(header)
            positions.append(position)
        blocks.append(Block(head, range(head.rows.stop, end), tuple(positions)))
    return blocks, tuple(headers)


def _repeats(head: Head, first: Head) -> bool:
    """A header is repeated on each printed page, often without the rows above and below it."""
    pairs = zip(head.headers, first.headers, strict=False)
    return len(head.headers) <= len(first.headers) and all(key(a) in (key(b), key(bare(b))) for a, b in pairs)


def _same_column(header: str, own: int, known: dict[int, str], meaning: Callable[[str], Meaning | None]) -> int | None:
    if not header:
        return own if known.get(own) == "" else None
    found = meaning(header)
    alike = [k for k, other in known.items() if key(other) == key(header)] or [
        k for k, other in known.items() if found and (each := meaning(other)) and each.column is found.column
    ]
    return alike[0] if alike else None
