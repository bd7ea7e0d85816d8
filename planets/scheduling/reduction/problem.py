"""A week to be planned, in the model's terms, and a candidate answer to it."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planets.network.model import Floats
from planets.plan.case import Case
from planets.plan.model import Booking, History, Plan
from planets.plan.score import is_moved, lateness_cost, premium_cost, waiting_cost
from planets.scheduling.reduction.ac_check import AcCheck
from planets.scheduling.reduction.electrical import ElectricalData
from planets.scheduling.reduction.equivalents import Equivalents
from planets.scheduling.reduction.islands import Island, islands
from planets.scheduling.reduction.network import NORMAL, ReducedNetwork, SwitchState
from planets.scheduling.reduction.risk import RiskSets
from planets.scheduling.reduction.tasks import Dates, Options, Rules, Task, ids, make_task


@dataclass(frozen=True)
class Candidate:
    """Dates, and a switch state for each slot: `states[0]` is slot 1."""

    dates: Dates
    states: tuple[SwitchState, ...]


@dataclass(frozen=True)
class Policies:
    """What the planner keeps to, or prices, beyond the rules that its bounds know."""

    urgent: Sequence[str] = ()  # repairs that go before routine work: the one that leaves most demand off first
    approved: Mapping[str, Booking] = field(default_factory=dict)  # jobs whose sheets are to stay as they are
    risk: RiskSets | None = None

    def __bool__(self) -> bool:
        return bool(self.urgent or self.approved or self.risk)


class Problem:
    def __init__(self, case: Case, barred: Mapping[str, str], history: History | None, previous: Plan | None) -> None:
        self.case, self.history, self.barred = case, history, barred
        self.now = history.now if history else 1
        self.open_slots = case.slots[self.now - 1 :]
        self.grid = ReducedNetwork(case, barred)
        self.electrical = ElectricalData(case)
        self.equivalents = Equivalents(self.grid, self.electrical)
        self.ac = AcCheck(self.grid, self.electrical)
        self.tasks = {job.id: make_task(self.grid, job, history) for job in case.week.jobs}
        self.rules = Rules.of(case, self.now)
        # What a replan must keep before `now`, and would rather keep after it.
        self.previous = tuple(map(self.grid.from_state, previous.slots)) if previous else (NORMAL,) * len(case.slots)
        self._islands: dict[frozenset[str], list[Island]] = {}
        self._previous_plan = previous
        self.policies = self._policies()

    @property
    def restricted(self) -> bool:
        """Whether the check may accept a better plan than the best of this problem."""
        return bool(self.barred or self.policies)

    def unrestricted(self) -> "Problem":
        wider = Problem(self.case, {}, self.history, self._previous_plan) if self.barred else copy(self)
        wider.policies = Policies()
        return wider

    @property
    def options(self) -> Options:
        return {job: list(task.outages) for job, task in self.tasks.items()}

    def keeps_risk_cap(self, dates: Dates) -> bool:
        risk = self.policies.risk
        return not risk or all([risk.allows(ids(self.out(dates, slot))) for slot in self.open_slots])  # noqa: C419

    def _policies(self) -> Policies:
        settings, tasks = self.case.week.settings, self.tasks.values()
        risk = None
        if settings.max_customers_at_risk is not None or settings.risk_cost:
            risk = RiskSets(self.case, [task.id for task in tasks if task.job.fault or task.begun])
        if not self.history:
            return Policies(risk=risk)
        movable, before = [task for task in tasks if task.bookings and not task.begun], self.history.jobs
        kw = self.grid.weighted_kw[self.now]
        off = {task.id: kw[sorted(self.unreachable([task]))].sum() for task in movable if task.job.fault}
        approved = {task.id: before[task.id] for task in tasks if task.job.approved and task.id in before}
        return Policies(
            sorted((job for job in off if off[job]), key=lambda job: -off[job]),
            {job: booking for job, booking in approved.items() if booking.end >= self.now},
            risk,
        )

    def out(self, dates: Dates, slot: int) -> list[Task]:
        """The jobs whose areas are isolated in a slot."""
        return [task for task in self.tasks.values() if slot in task.outages.get(dates[task.id], ())]

    def islands(self, tasks: Sequence[Task]) -> list[Island]:
        key = ids(tasks)
        if key not in self._islands:
            self._islands[key] = islands(self.grid, tasks)
        return self._islands[key]

    def unreachable(self, tasks: Sequence[Task]) -> frozenset[int]:
        """The sections that the grid cannot reach while these jobs are out, whatever is switched."""
        stranded = (island.sections for island in self.islands(tasks) if not island.ties)
        return frozenset[int]().union(*(task.area for task in tasks), *stranded)

    def cut_off(self, task: Task) -> frozenset[int]:
        """The sections that a job parts from their normal supply."""
        return frozenset[int]().union(*(island.sections for island in self.islands([task])))

    def ties(self, task: Task) -> frozenset[int]:
        """The ties that can pick up what a job cuts off."""
        return frozenset[int]().union(*(island.ties for island in self.islands([task])))

    def feeders(self, links: Iterable[int]) -> frozenset[int]:
        """The normal feeders that these links touch."""
        return frozenset(self.grid.feeder_of[section] for section in self.grid.sections_at(links)) - {-1}

    def with_neighbours(self, feeders: frozenset[int]) -> frozenset[int]:
        """These feeders, and those that a tie joins to them."""
        joined = (pair for pair in self._tied_feeders if pair & feeders)
        return feeders.union(*joined)

    @cached_property
    def sure_equivalents(self) -> Equivalents | None:
        """Equivalents whose ratings every valid state keeps, as a bound needs."""
        if self.electrical.passive:
            return self.equivalents
        real_power = self.electrical.real_power()
        return Equivalents(self.grid, real_power) if real_power else None

    @cached_property
    def _tied_feeders(self) -> set[frozenset[int]]:
        return {self.feeders([link]) for link in self.grid.operable if self.grid.is_tie[link]}

    @cached_property
    def reach(self) -> dict[str, frozenset[int]]:
        """For each job, its own feeders and those it can lean on."""
        return {job: self.feeders(task.border | self.ties(task)) for job, task in self.tasks.items()}

    @cached_property
    def section_load(self) -> Floats:
        """By section and slot, in kVA that add up."""
        load = np.zeros((self.grid.size, len(self.case.slots)))
        np.add.at(load, self.grid.section_of, (self.electrical.kva / self.electrical.direction).real)
        return load

    def why_barred(self, task: Task) -> str:
        why = dict.fromkeys(self.barred[switch] for switch in task.barred)
        return f"{task.id} cannot be isolated. {' '.join(why)}"

    def booking_cost(self, task: Task, booking: Booking) -> float:
        week, job = self.case.week, task.job
        moving = week.settings.move_cost * self.is_moved(task, booking)
        return (
            waiting_cost(week, job, booking) + lateness_cost(week, job, booking) + premium_cost(week, booking) + moving
        )

    def is_moved(self, task: Task, booking: Booking) -> bool:
        return is_moved(self.history, task.job, booking)

    def plan(self, candidate: Candidate) -> Plan:
        return Plan(
            jobs={job: booking for job, booking in candidate.dates.items() if booking},
            slots=tuple(map(self.grid.to_state, candidate.states)),
            deferred={job: "" for job, booking in candidate.dates.items() if booking is None},
            history=self.history,
            starts_at=self.case.week.calendar.start(1),
        )
