"""A CIM model in memory: resources with their properties, and the links between them in both directions."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from planets.errors import InputError, Origin, Problem

_LARGEST = 1e15
# What exports write for a number that they do not have: NaN, infinity, or the largest that they can hold.
_UNKNOWN = re.compile(r"nan|[+-]?(inf(inity)?|\d{31,}(\.\d*)?|[1-9][\d.]*e\+?([3-9]\d|\d{3}))", re.IGNORECASE)
_HIGHEST_KV = 1200
_PHASE_CLASSES = ("ACLineSegmentPhase", "EnergyConsumerPhase", "SwitchPhase", "TransformerTank")


@dataclass(eq=False, slots=True)
class Resource:
    """A property is known by the last part of its name: `r` is `ACLineSegment.r`. Bad values raise InputError."""

    model: "Model"
    key: str
    kind: str = ""
    values: dict[str, str] = field(default_factory=dict)
    origin: Origin | None = None

    @property
    def name(self) -> str:
        return self.values.get("name", "")

    @property
    def label(self) -> str:
        return f"{self.kind} {self.name or self.key}"[:120]

    def has(self, *properties: str) -> bool:
        return any(each in self.values and not _UNKNOWN.fullmatch(self.values[each]) for each in properties)

    def number(self, name: str, default: float | None = None, least: float = -_LARGEST) -> float:
        if default is not None and not self.has(name):
            return default
        try:
            number = float(self.values[name])
        except (KeyError, ValueError):
            number = math.nan
        if not least <= number <= _LARGEST:
            raise self.bad(name, f"Give a number of at least {least:g}." if number < least else "Give a number.")
        return number

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def flag(self, name: str, default: bool = False) -> bool:
        found = {"true": True, "1": True, "false": False, "0": False, "": default}.get(
            self.values.get(name, "").lower()
        )
        if found is None:
            raise self.bad(name, "Give true or false.")
        return found

    def word(self, *names: str) -> str:
        """The value of an enumeration, from the first of these properties that it has: `ABC` for `PhaseCode.ABC`."""
        return next((self.values[name].rpartition(".")[2] for name in names if name in self.values), "")

    def to(self, *path: str) -> "Resource | None":
        """What it links to, and what that links to."""
        found = self.model.resources.get(self.values.get(path[0], ""))
        if found:
            self.model.used.add(found.kind)
        return found.to(*path[1:]) if found and path[1:] else found

    def parts(self, link: str, *kinds: str) -> list["Resource"]:
        """The resources of these classes that link to it, in the order of their sequence numbers."""
        return [part for kind in kinds for part in self.model.linking(kind, link).get(self.key, ())]

    def part(self, link: str, *kinds: str) -> "Resource | None":
        return next(iter(self.parts(link, *kinds)), None)

    def datasheet(self, *links: str) -> "Resource | None":
        """Each version of CIM has its own way there."""
        asset = self.part("PowerSystemResources", "Asset")
        return next(filter(None, map(self.to, (*links, "AssetDatasheet"))), None) or (asset and asset.to("AssetInfo"))

    def bad(self, name: str, remedy: str) -> InputError:
        found = f"is {self.values[name][:40]}" if name in self.values else "is missing"
        return InputError([Problem(f"For {self.label}, {name} {found}.", remedy, self.origin)])


class Model:
    def __init__(self) -> None:
        self.resources: dict[str, Resource] = {}
        self.by_kind: dict[str, list[Resource]] = defaultdict(list)
        self.used: set[str] = set()  # the classes that were looked at
        self._links: dict[tuple[str, str], dict[str, list[Resource]]] = {}

    def index(self) -> None:
        for resource in self.resources.values():
            self.by_kind[resource.kind].append(resource)

    def all(self, *kinds: str) -> Iterator[Resource]:
        self.used.update(kinds)
        return (resource for kind in kinds for resource in self.by_kind.get(kind, ()))

    def linking(self, kind: str, link: str) -> dict[str, list[Resource]]:
        if (kind, link) not in self._links:
            found = self._links[kind, link] = defaultdict(list)
            for each in sorted(self.all(kind), key=lambda r: r.number("endNumber", r.number("sequenceNumber", 0))):
                found[each.values.get(link, "")].append(each)
        return self._links[kind, link]

    @cached_property
    def in_volts(self) -> bool:
        """CGMES gives kV, MW and km. Distribution feeders give V, W and m, and no file says which."""
        given = self.all("BaseVoltage", "EnergySource", "PowerTransformerEnd", "TransformerEndInfo")
        return any(each.number("nominalVoltage", each.number("ratedU", 0)) > _HIGHEST_KV for each in given)

    @property
    def kv(self) -> float:
        """The model's unit of voltage."""
        return 1e-3 if self.in_volts else 1.0

    @property
    def kw(self) -> float:
        """The model's unit of power."""
        return 1e-3 if self.in_volts else 1e3

    @cached_property
    def three_phase(self) -> bool:
        """Whether it describes its phases one by one."""
        partial = (0 < len(phases(terminal.word("phases"))) < 3 for terminal in self.all("Terminal"))
        return any(self.by_kind.get(kind) for kind in (*_PHASE_CLASSES, "PerLengthPhaseImpedance")) or any(partial)


def phases(code: str) -> str:
    """`ca` for `CAN`. Neutrals and split-phase secondaries give nothing."""
    return "".join(dict.fromkeys(letter.lower() for letter in code if letter in "ABC"))


def nearest_base_kv(kv: float, nominal_kv: float) -> float:
    """The nominal voltage between phases or to neutral, whichever `kv` is a value of."""
    return min(nominal_kv, nominal_kv / math.sqrt(3), key=lambda base: abs(kv / base - 1))
