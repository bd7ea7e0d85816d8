"""The network as the sequencer sees it: sections that are live or dead as a whole, and the links between them.

A section is a zone without its sources, so feeders that meet only at a source stay apart. Sections count from 0.
An infeed at node n, be it a source or a running generator, is the vertex ~n: negative, and always live.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import cached_property
from math import hypot, inf, sqrt

import numpy as np

from planets.network.model import Branch, Network, Node, Placement, State
from planets.network.topology import components, connected, feeder_heads, inseparable, live_nodes

NEGLIGIBLE_A = 0.5  # the charging current that a disconnector may make or break


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Link:
    """A switch, a transportable generator's breaker, or a fixed branch that leaves a source or bars paralleling."""

    id: str
    ends: tuple[int, int]
    branch: int = -1
    device: str = ""  # the kind of switch, if it can be operated
    breaks_load: bool = False
    parallel: bool = False
    normally_open: bool = False
    shift_deg: float = 0.0  # the phase shift across it when both ends are fed as normal
    placement: Placement | None = None

    def far(self, near: int) -> int:
        return self.ends[1] if near == self.ends[0] else self.ends[0]

    def conducts(self, state: State) -> bool:
        return self.placement in state.generators if self.placement else self.id not in state.open


@dataclass(slots=True)
class Section:
    branches: list[int] = field(default_factory=list)
    customers: int = 0
    has_customers: bool = False  # also where there is demand, but nobody counted them
    weight: int = 0  # what an interruption weighs: its customers, and at least one for each load or generator
    idle_a: float = 0.0  # the charging current it draws; infinite with any load


class Sections:
    def __init__(self, network: Network) -> None:
        self.network = network
        is_source = np.array([node.source for node in network.nodes], dtype=bool)
        barred = np.array([not branch.parallel for branch in network.branches], dtype=bool)
        inner = inseparable(network) & ~is_source[network.ends].any(axis=1) & ~barred
        self.of: list[int] = np.where(is_source, ~np.arange(len(is_source)), components(network, inner)).tolist()
        self._sections: defaultdict[int, Section] = defaultdict(Section)
        self.links: dict[str, Link] = {}
        self.around: defaultdict[int, list[Link]] = defaultdict(list)

        for node, vertex in zip(network.nodes, self.of, strict=True):
            _add_node(self[vertex], node)
        for capacitor in network.capacitors:
            self[self.of[network.node_index[capacitor.node]]].idle_a = inf
        angles = _normal_angles(network)
        for b, (branch, (start, end)) in enumerate(zip(network.branches, network.ends.tolist(), strict=True)):
            if branch.g_us or branch.b_us:
                for vertex in {self.of[start], self.of[end]}:
                    self[vertex].idle_a += hypot(branch.g_us, branch.b_us) * network.nodes[end].kv / sqrt(3) / 1e3
            if inner[b]:
                self[self.of[start]].branches.append(b)
            elif branch.operable or not branch.normally_open:
                self._add_link(b, branch, (self.of[start], self.of[end]), angles[start] - angles[end])

    def __getitem__(self, vertex: int) -> Section:
        return self._sections[vertex]

    @cached_property
    def normally_live(self) -> frozenset[int]:
        return frozenset(self.of[n] for n in np.flatnonzero(live_nodes(self.network, self.network.normal)))

    @cached_property
    def normally_meshed(self) -> bool:
        """Whether the links that are normally closed make a loop, or join two sources."""
        pairs = np.array([link.ends for link in self.links.values() if not link.normally_open], dtype=np.intp)
        size = len(self.of) + 1
        return len(pairs) > size - len(np.unique(connected(size, np.maximum(pairs.reshape(-1, 2) + 1, 0))))

    @cached_property
    def normal_heads(self) -> list[int]:
        """For each node, the first branch of the feeder that it normally belongs to; -1 if there is none."""
        return list(feeder_heads(self.network, self.network.normal).tolist())

    def generator_link(self, placement: Placement) -> Link:
        node = self.network.node_index[placement.node]
        ends = (~node, self.of[node])
        return Link(id=placement.generator, ends=ends, breaks_load=True, normally_open=True, placement=placement)

    def _add_link(self, b: int, branch: Branch, ends: tuple[int, int], angle_deg: float) -> None:
        self.links[branch.id] = link = Link(
            id=branch.id,
            ends=ends,
            branch=b,
            device=branch.switch if branch.switch and branch.operable else "",
            breaks_load=branch.operable and branch.breaks_load,
            parallel=branch.parallel,
            normally_open=branch.normally_open,
            shift_deg=angle_deg - branch.shift_deg if branch.normally_open else 0.0,
        )
        for vertex in set(ends):
            self.around[vertex].append(link)


def _add_node(section: Section, node: Node) -> None:
    section.customers += node.customers
    section.has_customers |= node.has_demand or node.customers > 0
    if node.p_kw or node.q_kvar or node.gen_kw or node.gen_kvar or node.shunt_kw or node.shunt_kvar or node.customers:
        section.weight += max(node.customers, 1)
        section.idle_a = inf


def _normal_angles(network: Network) -> dict[int, float]:
    """Each node's phase at no load. A part that is normally dead takes it from the first tie that reaches it.

    Sources that a meshed grid joins take it from the first of them: what they differ by is for the load flow to judge.
    """
    angles: defaultdict[int, float] = defaultdict(float)
    if not any(node.angle_deg for node in network.nodes) and not any(b.shift_deg for b in network.branches):
        return angles
    queue = deque((n, network.nodes[n].angle_deg) for n in network.sources.tolist())
    while queue:
        n, angle = queue.popleft()
        if n in angles:
            continue
        angles[n] = angle
        for b, far in network.neighbours[n]:
            branch = network.branches[b]
            lag = branch.shift_deg if network.ends[b, 0] == n else -branch.shift_deg
            (queue.append if branch.normally_open else queue.appendleft)((far, angle - lag))
    return angles
