"""Who is left on a single supply while some areas are out.

A node is at risk if a fault in one more zone would leave no path to it, whatever is switched, though with nothing out
the same fault would leave one. Ratings and voltages do not count here, so that planners can ask often.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planets.network.model import Ints, Mask, Network
from planets.network.topology import live_nodes, zones
from planets.plan.areas import WorkArea

_SETS_KEPT = 1024


@dataclass(frozen=True)
class Dependence:
    """The dominator tree of the zones: a zone depends on those that lie on every path to it from a source."""

    order: list[int]  # the zones that can be supplied, each after those that it depends on
    nearest: list[int]  # of the zones that each depends on; -1 if there is none
    count: Ints  # how many each depends on; -1 if it cannot be supplied

    def behind(self, customers: Ints) -> Ints:
        """For each zone, the sum over the zones that depend on it."""
        total = [*customers.tolist(), 0]
        for zone in reversed(self.order):
            total[self.nearest[zone]] += total[zone]
        return np.array(total[:-1], dtype=np.intp) - customers


class Risk:
    """Make it once for a network. Where the network counts no customers, each node with demand counts as one."""

    def __init__(self, network: Network) -> None:
        self.zone_of = zones(network)
        size = int(self.zone_of.max(initial=-1)) + 1
        counts = np.array([node.customers for node in network.nodes], dtype=np.intp)
        counts = counts if counts.any() else np.array([node.has_demand for node in network.nodes], dtype=np.intp)
        self.node_customers: Ints = counts * live_nodes(network, network.normal)
        self.zone_customers: Ints = np.bincount(self.zone_of, self.node_customers, size).astype(np.intp)

        # One more vertex stands for the grid behind all the sources.
        pairs = self.zone_of[network.ends[[branch.operable for branch in network.branches]]].tolist()
        self._around: list[list[int]] = [[] for _ in range(size + 1)]
        for start, end in pairs + [[size, zone] for zone in self.zone_of[network.sources].tolist()]:
            self._around[start].append(end)
            self._around[end].append(start)
        self._dependence: Callable[[frozenset[int]], Dependence] = lru_cache(_SETS_KEPT)(self._dominators)
        self._normal = self.dependence(())

    def customers(self, out: Iterable[WorkArea]) -> int:
        """How many customers these areas put at risk. Those inside them, or cut off by them, are not at risk."""
        return int(self.zone_customers[self.dependence(out).count > self._normal.count].sum())

    def nodes(self, out: Iterable[WorkArea], beyond: Iterable[WorkArea] = ()) -> Mask:
        """The nodes at risk with `out` out, by a fault that would not strand them with only `beyond` out."""
        return np.asarray((self.dependence(out).count > self.dependence(beyond).count)[self.zone_of])

    def dependence(self, out: Iterable[WorkArea]) -> Dependence:
        return self._dependence(frozenset(self.zone_of[[n for area in out for n in area.nodes]].tolist()))

    def _dominators(self, out: frozenset[int]) -> Dependence:
        """Hopcroft and Tarjan's search for cut vertices."""
        around, grid = self._around, len(self._around) - 1
        unseen, never = -1, len(around)
        found, parent = [unseen] * len(around), [grid] * len(around)
        for zone in out:
            found[zone] = never
        found[grid] = 0
        order, stack = [grid], [(grid, iter(around[grid]))]
        while stack:
            zone, onward = stack[-1]
            for far in onward:
                if found[far] == unseen:
                    found[far], parent[far] = len(order), zone
                    order.append(far)
                    stack.append((far, iter(around[far])))
                    break
            else:
                stack.pop()

        lowest = found.copy()  # the earliest zone next to anything that was found through this one
        for zone in order[:0:-1]:
            lowest[zone] = min(lowest[zone], *[found[far] for far in around[zone]])
            lowest[parent[zone]] = min(lowest[parent[zone]], lowest[zone])
        nearest, count = [-1] * len(around), [-1] * grid + [0]
        for zone in order[1:]:
            above = parent[zone]
            cut = above != grid and lowest[zone] >= found[above]
            nearest[zone], count[zone] = above if cut else nearest[above], count[above] + cut
        return Dependence(order[1:], nearest[:grid], np.array(count[:grid], dtype=np.intp))
