"""Numbers whose format says more than their value: 6 shown as `6 h`, or 7 shown as `007`."""

import re
from functools import cache

from planets.files.sheets.sheet import Cell, shown
from planets.files.units import is_unit, translated, unit_key

_WITH_UNIT = re.compile(r'((?:"[^"]*"|\\.| )*)(?:[#,?]*[0#?](?:\.[0#?]*)?|General)(,*)((?:"[^"]*"|\\.| )*)')
# Padding, colours, and the sections for negative numbers; but not what is in quotes.
_DECORATION = re.compile(r'("[^"]*"|\\.)|[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|(;.*)')
_PADDED = re.compile(r"00+")


def says_more(number_format: str) -> bool:
    return bool(_PADDED.fullmatch(_plain(number_format)) or _unit(number_format)[0])


def as_formatted(value: Cell, number_format: str) -> Cell:
    if not isinstance(value, int | float) or isinstance(value, bool):
        return value
    if _PADDED.fullmatch(_plain(number_format)) and value >= 0 and value % 1 == 0:
        return shown(value).zfill(len(_plain(number_format)))
    unit, scale = _unit(number_format)
    return with_unit(value / scale, unit) if unit else value


def with_unit(value: float, unit: str) -> Cell:
    return f"{number_text(value)} {translated(unit)}" if is_unit(unit_key(translated(unit))) else value


def number_text(value: float) -> str:
    """Never 1.125, which could be 1125."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", shown(float(value)))


@cache
def _plain(number_format: str) -> str:
    return _DECORATION.sub(lambda found: found[1] or (f'"{found[2]}"' if found[2] else ""), number_format)


@cache
def _unit(number_format: str) -> tuple[str, int]:
    """The unit that is shown, and by what the number is divided for it: a thousand for each comma after the digits."""
    found = _WITH_UNIT.fullmatch(_plain(number_format))
    unit = translated(re.sub(r'["\\ ()]', "", found[1] + found[3])) if found else ""
    return (unit, 1000 ** len(found[2])) if found and is_unit(unit_key(unit)) else ("", 1)
