"""A week to be planned, in the model's terms, and a candidate answer to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from planets.plan.case import Case
from planets.plan.model import Booking, History, Plan
from planets.plan.score import is_moved, lateness_cost, premium_cost, waiting_cost
from planets.scheduling.model.dates import Rules
from planets.scheduling.reduction.ac_check import Assessor
from planets.scheduling.reduction.electrical import Physics
from planets.scheduling.reduction.equivalents import Passages
from planets.scheduling.reduction.islands import Cutoff, cutoffs
from planets.scheduling.reduction.network import NORMAL, Grid, Setting
from planets.scheduling.reduction.tasks import Dates, Task, ids, make_task


@dataclass(frozen=True)
class Draft:
    """Dates, and a setting for each slot: `settings[0]` is slot 1."""

    dates: Dates
    settings: tuple[Setting, ...]


class Problem:
    def __init__(self, case: Case, barred: Mapping[str, str], history: History | None, previous: Plan | None) -> None:
        self.case, self.history, self.barred = case, history, barred
        self.now = history.now if history else 1
        self.open_slots = case.slots[self.now - 1 :]
        self.grid = Grid(case, barred)
        self.physics = Physics(case)
        self.passages = Passages(self.grid, self.physics)
        self.assessor = Assessor(self.grid, self.physics)
        self.tasks = {job.id: make_task(self.grid, job, history) for job in case.week.jobs}
        self.rules = Rules.of(case, self.now)
        # What a replan must keep before `now`, and would rather keep after it.
        self.previous = tuple(map(self.grid.setting, previous.slots)) if previous else (NORMAL,) * len(case.slots)
        self._cutoffs: dict[frozenset[str], list[Cutoff]] = {}

    def out(self, dates: Dates, slot: int) -> list[Task]:
        """The jobs whose areas are isolated in a slot."""
        return [task for task in self.tasks.values() if slot in task.outages.get(dates[task.id], ())]

    def cutoffs(self, tasks: Sequence[Task]) -> list[Cutoff]:
        key = ids(tasks)
        if key not in self._cutoffs:
            self._cutoffs[key] = cutoffs(self.grid, tasks)
        return self._cutoffs[key]

    def doomed(self, tasks: Sequence[Task]) -> frozenset[int]:
        """The sections that the grid cannot reach while these jobs are out, whatever is switched."""
        stranded = (cutoff.sections for cutoff in self.cutoffs(tasks) if not cutoff.ties)
        return frozenset[int]().union(*(task.area for task in tasks), *stranded)

    def cut_off(self, task: Task) -> frozenset[int]:
        """The sections that a job parts from their normal supply."""
        return frozenset[int]().union(*(cutoff.sections for cutoff in self.cutoffs([task])))

    def ties(self, task: Task) -> frozenset[int]:
        """The ties that can pick up what a job cuts off."""
        return frozenset[int]().union(*(cutoff.ties for cutoff in self.cutoffs([task])))

    def feeders(self, links: Iterable[int]) -> frozenset[int]:
        """The normal feeders that these links touch."""
        return frozenset(self.grid.feeder_of[section] for section in self.grid.sections_at(links)) - {-1}

    @cached_property
    def reach(self) -> dict[str, frozenset[int]]:
        """For each job, its own feeders and those it can lean on."""
        return {job: self.feeders(task.border | self.ties(task)) for job, task in self.tasks.items()}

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

    def plan(self, draft: Draft) -> Plan:
        return Plan(
            jobs={job: booking for job, booking in draft.dates.items() if booking},
            slots=tuple(map(self.grid.state, draft.settings)),
            deferred={job: "" for job, booking in draft.dates.items() if booking is None},
            history=self.history,
            starts_at=self.case.week.calendar.start(1),
        )
