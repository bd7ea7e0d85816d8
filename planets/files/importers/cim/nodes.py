"""The nodes of a CIM model, and the terminals by which equipment meets them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from scipy.cluster.hierarchy import DisjointSet

from planets.files.disk import refusal
from planets.files.importers.account import guessed, left_out
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim.model import Model, Resource, phases
from planets.files.importers.ids import as_id, unique_ids
from planets.network.model import Node

Point = tuple[float, float]

_UNDEFINED = guessed(
    "These nodes are used but not defined, and what lies beyond them is missing", "Add the boundary files."
)
_NO_VOLTAGE = left_out("having no base voltage, nor any link to one")


class Nodes:
    """Connectivity nodes where the model has them (node-breaker), else topological ones (bus-branch)."""

    def __init__(self, model: Model, builder: NetworkBuilder) -> None:
        self._model, self._builder = model, builder
        self._keys = {terminal: key for terminal in model.all("Terminal") if (key := self._node_key(terminal))}
        if not self._keys:
            message = "No terminal in this CIM model is on a node, so its EQ or its TP profile is missing."
            raise refusal(builder.path, message, "Give a folder or a zip with all the profiles: EQ, TP, SSH and SV.")
        self._terminals: dict[str, list[Resource]] = defaultdict(list)
        for terminal, key in self._keys.items():
            self._terminals[key].append(terminal)
        self._ids: dict[str, str] = {}
        self._add_nodes()

    def at(self, terminal: Resource | None) -> str | None:
        """The id of a terminal's node."""
        return self._ids.get(self._keys.get(terminal, "")) if terminal else None

    def bus(self, terminal: Resource) -> Resource | None:
        return terminal.to("TopologicalNode") or terminal.to("ConnectivityNode", "TopologicalNode")

    def _node_key(self, terminal: Resource) -> str:
        bus = terminal.to("TopologicalNode")
        within = bus and bus.part("TopologicalNode", "ConnectivityNode")
        return terminal.values.get("ConnectivityNode") or (
            within.key if within else terminal.values.get("TopologicalNode", "")
        )

    def _add_nodes(self) -> None:
        defined = {key: self._model.resources.get(key) for key in self._terminals}
        busbars = {key: bar.name for key in defined for _, bar in self._equipment(key) if bar.kind == "BusbarSection"}
        ids = unique_ids({key: (node and node.name) or busbars.get(key, "") for key, node in defined.items()})
        for key, kv in self._voltages().items():
            node = defined[key]
            if not kv:
                self._builder.note(_NO_VOLTAGE, ids[key])
                continue
            x, y = next(self._positions(key), (None, None))
            name = as_id(busbars.get(key, ""))
            origin = node.origin if node else None
            new = Node(ids[key], kv, x=x, y=y, name="" if name == ids[key] else name, origin=origin)
            self._ids[key] = self._builder.add_node(new)
            if node:
                self._model.used.add(node.kind)
                self._builder.account.read[node.kind] += 1
            else:
                self._builder.note(_UNDEFINED, ids[key])

    def _equipment(self, key: str) -> Iterator[tuple[Resource, Resource]]:
        return ((each, owner) for each in self._terminals[key] if (owner := each.to("ConductingEquipment")))

    def _voltages(self) -> dict[str, float]:
        """A node's own base voltage; or else the one that most of the equipment on its level has."""
        levels, first = DisjointSet(self._terminals), dict[Resource, str]()
        for key in self._terminals:
            for _, owner in self._equipment(key):
                if owner.kind != "PowerTransformer":
                    levels.merge(first.setdefault(owner, key), key)
        own = {key: self._own_kv(key) for key in self._terminals}
        votes: dict[str, Counter[float]] = defaultdict(Counter)
        for key in self._terminals:
            votes[levels[key]][own[key]] += 1
            for terminal, owner in self._equipment(key):
                winding = terminal.part("Terminal", "PowerTransformerEnd", "TransformerTankEnd")
                votes[levels[key]][self._base_kv(winding or owner) or self._rated_kv(winding or owner)] += 1
        agreed = {level: max(count, key=lambda kv: (kv > 0, count[kv])) for level, count in votes.items()}
        return {key: own[key] or agreed[levels[key]] for key in self._terminals}

    def _own_kv(self, key: str) -> float:
        node = self._model.resources.get(key)
        holders = (node, node.to("TopologicalNode"), *_containers(node)) if node else ()
        return next(filter(None, map(self._base_kv, holders)), 0.0)

    def _base_kv(self, holder: Resource | None) -> float:
        base = holder and holder.to("BaseVoltage")
        return base.number("nominalVoltage", 0, least=0) * self._model.kv if base else 0.0

    def _rated_kv(self, holder: Resource) -> float:
        rated = holder.number("ratedU", 0) if holder.kind == "PowerTransformerEnd" else 0
        return (rated or holder.number("nominalVoltage", 0)) * self._model.kv

    def _positions(self, key: str) -> Iterator[Point]:
        """The surest first: a line may be drawn from either end."""
        node = self._model.resources.get(key)
        drawn = [(self._points(owner), terminal, terminals(owner)) for terminal, owner in self._equipment(key)]
        yield from self._points(node) if node else ()
        yield from (points[0] for points, _, _ in drawn if len(points) == 1)
        yield from (point for holder in (_containers(node) if node else ()) for point in self._points(holder))
        for points, terminal, ends in (each for each in drawn if each[0]):
            k = ends.index(terminal)
            yield points[k if len(points) == len(ends) else -bool(k)]

    def _points(self, resource: Resource) -> list[Point]:
        """On the map; or on a diagram, if the model has no map."""
        if self._has_map:
            shape = resource.to("Location") or resource.part("PowerSystemResources", "Location")
            found = shape.parts("Location", "PositionPoint") if shape else []
        else:
            shape = resource.part("IdentifiedObject", "DiagramObject")
            found = shape.parts("DiagramObject", "DiagramObjectPoint") if shape else []
        return [point for each in found if (point := _point(each))]

    @cached_property
    def _has_map(self) -> bool:
        return any(map(_point, self._model.all("PositionPoint")))


def terminals(equipment: Resource) -> list[Resource]:
    return equipment.parts("ConductingEquipment", "Terminal")


def terminal_phases(equipment: Resource) -> str:
    return next((phases(each.word("phases")) for each in terminals(equipment)), "")


def _containers(node: Resource) -> Iterator[Resource]:
    """Its bay, voltage level and substation."""
    holder = node.to("ConnectivityNodeContainer")
    for kind, above in (("Bay", "VoltageLevel"), ("VoltageLevel", "Substation"), ("Substation", "")):
        if holder and holder.kind == kind:
            yield holder
            holder = holder.to(above)


def _point(point: Resource) -> Point | None:
    """Exports write 0, 0 for what has no position. The map can do without one."""
    try:
        x, y = float(point.values["xPosition"]), float(point.values["yPosition"])
    except (KeyError, ValueError):
        return None
    return (x, y) if (x or y) and math.isfinite(x + y) else None
