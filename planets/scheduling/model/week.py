"""The CP-SAT model of the week: job starts and each slot's switch positions, decided together.

A scope says what is free. With everything free it is the whole problem. With less, it is a
neighbourhood of the incumbent.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from planets.scheduling.boolean_model import FALSE, TRUE, Values
from planets.scheduling.model.dates import DateVariables, add_date_rules
from planets.scheduling.model.lexicographic import LexicographicModel
from planets.scheduling.model.objective import objectives, priced, revisions
from planets.scheduling.model.risk import cap_risk
from planets.scheduling.model.supply import SupplyVariables
from planets.scheduling.model.switches import (
    SwitchVariables,
    count_operations,
    fixed_dead_sections,
    fixed_generators,
    open_borders,
)
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.routes import FreeSwitches, RouteSet
from planets.scheduling.reduction.tasks import Options


@dataclass(frozen=True)
class Scope:
    free: Mapping[int, FreeSwitches]  # by slot; other slots stay as they are
    options: Options = field(default_factory=dict)  # by job; other jobs stay as they are
    routes_per_block: float = 6  # on average
    strict: bool = False  # leave out any limit that is not sure to hold, so that the answer is a proof

    def route_sets(self, problem: Problem) -> dict[int, RouteSet]:
        return {
            slot: RouteSet(problem.equivalents, free, slot, self.routes_per_block, self.strict)
            for slot, free in sorted(self.free.items())
        }


class AcCheckedModel(LexicographicModel):
    """A model over some slots' supply, whose solutions count only once the AC load flow has passed them."""

    def __init__(self, problem: Problem, maps: Mapping[int, RouteSet], strict: bool) -> None:
        super().__init__()
        self.problem = problem
        self.supply = {slot: SupplyVariables(self.model, problem, routes, strict) for slot, routes in maps.items()}

    def accepts(self, values: Values) -> bool:
        """A broken limit goes back into the model: as a cut in every slot, and as a no-good in its own."""
        ac = self.problem.ac
        broken = [
            (supply, feeder) for slot, supply in self.supply.items() for feeder in ac.broken(supply.read(values), slot)
        ]
        for feeder, slot in {feeder: supply.slot for supply, feeder in broken}.items():
            for supply in self.supply.values():
                # A proof may have nothing but no-goods, so it looks for the same fault in the other slots.
                suspect = supply.strict and not self.problem.electrical.passive
                if (supply, feeder) in broken or (suspect and not ac.result(feeder, supply.slot).valid):
                    supply.forbid(feeder)
            for cut in ac.result(feeder, slot).cuts:
                for supply in self.supply.values():
                    supply.add_cut(cut)
        return not broken


class WeekModel(AcCheckedModel):
    def __init__(self, problem: Problem, candidate: Candidate, scope: Scope, maps: Mapping[int, RouteSet]) -> None:
        super().__init__(problem, maps, scope.strict)
        self._candidate = candidate
        grid = problem.grid
        options = {job: scope.options.get(job, [option]) for job, option in candidate.dates.items()}
        self.dates = DateVariables(self.model, problem.tasks, options, candidate.dates)
        self.switches = SwitchVariables(self.model, grid)
        self.de_energised = {}
        generators = {}
        for slot, state in enumerate(candidate.states, start=1):
            self.switches.hold_off(state.off, slot)
            if supply := self.supply.get(slot):
                for link, closed in supply.closed.items():
                    self.switches.set_closed(link, slot, closed)
                self.de_energised[slot] = supply.dead_sections
                generators[slot] = supply.placed
            else:
                self.de_energised[slot] = fixed_dead_sections(grid, grid.dead(state))
                generators[slot] = fixed_generators(state)

        if scope.options:
            add_date_rules(self.dates, problem.rules)
            cap_risk(self.dates, problem.policies.risk, problem.open_slots)
        open_borders(self.dates, self.switches, problem.open_slots)
        for slot in problem.open_slots:
            self._keep_areas_dead(slot)
            self._supply_all_when_idle(slot)
        islands = [island for job in scope.options for island in problem.islands([problem.tasks[job]])]
        count_operations(
            self.dates, self.switches, islands, {slot: self.de_energised[slot] for slot in problem.open_slots}
        )
        self.objectives = priced(problem, objectives(problem, self.dates, self.switches, self.de_energised, generators))
        self.objectives.cost.extend(revisions(problem, self.switches))

    @property
    def candidate(self) -> Candidate:
        """The best valid solution so far."""
        values = self.model.hint
        states = (
            self.supply[slot].read(values) if slot in self.supply else state
            for slot, state in enumerate(self._candidate.states, start=1)
        )
        return Candidate(self.dates.read(values), tuple(states))

    def _keep_areas_dead(self, slot: int) -> None:
        """Isolation. That what has no other path is dead too is implied, but tightens the relaxation."""
        problem = self.problem
        for job, task in problem.tasks.items():
            if (out := self.dates.out(job, slot)) != FALSE:
                sections = task.area if problem.case.week.generators else problem.unreachable([task])
                for dead in np.unique(self.de_energised[slot][list(sections)]).tolist():
                    self.model.implies(out, dead)

    def _supply_all_when_idle(self, slot: int) -> None:
        """In a slot with no job and no fault, every customer has supply."""
        outs = [self.dates.out(job, slot) for job in self.problem.tasks]
        if TRUE not in outs:
            for dead in np.unique(self.de_energised[slot][self.problem.grid.has_demand]).tolist():
                self.model.clause(~dead, *outs)
