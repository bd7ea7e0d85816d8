"""A week on the clock in the planner's terms: whole minutes, sections of the reduced network, and windows of time."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import cached_property, lru_cache
from math import ceil, floor

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.plan.case import Case
from planets.plan.model import History, Step
from planets.plan.sites import Sites
from planets.scheduling.clock.demand import Demand, Loss, Measure
from planets.scheduling.clock.windows import FAR, common, minutes_in
from planets.scheduling.reduction.network import ReducedNetwork
from planets.switching.sequencer import Sequencer
from planets.week.model import OPERATOR, Job

_ROUNDING = 1e-9


class ClockProblem:
    """Every length of time is rounded up to a whole minute.

    `barred` gives the switches that stay in their normal position, with the reason. A `stuck` one may be in either.
    """

    def __init__(self, case: Case, barred: Mapping[str, str], history: History | None = None) -> None:
        self.case, self.barred, self.history = case, barred, history
        self.week, self.settings, self.horizon = case.week, case.week.settings, case.horizon
        self.planned_on = self.settings.planned_on or date.today()
        self.stuck = frozenset(entry.switch for entry in self.week.log if entry.action == "stuck")
        self.now = history.now if history else 0
        self.grid = ReducedNetwork(case, barred)
        self.demand = Demand(self.grid)
        self.measure = _measure(case)
        self.loss = Loss(self.demand, self.measure)
        self.sequencer = Sequencer.of(case)
        self.sites = Sites(case.network, self.week)
        self.travel = lru_cache(maxsize=None)(self._travel)
        self.capacities = {resource.id: resource.capacity for resource in self.week.resources}
        self.hours = {each.id: minutes_in(self.horizon.intervals(each.hours, each.off)) for each in self.week.resources}
        self.operators = floor(self.capacities[OPERATOR]) if OPERATOR in self.capacities else None  # None: any number
        self.remaining = minutes_in([(self.now, self.horizon.minutes)])
        self.operator_hours = self.hours.get(OPERATOR, self.remaining).intersection_with(self.remaining)

    def job(self, job: str) -> Job:
        return self.week.job_by_id[job]

    def minutes(self, step: Step) -> int:
        settings = self.settings
        if is_trip(step) or step.action in ("permit", "release"):
            return 0
        if step.action in ("open", "close"):
            return whole(settings.manual_minutes if self.site(step) is not None else settings.remote_minutes)
        if step.action in ("lock", "unlock"):
            return whole(settings.lock_minutes)
        if step.action in ("test", "earth", "unearth"):
            return whole(settings.earth_minutes)
        return whole(settings.manual_minutes)

    def site(self, step: Step) -> int | None:
        """Where an operator must be. None if the step needs none."""
        if is_trip(step) or (step.action in ("open", "close") and self.case.network.branch(step.switch).remote):
            return None
        return self.sites.of_step(step) or 0  # a job that has left the sheet has no place, but still needs someone

    def needs(self, job: str) -> dict[str, float]:
        own = self.week.job_by_id.get(job)
        return {resource: units for resource, units in own.needs.items() if units} if own else {}

    def shifts(self, job: str) -> Domain:
        """When all of a job's resources work."""
        return common([minutes_in([(0, self.horizon.minutes)]), *(self.hours[each] for each in self.needs(job))])

    def dates(self, job: str) -> Domain:
        """The minutes that a job's own dates leave for its sittings."""
        own, start = self.job(job), self.fixed_start(job)
        first = max(own.earliest, self.now, -FAR if start is None else start)
        may_be_late = own.soft_due or (self.history is not None and self.history.has_begun(job))
        return minutes_in([(first, self.horizon.minutes if own.due is None or may_be_late else own.due)])

    def window(self, job: str) -> Domain:
        return self.shifts(job).intersection_with(self.dates(job))

    def fixed_start(self, job: str) -> int | None:
        """The minute of its first permit, where that is fixed, or was notified before a replan."""
        own = self.job(job)
        return self.previous_start(job) if own.fixed is None and own.notified else own.fixed

    def previous_start(self, job: str) -> int | None:
        before = self.history.jobs.get(job) if self.history else None
        return before.start if before else None

    def customers_at_risk(self, jobs: Iterable[str]) -> int:
        """Of being stranded by one more fault while these jobs are out."""
        return self.case.risk.customers([self.case.areas[job] for job in sorted(jobs) if job in self.case.areas])

    @cached_property
    def areas(self) -> dict[str, frozenset[int]]:
        """The sections of each job's work area. A job that has left the sheet has none."""
        section_of, areas = self.grid.section_of, self.case.areas.items()
        return defaultdict(frozenset, {job: frozenset(section_of[list(area.nodes)].tolist()) for job, area in areas})

    @cached_property
    def with_customers(self) -> frozenset[int]:
        supplied = zip(self.case.network.nodes, self.case.normally_live, self.grid.section_of.tolist(), strict=True)
        return frozenset(section for node, live, section in supplied if live and (node.has_demand or node.customers))

    @cached_property
    def protected(self) -> list[tuple[int, Domain]]:
        """For each row of the table: the node's section, and when it must not be cut off."""
        index, section_of = self.case.network.node_index, self.grid.section_of
        return [
            (int(section_of[index[row.node]]), minutes_in(self.horizon.intervals(row.when)))
            for row in self.week.protected
        ]

    @cached_property
    def notice_ends(self) -> int:
        """The first minute at which customers who are told on `planned_on` may be cut off."""
        if not (days := self.settings.notice_days):
            return -FAR
        last_clear_day = np.busday_offset(self.planned_on, days, roll="backward")
        return round(self.horizon.minute(datetime.fromisoformat(str(last_clear_day + 1))))

    @cached_property
    def precedences(self) -> dict[tuple[str, str], bool]:
        """For each job and one that must wait for its end: whether the second cannot run without the first."""
        return {(rule.first, rule.then): rule.stated for rule in self.case.precedences}

    @cached_property
    def successors(self) -> dict[str, list[str]]:
        return {job.id: [then for first, then in self.precedences if first == job.id] for job in self.week.jobs}

    @cached_property
    def predecessors(self) -> dict[str, list[str]]:
        return {job.id: [first for first, then in self.precedences if then == job.id] for job in self.week.jobs}

    def _travel(self, one: int, other: int) -> int:
        return whole(self.sites.travel_minutes(one, other))


def _measure(case: Case) -> Measure:
    """Energy stands in for customer-minutes where nobody is counted, or where it has a price."""
    settings, counted = case.week.settings, any(node.customers for node in case.network.nodes)
    by_customers = settings.objective == "customer-minutes" and counted and settings.lost_load_cost is None
    return "customer_minutes" if by_customers else "weighted_kwh"


def is_trip(step: Step) -> bool:
    """Of a breaker or fuse, or of a transportable generator."""
    return step.action == "trip" or step.by == "protection"


def operator_of(step: Step) -> int | None:
    """The number, from 0, of the operator to whom a step was given."""
    number = step.by.removeprefix("operator ")
    return int(number) - 1 if number.isdecimal() else None


def whole(minutes: float) -> int:
    return ceil(minutes - _ROUNDING)
