"""The current that a piece of equipment may carry for any length of time."""

import math

from planets.files import limits
from planets.files.importers.cim.model import Resource


def limit_a(equipment: Resource, terminal: Resource, kv: float) -> float | None:
    """The permanent limit at one terminal; where none is marked so, the lowest."""
    sets = [*terminal.parts("Terminal", "OperationalLimitSet"), *equipment.parts("Equipment", "OperationalLimitSet")]
    sets += filter(None, [terminal.to("OperationalLimitSet"), equipment.to("OperationalLimitSet")])
    found = []
    for limit in (
        each for held in sets for each in held.parts("OperationalLimitSet", "CurrentLimit", "ApparentPowerLimit")
    ):
        amperes = limit.number("value", limit.number("normalValue", 0))
        if limit.kind == "ApparentPowerLimit":
            amperes *= limit.model.kw / (math.sqrt(3) * kv)
        kind = limit.to("OperationalLimitType")
        if plausible(amperes):
            found.append((not (kind and kind.word("limitType", "kind") == "patl"), amperes))
    return min(found)[1] if found else None


def plausible(amperes: float) -> float | None:
    """Where there is no limit, exports write zero or some huge number."""
    return amperes if 0 < amperes < limits.NUMBER / 1e4 - 1 else None


def least(*ratings: float | None) -> float | None:
    return min(filter(None, ratings), default=None)
