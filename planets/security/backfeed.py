"""Back-feeding: which switches to move so that the most customers have supply around some areas that are out."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from planets.network.fault_levels import FaultLevels
from planets.network.flow import LoadFlow
from planets.network.model import Complexes, Ints, Mask, Network, State
from planets.network.topology import live_nodes, zones
from planets.security.capacity import Capacity
from planets.security.estimate import Estimate, PerUnitBranches
from planets.security.parts import Part, Tracer
from planets.security.protection import spread
from planets.security.search import Effort, Problem, Search, Solution
from planets.week.model import Settings

_DEMANDS_KEPT = 32
_WEIGHTS = 0.01, 1e4  # everyone is worth bringing back, and sums of worth must not overflow


class Backfeeds:
    """Make it once for a network. Nodes and branches are positions in it."""

    def __init__(self, network: Network, settings: Settings, load_flow: LoadFlow) -> None:
        self.network, self.settings, self._load_flow = network, settings, load_flow
        self.tracer, self.model = Tracer(network), PerUnitBranches(network)
        self.fault_levels = FaultLevels(network)
        self.has_fault_ratings = any(branch.fault_rating_ka for branch in network.branches)
        self._capacities: dict[tuple[bytes, State | None], Capacity] = {}

    def capacity(self, demands: Complexes, admitted: State | None = None) -> Capacity:
        """The limits at some rows of demand. What the normal state or an `admitted` one breaks may get no worse."""
        demands = np.atleast_2d(demands)
        if (key := (demands.tobytes(), admitted)) not in self._capacities:
            if len(self._capacities) == _DEMANDS_KEPT:
                del self._capacities[next(iter(self._capacities))]
            states = dict.fromkeys([self.network.normal, admitted or self.network.normal])
            band = self.settings.v_min, self.settings.v_max
            self._capacities[key] = Capacity(self.model, self._load_flow, demands, band, list(states))
        return self._capacities[key]

    @cached_property
    def customer_worth(self) -> Ints:
        """Of supplying each node: its customers, and a little for a demand whose customers nobody counted."""
        nodes = self.network.nodes
        scale = 100 * (1 + sum(node.has_demand and not node.customers for node in nodes))
        return np.array([node.customers * scale or 100 * node.has_demand for node in nodes], dtype=np.intp)

    @cached_property
    def weighted_worth(self) -> Ints:
        weights = np.clip([node.weight for node in self.network.nodes], *_WEIGHTS)
        return np.asarray(np.ceil(self.customer_worth * weights), dtype=np.intp)

    @cached_property
    def zones(self) -> dict[int, list[int]]:
        """The nodes of each."""
        members = defaultdict(list)
        for n, zone in enumerate(zones(self.network).tolist()):
            members[zone].append(n)
        return dict(members)

    def positions(self, switches: Iterable[str]) -> frozenset[int]:
        return frozenset(self.network.branch_index[switch] for switch in switches)

    def ids(self, branches: Iterable[int]) -> frozenset[str]:
        return frozenset(self.network.branches[b].id for b in branches)


class Feeders:
    """One state, from which many searches can start."""

    def __init__(self, backfeeds: Backfeeds, state: State, capacity: Capacity, worth: Ints) -> None:
        self._backfeeds, self._network, self._state = backfeeds, backfeeds.network, state
        self._capacity, self._worth = capacity, worth
        self.opened = backfeeds.positions(state.open)
        self.live: list[bool] = live_nodes(self._network, state).tolist()
        self._parts: dict[int, Part] = {}
        self._estimates: dict[Part, Estimate] = {}

    def backfeed(
        self,
        cuts: Collection[int],
        owed: Collection[int],
        fixed: Collection[int],
        out: Collection[int],
        effort: Effort,
    ) -> Solution:
        """The best switching once the `cuts` are open around the nodes that are `out`.

        It brings back as many of the nodes that are `owed` supply as it can. It takes supply from no other node,
        unless no state keeps the limits with them all.
        """
        owed, opened = list(owed), self.opened.union(cuts)
        worth, movable = self._kept.copy(), self._movable.copy()
        worth[owed], movable[[*cuts, *fixed]] = self._worth[owed], False
        parts = self._after_opening(cuts, [n for n in owed if not self.live[n]])
        problem = Problem(
            opened=opened,
            parts=[part for part in parts if not self._is_out(part, out)],
            part_at=self._part_at,
            estimates=self._estimates,
            movable=movable,
            worth=worth,
            effort=effort,
            allowed=self._allowed,
        )
        return Search(self._backfeeds.tracer, self._capacity, problem).run()

    def _is_out(self, part: Part, out: Collection[int]) -> bool:
        node = int(part.nodes[1 if part.sources else 0])
        return node in out or node in self._islands

    def _after_opening(self, cuts: Collection[int], nodes: list[int]) -> list[Part]:
        """The parts that the cuts change, and those of some nodes."""
        tracer, closed = self._backfeeds.tracer, sorted(set(cuts) - self.opened)
        ends = [n for b in closed for n in self._network.ends[b].tolist() if n not in tracer.sources]
        parts, opened = list(dict.fromkeys(map(self._part_at, ends + nodes))), set(self.opened)
        for b in closed:
            opened.add(b)
            if part := next((part for part in parts if b in part.branches or b in part.chords), None):
                parts.remove(part)
                parts += tracer.opening(part, b, opened)
        return parts

    @cached_property
    def _kept(self) -> Ints:
        """Each customer who has supply outweighs all who could be given it."""
        return np.asarray((self._worth + self._worth.sum() + 1) * ((self._worth > 0) & self.live))

    @cached_property
    def _islands(self) -> set[int]:
        """The nodes that transportable generators supply."""
        units = [self._network.node_index[placed.node] for placed in self._state.generators]
        return spread(self._network, units, lambda b: b not in self.opened)

    @cached_property
    def _movable(self) -> Mask:
        movable: Mask = self._backfeeds.model.operable.copy()
        movable[[b for n in self._islands for b, _ in self._network.neighbours[n]]] = False
        return movable

    def _part_at(self, node: int) -> Part:
        if node not in self._parts:
            part = self._backfeeds.tracer.part(node, self.opened)
            self._parts |= dict.fromkeys(part.nodes.tolist(), part)
            if part.sources:
                self._estimates[part] = self._capacity.estimate(part)
        return self._parts[node]

    def _allowed(self, opened: frozenset[int], feeder: Part) -> bool:
        """No fault rating may be broken. Nor may a loop be made live, as one could that was closed for a transfer."""
        backfeeds = self._backfeeds
        if not all(self.live[self._network.ends[b, 0]] for b in feeder.chords if not backfeeds.model.paralleled[b]):
            return False
        if not backfeeds.has_fault_ratings:
            return True
        breaches = backfeeds.fault_levels.breaches(State(backfeeds.ids(opened)), feeder.nodes[1:2])
        return all(breach.value <= self._over_rating_ka.get(breach.element, 0) + 1e-6 for breach in breaches)

    @cached_property
    def _over_rating_ka(self) -> dict[str, float]:
        return {breach.element: breach.value for breach in self._backfeeds.fault_levels.breaches(self._state)}
