"""The CP-SAT model of the week: job starts and each slot's switch positions, decided together.

A scope says what is free. With everything free it is the whole problem. With less, it is a study of one slot or a
neighbourhood of the best plan so far.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from planets.scheduling.formula import FALSE, TRUE, Values
from planets.scheduling.model.dates import DateVariables, Options, add_date_rules
from planets.scheduling.model.lexicographic import Descender
from planets.scheduling.model.objective import goals, priced
from planets.scheduling.model.supply import SupplyVariables
from planets.scheduling.model.switches import (
    SwitchVariables,
    count_operations,
    fixed_darkness,
    fixed_generators,
    open_borders,
)
from planets.scheduling.reduction.problem import Draft, Problem
from planets.scheduling.reduction.routes import Freedom, RouteMap


@dataclass(frozen=True)
class Scope:
    freedom: Mapping[int, Freedom]  # by slot; other slots stay as they are
    options: Options = field(default_factory=dict)  # by job; other jobs stay as they are
    routes_per_block: float = 6  # on average
    strict: bool = False  # leave out any limit that is not sure to hold, so that the answer is a proof

    def route_maps(self, problem: Problem) -> dict[int, RouteMap]:
        return {
            slot: RouteMap(problem.passages, freedom, slot, self.routes_per_block, self.strict)
            for slot, freedom in sorted(self.freedom.items())
        }


class Verified(Descender):
    """A formula over some slots' supply, whose solutions count only once the AC load flow has passed them."""

    def __init__(self, problem: Problem, maps: Mapping[int, RouteMap], strict: bool) -> None:
        super().__init__()
        self.problem = problem
        self.supply = {slot: SupplyVariables(self.formula, problem, routes, strict) for slot, routes in maps.items()}

    def accepts(self, values: Values) -> bool:
        """A broken limit goes back into the model: as a tangent in every slot, and as a veto in its own."""
        assessor = self.problem.assessor
        broken = [
            (supply, feeder)
            for slot, supply in self.supply.items()
            for feeder in assessor.broken(supply.read(values), slot)
        ]
        for feeder, slot in {feeder: supply.slot for supply, feeder in broken}.items():
            for supply in self.supply.values():
                # A proof may have nothing but vetoes, so it looks for the same fault in the other slots.
                suspect = supply.strict and not self.problem.physics.passive
                if (supply, feeder) in broken or (suspect and not assessor.verdict(feeder, supply.slot).valid):
                    supply.forbid(feeder)
            for tangent in assessor.verdict(feeder, slot).tangents:
                for supply in self.supply.values():
                    supply.add_tangent(tangent)
        return not broken


class WeekModel(Verified):
    def __init__(self, problem: Problem, draft: Draft, scope: Scope, maps: Mapping[int, RouteMap]) -> None:
        super().__init__(problem, maps, scope.strict)
        self._draft = draft
        grid = problem.grid
        options = {job: scope.options.get(job, [option]) for job, option in draft.dates.items()}
        self.dates = DateVariables(self.formula, problem.tasks, options, draft.dates)
        self.switches = SwitchVariables(self.formula, grid)
        self.dark = {}
        generators = {}
        for slot, setting in enumerate(draft.settings, start=1):
            self.switches.hold_off(setting.off, slot)
            if supply := self.supply.get(slot):
                for link, closed in supply.closed.items():
                    self.switches.set_closed(link, slot, closed)
                self.dark[slot] = supply.darkness
                generators[slot] = supply.placed
            else:
                self.dark[slot] = fixed_darkness(grid, grid.dead(setting))
                generators[slot] = fixed_generators(setting)

        if scope.options:
            add_date_rules(self.dates, problem.rules)
        open_borders(self.dates, self.switches, problem.open_slots)
        for slot in problem.open_slots:
            self._keep_areas_dead(slot)
            self._supply_all_when_idle(slot)
        cutoffs = [cutoff for job in scope.options for cutoff in problem.cutoffs([problem.tasks[job]])]
        count_operations(self.dates, self.switches, cutoffs, {slot: self.dark[slot] for slot in problem.open_slots})
        self.goals = priced(problem, goals(problem, self.dates, self.switches, self.dark, generators))

    @property
    def draft(self) -> Draft:
        """The best valid solution so far."""
        values = self.formula.hint
        settings = (
            self.supply[slot].read(values) if slot in self.supply else setting
            for slot, setting in enumerate(self._draft.settings, start=1)
        )
        return Draft(self.dates.read(values), tuple(settings))

    def _keep_areas_dead(self, slot: int) -> None:
        """Isolation. That what has no other path is dead too is implied, but tightens the relaxation."""
        problem = self.problem
        for job, task in problem.tasks.items():
            if (out := self.dates.out(job, slot)) != FALSE:
                sections = task.area if problem.case.week.generators else problem.doomed([task])
                for dead in np.unique(self.dark[slot][list(sections)]).tolist():
                    self.formula.implies(out, dead)

    def _supply_all_when_idle(self, slot: int) -> None:
        """In a slot with no job and no fault, every customer has supply."""
        outs = [self.dates.out(job, slot) for job in self.problem.tasks]
        if TRUE not in outs:
            for dead in np.unique(self.dark[slot][self.problem.grid.has_demand]).tolist():
                self.formula.clause(~dead, *outs)
