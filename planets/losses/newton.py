"""Schmidt, Ida, Kagan and Guaraldo (2005): close every switch, then open the one that adds least loss, and so on.

The currents `I` of each mesh are those that minimise

    E = Σ r |I|²  +  K Σ |current into a node − its load|²  +  C Σ max(|I| / rating − 1, 0)²

`E` is quadratic, so one sparse Newton step solves it; more are needed only while the set of overloads changes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array

from planets.losses.grid import Grid
from planets.losses.meshed import Mesh, incidence
from planets.losses.method import OUT_OF_TIME, Answer, Options
from planets.network.linear import factorised
from planets.network.model import Complexes, Floats, Mask

_KIRCHHOFF_WEIGHT = 1e6  # K, in units of the largest resistance
_CAPACITY_WEIGHT = 1e2  # C, in units of what the largest resistance loses at the branch's rating
_MOST_STEPS = 8


def solve_a(grid: Grid, options: Options) -> Answer:
    """Method A: trust the estimate, which lets no other current change when a switch opens."""
    return _best_first(grid, options, candidates=1)


def solve_b(grid: Grid, options: Options) -> Answer:
    """Method B: solve again for each of the first few candidates, and open the one that truly adds least."""
    return _best_first(grid, options, options.candidates)


@dataclass(frozen=True)
class _Pattern:
    currents: Complexes
    value: float  # E
    opening_costs: Floats  # the paper's equation 8; the gradient is zero at the minimum


def _best_first(grid: Grid, options: Options, candidates: int) -> Answer:
    mesh, objective = Mesh(grid), _Objective(grid)
    pattern = objective.minimise(mesh.closed)
    while not mesh.radial and options.seconds_left:
        switches = mesh.candidates
        likeliest = switches[np.argsort(pattern.opening_costs[switches], kind="stable")[:candidates]].tolist()
        tried = {s: objective.minimise(mesh.closed & (np.arange(grid.edge_count) != s)) for s in likeliest}
        switch, pattern = min(tried.items(), key=lambda pair: pair[1].value)
        mesh.open(switch)
    return Answer((mesh.ties(pattern.currents),), notes=() if mesh.radial else (OUT_OF_TIME,))


class _Objective:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._nodes = grid, incidence(grid)
        self._r = grid.z.real / (grid.z.real.max() or 1) + 1e-7  # the trace keeps the Hessian regular
        self._kirchhoff = csc_array(_KIRCHHOFF_WEIGHT * self._nodes.T @ self._nodes)
        self._loads = grid.flat_currents[1:]

    def minimise(self, closed: Mask) -> _Pattern:
        """Each slot has its own overloads, and so its own Hessian."""
        grid = self._grid
        kirchhoff = self._kirchhoff[closed][:, closed]
        currents = np.zeros((grid.edge_count, len(grid.shares)), dtype=complex)
        for slot, loads in enumerate(self._loads.T):
            currents[closed, slot] = self._newton(kirchhoff, closed, loads)
        mismatch = self._nodes @ currents - self._loads
        overload = np.maximum(np.abs(currents) - grid.rating[:, None], 0)
        squares = grid.rms(currents) ** 2
        penalties = _KIRCHHOFF_WEIGHT * (grid.rms(mismatch) ** 2).sum()
        penalties += _CAPACITY_WEIGHT * (overload**2 @ grid.shares).sum()
        return _Pattern(currents, self._r @ squares + penalties, squares * (self._r + self._kirchhoff.diagonal()))

    def _newton(self, kirchhoff: csc_array, closed: Mask, loads: Complexes) -> Complexes:
        rating, r = self._grid.rating[closed], self._r[closed]
        pull = _KIRCHHOFF_WEIGHT * (self._nodes.T @ loads)[closed]
        over, at_rating = np.zeros(len(r), dtype=bool), np.zeros(len(r), dtype=complex)
        for _ in range(_MOST_STEPS):
            step = factorised(kirchhoff + diags_array(r + _CAPACITY_WEIGHT * over))
            target = pull + _CAPACITY_WEIGHT * at_rating
            currents = step(target.real) + 1j * step(target.imag)
            if np.array_equal(over, np.abs(currents) > rating):
                break
            over = np.abs(currents) > rating
            at_rating = np.where(over, rating, 0) * np.exp(1j * np.angle(currents))
        return currents
