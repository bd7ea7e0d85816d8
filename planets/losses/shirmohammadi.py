"""Shirmohammadi's heuristic: close every switch, then open the least loaded one again and again.

Each round takes the loads' currents from a load flow of the mesh, and divides them by resistance alone.
"""

import numpy as np
from scipy.sparse import csc_array

from planets.losses.grid import Grid
from planets.losses.meshed import Mesh, conducting, drops, edge_currents, incidence
from planets.losses.method import OUT_OF_TIME, Answer, Options
from planets.network.model import Complexes

_SWEEPS = 4


def solve(grid: Grid, options: Options) -> Answer:
    mesh, nodes = Mesh(grid), incidence(grid)
    while True:
        drawn = _load_currents(grid, nodes, conducting(grid.z) * mesh.closed)
        currents = edge_currents(nodes, conducting(grid.z.real) * mesh.closed, drawn)
        candidates = mesh.candidates
        mesh.open(int(candidates[grid.rms(currents[candidates]).argmin()]))
        if mesh.radial or not options.seconds_left:
            return Answer((mesh.ties(currents),), notes=() if mesh.radial else (OUT_OF_TIME,))


def _load_currents(grid: Grid, nodes: csc_array, admittance: Complexes) -> Complexes:
    drop, drawn = drops(nodes, admittance), grid.flat_currents[1:]
    for _ in range(_SWEEPS):
        voltage = 1 - drop(drawn)
        drawn = np.conj(grid.demand[1:] / voltage) + grid.admittance[1:, None] * voltage
    return drawn
