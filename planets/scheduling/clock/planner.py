"""From a week on the clock to its plan: runs the search, and says truthfully what it achieved."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache

from planets.errors import NoPlanError
from planets.plan.case import Case
from planets.plan.model import Plan, Progress, Score
from planets.plan.score import clock_score
from planets.plan.timeline import Timeline, with_sittings
from planets.scheduling.budget import Budget
from planets.scheduling.clock.bound import Bound
from planets.scheduling.clock.commitments.inheritance import Inheritance
from planets.scheduling.clock.commitments.issued import still_possible
from planets.scheduling.clock.commitments.log import stuck_out_of_normal
from planets.scheduling.clock.commitments.previous import history_of
from planets.scheduling.clock.master.constraints import Constraints
from planets.scheduling.clock.notes import notes, unrepaired
from planets.scheduling.clock.outages.catalogue import Catalogue
from planets.scheduling.clock.outages.states import StateSearch
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.programme import bare_steps, programme
from planets.scheduling.clock.reasons import reasons
from planets.scheduling.clock.search.lns import Search
from planets.scheduling.clock.unbundled import unbundled
from planets.scheduling.model.objective import is_same
from planets.switching.devices import inoperable, why_inoperable

_CLOSING_SECONDS = 0.5  # for the programme, the check and the outputs
_CLOSING_SECONDS_PER_JOB = 0.05
_FAULT_SECONDS = 30.0  # a fault is answered however short the time limit is
_REPORT_SECONDS = 0.5


def plan_clock(
    case: Case, budget: Budget, previous: Plan | None, now: int, progress: Callable[[Progress], None] | None
) -> Plan:
    """The best plan found for a week on the clock. With a `previous` plan, its steps before minute `now` stay."""
    problem = ClockProblem(case, _barred(case, previous), history_of(case, previous, now) if previous else None)
    return _Planner(problem, budget, previous, progress).plan()


class _Planner:
    def __init__(
        self, problem: ClockProblem, budget: Budget, previous: Plan | None, progress: Callable[[Progress], None] | None
    ) -> None:
        self.problem, self.budget, self.previous, self.progress = problem, budget, previous, progress
        self.states = StateSearch(problem, budget)
        self.inherited = Inheritance(self.states, previous, budget.afterwards(_FAULT_SECONDS))
        self.constraints = Constraints(problem, self.inherited.committed)
        self.catalogue = Catalogue(self.states, budget)
        self.search = Search(self.catalogue, self.constraints, budget)
        self.bound, self.score = cache(self._bound), cache(self._score)
        self._reported = -_REPORT_SECONDS

    def plan(self) -> Plan:
        problem, budget, inherited = self.problem, self.budget, self.inherited
        budget.on_tick = self._report
        barred = {job: why for job in inherited.works if (why := self.states.why_barred(job))}
        works = {job: own for job, own in inherited.works.items() if job not in barred}
        self.catalogue.add(works, inherited.issued)
        if not budget.left and not all(study.fits for study in self.catalogue.studies.values()):
            raise NoPlanError(_why_no_plan(budget))
        self.search.construct(still_possible(self.constraints, inherited.issued))
        closing = _CLOSING_SECONDS + _CLOSING_SECONDS_PER_JOB * len(problem.week.jobs)
        budget.reserve = min(closing, budget.seconds / 8)
        self.search.improve(lambda: self._is_optimal(tuple(self.search.schedule or ())))
        budget.reserve = 0.0
        return self._plan(tuple(self.search.schedule or ()), barred)

    def _plan(self, schedule: tuple[Scheduled, ...], barred: Mapping[str, str]) -> Plan:
        problem, whole = self.problem, (*self.inherited.committed, *schedule)
        steps = programme(self.constraints.verification, whole, self.inherited.done)
        timeline, ended = Timeline(problem.case, steps), _ended(whole)
        score = clock_score(timeline, problem.history)
        plan = Plan(
            jobs={},
            slots=(),
            steps=steps,
            deferred={
                **barred,
                **reasons(self.catalogue, self.constraints, schedule),
                **dict(unrepaired(problem, ended)),
            },
            status="optimal" if self._is_optimal(schedule) else "feasible",
            score=score,
            bound=_no_higher(self.bound(ended), score),
            unbundled=unbundled(self.catalogue, self.search.starts, schedule, score),
            history=problem.history,
            starts_at=problem.horizon.start,
            notes=(*self.inherited.notes, *notes(problem, timeline, self.previous)),
            planned_on=problem.planned_on,
            rules=2,
        )
        return with_sittings(problem.week, plan)

    def _is_optimal(self, schedule: tuple[Scheduled, ...]) -> bool:
        """Whether it does every job, and meets the bound in its loss and in its cost."""
        problem, ended = self.problem, _ended((*self.inherited.committed, *schedule))
        if len(ended) < len(problem.week.jobs):
            return False
        bound, price = self.bound(ended), self.search.objective.rank(schedule).price
        if not problem.history and price.loss > getattr(bound, problem.measure) + 0.01 * len(schedule):
            return False
        score = self.score(schedule)
        return all(is_same(getattr(score, name), getattr(bound, name)) for name in (problem.measure, "cost"))

    def _bound(self, jobs: frozenset[str]) -> Score:
        return Bound(self.states, jobs, Timeline(self.problem.case, self.inherited.done)).score

    def _score(self, schedule: Sequence[Scheduled]) -> Score:
        steps = bare_steps(self.problem, (*self.inherited.committed, *schedule))
        return clock_score(Timeline(self.problem.case, steps), self.problem.history)

    def _report(self) -> None:
        seconds, schedule = self.budget.wall_seconds, self.search.schedule
        is_first = schedule is not None and not self.score.cache_info().currsize
        if self.progress and (is_first or seconds > self._reported + _REPORT_SECONDS):
            score = None if schedule is None else self.score(tuple(schedule))
            bound = score and _no_higher(self.bound(_ended((*self.inherited.committed, *(schedule or ())))), score)
            self.progress(Progress(self.search.stage, score, bound, seconds))
            self._reported = 20 * self.budget.wall_seconds - 19 * seconds  # so that reporting takes little of the time


def _barred(case: Case, previous: Plan | None) -> dict[str, str]:
    for_faults = {switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border}
    barred = {switch: why_inoperable(switch) for switch in inoperable(case.network) - for_faults}
    stuck = {entry.switch for entry in case.week.log if entry.action == "stuck"}
    for switch in sorted(stuck - (stuck_out_of_normal(case, previous) if previous else set())):
        barred[switch] = (
            f"The log says that {switch} would not move. Mark it as locked, to isolate at the next switches."
        )
    return barred


def _ended(schedule: Sequence[Scheduled]) -> frozenset[str]:
    return frozenset(work.job for each in schedule for work in each.outage.works if work.ends_job)


def _no_higher(bound: Score, score: Score) -> Score:
    """Against errors of rounding."""
    return replace(bound, **{name: min(getattr(bound, name), getattr(score, name)) for name in asdict(score)})


def _why_no_plan(budget: Budget) -> str:
    if budget.stop.is_set():
        return "The search was stopped before it had a valid plan."
    return "Time ran out before a valid plan was found. There may well be one: allow more with --time-limit."
