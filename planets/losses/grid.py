"""The network as the methods see it: a connected graph in per unit, whose radial states are its spanning trees."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from planets.network.model import Complexes, Floats, Ints, Mask

ROOT = 0  # all the sources, as one node at 1 pu
BASE_KVA = 1000.0

Ties = frozenset[int]  # a radial state: its open edges


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Edge `e` obeys `turns[e, 0] V[from] − turns[e, 1] V[to] = z[e] I`. The turns hold taps and source voltages.

    Arc `2e` runs along edge `e`, and arc `2e + 1` against it.
    """

    ends: Ints
    z: Complexes
    turns: Floats
    charging: Complexes  # the shunt admittance at each end of a closed edge
    rating: Floats
    switchable: Mask
    was_open: Mask
    demand: Complexes  # a row for each node, a column for each distinct slot
    shares: Floats  # of the time, for each column of `demand`
    shunt: Complexes
    v_min: float
    v_max: float

    @property
    def node_count(self) -> int:
        return len(self.demand)

    @property
    def edge_count(self) -> int:
        return len(self.ends)

    @cached_property
    def start(self) -> Ties:
        """A radial state that takes the fewest operations."""
        return self.spanning(self.was_open)

    @cached_property
    def admittance(self) -> Complexes:
        """Each node's shunt, with the charging of its edges as if all were closed."""
        admittance = self.shunt.copy()
        np.add.at(admittance, self.ends, self.charging[:, None])
        return admittance

    @cached_property
    def flat_currents(self) -> Complexes:
        """What each node draws at nominal voltage."""
        return self.demand.conj() + self.admittance[:, None]

    def spanning(self, reluctance: Floats | Mask) -> Ties:
        """The radial state that closes switches in order of rising reluctance."""
        return frozenset(chords(self.ends, np.lexsort((reluctance, self.switchable)).tolist()))

    def operations(self, ties: Ties) -> int:
        return len(ties ^ self._open_before)

    def rms(self, currents: Complexes) -> Floats:
        """The steady current that would lose as much as each row does over the slots."""
        steady: Floats = np.sqrt(np.abs(currents) ** 2 @ self.shares)
        return steady

    @cached_property
    def _open_before(self) -> Ties:
        return frozenset(np.flatnonzero(self.was_open).tolist())


def chords(ends: Ints, order: Iterable[int]) -> list[int]:
    """The edges that would close a loop, were the edges closed in this order."""
    pairs = ends.tolist()
    joined = DisjointSet(range(int(ends.max(initial=0)) + 1))
    return [edge for edge in order if not joined.merge(*pairs[edge])]
