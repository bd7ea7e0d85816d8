"""Reading one cell as a number, a yes or no, a choice or a text."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Self

from planets.errors import did_you_mean
from planets.files.cells.column import Column
from planets.files.sheets.sheet import Cell, Unreadable, key, shown
from planets.files.units import unit_key, unit_name

_NOTHING = frozenset(("", "-", "--", "–", "—", "none"))
_ERRORS = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{2,})")
_YES = "yes y true t 1 1.0 x on ✓ ✔ ☑ ☒ ja j wahr oui vrai si sí sì sim verdadero vero tak да"
_NO = "no n false f 0 0.0 off ☐ nein falsch nee nej non faux não nao falso nie нет"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NUMBER_AND_UNIT = re.compile(r"([€$£]?) ?([+-]?[\d.,][\d.,' ]*(?:[eE][+-]?\d+)?)(.*)")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?")
_LABELS = re.compile(r"^(priority|prio|p|slot) ?| ?[-(:] ?[a-z][a-z )]*$", re.IGNORECASE)  # P1, or 1 - urgent
_LENGTH = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_LOOKALIKES = str.maketrans("−–’", "--'")


class BadCell(Exception):
    """What is wrong with a cell, and the remedy."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


@dataclass(frozen=True, slots=True)
class Doubt:
    """A value that is used, but that the user should hear about."""

    value: object
    message: str
    remedy: str = ""


@dataclass(frozen=True, slots=True)
class Notation:
    """The marks that a table's unmistakable numbers use. They decide what 1,250 and 1.250 mean."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()
    ask: Callable[[str, str, bool], bool | None] | None = (
        None  # if given, it says whether a number's mark is the decimal one
    )

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        decimal, grouping = set(), set()
        for text in texts:
            digits = _split(text)[0]
            if _EITHER.fullmatch(digits):
                continue
            if found := _GROUPED.fullmatch(digits):
                grouping.add(found[1])
                decimal.add(found[2] or {",": ".", ".": ","}.get(found[1], ""))
            elif found := _DECIMAL.fullmatch(digits):
                decimal.add(found[1])
        return cls(frozenset(decimal - {""}), frozenset(grouping))

    def read(self, digits: str, whole: bool = False) -> float | None:
        if found := _EITHER.fullmatch(digits):
            return float(digits.replace(found[1], self._either(digits, found[1], whole)))
        if found := _GROUPED.fullmatch(digits):
            digits = digits.replace(found[1], "")
        digits = digits.replace(",", ".")
        return float(digits) if _PLAIN.fullmatch(digits) else None

    @property
    def decimal_mark(self) -> str:
        """Empty if none is seen, or both."""
        return next(iter(self.decimal)) if len(self.decimal) == 1 else ""

    def is_decimal(self, mark: str) -> bool | None:
        """None unless the mark itself has been seen at work."""
        if mark == self.decimal_mark:
            return True
        return False if mark in self.grouping and mark not in self.decimal else None

    def _either(self, digits: str, mark: str, whole: bool) -> str:
        if whole and not digits.endswith("000"):
            return ""
        decimal = self.ask(digits, mark, whole) if self.ask else self.is_decimal(mark)
        if decimal is None and mark == "." and "," not in self.decimal and not whole:
            decimal = True
        if decimal is None:
            plain, longer = digits.replace(mark, ""), f"{digits}0"
            raise BadCell(f"{digits} could have a decimal mark or a thousands mark.", f"Write {plain} or {longer}.")
        return "." if decimal else ""


def quoted(cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    return f'"{text[:60]}..."' if len(text) > 60 else f'"{text}"'


def is_nothing(cell: Cell, measured: bool = False) -> bool:
    """Of something `measured`, n/a says that the value is not known, and not that there is none."""
    word = shown(cell).casefold()
    return word in _NOTHING or (word == "n/a" and not measured)


def require_value(cell: Cell) -> None:
    if isinstance(cell, Unreadable) and not cell.error:
        raise BadCell("The formula has no saved value.", "Open the workbook in Excel and save it, or type the value.")
    if isinstance(cell, Unreadable) or (isinstance(cell, str) and _ERRORS.fullmatch(cell)):
        raise BadCell(f"The cell shows the error {cell}.", "Mend its formula, or type the value.")


def read_text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", shown(cell)).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def read_flag(cell: Cell, name: str = "") -> bool:
    """Under the header `name`, that word is yes too: Approved, or Not approved."""
    if name and key(shown(cell)) in (key(name), key(f"not {name}")):
        return key(shown(cell)) == key(name)
    if (word := shown(cell).casefold().rstrip(".!\ufe0f")) not in _FLAGS:
        raise BadCell(f"{quoted(cell)} is neither yes nor no.", "Write yes or no.")
    return _FLAGS[word]


def read_choice(cell: Cell, column: Column) -> object:
    words = {key(word): word for word in column.choices if word} | dict(column.spellings)
    if (word := words.get(key(shown(cell)))) is None:
        ours = list(filter(None, column.choices))
        remedy = f"{did_you_mean(shown(cell), ours)}Write {', '.join(ours[:-1])} or {ours[-1]}, or empty the cell."
        raise BadCell(f"{quoted(cell)} is not understood.", remedy)
    return column.choices[word]


def read_number(cell: Cell, column: Column, notation: Notation, factor: float = 1) -> float:
    """`factor` is for the header's unit. A unit in the cell itself comes first."""
    if isinstance(cell, str) and "h" in column.units and (found := _LENGTH.fullmatch(shown(cell))):
        cell = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
    if isinstance(cell, str):
        digits, unit = _split(_LABELS.sub("", shown(cell)[:80]) if column.name in ("priority", "slot") else cell)
        value = notation.read(digits, column.kind == "whole") if not unit or unit in column.units else None
        factor = column.units.get(unit, factor)
    elif isinstance(cell, time | timedelta) and "h" in column.units:
        value, factor = hours_of(cell), column.units["h"]
    else:
        value = cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if value is None or math.isnan(value):
        raise _not_a_number(cell, column)
    return _within_range(float(value) if factor == 1 else float(f"{value * factor:.15g}"), column)


def hours_of(span: time | timedelta) -> float:
    """To the second, as a spreadsheet's times are a hair off."""
    if isinstance(span, time):
        span = timedelta(hours=span.hour, minutes=span.minute, seconds=span.second, microseconds=span.microsecond)
    return round(span.total_seconds()) / 3600


def describe_range(column: Column) -> str:
    low, high = f"{column.low:,.3g}" if 0 < column.low < 1 else f"{column.low:,.0f}", f"{column.high:,.10g}"
    return f"above {low}, up to {high}" if column.above_low else f"{low} to {high}"


def _split(text: str) -> tuple[str, str]:
    if len(text) < 40 and _PLAIN.fullmatch(text):
        return text, ""
    found = _NUMBER_AND_UNIT.fullmatch(
        unicodedata.normalize("NFKC", shown(text)[:80]).translate(_LOOKALIKES).lstrip("'")
    )
    return (found[2].strip(), unit_key(found[3] or found[1])) if found else ("", "")


def _not_a_number(cell: Cell, column: Column) -> BadCell:
    if isinstance(cell, date | time | timedelta):
        return BadCell(f"The cell holds a date or time, {cell}.", "Format it as General, and type the number again.")
    unit = f" in {unit_name(column.units)}" if unit_name(column.units) else ""
    return BadCell(f"{quoted(cell)} is not a number.", f"Write a number{unit}.")


def _within_range(value: float, column: Column) -> float:
    if not column.low <= value <= column.high or (column.above_low and value == column.low):
        empty = "" if column.required else ", or empty the cell"
        raise BadCell(
            f"{value:,.10g} is out of range.", f"Write a number in the range {describe_range(column)}{empty}."
        )
    if column.kind != "whole":
        return value
    if abs(value - round(value)) > 1e-9:
        raise BadCell(f"{value:.10g} is not a whole number.", "Write a whole number.")
    return round(value)
