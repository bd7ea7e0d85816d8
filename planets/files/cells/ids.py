"""Ids, and finding the one that a user meant after a keyboard and a spreadsheet have had their way with it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property

from planets.files.cells.values import BadCell, Doubt, is_nothing, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.words import listing

_NUMERAL = re.compile(r"[0-9]{1,30}(\.[0-9]{1,30})?(e\+?[0-9]{1,2})?")
_SEPARATOR = re.compile(r"([;,\r\n；，、])")
_LOOSE_SEPARATOR = re.compile(r"\s+and\s+|[\s/&+|]+")
_DASHES = str.maketrans("‐‑‒–—−", "------")
_LONGEST = 200
_MOST_PIECES = 9  # of one id that has separators in it, counting those


def read_id(cell: Cell) -> str:
    if isinstance(cell, date | time | timedelta):
        message = f"The cell holds a date or time, {cell}: Excel may have converted what was typed."
        raise BadCell(message, "Format the column as Text, and type the id again.")
    text = shown(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", " ".join(text.split()))
    if len(text) > _LONGEST:
        raise BadCell(f"The id is longer than {_LONGEST} characters.", "Shorten it.")
    return text


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().translate(_DASHES).lstrip("'").split())


def _value(text: str) -> Decimal | None:
    return Decimal(_folded(text)) if _NUMERAL.fullmatch(_folded(text)) else None


class Ids:
    """Matches exactly; failing that, without regard to case and spaces; failing that, as a number: 7 is 007.

    What matches nothing is handed back as typed, for validation to report.
    """

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = dict.fromkeys(ids)

    def one(self, cell: Cell) -> str | Doubt | None:
        if isinstance(cell, str) and cell in self._ids:
            return cell
        text = read_id(cell)
        found = self._candidates(text)
        if not found:
            return None if is_nothing(cell) else text
        if len(found) > 1:
            raise BadCell(f"{quoted(cell)} could be {' or '.join(found)}.", "Write the id exactly, as text.")
        rivals = [other for other in self._by_value.get(_value(text), ()) if other != found[0]]
        if rivals and not isinstance(cell, str):
            message = f"The number {text} is taken for {found[0]}, but Excel would save {listing(rivals)} the same way."
            return Doubt(found[0], message, "Format the column as Text, and type the id again.")
        if isinstance(cell, str) and _folded(text) != _folded(found[0]) and (_value(text) or 0) % 1:
            return Doubt(found[0], f"{text} is taken for {found[0]}.", "Write the id exactly.")
        return found[0]

    def only(self, text: str) -> str | None:
        """The id that a text means, if there is just one."""
        found = self._candidates(text)
        return found[0] if len(found) == 1 else None

    def several(self, cell: Cell) -> tuple[str, ...] | Doubt:
        found = [self.one(piece) for piece in (self._pieces(cell) if isinstance(cell, str) else [cell])]
        ids = tuple(dict.fromkeys(str(each.value if isinstance(each, Doubt) else each) for each in found if each))
        doubt = next((each for each in found if isinstance(each, Doubt)), None)
        return Doubt(ids, doubt.message, doubt.remedy) if doubt else ids

    def _pieces(self, text: str) -> list[str]:
        """An id may itself hold a separator, so the longest run that is an id stays whole."""
        parts, pieces, start = _SEPARATOR.split(text), [], 0
        while start < len(parts):
            ends = range(min(start + _MOST_PIECES, len(parts)), start + 1, -2)
            end = next((end for end in ends if read_id("".join(parts[start:end])[:_LONGEST]) in self._ids), start + 1)
            pieces += self._loosely("".join(parts[start:end]))
            start = end + 1
        return pieces

    def _loosely(self, piece: str) -> list[str]:
        words = list(filter(None, _LOOSE_SEPARATOR.split(piece)))
        apart = len(words) > 1 and all(self._candidates(word) for word in words)
        return words if apart and shown(piece) not in self._ids else [piece]

    def _candidates(self, text: str) -> list[str]:
        if text in self._ids:
            return [text]
        return self._by_folding.get(_folded(text)) or self._by_value.get(_value(text)) or []

    @cached_property
    def _by_folding(self) -> dict[object, list[str]]:
        return self._grouped(_folded)

    @cached_property
    def _by_value(self) -> dict[object, list[str]]:
        return self._grouped(_value)

    def _grouped(self, form: Callable[[str], object]) -> dict[object, list[str]]:
        groups = defaultdict(list)
        for each in self._ids:
            groups[form(each)].append(each)
        return {shared: ids for shared, ids in groups.items() if shared is not None}
