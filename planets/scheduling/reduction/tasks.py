"""Each job as the model sees it: the bookings it may take, and what it takes out of the grid."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from planets.plan.case import Case, Precedence
from planets.plan.model import Booking, History, Plan
from planets.scheduling.reduction.network import ReducedNetwork
from planets.week.model import Job, Resource

Option = Booking | None  # None: left out
Dates = Mapping[str, Option]
Options = Mapping[str, Collection[Option]]


@dataclass(frozen=True, eq=False)
class Task:
    job: Job
    outages: Mapping[Option, range]  # for each option, the slots in which the area is isolated
    area: frozenset[int]  # sections
    border: frozenset[int]  # the operable links around it
    barred: tuple[str, ...]  # closed border switches that cannot be operated; with any, it cannot be isolated
    begun: bool

    @property
    def id(self) -> str:
        return self.job.id

    @property
    def bookings(self) -> list[Booking]:
        return [option for option in self.outages if option]


@dataclass(frozen=True)
class Rules:
    """What ties the jobs to each other, from slot `slots[0]` on."""

    slots: range
    resources: Sequence[Resource]
    precedences: Sequence[Precedence]
    apart: Sequence[tuple[str, str]]
    together: Sequence[tuple[str, str]]

    @classmethod
    def of(cls, case: Case, now: int) -> Self:
        return cls(case.slots[now - 1 :], case.week.resources, case.precedences, case.apart, case.together)


def ids(tasks: Iterable[Task]) -> frozenset[str]:
    return frozenset(task.id for task in tasks)


def make_task(grid: ReducedNetwork, job: Job, history: History | None) -> Task:
    case, network = grid.case, grid.network
    area = case.areas[job.id]
    border = frozenset(network.branch_index[switch] for switch in sorted(area.border))
    barred = tuple(sorted(network.branches[b].id for b in border - grid.operable if not grid.is_tie[b]))
    begun = history is not None and history.has_begun(job.id)
    options: list[Option] = [*allowed_bookings(case, job, history)] if begun or not barred else []
    outages = {
        option: case.outage(Plan(jobs={job.id: option} if option else {}, slots=(), history=history), job)
        for option in (options if begun else [*options, None])
    }
    sections = frozenset(grid.section_of[list(area.nodes)].tolist())
    return Task(job, outages, sections, border & grid.operable, barred, begun)


def allowed_bookings(case: Case, job: Job, history: History | None) -> list[Booking]:
    """The bookings that keep a job's own dates: `earliest`, a hard `due`, `fixed`, a notice given, and the week."""
    now, last = history.now if history else 1, len(case.slots)
    before = history.jobs.get(job.id) if history else None
    if before and before.start < now:
        end = before.start + job.duration - 1
        return [Booking(before.start, end if end >= now else min(before.end, now - 1))]
    starts = range(max(job.earliest, now), last + 1 if job.fault else last - job.duration + 2)
    return [
        Booking(start, start + job.duration - 1)
        for start in starts
        if job.fixed in (None, start)
        and (job.soft_due or job.due is None or start + job.duration - 1 <= job.due)
        and not (before and job.notified and start != before.start)
    ]
