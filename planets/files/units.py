"""The units that a header or a cell may name, each with its factor to the unit that PLANETS works in."""

import re
import unicodedata
from collections.abc import Mapping

Units = Mapping[str, float]

KV: Units = {"kv": 1, "v": 1e-3}
KW: Units = {"kw": 1, "mw": 1e3, "w": 1e-3}
KVAR: Units = {"kvar": 1, "mvar": 1e3, "var": 1e-3}
KVA: Units = {"kva": 1, "mva": 1e3}
MVA: Units = {"mva": 1, "kva": 1e-3, "gva": 1e3}
KWH: Units = {"kwh": 1, "mwh": 1e3}
OHM: Units = {"ohm": 1, "ohms": 1, "ω": 1, "mohm": 1e-3, "mω": 1e-3}
AMPERE: Units = {"a": 1, "amp": 1, "amps": 1, "ampere": 1, "amperes": 1, "ka": 1e3}
KILOAMPERE: Units = {"ka": 1, "a": 1e-3}
MICROSIEMENS: Units = {"us": 1, "μs": 1, "ms": 1e3, "s": 1e6}
PER_UNIT: Units = {"pu": 1, "perunit": 1, "factor": 1, "%": 0.01, "percent": 0.01}
DEGREE: Units = {"deg": 1, "degree": 1, "degrees": 1, "°": 1}
MONEY: Units = dict.fromkeys(("€", "$", "£", "eur", "usd", "gbp"), 1)
HOURS: Units = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1 / 60),
}
MINUTES: Units = {"min": 1} | {unit: round(hours * 60) for unit, hours in HOURS.items()}
SLOTS: Units = dict.fromkeys(("slot", "slots", "shift", "shifts"), 1)
DAYS: Units = dict.fromkeys(("d", "day", "days"), 1)
SPEED: Units = {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344}

_FAMILIES = (KV, KW, KVAR, KVA, KWH, OHM, AMPERE, MICROSIEMENS, PER_UNIT, DEGREE, HOURS, SLOTS, DAYS, SPEED)
_FOREIGN = {"rad", "week", "weeks", "sec", "seconds", "uf", "nf", "m", "km"}  # units, but of no column
_KNOWN = {unit for family in _FAMILIES for unit in family} | _FOREIGN
_GERMAN = {"std": "h", "stunden": "h", "hur": "h", "tag": "d", "tage": "d"}
_PER_LENGTH = re.compile(r".+(/|per)(k?m|mi|mile|k?ft)")
_NAMES = {name.lower(): name for name in ("kV", "kW", "kvar", "kVA", "MVA", "kWh", "A", "kA", "km/h", "days")}
_NAMES |= {"ohm": "ohms", "us": "µS", "pu": "per unit", "deg": "degrees", "h": "hours", "slot": "slots"}
_NAMES |= {"min": "minutes", "d": "days"}


def unit_key(text: str) -> str:
    return re.sub(r"^in\s+|[\s._]", "", unicodedata.normalize("NFKC", text).casefold().strip())


def translated(text: str) -> str:
    """A unit as SAP and German spreadsheets write it, in our words."""
    return _GERMAN.get(unit_key(text), text.strip())


def is_unit(unit: str) -> bool:
    return unit in _KNOWN or bool(_PER_LENGTH.fullmatch(unit))


def unit_name(units: Units) -> str:
    """Our own unit of a family, as it is written."""
    return _NAMES.get(next(iter(units), ""), "")
