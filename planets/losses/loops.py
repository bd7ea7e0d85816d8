"""The loop that each open switch would close, held in the bits of an integer.

An exchange of two switches changes the other loops by an exclusive or, and two loops interact if they share a bit.
A bit stands for a chain: edges in series, of which any loop has all or none.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planets.losses.grid import ROOT, Grid
from planets.losses.sweep import Radial
from planets.network.model import Complexes, Floats, Ints

_MOST_REMEMBERED = 20_000


class Loop(NamedTuple):
    """A loop's arcs, all the same way round, with its switches first."""

    arcs: Ints
    switches: list[int]
    resistance: float
    weights: Complexes  # each arc's part of the resistance
    rating: Floats | None
    iron: Floats | None  # what each switch's edge loses with no load, and so saves by standing open


class FundamentalLoops(dict[int, Loop]):
    """A grid's loops by their bits, worked out when first met. Any radial state will do to find the chains."""

    def __init__(self, grid: Grid, radial: Radial) -> None:
        self.grid = grid
        self._tails: list[int] = grid.ends.ravel().tolist()
        self._switchable: list[bool] = grid.switchable.tolist()
        self._rated = bool(np.isfinite(grid.rating).any())
        self._iron = 2 * grid.charging.real
        self._with_iron = set(np.flatnonzero(self._iron).tolist())
        ties_over, chains = defaultdict(list), defaultdict(list)
        for tie, edges in self._tie_edges(radial):
            for edge in edges:
                ties_over[edge].append(tie)
        for edge, ties in sorted(ties_over.items()):
            chains[tuple(ties)].append(edge)
        self._chains = list(chains.values())
        self.bit = {edge: 1 << k for k, chain in enumerate(self._chains) for edge in chain}

    def tie_loops(self, radial: Radial) -> dict[int, int]:
        return {tie: sum({self.bit[edge] for edge in edges}) for tie, edges in self._tie_edges(radial)}

    def edges(self, bits: int) -> list[int]:
        edges = []
        while bits:
            top = bits.bit_length() - 1
            edges += self._chains[top]
            bits ^= 1 << top
        return edges

    def __missing__(self, bits: int) -> Loop:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        around = self._around(self.edges(bits))
        switched = [arc for arc in around if self._switchable[arc >> 1]]
        arcs = np.array(switched + [arc for arc in around if not self._switchable[arc >> 1]])
        r = self.grid.z.real[arcs >> 1]
        resistance = float(r.sum())
        rating = self.grid.rating[arcs >> 1] if self._rated else None
        switches = [arc >> 1 for arc in switched]
        iron = self._iron[switches] if not self._with_iron.isdisjoint(switches) else None
        self[bits] = Loop(arcs, switches, resistance, r / complex(resistance or 1), rating, iron)
        return self[bits]

    def _tie_edges(self, radial: Radial) -> Iterator[tuple[int, set[int]]]:
        arcs = radial.arc.tolist()

        def path(node: int) -> Iterator[int]:
            while node != ROOT:
                yield arcs[node] >> 1
                node = self._tails[arcs[node]]

        for tie in sorted(radial.ties):
            yield tie, {tie, *path(self._tails[2 * tie])} ^ set(path(self._tails[2 * tie + 1]))

    def _around(self, edges: list[int]) -> list[int]:
        tails = self._tails
        ways_out: dict[int, int] = defaultdict(int)  # the xor of a node's two arcs: either one gives the other
        for edge in edges:
            ways_out[tails[2 * edge]] ^= 2 * edge
            ways_out[tails[2 * edge + 1]] ^= 2 * edge + 1
        arcs = [2 * edges[0]]
        for _ in edges[1:]:
            back = arcs[-1] ^ 1
            arcs.append(ways_out[tails[back]] ^ back)
        return arcs
