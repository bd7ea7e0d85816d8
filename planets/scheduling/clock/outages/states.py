"""Switch states in which some jobs are isolated and as few customers as possible are off.

The slot planner finds them, on a week whose slots are a few levels of demand. Whether a state holds at the demand of
the minutes that it is given is verified later.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.network.model import Complexes, Floats, Network
from planets.plan.case import Case
from planets.scheduling.budget import Budget
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import NEVER, intervals_of
from planets.scheduling.reduction.loops import TieLoops
from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.search.subproblem import SlotSubproblem
from planets.week.calendar import Calendar
from planets.week.model import Job, Week

PEAK, WORKING_PEAK, MEDIAN, LOW = LEVELS = range(4)

_SWITCHING_MINUTES = 60  # before and after a sitting
_TYPICAL_MINUTES = 240  # of an outage
_SECONDS_PER_STATE = 1.0


class StateSearch:
    def __init__(self, problem: ClockProblem, budget: Budget) -> None:
        self.problem = problem
        self._factors = _levels(problem)
        self.demands: Complexes = problem.demand.net_kva(self._factors)  # a row for each level
        self._slots = Problem(self._slot_case(), problem.barred, None, None)
        self._subproblem = SlotSubproblem(self._slots, TieLoops(self._slots), budget)
        self._found: dict[tuple[frozenset[str], int, bool], SwitchState | None] = {}

    def best(self, jobs: Collection[str], level: int, *, quick: bool = False) -> SwitchState | None:
        """None if no state was found that keeps the limits. A `quick` search splits no load between two ties."""
        if (key := (frozenset(jobs), level, quick)) not in self._found:
            self._subproblem.allow(_SECONDS_PER_STATE)
            out = [self._slots.tasks[job] for job in sorted(jobs)]
            self._found[key] = self._subproblem.restore(out, level + 1, quick=quick)
        return self._found[key]

    def isolated(self, jobs: Collection[str]) -> SwitchState:
        """With the borders open, and nobody fed another way."""
        return self._slots.grid.opening(link for job in jobs for link in self._slots.tasks[job].border)

    def sheds(self, jobs: Collection[str], state: SwitchState) -> bool:
        """Whether customers are off who might have supply at a lower demand."""
        return bool(self._subproblem.shed(state, [self._slots.tasks[job] for job in sorted(jobs)]))

    def unreachable(self, job: str) -> frozenset[int]:
        """The sections that are dead while a job is out, whatever is switched."""
        return (
            self.problem.areas[job]
            if self.problem.week.generators
            else self._slots.unreachable([self._slots.tasks[job]])
        )

    def why_barred(self, job: str) -> str:
        task = self._slots.tasks[job]
        return self._slots.why_barred(task) if task.barred else ""

    def _slot_case(self) -> Case:
        week = self.problem.week
        jobs = tuple(Job(job.id, job.places, 1) for job in week.jobs)
        settings = replace(week.settings, upstream_first=False, max_customers_at_risk=None, risk_cost=0.0)
        calendar = Calendar.regular(self.problem.horizon.start.date(), len(LEVELS), slot_hours=1)
        return Case(self._network, Week(jobs, calendar, (), week.generators, settings))

    @cached_property
    def _network(self) -> Network:
        """With a slot for each level, and with weights that make energy stand for the week's objective."""
        network = self.problem.case.network
        by_name = zip(self.problem.demand.profiles, self._factors.T.tolist(), strict=True)
        network = replace(network, profiles={name: tuple(factors) for name, factors in by_name if name})
        if self.problem.measure != "customer_minutes":
            return network
        nodes = (
            replace(node, weight=node.customers / node.p_kw) if node.has_demand else node for node in network.nodes
        )
        return replace(network, nodes=tuple(nodes))


def _levels(problem: ClockProblem) -> Floats:
    """The factors of each profile at each level."""
    demand, nodes = problem.demand, problem.case.network.nodes
    kw = np.zeros(len(demand.profiles))
    np.add.at(kw, np.searchsorted(demand.profiles, [n.profile for n in nodes]), [n.p_kw for n in nodes])
    np.add.at(kw, np.searchsorted(demand.profiles, [n.gen_profile for n in nodes]), [-n.gen_kw for n in nodes])

    def heaviest(rows: Sequence[int]) -> Floats:
        return np.asarray(np.where(kw >= 0, demand.factors[rows].max(axis=0), demand.factors[rows].min(axis=0)))

    working = reduce(Domain.union_with, (problem.window(job.id) for job in problem.week.jobs), NEVER)
    working = problem.remaining if working.is_empty() else working
    starts = (
        t for start, end in intervals_of(working) for t in range(start, max(end - _TYPICAL_MINUTES, start) + 1, 60)
    )
    outages = {tuple(demand.rows_between(start, start + _TYPICAL_MINUTES)) for start in starts} or {(0,)}
    typical = sorted((heaviest(list(rows)) for rows in sorted(outages)), key=lambda factors: factors @ kw)
    padded = working.addition_with(Domain(-_SWITCHING_MINUTES, _SWITCHING_MINUTES))
    peaks = heaviest(range(len(demand.factors))), heaviest(demand.rows_in(padded) or [0])
    return np.array([*peaks, typical[len(typical) // 2], typical[0]])
