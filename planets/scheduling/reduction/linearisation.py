"""Turns a limit that the AC load flow found broken into a linear limit on the feeder's loads.

On a tree, with S the power that arrives at a node, v its squared voltage and l = |S|² / v (Baran and Wu, 1989):

    S = load + Σ (S + z l) over the nodes it feeds        v = v_parent − 2 Re(z* S) − |z|² l

The excess over a limit is a function of the loads, and a cut is its first-order expansion at the broken state.
A load hung on by any other route counts as if it stood where that route leaves this tree. In a passive network the
excess is convex, so the cut cuts off no valid state, in any slot. Elsewhere it is only a good guess.
"""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from planets.network.model import Complexes, Floats, Ints, Placement
from planets.scheduling.reduction.electrical import ElectricalData
from planets.scheduling.reduction.equivalents import BlockEquivalent
from planets.scheduling.reduction.tree import Tree


@dataclass(frozen=True, slots=True)
class Share:
    """What a cut makes of one block equivalent that starts on its tree."""

    weight: list[float]  # by slot, of the block's own load
    slopes: list[complex]  # at each exit
    on_tree: list[bool]  # for each exit, whether the path to it keeps to the cut's tree
    has_anchor: bool


@dataclass(frozen=True, eq=False)
class LinearisedLimit:
    """Σ Re(slope* × load) ≤ limit, about the node or branch at `anchor`."""

    tree: Tree
    anchor: int  # a position in the tree
    section: int  # of the anchor
    slope: Complexes
    limit: Floats  # by slot
    sure: bool
    anchored: bool = False  # it only holds while the anchor is fed as it is in `tree`
    open_links: frozenset[int] = frozenset()  # it only holds with these parallel circuits out
    generator: Placement | None = None  # it only holds with this unit
    _shares: WeakKeyDictionary[BlockEquivalent, Share | None] = field(default_factory=WeakKeyDictionary)

    def share(self, electrical: ElectricalData, equivalent: BlockEquivalent) -> Share | None:
        """None if the block is not entered the way the tree enters it."""
        if equivalent not in self._shares:
            self._shares[equivalent] = self._share(electrical, equivalent)
        return self._shares[equivalent]

    def _share(self, electrical: ElectricalData, equivalent: BlockEquivalent) -> Share | None:
        theirs = equivalent.tree
        at = self.tree.positions(theirs.nodes)
        same_way = (self.tree.branches[at] == theirs.branches) | electrical.paralleled[theirs.branches]
        on_tree = (self.tree.nodes[at] == theirs.nodes) & same_way
        if not on_tree[0]:
            return None
        on_tree = theirs.along((~on_tree).astype(int)) == 0
        rise = self.slope[at] - np.append(self.slope[at], 0)[theirs.parents]
        slope = theirs.along(np.where(on_tree, rise, 0))
        boundary = [way.position for way in equivalent.exits]
        return Share(
            weight=(slope.conj() @ electrical.kva[theirs.nodes]).real.tolist(),
            slopes=slope[boundary].tolist(),
            on_tree=on_tree[boundary].tolist(),
            has_anchor=bool((on_tree & (at == self.anchor)).any()),
        )


class OperatingPoint:
    """A feeder's tree with one slot's loads, times `scale`, and the voltages that the load flow gave for them."""

    def __init__(self, electrical: ElectricalData, tree: Tree, slot: int, v_pu: Floats, scale: float = 1.0) -> None:
        self.tree, self.v_pu = tree, v_pu
        self._z, self._v = electrical.z[tree.branches], v_pu**2
        self._loads = electrical.kva[tree.nodes, slot - 1] * scale
        self.kva = tree.beyond(self._loads)
        for _ in range(8):
            losses = self._z * abs(self.kva) ** 2 / self._v
            self.kva = tree.beyond(self._loads + losses) - losses

    def power(self, positions: Ints, volt_share: float = 0.0) -> tuple[Complexes, float]:
        """The expansion of |S| − volt_share × voltage, S being the power that arrives at these positions together."""
        arriving = complex(self.kva[positions].sum())
        by_kva, by_v = np.zeros(len(self.tree), dtype=complex), np.zeros(len(self.tree))
        by_kva[positions] = arriving / abs(arriving) if arriving else 1
        by_v[positions[0]] = -volt_share / (2 * self.v_pu[positions[0]])
        return self._expand(by_kva, by_v)

    def voltage(self, position: int, sign: int) -> tuple[Complexes, float]:
        """The expansion of the squared voltage at a position, times `sign`."""
        by_v = np.zeros(len(self.tree))
        by_v[position] = sign
        return self._expand(np.zeros(len(self.tree), dtype=complex), by_v)

    def _expand(self, by_kva: Complexes, by_v: Floats) -> tuple[Complexes, float]:
        """The slope for each load, by the adjoint of the equations above, and the expansion's value at this point."""
        tree, z, v = self.tree, self._z, self._v
        by_loss = np.zeros(len(tree))
        for _ in range(12):
            by_voltage = tree.beyond(by_v - by_loss * abs(self.kva) ** 2 / v**2)
            slope = tree.along(by_kva + 2 * by_loss * self.kva / v - 2 * z * by_voltage)
            by_loss = (np.append(slope, 0)[tree.parents] * z.conj()).real - abs(z) ** 2 * by_voltage
        return slope, float((slope.conj() @ self._loads).real)
