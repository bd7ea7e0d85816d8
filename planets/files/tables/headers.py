"""What a header means: which column, and in which unit."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import NamedTuple

from planets.files.sheets.sheet import key
from planets.files.tables.layout import Column, Layout
from planets.files.units import is_unit, unit_key

_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_WORD = re.compile(r"[^\s_,:./*?-]+|/")
_LONGEST = 120


class Meaning(NamedTuple):
    column: Column
    rank: int  # 0 for the column's own name
    unit: str = ""

    @property
    def unit_fits(self) -> bool:
        return not self.unit or self.unit in self.column.units

    @property
    def factor(self) -> float:
        return self.column.units.get(self.unit, 1)


def bare(header: str) -> str:
    """A header without what it has in brackets."""
    return _BRACKETED.sub(" ", header[:_LONGEST]).strip()


def bracketed_unit(header: str) -> str:
    return next(filter(is_unit, map(unit_key, _BRACKETED.findall(header[:_LONGEST]))), "")


def bracketed_remark(header: str) -> str:
    """What is in brackets, if it might be a unit that is not known here."""
    remarks = _BRACKETED.findall(header[:_LONGEST])
    return next((each for each in remarks if key(each) not in ("", "required", "optional")), "")


def meaning(header: str, layout: Layout) -> Meaning | None:
    """Reads `Duration (h)`, `duration_h`, `Duration in hours` and `Hours` alike."""
    words, unit = _WORD.findall(bare(header)), bracketed_unit(header)
    for name in (key(header), key(bare(header)), key(bare(header)).removesuffix("s"), key(bare(header)) + "s"):
        if name in layout.by_key:
            rank, column = layout.by_key[name]
            return Meaning(column, rank, (unit or (name if name in column.units else "")) if column.units else "")
    for cut in range(len(words) - 1, 0, -1):
        found, unit = layout.by_key.get(key("".join(words[:cut]))), unit_key(" ".join(words[cut:]).lstrip("/"))
        if found and found[1].units and (is_unit(unit) or unit in found[1].units):
            return Meaning(found[1], found[0] + 1, unit)
    return None


def resembles(header: str, names: Iterable[str]) -> bool:
    """Whether a header is one of these names misspelt, or has one among its words."""
    whole, words = key(bare(header)), {key(word) for word in _WORD.findall(bare(header))}
    return any(_near(whole, name) or (len(name) > 2 and name in words) for name in map(key, names))


def _near(typed: str, name: str) -> bool:
    if len(name) == len(typed) > 2 and sum(a != b for a, b in zip(typed, name, strict=True)) == 1:
        return True
    return sorted(typed) == sorted(name) or SequenceMatcher(None, typed, name).ratio() >= 0.75
