"""From a case to a plan of dates and states: runs the search, and says truthfully what it achieved."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from planets.errors import InputError, NoPlanError
from planets.errors import Problem as InputProblem
from planets.network.model import State
from planets.plan.case import Case
from planets.plan.model import Plan, Progress, Score
from planets.plan.score import score
from planets.scheduling.budget import Budget
from planets.scheduling.diagnosis.reasons import in_full, reasons
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.replanning import Replanning, history_notes, history_of
from planets.scheduling.search.rounds import Search
from planets.switching.devices import inoperable
from planets.switching.errors import NoSafeOrderError
from planets.switching.programme import sequence_week
from planets.words import listing

_CLOSING_SHARE = 0.15  # of the budget, kept back for explaining jobs left out and for restating the bound
_CLOSING_SECONDS = 20.0


def plan_slots(
    case: Case, budget: Budget, previous: Plan | None, now: int, progress: Callable[[Progress], None] | None
) -> Plan:
    """The best plan found for a slot week, with its steps. With a `previous` plan, the slots before `now` stay."""
    replanning = Replanning(history_of(case, previous, now), previous) if previous else None
    barred = {
        switch: f"{switch} may not break load, and no other switch can take the load off it first. "
        "Correct its kind, or add the breaker that protects it to the network."
        for switch in inoperable(case.network, case.week.settings)
    }
    done = replanning.steps_done if replanning else ()
    plan = schedule(case, budget, barred, replanning, progress)
    while plan.steps is None:
        try:
            plan = replace(plan, steps=sequence_week(case, plan, done), rules=2)
        except NoSafeOrderError as error:
            needed = (case.areas[job.id].border for job in case.week.jobs if job.fault or plan.has_begun(job.id))
            if not (avoidable := error.switches.difference(barred, *needed)):
                raise NoPlanError(f"The best plan found cannot be switched safely. {error}") from error
            barred |= dict.fromkeys(avoidable, f"{error} Check the ratings and `short_time_overload`.")
            plan = schedule(case, budget.afterwards(max(budget.left, 2.0)), barred, replanning, progress)
            # What is proven without those switches is not proven for the network.
            plan = replace(plan, status="feasible", bound=Score(unserved_kwh=0.0, weighted_kwh=0.0, cost=0.0))
    return plan


def schedule(
    case: Case,
    budget: Budget,
    barred: Mapping[str, str],
    replanning: Replanning | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """The best plan found, without steps. `barred` gives the switches not to operate, each with the reason."""
    history = replanning.history if replanning else None
    problem = Problem(case, barred, history, replanning.previous if replanning else None)
    _require_isolable_faults(problem)
    search = Search(problem, budget)
    monitor = _Monitor(search, progress)
    budget.on_tick = monitor.tick
    search.run()
    candidate = search.incumbent.solution
    if candidate is None:
        raise NoPlanError(_why_no_plan(search))

    budget.reserve = 0.0
    closing = budget.afterwards(1.0 if budget.stop.is_set() else min(max(budget.left, 0.3), _CLOSING_SECONDS))
    achieved = score(case, problem.plan(candidate))
    bound = _bound(search, achieved, closing.share(closing.left / 3))
    why = reasons(problem, candidate.dates, search.pool.unswitchable, closing)
    # A job that merely follows another out is no evidence that the week does not fit.
    causes = [reason for job, reason in why.items() if why.keys().isdisjoint(problem.tasks[job].job.after)]
    if why and not any(causes) and not search.incumbent.bounds.omissions_proven:
        raise NoPlanError(_why_no_plan(search))
    return replace(
        problem.plan(candidate),
        status="optimal" if search.incumbent.optimal else "feasible",
        score=achieved,
        bound=bound,
        deferred={job: in_full(problem.tasks[job], reason) for job, reason in why.items()},
        after_week=_after_week(search, candidate),
        notes=tuple(history_notes(case, history)) if history else (),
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
            needed = (
                None in candidate.dates.values()
                or problem.out(candidate.dates, len(candidate.states) + 1)
                or not (_ranks_plainly(problem) and _is_unweighted(problem))
            )
            budget.reserve = min(_CLOSING_SHARE * budget.seconds, _CLOSING_SECONDS) if needed else 0.0
            self._candidate, self._score = candidate, self._progress and score(problem.case, problem.plan(candidate))
        if self._progress:
            bound = self._score and _bound(search, self._score, None)
            self._progress(Progress(search.stage, self._score, bound, budget.wall_seconds))


def _ranks_plainly(problem: Problem) -> bool:
    """Whether the search's objectives are just the plan's energy and then its cost."""
    settings = problem.case.week.settings
    return settings.lost_load_cost is None and not (problem.history and settings.move_kwh)


def _is_unweighted(problem: Problem) -> bool:
    return bool((problem.case.weights == 1).all())


def _bound(search: Search, achieved: Score, budget: Budget | None) -> Score:
    """The search's bounds in the plan's own measures. Where those differ, the relaxation bounds them afresh."""
    problem, incumbent = search.problem, search.incumbent
    settings = problem.case.week.settings
    everything = {job: task.outages.keys() for job, task in problem.tasks.items()}

    def least(measure: str) -> float:
        if budget is None:
            return 0.0
        relaxation = search.master.relaxation(switching=measure == "cost", options=everything)
        if measure == "cost":
            relaxation.model.at_most(relaxation.unserved_kwh(weighted=True), achieved.weighted_kwh)
        objective = relaxation.unpenalised.cost if measure == "cost" else relaxation.unserved_kwh(measure == "weighted")
        return relaxation.minimise(objective, budget, budget.left / 2).bound

    if _ranks_plainly(problem):
        weighted = achieved.weighted_kwh if incumbent.energy_proven else incumbent.bounds.energy
        cost = achieved.cost if incumbent.optimal else incumbent.bounds.cost
    elif problem.history and settings.move_kwh:
        weighted, cost = least("weighted"), least("cost")
    else:
        weighted = least("weighted")
        cost = max(incumbent.bounds.cost - (settings.lost_load_cost or 0.0) * achieved.weighted_kwh, 0.0)
    unweighted = weighted if _is_unweighted(problem) else least("unweighted")
    return Score(
        unserved_kwh=min(unweighted, achieved.unserved_kwh),
        weighted_kwh=min(weighted, achieved.weighted_kwh),
        cost=min(cost, achieved.cost),
    )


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
