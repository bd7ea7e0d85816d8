"""The searches' own AC load flow: a backward-forward sweep of a radial state, as running sums in depth-first order.

It takes a tenth of the time of the general load flow, and solves again only the feeders that have changed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from planets.losses.grid import ROOT, Grid, Ties
from planets.network.model import Complexes, Floats, Ints

VOLTAGE_WEIGHT = 10.0  # 0.01 pu outside a voltage limit counts as much as a 10% overload
_COLLAPSE_PU = 0.4  # below this a load draws no more current, so that hopeless states can still be ranked
_TOLERANCE_PU = 1e-8
_MOST_SWEEPS = 40


class Cost(NamedTuple):
    """Limits come first: states compare by `excess`, the sum of what they break, and only then by loss."""

    excess: float
    loss: float

    def beats(self, other: "Cost") -> bool:
        """Better by more than the load flow's own error."""
        return self < (other.excess, other.loss * (1 - 1e-7))


@dataclass(frozen=True, eq=False)
class Radial:
    """A solved radial state. Each node answers for the arc that feeds it."""

    ties: Ties
    arc: Ints
    feeder: Ints  # the first node after the source
    current: Complexes
    loss: Floats
    excess: Floats
    cost: Cost


class Sweep:
    """Solves radial states of one grid."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.effort = 0.0  # spent so far, in units of some 6 µs
        self._tails, self._heads = grid.ends.ravel(), grid.ends[:, ::-1].ravel()
        self._arcs = np.argsort(self._tails, kind="stable")
        self._places = np.argsort(self._arcs).reshape(-1, 2)
        self._near, self._far = self._tails[self._arcs].astype(np.int32), self._heads[self._arcs].astype(np.int32)
        starts = np.searchsorted(self._near, np.arange(grid.node_count + 1)).astype(np.int32)
        self._graph = csr_array((np.ones(len(self._far)), self._far, starts), shape=(grid.node_count,) * 2)
        self._has_shunts = bool(grid.shunt.any() or grid.charging.any())

    def solve(self, ties: Ties, like: Radial | None = None) -> Radial:
        """The load flow of a state. Feeders that are as in `like` are taken from it."""
        order, arc = self._walk(ties)
        if like is None:
            feeder, (loss, excess) = np.zeros_like(arc), np.zeros((2, len(arc)))
            current = np.zeros_like(self.grid.demand)
        else:
            moved = np.flatnonzero(arc != like.arc)
            changed = np.zeros(len(arc), dtype=bool)
            changed[like.feeder[moved]] = changed[like.feeder[self._tails[arc[moved]]]] = True
            order = order[changed[like.feeder[order]]]
            feeder, current = like.feeder.copy(), like.current.copy()
            loss, excess = like.loss.copy(), like.excess.copy()
        if len(order):
            tree = _Tree(order, self._tails[arc[order]], len(arc))
            feeder[order] = order[tree.tops]
            current[order], loss[order], excess[order] = self._flow(tree, arc[order])
        self.effort += 50 + len(order) * len(self.grid.shares) / 12 + len(arc) / 100
        return Radial(ties, arc, feeder, current, loss, excess, Cost(round(excess.sum(), 6), float(loss.sum())))

    def _walk(self, ties: Ties) -> tuple[Ints, Ints]:
        """The nodes in depth-first order, and the arc that feeds each."""
        far, cut = self._far.copy(), self._places[list(ties)]
        far[cut] = self._near[cut]
        self._graph.indices = far
        order, parent = depth_first_order(self._graph, ROOT)
        feeding = parent[far] == self._near
        arc = np.zeros(len(parent), dtype=np.intp)
        arc[far[feeding]] = self._arcs[feeding]
        return order[1:].astype(np.intp), arc

    def _flow(self, tree: "_Tree", arcs: Ints) -> tuple[Complexes, Floats, Floats]:
        """Current, loss and excess. Referring all to the source's side of the taps leaves plain sums."""
        grid, edges = self.grid, arcs >> 1
        turns_in, turns_out = grid.turns.ravel()[arcs, None], grid.turns.ravel()[arcs ^ 1, None]
        gain = np.exp(tree.above(np.log(turns_in / turns_out)).real)
        inner_gain = gain * turns_out
        z, charging = grid.z[edges, None], grid.charging[edges, None]
        shunt = None
        if self._has_shunts:
            shunt = (grid.shunt[tree.nodes, None] + tree.of_children(charging * turns_in**2)) * gain**2
            shunt += charging * inner_gain**2
        voltage, current = _descend(tree, z / inner_gain**2, grid.demand[tree.nodes], shunt)

        current /= inner_gain
        amps, volts = np.abs(current), np.abs(voltage) * gain
        loss = z.real * amps**2
        if self._has_shunts:
            far = voltage * inner_gain
            near = far + z * current
            loss += charging.real * (np.abs(near) ** 2 + np.abs(far) ** 2)
            amps = np.maximum(np.abs(current + charging * near), np.abs(current - charging * far))
        overload = np.maximum(amps / grid.rating[edges, None] - 1, 0)
        outside = np.maximum(np.maximum(grid.v_min - volts, volts - grid.v_max), 0)
        return current, loss @ grid.shares, (overload + VOLTAGE_WEIGHT * outside).max(axis=1)


def _descend(tree: "_Tree", z: Complexes, demand: Complexes, shunt: Complexes | None) -> tuple[Complexes, Complexes]:
    voltage, drawn = np.ones_like(demand), demand.conj()
    for _ in range(_MOST_SWEEPS):
        load = drawn * voltage / np.maximum(np.abs(voltage), _COLLAPSE_PU) ** 2
        current = tree.below(load if shunt is None else load + shunt * voltage)
        voltage, previous = 1 - tree.above(z * current), voltage
        if np.abs(voltage - previous).max() < _TOLERANCE_PU:
            break
    return voltage, current


class _Tree:
    """Whole feeders in depth-first order, where all that a node feeds follows it without a gap."""

    def __init__(self, nodes: Ints, parents: Ints, size: int) -> None:
        self.nodes = nodes
        at = np.arange(len(nodes))
        position = np.empty(size, dtype=np.intp)
        position[nodes] = at
        self._fed = parents != ROOT
        self._parent = position[parents[self._fed]]
        self.tops = np.maximum.accumulate(np.where(self._fed, 0, at))
        last = at.copy()
        np.maximum.at(last, self._parent, at[self._fed])
        while ((further := last[last]) != last).any():
            last = further
        self._last = last
        self._by_last = np.argsort(last, kind="stable")
        self._passed = np.searchsorted(last[self._by_last], at)

    def below(self, values: Complexes) -> Complexes:
        """For each node, the sum over itself and all that it feeds."""
        running = values.cumsum(axis=0)
        return np.asarray(running.take(self._last, axis=0) - running + values)

    def above(self, values: Complexes | Floats) -> Complexes:
        """For each node, the sum over its path from the source."""
        finished = np.zeros((len(values) + 1, values.shape[1]), dtype=complex)
        values.take(self._by_last, axis=0).cumsum(axis=0, out=finished[1:])
        return np.asarray(values.cumsum(axis=0) - finished.take(self._passed, axis=0))

    def of_children(self, values: Complexes) -> Complexes:
        total = np.zeros_like(values)
        np.add.at(total, self._parent, values[self._fed])
        return total
