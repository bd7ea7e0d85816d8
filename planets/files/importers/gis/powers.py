"""Demand, customers, generation and capacitors, added to their nodes."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from planets.files.importers.account import guessed, lumped
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.gis.features import Feature
from planets.files.importers.gis.feeding import Supply
from planets.files.importers.gis.places import Places
from planets.files.importers.phase_split import in_order, legs
from planets.network.equipment import PHASES, Capacitor
from planets.network.model import Node

_HOURS = 8760
_POWER_FACTOR = 0.95
_CONVERTER_FAULT = 1.2

_LUMPED = lumped("What lies below 1 kV is added, with its customers, to the node that feeds each of these transformers")
_MEAN = guessed(
    "Power is the mean of a year's energy, and the peak is higher, in",
    "Give the nodes a profile, or the map a factor, before you trust a loading.",
)
_USUAL_FACTOR = guessed(f"No reactive power is given, so a power factor of {_POWER_FACTOR} is assumed, in")
_NO_POWER = guessed("No power is given for some features, so it is taken as zero, in", "Map p_kw or kwh.")
_WRONG_PHASE = guessed("These name phases that do not reach them, and are put on those that do")
_ALWAYS_ON = guessed("These capacitors are always on")
_NO_KVAR = guessed("No power is given, so it is taken as zero, for these capacitors")


@dataclass
class _Sum:
    demand: complex = 0
    generation: complex = 0
    customers: int = 0
    life_support: int = 0
    weight: float = 0.0  # the highest of any customer's
    converter_mva: float = 0.0


class Powers:
    def __init__(self, builder: NetworkBuilder, places: Places, supplies: Mapping[str, Supply]) -> None:
        self._builder, self._places, self._supplies = builder, places, supplies
        self._sums: dict[tuple[str, tuple[str, ...]], _Sum] = defaultdict(_Sum)  # by node, and what it is across
        self._legs: dict[Feature, tuple[str, ...]] = {}

    def add_all(self, tables: Mapping[str, list[Feature]]) -> None:
        placed = {name: [each for each in table if each in self._places.nodes] for name, table in tables.items()}
        placed = defaultdict(list, placed)
        for each in (*placed["nodes"], *placed["transformers"]):
            self._add_demand(each, is_customer=False, counts=not placed["customers"])
        for each in placed["customers"]:
            self._add_demand(each, is_customer=True, counts=True)
        for each in placed["generators"]:
            self._add_generation(each)
        for each in placed["capacitors"]:
            self._add_capacitor(each)
        for each in placed["transformers"]:
            node = self._builder.nodes[self._places.nodes[each]]
            self._builder.nodes[node.id] = replace(node, name=node.name or each.id)
            self._builder.note(_LUMPED, f"{each.id} at {node.id}")
        self._hand_over()

    def _sum(self, feature: Feature) -> _Sum:
        """The phases of a low-voltage customer are not those of the medium voltage: its transformer's are."""
        owner, node = self._places.transformers.get(feature, feature), self._places.nodes[feature]
        if owner not in self._legs:
            phases = self._phases(owner, node)
            self._legs[owner] = legs(phases, delta=len(phases) == 2) if phases else ()
        return self._sums[node, self._legs[owner]]

    def _phases(self, feature: Feature, node: str) -> str:
        """Empty for all that the node has."""
        named = in_order(feature.get("phases", ""))
        if set(named) <= set(self._supplies[node].phases or PHASES):
            return named
        self._builder.note(_WRONG_PHASE, feature.label)
        return ""

    def _kw(self, feature: Feature, column: str) -> float | None:
        if (kw := feature.get(column)) is None and feature.get("kwh") is not None:
            self._builder.note(_MEAN, feature.layer.name)
            kw = feature.get("kwh") / _HOURS
        return kw  # type: ignore[no-any-return]

    def _add_demand(self, feature: Feature, is_customer: bool, counts: bool) -> None:
        kw, total = self._kw(feature, "p_kw"), self._sum(feature)
        if kw is None and is_customer:
            self._builder.note(_NO_POWER, feature.layer.name)
        if kw and feature.get("q_kvar") is None and feature.get("power_factor") is None:
            self._builder.note(_USUAL_FACTOR, feature.layer.name)
        kw = kw or 0.0
        kva = complex(kw, feature.get("q_kvar", kw * math.tan(math.acos(feature.get("power_factor", _POWER_FACTOR)))))
        if kw < 0:
            total.generation -= kva
        else:
            total.demand += kva
        total.customers += feature.get("customers", int(is_customer or (counts and kw > 0)))
        total.life_support += feature.get("life_support", 0)
        total.weight = max(total.weight, feature.get("weight", 0))

    def _add_generation(self, feature: Feature) -> None:
        kw, rated, total = abs(self._kw(feature, "gen_kw") or 0), feature.get("kva", 0), self._sum(feature)
        if not kw:
            self._builder.add_idle_generator(self._places.nodes[feature], feature.label)
        total.generation += complex(kw, feature.get("gen_kvar", 0))
        total.converter_mva += _CONVERTER_FAULT * max(rated, kw) / 1e3

    def _add_capacitor(self, feature: Feature) -> None:
        node, kvar = self._places.nodes[feature], feature.get("kvar")
        self._builder.note(_ALWAYS_ON if kvar else _NO_KVAR, feature.id)
        if kvar and (phases := self._phases(feature, node)):
            self._builder.add_capacitor(Capacitor(feature.id, node, kvar, phases, delta=len(phases) == 2))
        elif kvar:
            self._builder.add_shunt(node, -1j * kvar)

    def _hand_over(self) -> None:
        builder, weights = self._builder, defaultdict[str, float](float)
        for (node, across), total in self._sums.items():
            builder.add_demand(node, total.demand, total.customers, across)
            builder.add_generation(node, total.generation, across)
            builder.absorb(node, Node("", 0, life_support=total.life_support, converter_sk_mva=total.converter_mva))
            weights[node] = max(weights[node], total.weight)
        builder.nodes |= {node: replace(builder.nodes[node], weight=each) for node, each in weights.items() if each}
