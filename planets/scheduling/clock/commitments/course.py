"""The course of an outage that has begun, or that a previous plan has: its steps, each at its minute."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from planets.plan.model import Step
from planets.scheduling.clock.outages.outage import OPERATIONS, Outage, Work, operated
from planets.scheduling.clock.outages.steps import UNDONE_BY, in_force
from planets.scheduling.clock.outages.timetable import Timetable
from planets.scheduling.clock.problem import ClockProblem, operator_of
from planets.scheduling.reduction.network import NORMAL, SwitchState

PRECAUTIONS = (*UNDONE_BY, *UNDONE_BY.values(), "test")


class Timed(NamedTuple):
    step: Step
    minute: int


@dataclass(frozen=True, eq=False)
class Course:
    """The steps that are `done` are in order of time, and the others in a safe order."""

    done: tuple[Timed, ...] = ()
    to_come: tuple[Timed, ...] = ()
    faults: frozenset[str] = frozenset()
    unfinished: frozenset[str] = frozenset()  # the jobs that have work left after it
    upset: bool = False  # the steps to come no longer suit it, and must be worked out afresh

    @property
    def steps(self) -> tuple[Timed, ...]:
        return self.done + self.to_come

    def at(self, minute: int) -> "Course":
        """As it will be, once the steps before this minute are done."""
        passed = sorted((each for each in self.to_come if each.minute < minute), key=lambda each: each.minute)
        return replace(self, done=(*self.done, *passed), to_come=tuple(e for e in self.to_come if e.minute >= minute))

    def state(self, problem: ClockProblem, before: float = float("inf")) -> SwitchState:
        """The state that its steps have left."""
        steps = (step for step, minute in self.done if step.action in OPERATIONS and minute < before)
        return reduce(lambda state, step: operated(problem.grid, state, step), steps, NORMAL)

    def in_force(self, *actions: str) -> list[Step]:
        """The locks, isolations, earths and permits that are on."""
        return [step for step in in_force(step for step, _ in self.done) if not actions or step.action in actions]

    def is_over(self, problem: ClockProblem) -> bool:
        return not (self.to_come or self.upset or self.in_force()) and self.state(problem) == NORMAL

    def feeders(self, problem: ClockProblem) -> frozenset[int]:
        grid = problem.grid
        sections = grid.sections_at(grid.network.branch_index[step.switch] for step, _ in self.steps if step.switch)
        sections += [section for fault in self.faults for section in problem.areas[fault]]
        return frozenset(grid.feeder_of[section] for section in sections) - {-1}

    def sittings(self, job: str) -> list[tuple[int, int]]:
        """From each permit to its release, done or to come."""
        ends = [minute for step, minute in self.steps if step.job == job and step.action in ("permit", "release")]
        return list(zip(ends[::2], ends[1::2], strict=False))

    @property
    def jobs(self) -> list[str]:
        """Those with a permit."""
        return list(dict.fromkeys(step.job for step, _ in self.steps if step.action == "permit"))

    def outage(self, problem: ClockProblem, works: Sequence[Work] | None = None) -> Outage:
        """Committed, unless the `works` of an outage that has not begun are given."""
        steps, lengths = [step for step, _ in self.steps], dict(_sitting_lengths(self.steps))
        if works is not None:
            return Outage(problem, works, steps, lengths, frozenset())
        works = committed_works(problem, self.jobs, self.unfinished)
        return Outage(problem, works, steps, lengths, frozenset(), frozenset(range(len(self.done))))

    def timetable(self, outage: Outage) -> Timetable:
        operators = [
            None if at is None else operator_of(step) or 0 for step, at in zip(outage.steps, outage.sites, strict=True)
        ]
        return Timetable(outage, [minute for _, minute in self.steps], operators, issued=True)


def committed_works(problem: ClockProblem, jobs: Iterable[str], unfinished: frozenset[str]) -> list[Work]:
    """Each is the first part of its job, or the whole. A job that is no longer in the sheet has none."""
    return [Work(job, 0, 0, 1 + (job in unfinished)) for job in jobs if job in problem.week.job_by_id]


def merged(courses: Sequence[Course]) -> Course:
    """One course for several, which must be worked out afresh."""
    return Course(
        tuple(sorted((each for course in courses for each in course.done), key=lambda each: each.minute)),
        tuple(each for course in courses for each in course.to_come),
        frozenset[str]().union(*(course.faults for course in courses)),
        frozenset[str]().union(*(course.unfinished for course in courses)),
        upset=True,
    )


def _sitting_lengths(steps: Sequence[Timed]) -> Iterator[tuple[int, int]]:
    permits = [k for k, (step, _) in enumerate(steps) if step.action in ("permit", "release")]
    for permit, release in pairwise(sorted(permits, key=lambda k: steps[k].step.job)):
        if (steps[permit].step.action, steps[release].step.action) == ("permit", "release"):
            yield permit, steps[release].minute - steps[permit].minute
