"""Buses as nodes. OpenDSS needs no nominal voltages, so they are found from the sources and the transformers."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import isclose

from networkx.utils import UnionFind

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.ids import as_id
from planets.files.importers.opendss.engine import Element
from planets.files.importers.opendss.injections import source_kv
from planets.files.importers.opendss.windings import Unit
from planets.network.model import Node

_SAME_LEVEL, _NEAR_RATING = 0.02, 0.15

_NO_VOLTAGE = guessed(
    "No source or transformer gives these buses a voltage, so they get the first source's", "Give kv."
)


def add_buses(
    builder: NetworkBuilder,
    elements: Sequence[Element],
    units: Sequence[Unit],
    bases: Mapping[str, float],
    positions: Mapping[str, tuple[float, float]],
) -> dict[str, str]:
    """Returns each bus's id. A level gets the model's own base voltage, if that is near to its rated one."""
    levels = UnionFind()
    origins = {end.bus: each.origin for each in reversed(elements) for end in each.terminals}
    for each in elements:
        if each.kind in ("line", "reactor", "capacitor"):
            levels.union(*(end.bus for end in each.terminals))
    for unit in units:
        for one, other in pairwise(unit.windings):
            if isclose(one.line_kv, other.line_kv, rel_tol=_SAME_LEVEL):
                levels.union(one.bus, other.bus)

    sources = [(each.terminals[0].bus, source_kv(each)) for each in elements if each.kind == "vsource"]
    largest_last = sorted(units, key=lambda unit: unit.kva)
    rated = {levels[winding.bus]: winding.line_kv for unit in largest_last for winding in unit.windings}
    rated |= {levels[bus]: kv for bus, kv in reversed(sources)}
    given: dict[str, Counter[float]] = defaultdict(Counter)
    for bus, kv in bases.items():
        if isclose(kv, rated.get(levels[bus], kv), rel_tol=_NEAR_RATING):
            given[levels[bus]][kv] += 1
    nominal = {level: float(f"{kv:.4g}") for level, kv in rated.items()}
    nominal |= {level: counts.most_common(1)[0][0] for level, counts in given.items()}

    ids = {}
    for bus in dict.fromkeys(end.bus for each in elements for end in each.terminals):
        x, y = positions.get(bus, (None, None))
        kv = nominal.get(levels[bus], sources[0][1])
        ids[bus] = builder.add_node(Node(as_id(bus) or "bus", kv, x=x, y=y, origin=origins[bus]))
        if levels[bus] not in nominal:
            builder.note(_NO_VOLTAGE, ids[bus])
    return ids
