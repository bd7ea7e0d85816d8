"""Baseline: the model of Creemers et al., written literally in CP-SAT.

It has a state for every switch and an integer current for every branch, in every slot. It knows only the core rules,
and neither voltage nor losses, so its plans are checked afterwards like any other.
"""

import time
from collections.abc import Callable
from itertools import pairwise
from math import ceil, sqrt

from ortools.sat.python import cp_model

from planets.network.model import State
from planets.network.topology import zones
from planets.plan.case import Case
from planets.plan.model import Booking, Plan
from planets.plan.score import lateness_cost, waiting_cost

_WORKERS = 8
_STEPS_PER_AMPERE = 100


class Dates:
    """Job starts, with resources and precedence. The dates-first baseline uses this part alone."""

    def __init__(self, case: Case) -> None:
        self.case, self.model = case, cp_model.CpModel()
        week, last = case.week, len(case.slots)
        self.takes: dict[str, dict[Booking, cp_model.IntVar]] = {}
        for job in week.jobs:
            due = last if job.soft_due or job.due is None else job.due
            starts = [s for s in range(job.earliest, due - job.duration + 2) if job.fixed in (None, s)]
            self.takes[job.id] = {Booking(s, s + job.duration - 1): self.model.new_bool_var("") for s in starts}
            self.model.add_exactly_one(self.takes[job.id].values())
        start = {job: sum(b.start * taken for b, taken in takes.items()) for job, takes in self.takes.items()}
        for rule in case.precedences:
            self.model.add(start[rule.first] + week.job_by_id[rule.first].duration <= start[rule.then])
        for resource in week.resources:
            for slot in case.slots:
                used = sum(int(job.needs.get(resource.id, 0)) * self.running(job.id, slot) for job in week.jobs)
                self.model.add(used <= int(resource.capacity_in(slot)))
        self.cost = sum(
            round(waiting_cost(week, job, booking) + lateness_cost(week, job, booking)) * taken
            for job in week.jobs
            for booking, taken in self.takes[job.id].items()
        )

    def running(self, job: str, slot: int) -> cp_model.LinearExprT:
        return sum(taken for booking, taken in self.takes[job].items() if slot in booking)

    def read(self, value: Callable[[cp_model.IntVar], int]) -> dict[str, Booking]:
        return {job: next(b for b, taken in takes.items() if value(taken)) for job, takes in self.takes.items()}


class PlainModel(Dates):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        model, network = self.model, case.network
        self.zone = zones(network).tolist()
        switches = [branch.id for branch in network.branches if branch.operable]
        self.closed = {slot: {switch: model.new_bool_var("") for switch in switches} for slot in case.slots}
        self.energy = sum(self._slot(slot) for slot in case.slots)
        for switch in switches:
            normal = int(not network.branch(switch).normally_open)
            states = [normal, *(self.closed[slot][switch] for slot in case.slots), normal]
            for before, after in pairwise(states):
                changed = model.new_bool_var("")
                model.add(changed >= before - after)
                model.add(changed >= after - before)
                self.cost += round(case.change_cost(switch)) * changed
                self.cost += round(case.away_cost(switch)) * (1 - after if normal else after)

    def _slot(self, slot: int) -> cp_model.LinearExprT:
        """Adds one slot's constraints, and returns the energy it loses."""
        case, model, network, closed = self.case, self.model, self.case.network, self.closed[slot]
        fed = {self.zone[n] for n in network.sources}
        live = [model.new_constant(1) if z in fed else model.new_bool_var("") for z in range(max(self.zone) + 1)]
        for job, area in case.areas.items():
            for must_be_off in [
                *(closed[s] for s in area.border),
                *(live[z] for z in {self.zone[n] for n in area.nodes}),
            ]:
                model.add(must_be_off + self.running(job, slot) <= 1)

        # Every live node draws some current, so a live node is connected; counting switches then rules out loops.
        kva = abs(network.net_kva(slot))
        draws = [max(ceil(_STEPS_PER_AMPERE * s / sqrt(3) / kv), 1) for s, kv in zip(kva, network.kv, strict=True)]
        inflow: list[list[cp_model.LinearExprT]] = [[] for _ in network.nodes]
        carrying = []
        for branch, (start, end), rating in zip(network.branches, network.ends, case.limits[slot].max_a, strict=True):
            most = int(min(rating * _STEPS_PER_AMPERE, sum(draws)))
            current = model.new_int_var(-most, most, "")
            inflow[end].append(current)
            inflow[start].append(-current)
            if branch.operable:
                is_closed, one, other = closed[branch.id], live[self.zone[start]], live[self.zone[end]]
                model.add(current == 0).only_enforce_if(~is_closed)
                model.add(one == other).only_enforce_if(is_closed)
                carrying.append(model.new_bool_var(""))
                model.add_min_equality(carrying[-1], [is_closed, one])
        for n, node in enumerate(network.nodes):
            if not node.source:
                model.add(sum(inflow[n]) == draws[n] * live[self.zone[n]])
        model.add(sum(carrying) == sum(live) - len(fed))
        kwh = case.owed_kw(slot) * case.week.calendar.hours(slot)
        return sum(round(10 * lost) * (1 - live[self.zone[n]]) for n, lost in enumerate(kwh) if lost)

    def plan(self, value: Callable[[cp_model.IntVar], int]) -> Plan:
        opened = (frozenset(s for s, closed in self.closed[slot].items() if not value(closed)) for slot in self.closed)
        return Plan(jobs=self.read(value), slots=tuple(map(State, opened)))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, plain: PlainModel, found: Callable[[Plan], None]) -> None:
        super().__init__()
        self._plain, self._found = plain, found

    def on_solution_callback(self) -> None:
        self._found(self._plain.plan(self.value))


def solve_plain(case: Case, seconds: float, seed: int, found: Callable[[Plan], None]) -> float:
    """Energy for up to half of the time, and then cost. Returns its bound on energy."""
    until = time.monotonic() + seconds
    plain, solver = PlainModel(case), cp_model.CpSolver()
    model = plain.model
    solver.parameters.num_workers, solver.parameters.random_seed = _WORKERS, seed
    solver.parameters.max_time_in_seconds = (until - time.monotonic()) / 2
    model.minimize(plain.energy)
    status = solver.solve(model, _Listener(plain, found))
    bound = max(solver.best_objective_bound / 10, 0.0)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        model.add(plain.energy <= round(solver.objective_value))
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
        model.minimize(plain.cost)
    solver.parameters.max_time_in_seconds = max(until - time.monotonic(), 0.0)
    solver.solve(model, _Listener(plain, found))
    return bound
