"""Ahmadi and Martí (2015): a linear load flow inside a quadratically constrained programme.

A load is a current source beside an admittance, `I = conj(S) (2 − V)`: the paper's voltage-dependent load with
C_I = 2 and C_Z = −1, which is the straight line that touches constant power at nominal voltage. Currents are variables
here, where the paper has products of switch states and voltages; the model is the same, but needs no impedance.
"""

from collections.abc import Callable
from typing import Any

from pyscipopt import quicksum

from planets.losses.exact import Programme, solve_with
from planets.losses.grid import ROOT, Grid
from planets.losses.method import Answer, Options
from planets.losses.spanning import arcs_into, faces, one_parent, planar_dual, single_commodity

_MODEL = "the linear load flow"
_CURRENT_PART, _ADMITTANCE_PART = 2.0, -1.0
_LOOSE_PU = 0.5  # how far from nominal a voltage may go where no limit holds it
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
    low, high = (grid.v_min, grid.v_max) if programme.limits else (1 - _LOOSE_PU, 1 + _LOOSE_PU)
    v_re, v_im = programme.voltages(1.0, low, high), programme.voltages(0.0, -_LOOSE_PU / 2, _LOOSE_PU / 2)
    i_re, i_im = _currents(programme), _currents(programme)
    for edge, z in enumerate((grid.z * programme.unit).tolist()):
        programme.add_ohms_law(edge, v_re, z.real * i_re[edge] - z.imag * i_im[edge])
        programme.add_ohms_law(edge, v_im, z.imag * i_re[edge] + z.real * i_im[edge])
        programme.add_loss(edge, slot, i_re[edge], i_im[edge])

    drawn = grid.demand[:, slot].conj() / programme.unit
    sources = (_CURRENT_PART * drawn).tolist()
    admittances = (_ADMITTANCE_PART * drawn + grid.admittance / programme.unit).tolist()
    # What an arc brings to its head, for each unit of current along its edge.
    brings = (grid.turns[:, ::-1] * [1, -1]).ravel().tolist()
    for node, entering in enumerate(arcs_into(grid)):
        if node != ROOT:
            source, y = sources[node], admittances[node]
            real, imaginary = (quicksum(brings[arc] * part[arc >> 1] for arc in entering) for part in (i_re, i_im))
            programme.model.addCons(real == source.real + y.real * v_re[node] - y.imag * v_im[node])
            programme.model.addCons(imaginary == source.imag + y.imag * v_re[node] + y.real * v_im[node])


def _currents(programme: Programme) -> list[Any]:
    """One part of each edge's current: none if it is open."""
    model, grid = programme.model, programme.grid
    loads = abs(grid.demand).max(axis=1).sum() + abs(grid.admittance).sum()
    most = float(loads) * (1 + _LOOSE_PU) / programme.unit
    currents = [model.addVar(lb=-most, ub=most) for _ in range(grid.edge_count)]
    for edge, current in enumerate(currents):
        model.addCons(current <= most * programme.closed(edge))
        model.addCons(current >= -most * programme.closed(edge))
    return currents
