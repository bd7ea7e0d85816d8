"""Baseline: the model of Creemers et al., written with ordinary care as one CP-SAT model.

In every slot it has a state for each switch, a signed integer current for each branch, and for each zone a flag that
it is live and one parent. It knows only the core rules, and neither voltage nor losses, so its plans are checked
afterwards like any other.
"""

import time
from collections.abc import Callable
from itertools import pairwise
from math import sqrt

from numpy import bincount
from ortools.sat.python import cp_model

from planets.network.model import State
from planets.network.topology import zones
from planets.plan.case import Case
from planets.plan.model import Booking, Plan
from planets.plan.score import lateness_cost, waiting_cost

_WORKERS = 8
_STEPS_PER_AMPERE = 100
_COST_OF_A_KWH = 20_000  # so that energy comes first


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
        switches = [branch for branch in network.branches if branch.operable]
        self.closed = {slot: {switch.id: model.new_bool_var("") for switch in switches} for slot in case.slots}
        self.energy = sum(self._slot(slot) for slot in case.slots)
        costs = []
        for switch in switches:
            states = [self.closed[slot][switch.id] for slot in case.slots]
            away = [closed if switch.normally_open else ~closed for closed in states]
            for before, after in pairwise([0, *away]):
                leaves = model.new_bool_var("")  # and comes back, since the week ends in the normal state
                model.add(leaves >= after - before)
                costs += [round(2 * case.change_cost(switch.id)) * leaves, round(case.away_cost(switch.id)) * after]
            for closed in states:
                model.add_hint(closed, not switch.normally_open)
        self.cost += cp_model.LinearExpr.sum(costs)

    def _slot(self, slot: int) -> cp_model.LinearExprT:
        """Adds one slot's constraints, and returns the energy it loses, as a cost."""
        case, model, network, closed = self.case, self.model, self.case.network, self.closed[slot]
        fed = {self.zone[n] for n in network.sources}
        live = [model.new_constant(1) if z in fed else model.new_bool_var("") for z in range(max(self.zone) + 1)]
        for job, area in case.areas.items():
            for must_be_off in [
                *(closed[s] for s in area.border),
                *(live[z] for z in {self.zone[n] for n in area.nodes}),
            ]:
                model.add(must_be_off + self.running(job, slot) <= 1)

        kva = abs(network.net_kva(slot))
        draws = [round(_STEPS_PER_AMPERE * s / sqrt(3) / kv) for s, kv in zip(kva, network.kv, strict=True)]
        inflow: list[list[cp_model.LinearExprT]] = [[] for _ in network.nodes]
        parents: list[list[cp_model.IntVar]] = [[] for _ in live]
        total = sum(draws)
        for branch, (start, end), rating in zip(network.branches, network.ends, case.limits[slot].max_a, strict=True):
            most = int(min(rating * _STEPS_PER_AMPERE, total))
            current = model.new_int_var(-most, most, "")
            inflow[end].append(current)
            inflow[start].append(-current)
            if branch.operable:
                one, other = live[self.zone[start]], live[self.zone[end]]
                forward, backward = model.new_bool_var(""), model.new_bool_var("")
                parents[self.zone[end]].append(forward)
                parents[self.zone[start]].append(backward)
                model.add(current <= most * forward)
                model.add(current >= -most * backward)
                model.add_at_most_one(forward, backward, ~closed[branch.id])
                for side in (one, other):  # a closed switch feeds one of its sides from the other, or both are dead
                    model.add_at_most_one(forward, backward, ~side)
                    model.add_bool_or(forward, backward, ~side, ~closed[branch.id])
        for z, is_live in enumerate(live):
            model.add(sum(parents[z]) == (0 if z in fed else is_live))
        for n, node in enumerate(network.nodes):
            if not node.source:
                model.add(sum(inflow[n]) == draws[n] * live[self.zone[n]])
        kwh = bincount(self.zone, case.owed_kw(slot) * case.week.calendar.hours(slot))
        return cp_model.LinearExpr.weighted_sum([~each for each in live], [round(_COST_OF_A_KWH * x) for x in kwh])

    def plan(self, value: Callable[[cp_model.IntVar], int]) -> Plan:
        opened = (frozenset(s for s, closed in self.closed[slot].items() if not value(closed)) for slot in self.closed)
        return Plan(jobs=self.read(value), slots=tuple(map(State, opened)))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, plain: PlainModel, found: Callable[[Plan], None]) -> None:
        super().__init__()
        self._plain, self._found = plain, found

    def on_solution_callback(self) -> None:
        self._found(self._plain.plan(self.value))


def solve_plain(case: Case, seconds: float, seed: int, found: Callable[[Plan], None]) -> None:
    until = time.monotonic() + seconds
    plain, solver = PlainModel(case), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = _WORKERS, seed
    solver.parameters.max_time_in_seconds = until - time.monotonic()
    plain.model.minimize(plain.energy + plain.cost)
    solver.solve(plain.model, _Listener(plain, found))
