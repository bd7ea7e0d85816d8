"""From the states of an outage to its steps: the sequencer's operations, with each job's precautions between them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from planets.network.model import Complexes
from planets.plan.model import Action, Step
from planets.scheduling.clock.outages.outage import OPERATIONS, Outage, Span, Work, operated
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.switching.errors import NoSafeOrderError
from planets.switching.precautions import sources_to_isolate
from planets.switching.sequencer import Judged
from planets.switching.wording import Isolations

NO_OPERATOR_IN_TIME = "no operator can break the parallel within short_time_minutes"

UNDONE_BY: dict[str, Action] = {"permit": "release", "earth": "unearth", "isolate": "reconnect", "lock": "unlock"}


class Stage(NamedTuple):
    """A lasting state of an outage, and the jobs that are isolated in it."""

    jobs: frozenset[str]
    state: SwitchState


class StepList:
    """The steps of an outage, as they are put together."""

    def __init__(self, problem: ClockProblem) -> None:
        self.problem = problem
        self.steps: list[Step] = []
        self.sittings: dict[int, int] = {}
        self.brief: set[int] = set()
        self.state = NORMAL

    def outage(self, works: Sequence[Work]) -> Outage:
        return Outage(self.problem, works, self.steps, self.sittings, frozenset(self.brief))

    def operate(self, operations: Iterable[Judged]) -> None:
        for step, brief in operations:
            self.brief |= {len(self.steps)} if brief else set()
            self.state = operated(self.problem.grid, self.state, step)
            self.steps.append(step)

    def take_over(self, done: Iterable[Step], sittings: Mapping[Span, int]) -> None:
        """Start from steps that are done, with the lengths of their sittings."""
        for step in done:
            self.state = operated(self.problem.grid, self.state, step) if step.action in OPERATIONS else self.state
            self.steps.append(step)
        self.sittings |= {span.first: minutes for span, minutes in sittings.items() if span.last < len(self.steps)}

    def secure(self, job: str, *, earth: bool = True) -> None:
        """Put on those of a job's precautions that are not in force. Only an open switch can be locked."""
        case, opened = self.problem.case, self.problem.grid.to_state(self.state).open
        steps = [Step(action="lock", switch=switch, job=job) for switch in sorted(case.areas[job].border & opened)]
        if earth:
            steps += [Step(action="isolate", node=node, job=job) for node in sources_to_isolate(case, job)]
            steps += [Step(action="test", job=job), Step(action="earth", job=job)]
        if not any(step.action == "earth" for step in in_force(self.steps, job)):
            on = {(step.action, step.switch, step.node) for step in in_force(self.steps, job)}
            self.steps += [step for step in steps if (step.action, step.switch, step.node) not in on]

    def work(self, job: str, sittings: Iterable[int]) -> None:
        """The first sitting may be under way."""
        for minutes in sittings:
            if not any(step.action == "permit" for step in in_force(self.steps, job)):
                self.steps.append(Step(action="permit", job=job))
            permit = max(k for k, step in enumerate(self.steps) if (step.action, step.job) == ("permit", job))
            self.sittings[permit] = minutes
            self.steps.append(Step(action="release", job=job))

    def hand_back(self, job: str) -> None:
        """Undo those of a job's precautions that are in force."""
        on = in_force(self.steps, job)
        for action, undo in UNDONE_BY.items():
            self.steps += [Step(action=undo, switch=s.switch, node=s.node, job=job) for s in on if s.action == action]


def in_force(steps: Iterable[Step], job: str | None = None) -> list[Step]:
    """The permits, earths, isolations and locks that are on after these steps: of one job, or of all."""
    on: dict[tuple[str, str, str, str], Step] = {}
    for step in (step for step in steps if job in (None, step.job)):
        on.pop((step.action, step.job, step.switch, step.node), None)
        if step.action in UNDONE_BY:
            on[UNDONE_BY[step.action], step.job, step.switch, step.node] = step
    return list(on.values())


def planned_outage(
    problem: ClockProblem,
    sittings: Mapping[Work, Sequence[int]],
    stages: Sequence[Stage],
    demands: Complexes,
    no_parallel: str = "",
) -> Outage:
    """Through the stages and back to normal, with the length of each job's sittings. Raises NoSafeOrderError."""
    steps, before = StepList(problem), Stage(frozenset(), NORMAL)
    for stage in (*stages, before):
        for job in sorted(before.jobs - stage.jobs):
            steps.hand_back(job)
        steps.operate(operations(problem, before, stage, demands, no_parallel))
        beginning = [work for work in sittings if work.job in stage.jobs - before.jobs]
        for work in beginning:
            steps.secure(work.job)
        for work in beginning:
            steps.work(work.job, sittings[work])
        before = stage
    return steps.outage(list(sittings))


def operations(
    problem: ClockProblem, before: Stage, after: Stage, demands: Complexes, no_parallel: str = ""
) -> list[Judged]:
    """From one stage to the next. Raises NoSafeOrderError."""
    sequencer, jobs = problem.sequencer, isolations(problem, before.jobs, after.jobs)
    start, end = problem.grid.to_state(before.state), problem.grid.to_state(after.state)
    fixed = problem.stuck.union(problem.barred, *(area.border for area in jobs.going_on.values()))
    steps = sequencer.switching(start, end, demands, jobs, fixed=fixed, no_parallel=no_parallel).steps
    steps = tuple(replace(step, serves=tuple(sorted(before.jobs | after.jobs))) for step in steps)
    if (reordered := tuple(_largest_cut_last(problem, before.state, steps))) != steps:
        with suppress(NoSafeOrderError):
            return sequencer.follow(start, end, demands, reordered, jobs)
    return sequencer.follow(start, end, demands, steps, jobs)


def isolations(problem: ClockProblem, before: frozenset[str], after: frozenset[str]) -> Isolations:
    areas = problem.case.areas
    starting, ending, going_on = (
        {job: areas[job] for job in sorted(jobs) if job in areas}
        for jobs in (after - before, before - after, before & after)
    )
    return Isolations(0, starting, ending, going_on)


def _largest_cut_last(problem: ClockProblem, state: SwitchState, steps: Sequence[Step]) -> Iterator[Step]:
    """Where the steps end in opening several switches, those that cut off least go first."""
    grid, network = problem.grid, problem.case.network
    opens = list(steps)
    while any(step.action != "open" or not network.branch(step.switch).breaks_load for step in opens):
        state = operated(grid, state, opens[0])
        yield opens.pop(0)
    while opens:
        dead = {step: grid.dead(operated(grid, state, step)) for step in opens}
        least = min(opens, key=lambda step: (problem.loss.mean_rate(dead[step]), len(dead[step])))
        state = operated(grid, state, least)
        opens.remove(least)
        yield least
