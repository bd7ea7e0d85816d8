"""From a case to a plan of dates, states and steps: runs the search, and says truthfully what it achieved."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from planets.errors import InputError, NoPlanError
from planets.errors import Problem as InputProblem
from planets.network.model import State
from planets.plan.case import Case
from planets.plan.model import Plan, Progress, Score
from planets.plan.score import costs, score
from planets.plan.verdict import judge
from planets.scheduling.bounds import bound_of, needs_restating, unrestricted
from planets.scheduling.budget import Budget
from planets.scheduling.diagnosis.reasons import in_full, reasons
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.replanning import Replanning, repair_notes
from planets.scheduling.search.rounds import Search
from planets.switching.devices import inoperable, why_inoperable
from planets.switching.errors import NoSafeOrderError
from planets.switching.programme import sequence_week
from planets.words import listing

_CLOSING_SHARE = 0.15  # of the budget, kept back for explaining jobs left out and for restating the bound
_CLOSING_SECONDS = 20.0


def plan_slots(
    case: Case, budget: Budget, previous: Plan | None, now: int, progress: Callable[[Progress], None] | None
) -> Plan:
    """The best plan found for a slot week, with its steps. With a `previous` plan, the slots before `now` stay."""
    past = Replanning.of(case, previous, now) if previous else None
    # A fault must be isolated, and the previous plan has shown that its own switching can be done.
    in_use = {switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border}
    in_use.update(*(state.open ^ case.network.normal.open for state in (previous.slots if previous else ())))
    barred = {switch: why_inoperable(switch) for switch in inoperable(case.network) - in_use}
    while True:
        *bolder, plan = _plans(case, budget, barred, past, progress)
        for better in bolder:
            try:
                if judge(case, sequenced := _with_steps(case, better, past)).valid:
                    return sequenced
            except NoSafeOrderError:
                plan = replace(plan, notes=(*plan.notes, *_forgone(case, better, barred)))
        try:
            return _with_steps(case, plan, past)
        except NoSafeOrderError as error:
            needed = (case.areas[job.id].border for job in case.week.jobs if job.fault or plan.has_begun(job.id))
            if not (avoidable := error.switches.difference(barred, *needed)):
                raise NoPlanError(f"The best plan found cannot be switched safely. {error}") from error
            barred |= dict.fromkeys(avoidable, f"{error} Check the ratings and `short_time_overload`.")
            budget = budget.afterwards(max(budget.left, 2.0))


def _plans(
    case: Case,
    budget: Budget,
    barred: Mapping[str, str],
    past: Replanning | None,
    progress: Callable[[Progress], None] | None,
) -> list[Plan]:
    """The best plan found without the `barred` switches; and before it a better one with them, if one turned up."""
    problem = Problem(case, barred, past.history if past else None, past.previous if past else None)
    _require_isolable_faults(problem)
    search = Search(problem, budget)
    budget.on_tick = _Monitor(search, progress).tick
    search.run()
    if search.incumbent.solution is None:
        raise NoPlanError(_why_no_plan(search))

    budget.reserve = 0.0
    closing = budget.afterwards(1.0 if budget.stop.is_set() else min(max(budget.left, 0.3), _CLOSING_SECONDS))
    plan = _concluded(search, past, closing.share(closing.left / 2) if problem.restricted else closing)
    if not problem.restricted:
        return [plan]

    # What is proven without some switches, or under the planner's own policies, is not proven of every valid plan.
    assert plan.score is not None
    wider = unrestricted(search, closing)
    start, bound = wider.incumbent.rank.without_ties, bound_of(wider, plan.score, closing.share(closing.left / 2))
    if search.incumbent.optimal and not (budget.stop.is_set() or costs(case, plan).risk):
        wider.run()
    bettered = wider.incumbent.rank.without_ties.beats(start)
    if wider.stage and wider.incumbent.optimal and not bettered:
        return [replace(plan, status="optimal", bound=bound_of(wider, plan.score, closing))]
    plan = replace(plan, status="feasible", bound=bound)
    if problem.policies or not bettered:
        return [plan]
    return [_concluded(wider, past, closing), plan]


def _concluded(search: Search, past: Replanning | None, budget: Budget) -> Plan:
    problem, candidate = search.problem, search.incumbent.best
    plan = problem.plan(candidate)
    achieved = score(problem.case, plan)
    bound = bound_of(search, achieved, budget.share(budget.left / 3))
    why = reasons(problem, candidate.dates, search.pool.unswitchable, budget)
    # A job that merely follows another out is no evidence that the week does not fit.
    causes = [reason for job, reason in why.items() if why.keys().isdisjoint(problem.tasks[job].job.after)]
    if why and not any(causes) and not search.incumbent.bounds.omissions_proven:
        raise NoPlanError(_why_no_plan(search))
    return replace(
        plan,
        status="optimal" if search.incumbent.optimal else "feasible",
        score=achieved,
        bound=bound,
        deferred={job: in_full(problem.tasks[job], reason) for job, reason in why.items()},
        after_week=_after_week(search, candidate),
        notes=(*(past.notes if past else ()), *repair_notes(problem, candidate.dates)),
    )


def _with_steps(case: Case, plan: Plan, past: Replanning | None) -> Plan:
    return replace(plan, steps=sequence_week(case, plan, past.steps_done if past else ()), rules=2)


def _forgone(case: Case, better: Plan, barred: Mapping[str, str]) -> Iterator[str]:
    moved = frozenset[str]().union(*(state.open ^ case.network.normal.open for state in better.slots))
    if better.score and (used := sorted(moved.intersection(barred))):
        yield (
            f"A plan that operates {listing(used)} would be better, with {better.score.unserved_kwh:,.0f} kWh unserved "
            f"and a cost of {better.score.cost:,.0f}, but it cannot be switched safely. {barred[used[0]]}"
        )


class _Monitor:
    """Looks in on the search: reports progress, and keeps time back for the closing work if there will be any."""

    def __init__(self, search: Search, progress: Callable[[Progress], None] | None) -> None:
        self._search, self._progress = search, progress
        self._candidate: Candidate | None = None
        self._score: Score | None = None

    def tick(self) -> None:
        search = self._search
        problem, candidate, budget = search.problem, search.incumbent.solution, search.budget
        if candidate is not None and candidate is not self._candidate:
            outlasting = problem.out(candidate.dates, len(candidate.states) + 1)
            needed = None in candidate.dates.values() or outlasting or needs_restating(problem)
            budget.reserve = min(_CLOSING_SHARE * budget.seconds, _CLOSING_SECONDS) if needed else 0.0
            self._candidate, self._score = candidate, self._progress and score(problem.case, problem.plan(candidate))
        if self._progress:
            bound = self._score and bound_of(search, self._score, None)
            self._progress(Progress(search.stage, self._score, bound, budget.wall_seconds))


def _after_week(search: Search, candidate: Candidate) -> State | None:
    """Where work outlasts the week, the state that leaves only that work isolated."""
    problem, last = search.problem, len(candidate.states)
    outlasting = problem.out(candidate.dates, last + 1)
    if not outlasting:
        return None
    final = candidate.states[-1]
    if outlasting != problem.out(candidate.dates, last):
        search.subproblem.budget = search.budget.afterwards(1.0)
        search.subproblem.allow(1.0)
        final = search.subproblem.restore(outlasting, last, like=final) or final
    return problem.grid.to_state(final)


def _require_isolable_faults(problem: Problem) -> None:
    stuck = [task for task in problem.tasks.values() if task.barred and (task.job.fault or task.begun)]
    if stuck:
        raise InputError(InputProblem(problem.why_barred(task), "", task.job.origin, "place") for task in stuck)


def _why_no_plan(search: Search) -> str:
    if search.budget.stop.is_set():
        return "The search was stopped before it had a valid plan."
    jobs = search.pool.unswitchable
    if not (jobs and search.master.exhausted):
        return "Time ran out before a valid plan was found. There may well be one: allow more with --time-limit."
    return (
        f"No switching was found that isolates {listing(jobs)} and keeps every current and voltage within its limit. "
        "Check the ratings, and v_min and v_max."
    )
