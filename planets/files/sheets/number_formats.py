"""Numbers whose format says more than their value: 6 shown as `6 h`, or 7 shown as `007`."""

import re

from planets.files.sheets.sheet import Cell, shown
from planets.files.units import is_unit, unit_key

_WITH_UNIT = re.compile(r'(?:[#,]*[0#](?:\.[0#]*)?|General)((?:"[^"]*"|\\.| )+)')
_PADDED = re.compile(r"00+")


def says_more(number_format: str) -> bool:
    return bool(_PADDED.fullmatch(number_format) or _unit(number_format))


def as_formatted(value: Cell, number_format: str) -> Cell:
    if not isinstance(value, int | float) or isinstance(value, bool):
        return value
    if _PADDED.fullmatch(number_format) and value >= 0 and value % 1 == 0:
        return shown(value).zfill(len(number_format))
    return with_unit(value, _unit(number_format))


def with_unit(value: float, unit: str) -> Cell:
    if not is_unit(unit_key(unit)):
        return value
    return f"{value:.6f} {unit}" if value % 1 else f"{shown(value)} {unit}"  # never 1.125, which could be 1125


def _unit(number_format: str) -> str:
    found = _WITH_UNIT.fullmatch(number_format.partition(";")[0])
    unit = re.sub(r'["\\ ]', "", found[1]) if found else ""
    return unit if is_unit(unit_key(unit)) else ""
