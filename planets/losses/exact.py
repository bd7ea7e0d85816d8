"""What the two methods that use SCIP share: the model's frame, the run, and the reading of its results."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SCIP_PARAMSETTING

from planets.losses.grid import BASE_KVA, ROOT, Grid, Ties
from planets.losses.method import Answer, Options, Proof
from planets.network.model import Floats

_MOST_STATES = 20
_USUAL_SECONDS = 300  # where no limit is given: on a large network a proof is out of reach
_NO_LIMITS = (0.5, 1.5)
SETTINGS = {
    "limits/gap": 1e-6,  # the solver's own tolerance
    # The model is convex and its linear programmes are dear: these cost more time than they save.
    "nlp/disable": True,
    "propagating/obbt/freq": -1,
    "separating/aggregation/freq": -1,
    "branching/pscost/priority": 1_000_000,  # in place of strong branching
}


class Programme:
    """A mixed-integer programme that minimises the losses, in kW."""

    def __init__(self, grid: Grid, *, limits: bool) -> None:
        self.grid, self.limits = grid, limits
        self.model = Model()
        self.model.hideOutput()
        self.arcs: list[Any] = []
        # Currents are counted in tenths of the heaviest slot's load, so that the solver's tolerances suit any network.
        self.unit = float(np.abs(grid.flat_currents).sum(axis=0).max()) / 10 or 1.0

    @cached_property
    def closed(self) -> list[Any]:
        """With a binary of its own for each edge, SCIP sees that an open one loses nothing, and cuts far deeper."""
        closed = [self.model.addVar(vtype="B") for _ in range(self.grid.edge_count)]
        for either, along, against in zip(closed, self.arcs[::2], self.arcs[1::2], strict=True):
            self.model.addCons(either == along + against)
            self.model.markDoNotAggrVar(either)
            self.model.markDoNotMultaggrVar(either)
        return closed

    def currents(self, least: Floats, most: Floats) -> list[Any]:
        """One part of each edge's current, given what each node may draw. It follows the chosen arc, or is nothing."""
        up, down = float(most[most > 0].sum()), float(least[least < 0].sum())
        currents = [self.model.addVar(lb=down - up, ub=up - down) for _ in range(self.grid.edge_count)]
        for edge, (current, along, against) in enumerate(zip(currents, self.arcs[::2], self.arcs[1::2], strict=True)):
            self.model.addCons(current <= up * along - down * against)
            self.model.addCons(current >= down * along - up * against)
            self.model.addCons(current <= max(up, -down) * self.closed[edge])
            self.model.addCons(current >= -max(up, -down) * self.closed[edge])
        return currents

    def band(self) -> tuple[float, float]:
        """Bounds on the voltages. Where nothing gives power or has a tap, none is above its source's."""
        grid = self.grid
        low, high = (grid.v_min, grid.v_max) if self.limits else _NO_LIMITS
        parts = np.concatenate([grid.demand.ravel(), grid.admittance.conj(), grid.z]).view(float)
        passive = (parts >= 0).all() and (grid.turns[grid.ends != ROOT] == 1).all()
        return low, min(high, max(grid.turns.max(), low)) if passive else high

    def voltages(self, at_root: float, low: float, high: float) -> list[Any]:
        bounds = [(at_root, at_root)] + [(low, high)] * (self.grid.node_count - 1)
        return [self.model.addVar(lb=least, ub=most) for least, most in bounds]

    def add_ohms_law(self, edge: int, volts: list[Any], drop: Any) -> None:
        """The voltage falls by `drop` along a closed edge. Across an open one it may be anything within bounds."""
        (start, end), (turns_in, turns_out) = (volts[n] for n in self.grid.ends[edge]), self.grid.turns[edge].tolist()
        most = turns_in * start.getUbOriginal() - turns_out * end.getLbOriginal()
        least = turns_in * start.getLbOriginal() - turns_out * end.getUbOriginal()
        unexplained = turns_in * start - turns_out * end - drop
        self.model.addCons(unexplained <= most * (1 - self.closed[edge]))
        self.model.addCons(unexplained >= least * (1 - self.closed[edge]))

    def add_loss(self, edge: int, slot: int, real: Any, imaginary: Any) -> None:
        """Charge for an edge's current, and hold it to its rating."""
        grid = self.grid
        rating = grid.rating[edge] / self.unit if self.limits else np.inf
        kw = grid.z[edge].real * grid.shares[slot] * self.unit**2 * BASE_KVA
        if kw or np.isfinite(rating):
            squares = [self.model.addVar(obj=kw) for _ in range(2)]
            for part, square in zip((real, imaginary), squares, strict=True):
                self.model.addCons(part * part <= square)
            if np.isfinite(rating):
                self.model.addCons(quicksum(squares) <= rating**2)

    def run(self, options: Options, name: str) -> Answer | None:
        """None if the model is proven to have no solution."""
        model, grid = self.model, self.grid
        if options.max_operations is not None:
            moves = (self.closed[e] if grid.was_open[e] else 1 - self.closed[e] for e in range(grid.edge_count))
            model.addCons(quicksum(moves) <= options.max_operations)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        seconds = min(options.seconds_left, 1e9) if np.isfinite(options.deadline) else _USUAL_SECONDS
        model.setParams({**SETTINGS, "limits/time": seconds})
        model.optimize()
        if model.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        if model.getStatus() == "infeasible":
            return None
        if not model.getNSols():
            return Answer((), notes=("Time ran out before SCIP found a state. Allow more, or use the method auto.",))
        loss = model.getObjVal()
        bound = loss if model.getStatus() in ("optimal", "gaplimit") else max(model.getDualbound(), 0.0)
        states = dict.fromkeys(self._ties(solution) for solution in model.getSols()[:_MOST_STATES])
        return Answer(tuple(states), Proof(name if self.limits else f"{name}, without limits", loss, bound))

    def _ties(self, solution: Any) -> Ties:
        """Nodes that the model left unfed are joined as they were before."""
        chosen = np.array([solution[arc] > 0.5 for arc in self.arcs]).reshape(-1, 2).any(axis=1)
        return self.grid.spanning(np.where(chosen, 0.0, 1.0 + self.grid.was_open))


def solve_with(build: Callable[[Programme], None], grid: Grid, options: Options, name: str) -> Answer:
    """Solve within the limits; if the model has no such state, without them."""
    for limits in (True, False):
        programme = Programme(grid, limits=limits)
        build(programme)
        if answer := programme.run(options, name):
            dropped = "The model has no state within the limits, so it was solved without them."
            return answer if limits else answer.noting(dropped)
    return Answer((), notes=("The model has no solution, even without the limits.",))
