"""Ahmadi and Martí (2015): a linear load flow inside a quadratically constrained programme.

A load is a current source beside an admittance, `I = conj(S) (2 − V)`: the paper's voltage-dependent load with
C_I = 2 and C_Z = −1, which is the straight line that touches constant power at nominal voltage. Currents are variables
here, where the paper has products of switch states and voltages; the model is the same, but needs no impedance.
"""

from collections.abc import Callable

import numpy as np
from pyscipopt import quicksum

from planets.losses.exact import Programme, solve_with
from planets.losses.grid import ROOT, Grid
from planets.losses.method import Answer, Options
from planets.losses.spanning import arcs_into, faces, one_parent, planar_dual, single_commodity

_MODEL = "the linear load flow"
_CURRENT_PART, _ADMITTANCE_PART = 2.0, -1.0
_MOST_IMAGINARY = 0.2  # of a voltage, in per unit: the paper assumes small angles
_NOT_PLANAR = "The network is not planar once its sources are joined, so a single-commodity flow keeps it radial."


def solve(grid: Grid, options: Options) -> Answer:
    if (face_of := faces(grid)) is None:
        return solve_radial_by(lambda p: single_commodity(p.model, p.arcs, grid), grid, options).noting(_NOT_PLANAR)
    return solve_radial_by(lambda p: planar_dual(p.model, p.arcs, face_of), grid, options)


def solve_radial_by(radiality: Callable[[Programme], None], grid: Grid, options: Options) -> Answer:
    """With any constraints added to the rule that each node has one parent."""

    def build(programme: Programme) -> None:
        programme.arcs = one_parent(programme.model, grid)
        radiality(programme)
        for slot in range(len(grid.shares)):
            _load_flow(programme, slot)

    return solve_with(build, grid, options, _MODEL)


def _load_flow(programme: Programme, slot: int) -> None:
    """Equations 7, 11 to 14 and 16."""
    grid = programme.grid
    low, high = programme.band()
    v_re, v_im = programme.voltages(1.0, low, high), programme.voltages(0.0, -_MOST_IMAGINARY, _MOST_IMAGINARY)
    drawn = grid.demand[:, slot].conj() / programme.unit
    sources, admittances = _CURRENT_PART * drawn, _ADMITTANCE_PART * drawn + grid.admittance / programme.unit

    corners = np.add.outer([low, high], [-1j * _MOST_IMAGINARY, 1j * _MOST_IMAGINARY]).reshape(-1, 1)
    extremes = (sources + admittances * corners) * (grid.turns.max() / grid.turns.min()) ** 2  # room for the taps
    i_re, i_im = (programme.currents(part.min(axis=0), part.max(axis=0)) for part in (extremes.real, extremes.imag))
    for edge, z in enumerate((grid.z * programme.unit).tolist()):
        programme.add_ohms_law(edge, v_re, z.real * i_re[edge] - z.imag * i_im[edge])
        programme.add_ohms_law(edge, v_im, z.imag * i_re[edge] + z.real * i_im[edge])
        programme.add_loss(edge, slot, i_re[edge], i_im[edge])

    brings = (grid.turns[:, ::-1] * [1, -1]).ravel().tolist()  # to an arc's head, for each unit of its edge's current
    for node, entering in enumerate(arcs_into(grid)):
        if node != ROOT:
            source, y = complex(sources[node]), complex(admittances[node])
            real, imaginary = (quicksum(brings[arc] * part[arc >> 1] for arc in entering) for part in (i_re, i_im))
            programme.model.addCons(real == source.real + y.real * v_re[node] - y.imag * v_im[node])
            programme.model.addCons(imaginary == source.imag + y.imag * v_re[node] + y.real * v_im[node])
