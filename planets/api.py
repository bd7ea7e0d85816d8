"""Planning, replanning and checking, from end to end. The command line and the workbench both come through here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event

from planets.errors import InputError, NoPlanError, Problem
from planets.network.flow import Flow, LoadFlow
from planets.network.model import Network, State
from planets.plan.case import Case
from planets.plan.check import reference_violations, violations
from planets.plan.model import Plan, Progress, Score
from planets.plan.replay import step_violations
from planets.plan.score import score
from planets.plan.validation import case_problems
from planets.plan.violation import Violation
from planets.scheduling.budget import Budget
from planets.scheduling.replanning import Replanning, history_of
from planets.switching.devices import inoperable
from planets.switching.errors import NoSafeOrderError
from planets.switching.programme import sequence_week
from planets.week.model import Week


@dataclass(frozen=True)
class Verdict:
    """A plan is valid if it has no violations. It has no score if it names things that do not exist."""

    violations: tuple[Violation, ...]
    score: Score | None

    @property
    def valid(self) -> bool:
        return not self.violations


def plan_week(
    network: Network,
    week: Week,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    reproducible: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """The best plan found, with its switching steps. It has passed `check_plan`.

    Without a `time_limit` in seconds, the search ends at a proof or when it stalls. Setting `stop` ends it early, with
    the best plan so far. With `reproducible`, the same inputs and seed give the same plan.
    Raises InputError, or NoPlanError if the search ended before it had any valid plan.
    """
    case = _usable(network, week)
    return _planned(case, _budget(case, time_limit, seed, reproducible, stop), None, progress)


def replan_week(
    network: Network,
    week: Week,
    previous: Plan,
    now: int,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    reproducible: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Like `plan_week`, but the slots before `now` stay as `previous` has them, and moving a job has a cost."""
    case = _usable(network, week)
    replanning = Replanning(history_of(case, previous, now), previous)
    return _planned(case, _budget(case, time_limit, seed, reproducible, stop), replanning, progress)


def check_plan(network: Network, week: Week, plan: Plan) -> Verdict:
    """Judge and score any plan without the solver: every rule, an AC load flow of every slot, and its steps."""
    return _verdict(_usable(network, week), plan)


def load_flow(network: Network, state: State | None = None, slot: int | None = None) -> Flow:
    """The AC load flow of a state, by default the normal one, at a slot's demand or at the demand as written."""
    return LoadFlow(network).solve(state or network.normal, slot)


def write_outputs(
    network: Network, week: Week, plan: Plan, folder: Path | str, previous: Plan | None = None
) -> list[Path]:
    """Write `plan.json`, `plan.xlsx` and `report.html`, all or none. With `previous`, they show what changed.

    Raises InputError if the plan does not pass `check_plan`.
    """
    from planets.report.digest import digest
    from planets.report.outputs import write_digest

    case = _usable(network, week)
    if faults := _verdict(case, plan).violations:
        raise InputError(Problem(f"The plan is not valid: {fault}", "Mend it, or plan again.") for fault in faults)
    return write_digest(digest(case, plan, previous), folder)


def _usable(network: Network, week: Week) -> Case:
    case = Case(network, week)
    if problems := case_problems(case):
        raise InputError(problems)
    return case


def _budget(case: Case, time_limit: float | None, seed: int, reproducible: bool, stop: Event | None) -> Budget:
    if time_limit is not None and not time_limit > 0:
        raise InputError([Problem(f"A time limit of {time_limit:g} s leaves no time.", "Give a positive number.")])
    cap = min(30 + 2 * len(case.week.jobs), 300)
    return Budget(time_limit or cap, time_limit is not None, seed, reproducible, stop or Event())


def _planned(
    case: Case, budget: Budget, replanning: Replanning | None, progress: Callable[[Progress], None] | None
) -> Plan:
    from planets.scheduling.planner import schedule  # OR-Tools takes half a second to load, and a check needs none

    barred = {
        switch: f"{switch} may not break load, and no other switch can take the load off it first. "
        "Correct its kind, or add the breaker that protects it to the network."
        for switch in inoperable(case.network, case.week.settings)
    }
    plan = schedule(case, budget, barred, replanning, progress)
    while plan.steps is None:
        try:
            plan = replace(plan, steps=sequence_week(case, plan, replanning.steps_done if replanning else ()))
        except NoSafeOrderError as error:
            needed = (case.areas[job.id].border for job in case.week.jobs if job.fault or plan.has_begun(job.id))
            if not (avoidable := error.switches.difference(barred, *needed)):
                raise NoPlanError(f"The best plan found cannot be switched safely. {error}") from error
            barred |= dict.fromkeys(avoidable, f"{error} Check the ratings and `short_time_overload`.")
            plan = schedule(case, budget.afterwards(max(budget.left, 2.0)), barred, replanning, progress)
            # What is proven without those switches is not proven for the network.
            plan = replace(plan, status="feasible", bound=Score(unserved_kwh=0.0, weighted_kwh=0.0, cost=0.0))
    if faults := _verdict(case, plan).violations:
        found = " ".join(map(str, faults[:5]))
        raise NoPlanError(f"The plan failed its own check, and is withheld. This is a fault in PLANETS. {found}")
    return plan


def _verdict(case: Case, plan: Plan) -> Verdict:
    if unreadable := tuple(reference_violations(case, plan)):
        return Verdict(unreadable, None)
    replayed = step_violations(case, plan) if plan.steps is not None else []
    return Verdict((*violations(case, plan), *replayed), score(case, plan))
