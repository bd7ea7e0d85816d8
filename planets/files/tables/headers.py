"""What a header means: which column, and in which unit."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from planets.files.sheets.sheet import key
from planets.files.tables.layout import EXPORTED, Column, Layout
from planets.files.units import is_unit, translated, unit_key

_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_WORD = re.compile(r"[^\s_,:./*?-]+|/")
_LONGEST = 120
_REPEAT = re.compile(
    r"(?i)^(?:second(?:ary)?|2nd|third|3rd|additional|further|other|extra|also)[\s_]+(.+)"
    r"|^(.+?)(?:[\s_.#-]*\d\d?|[\s_-]+(?:[a-f]|i{1,3}|from|to))$"
)
_QUALIFIERS = re.compile(
    r"(?i)(?<![a-z])(peak|max|maximum|total|planned|plan|estimated|est|expected|rated|nominal|normal|thermal|"
    r"continuous|summer|winter)(?![a-z])"
)
_QUALIFIED = ("p_kw", "q_kvar", "gen_kw", "kv", "max_a", "r_ohm", "x_ohm", "duration", "rating_kva")
_REACTIVE = {"p_kw": "q_kvar", "gen_kw": "gen_kvar", "shunt_kw": "shunt_kvar"}
_REPEATED, _GUESSED = 500, 1000  # added to a rank


class Meaning(NamedTuple):
    column: Column
    rank: int  # 0 for the column's own name
    unit: str = ""

    @property
    def unit_fits(self) -> bool:
        return not self.unit or self.unit in self.column.units

    @property
    def exported(self) -> bool:
        return self.rank >= EXPORTED

    @property
    def repeated(self) -> bool:
        """A further column of a list, as Asset 2 is."""
        return _REPEATED <= self.rank < _GUESSED

    @property
    def guessed(self) -> bool:
        """Known only as an abbreviation, or with a word such as Peak or Summer left out."""
        return self.rank >= _GUESSED

    @property
    def factor(self) -> float:
        return self.column.units.get(self.unit, 1)


def guess(column: Column, unit: str) -> Meaning:
    return Meaning(column, _GUESSED, unit)


def bare(header: str) -> str:
    """A header without what it has in brackets."""
    return _BRACKETED.sub(" ", header[:_LONGEST]).strip()


def bracketed_unit(header: str) -> str:
    return next(filter(is_unit, (unit_key(translated(each)) for each in _BRACKETED.findall(header[:_LONGEST]))), "")


def in_family(unit: str, column: Column) -> str:
    """The unit if it fits the column; MW over a column of reactive power is Mvar."""
    return next((each for each in (unit, re.sub("(w|va)$", "var", unit)) if each in column.units), "")


def bracketed_remark(header: str) -> str:
    """What is in brackets, if it might be a unit that is not known here."""
    remarks = _BRACKETED.findall(header[:_LONGEST])
    return next((each for each in remarks if key(each) not in ("", "required", "optional")), "")


@lru_cache(maxsize=4096)
def meaning(header: str, layout: Layout) -> Meaning | None:
    header = header[:_LONGEST]
    found = _declared(header, layout) or _repeated(header, layout) or _qualified(header, layout)
    found = found or _abbreviated(header, layout)
    if found and not found.unit_fits and (other := layout.by_name.get(_REACTIVE.get(found.column.name, ""))):
        found = Meaning(other, max(found.rank, EXPORTED), found.unit) if found.unit in other.units else found
    if found and found.exported and not found.unit and not found.repeated and not found.guessed:
        names = found.column.exported_names[found.rank - EXPORTED :]
        found = found._replace(unit=bracketed_unit(names[0]) if names else "")  # ESTDUR is in hours
    return found if found and (found.unit_fits or not found.exported) else None


def _repeated(header: str, layout: Layout) -> Meaning | None:
    parts = _REPEAT.match(bare(header))
    found = parts and _declared(parts[1] or parts[2], layout)
    return Meaning(found.column, found.rank + _REPEATED) if found and found.column.kind == "list" else None


def _qualified(header: str, layout: Layout) -> Meaning | None:
    rest, count = _QUALIFIERS.subn("", header)
    found = _declared(rest, layout) if count and key(bare(rest)) else None
    return found._replace(rank=found.rank + _GUESSED) if found and found.column.name in _QUALIFIED else None


def _abbreviated(header: str, layout: Layout) -> Meaning | None:
    """SAP shortens a header to fit its column: Bsc start, Norm.dur., Basic fin."""
    words = [key(word) for word in _WORD.findall(bare(header))]
    if layout.name != "jobs" or len(words) < 2 or min(map(len, words)) < 2:
        return None
    names = [name for column in layout.columns for name in column.exported_names if _shortens(words, bare(name))]
    found = [each for name in names if (each := _declared(f"{name} ({bracketed_unit(header)})", layout))]
    if len({each.column.name for each in found}) != 1:
        return None
    return found[0]._replace(rank=found[0].rank + _GUESSED, unit=bracketed_unit(header) or found[0].unit)


def _shortens(words: list[str], name: str) -> bool:
    """Each word has the first letter of the name's, and some of its others, in order."""
    full = name.split()
    patterns = (".*".join(map(re.escape, word)) for word in words)
    return len(words) == len(full) and all(map(re.match, patterns, full))


def _declared(header: str, layout: Layout) -> Meaning | None:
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
