"""Avella, Villacci and Sforza (2005): the least-loss state as a Steiner arborescence, a quadratic programme.

    minimise Σ r |I|²    with flows that balance at each node and use only the chosen arcs,
                         and a voltage that falls by the real part of z I along each chosen arc.

Loads draw what they would at nominal voltage. Unloaded nodes need not be fed. The paper has one flow, never negative;
here it has two parts, of either sign, so that reactive power and generation count.
"""

from typing import Any

import numpy as np
from pyscipopt import Conshdlr, quicksum
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from planets.losses.exact import Programme, solve_with
from planets.losses.grid import ROOT, Grid
from planets.losses.method import Answer, Options
from planets.losses.spanning import arcs_into, one_parent
from planets.network.model import Floats

_MODEL = "flows at nominal voltage"
_WHOLE = 10_000  # an arc's capacity when fully chosen; the maximum flow needs integers


def solve(grid: Grid, options: Options) -> Answer:
    # An unfed node would be rejoined afterwards, by operations that the model had not counted.
    unloaded = ~grid.flat_currents.any(axis=1) & (options.max_operations is None)
    optional = frozenset(np.flatnonzero(unloaded).tolist()) - {ROOT}

    def build(programme: Programme) -> None:
        programme.arcs = one_parent(programme.model, grid, optional)
        Connectivity(grid, programme.arcs).join(programme)
        for slot in range(len(grid.shares)):
            loads = grid.flat_currents[:, slot] / programme.unit
            real, imaginary = _flows(programme, loads.real), _flows(programme, loads.imag)
            for edge in range(grid.edge_count):
                programme.add_loss(edge, slot, real[edge], imaginary[edge])
            if programme.limits:
                _voltages(programme, real, imaginary)

    return solve_with(build, grid, options, _MODEL)


def _flows(programme: Programme, loads: Floats) -> list[Any]:
    """Equations 1 to 3 and 6."""
    model, flows = programme.model, programme.currents(loads, loads)
    for node, entering in enumerate(arcs_into(programme.grid)):
        if node != ROOT:
            model.addCons(quicksum(-flows[a >> 1] if a & 1 else flows[a >> 1] for a in entering) == loads[node])
    return flows


def _voltages(programme: Programme, real: list[Any], imaginary: list[Any]) -> None:
    """Equations 7a, 7b and 8."""
    grid = programme.grid
    volts = programme.voltages(1.0, *programme.band())
    for edge, z in enumerate((grid.z * programme.unit).tolist()):
        programme.add_ohms_law(edge, volts, z.real * real[edge] - z.imag * imaginary[edge])


class Connectivity(Conshdlr):
    """Cuts, added when broken: arcs enter a set of nodes without the root at least as much as they enter any one."""

    def __init__(self, grid: Grid, arcs: list[Any]) -> None:
        self._grid, self._arcs = grid, arcs
        ends = grid.ends.astype(np.int32)  # older SciPy's maximum_flow takes no other index
        self._tails, self._heads = ends.ravel(), ends[:, ::-1].ravel()

    def join(self, programme: Programme) -> None:
        model = programme.model
        model.includeConshdlr(self, "connectivity", "", enfopriority=-1, chckpriority=-1, sepafreq=0)
        model.addPyCons(model.createCons(self, "connectivity"))

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        broken = self._broken_cuts(solution, whole=True)
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.CONSADDED if self._add_cuts(whole=True) else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.consenfolp()

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.CONSADDED if self._add_cuts(whole=False) else SCIP_RESULT.DIDNOTFIND}

    def conslock(self, constraint: Any, locktype: Any, up: int, down: int) -> None:
        for arc in self._arcs:
            variable = arc if constraint.isOriginal() else self.model.getTransformedVar(arc)
            self.model.addVarLocksType(variable, locktype, up + down, up + down)

    def _add_cuts(self, *, whole: bool) -> bool:
        cuts = self._broken_cuts(None, whole=whole)
        for node, inside in cuts:
            entering = np.flatnonzero(inside[self._heads] & ~inside[self._tails])
            own = np.flatnonzero(self._heads == node)
            self.model.addCons(quicksum(self._arcs[a] for a in entering) >= quicksum(self._arcs[a] for a in own))
        return bool(cuts)

    def _broken_cuts(self, solution: Any, *, whole: bool) -> list[tuple[int, Any]]:
        """Each as a node, and the set around it that the root cannot fill."""
        size = self._grid.node_count
        values = np.array([self.model.getSolVal(solution, arc) for arc in self._arcs])
        capacity = np.round((values.round() if whole else values).clip(0, 1) * _WHOLE).astype(np.int32)
        graph = csr_array((capacity, (self._tails, self._heads)), shape=(size, size))
        wanted = graph.sum(axis=0)
        settled = _reached(graph == _WHOLE if not whole else graph, ROOT)
        cuts = []
        for node in np.flatnonzero(wanted).tolist():
            if not settled[node] and (flow := maximum_flow(graph, ROOT, node)).flow_value < 0.95 * wanted[node]:
                inside = _reached((graph - flow.flow).T, node)
                cuts.append((node, inside))
                settled |= inside
        return cuts


def _reached(graph: Any, node: int) -> Any:
    reached = np.zeros(graph.shape[0], dtype=bool)
    reached[breadth_first_order(graph > 0, node, return_predecessors=False)] = True
    return reached
