"""A work area made small enough to draw: a tree of the nodes that matter to the crew."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from planets.network.model import Network
from planets.switching.hazards import IsolationPoint


@dataclass
class Bus:
    """One node, or several where the area is deeper than the drawing is wide."""

    nodes: list[int]
    branch: int | None  # from the bus before; None where lines are left out
    children: list["Bus"] = field(default_factory=list)
    exits: list[IsolationPoint] = field(default_factory=list)
    generation: list[int] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return max(sum(child.rows for child in self.children) + len(self.exits) + len(self.generation), 1)

    @property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    def descendants(self) -> Iterator["Bus"]:
        queue = list(self.children)
        for bus in queue:
            queue += bus.children
            yield bus


def area_tree(
    network: Network, nodes: Collection[int], root: int, exits: Collection[IsolationPoint], kept: set[int], depth: int
) -> Bus:
    """Of one piece of an area. It keeps the nodes in `kept`, those with an exit or generation, and the junctions."""
    buses, parent, order = {root: Bus([root], None)}, {}, [root]
    for n in order:
        for b, far in network.neighbours[n]:
            if far in nodes and far not in buses:
                buses[far], parent[far] = Bus([far], b), n
                order.append(far)
    for point in exits:
        buses[point.inside].exits.append(point)
    for n in reversed(order):
        bus = buses[n]
        bus.generation += [n] * network.nodes[n].generates
        if n == root:
            break
        if n in kept or bus.exits or bus.generation or bus.children[1:]:
            buses[parent[n]].children.insert(0, bus)
        elif bus.children:
            bus.children[0].branch = None
            buses[parent[n]].children.insert(0, bus.children[0])
    _shorten(buses[root], depth)
    return buses[root]


def _shorten(bus: Bus, depth: int) -> None:
    if depth > 1:
        for child in bus.children:
            _shorten(child, depth - 1)
        return
    for merged in bus.descendants():
        bus.nodes += merged.nodes
        bus.exits += merged.exits
        bus.generation += merged.generation
    bus.children = []
