"""Currents in a meshed grid, for the methods that close every switch and then open one at a time."""

from functools import reduce
from operator import or_

import numpy as np
from scipy.sparse import csc_array, diags_array

from planets.losses.grid import Grid, Ties
from planets.losses.loops import FundamentalLoops
from planets.losses.sweep import Sweep
from planets.network.linear import Solver, factorised
from planets.network.model import Complexes, Floats, Ints, Mask


def incidence(grid: Grid) -> csc_array:
    """A row for each node but the root: +1 for an edge that enters it, −1 for one that leaves."""
    edges = np.repeat(np.arange(grid.edge_count), 2)
    signs = np.tile([-1.0, 1.0], grid.edge_count)
    return csc_array((signs, (grid.ends.ravel(), edges)), shape=(grid.node_count, grid.edge_count))[1:]


def conducting(z: Complexes | Floats) -> Complexes:
    """Admittances, with a trace of resistance in each edge that has none."""
    admittance: Complexes = 1 / (z + 1e-7 * (np.abs(z).max(initial=0) or 1) + 0j)
    return admittance


def drops(nodes: csc_array, admittance: Complexes) -> Solver:
    """The function from the currents that the nodes draw to their voltage drops."""
    return factorised(nodes @ diags_array(admittance) @ nodes.T)


def edge_currents(nodes: csc_array, admittance: Complexes, drawn: Complexes | Floats) -> Complexes:
    currents: Complexes = admittance[:, None] * (nodes.T @ drops(nodes, admittance)(drawn))
    return currents


def least_loss_currents(grid: Grid) -> Complexes:
    """With every switch closed. Currents lose least when they divide by resistance alone."""
    return edge_currents(incidence(grid), conducting(grid.z.real), grid.flat_currents[1:])


class Mesh:
    """Starts with every switch closed, and knows which of them can open without cutting anyone off."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.closed: Mask = np.ones(grid.edge_count, dtype=bool)
        start = Sweep(grid).solve(grid.start)
        self._basis = FundamentalLoops(grid, start)
        self._loops = list(self._basis.tie_loops(start).values())

    @property
    def radial(self) -> bool:
        return not self._loops

    @property
    def candidates(self) -> Ints:
        on_loops = np.sort(self._basis.edges(reduce(or_, self._loops)))
        switches: Ints = on_loops[self.grid.switchable[on_loops]]
        return switches

    def open(self, switch: int) -> None:
        bit = self._basis.bit[switch]
        broken = next(loop for loop in self._loops if loop & bit)
        self._loops = [loop ^ broken if loop & bit else loop for loop in self._loops if loop != broken]
        self.closed[switch] = False

    def ties(self, currents: Complexes) -> Ties:
        """The open switches. Loops that are left, as time ran out, open all at once where the current is least."""
        return self.grid.spanning(np.where(self.closed, -self.grid.rms(currents), np.inf))
