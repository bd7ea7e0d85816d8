"""Planning, replanning and checking, from end to end. The command line and the workbench both come through here."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from math import ceil
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from planets.errors import InputError, NoPlanError, Problem
from planets.network.flow import Flow, LoadFlow
from planets.network.model import Network, State
from planets.network.upstream import with_upstream_locked
from planets.plan.case import Case
from planets.plan.changes import with_inputs
from planets.plan.impossible import plan_the_rest
from planets.plan.model import Plan, Progress
from planets.plan.validation import case_problems
from planets.plan.verdict import Verdict, judge
from planets.scheduling.budget import Budget
from planets.week.model import Week

if TYPE_CHECKING:
    from pandas import DataFrame

_FINISHING_SECONDS = 1.2e-5  # for each job and node: to order the steps, check them and write the outputs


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
    return _planned(case, _budget(case, time_limit, seed, reproducible, stop), None, 0, progress)


def replan_week(
    network: Network,
    week: Week,
    previous: Plan,
    now: int | datetime,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    reproducible: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Like `plan_week`, but what lies before `now` stays as `previous` has it, and moving a job has a cost.

    `now` is a date and time. It may also be a slot's number or, on the clock, the minutes since the horizon began.
    """
    case = _usable(network, week)
    if isinstance(now, datetime):
        from planets.files.cells.times import parse_now

        now = ceil(week.horizon.minute(now)) if week.horizon else parse_now(now.isoformat(" "), week.calendar)
    return _planned(case, _budget(case, time_limit, seed, reproducible, stop), previous, now, progress)


def check_plan(network: Network, week: Week, plan: Plan) -> Verdict:
    """Judge and score any plan without the solver: every rule, an AC load flow of every slot, and its steps."""
    return judge(_usable(network, week), plan)


def load_flow(network: Network, state: State | None = None, slot: int | None = None) -> Flow:
    """The AC load flow of a state, by default the normal one, at a slot's demand or at the demand as written."""
    return LoadFlow(network).solve(state or network.normal, slot)


def write_outputs(
    network: Network, week: Week, plan: Plan, folder: Path | str, previous: Plan | None = None
) -> list[Path]:
    """Write `plan.json`, `plan.xlsx` and `report.html`, all or none. With `previous`, they show what changed.

    Returns their paths. `plan.ics` is written beside them.
    Raises InputError if the plan does not pass `check_plan`.
    """
    from planets.report.digest import digest
    from planets.report.outputs import write_digest

    case = _usable(network, week)
    verdict = judge(case, plan)
    if faults := verdict.violations:
        raise InputError(Problem(f"The plan is not valid: {fault}", "Mend it, or plan again.") for fault in faults)
    return write_digest(digest(case, _with_warnings(plan, verdict), previous), folder)[:3]


def plan_tables(network: Network, week: Week, plan: Plan) -> "dict[str, DataFrame]":
    """The plan as pandas tables: `schedule`, `steps` and `outages`."""
    from planets.report.digest import digest
    from planets.report.frames import frames

    return frames(digest(_usable(network, week), plan))


def _usable(network: Network, week: Week) -> Case:
    case = Case(network, week)
    if problems := case_problems(case):
        raise InputError(problems)
    return case if (locked := with_upstream_locked(network)) is network else Case(locked, week)


def _budget(case: Case, time_limit: float | None, seed: int, reproducible: bool, stop: Event | None) -> Budget:
    if time_limit is not None and not time_limit > 0:
        raise InputError([Problem(f"A time limit of {time_limit:g} s leaves no time.", "Give a positive number.")])
    jobs = len(case.week.jobs)
    finishing = _FINISHING_SECONDS * jobs * len(case.network.nodes)
    seconds = max(time_limit - finishing, time_limit / 2) if time_limit else min(30 + 2 * jobs, 300)
    return Budget(seconds, time_limit is not None, seed, reproducible, stop or Event())


def _planned(
    case: Case, budget: Budget, previous: Plan | None, now: int, progress: Callable[[Progress], None] | None
) -> Plan:
    # OR-Tools takes half a second to load, and a check needs none.
    if case.week.horizon:
        from planets.scheduling.clock.planner import plan_clock as planner
    else:
        from planets.scheduling.planner import plan_slots as planner
    from planets.sheets import with_sheet_numbers

    plan = plan_the_rest(case, lambda rest: planner(rest, budget, previous, now, progress), previous, now)
    plan = with_inputs(case, plan, previous)
    verdict = judge(case, plan)
    if not verdict.valid:
        found = " ".join(map(str, verdict.violations[:5]))
        raise NoPlanError(f"The plan failed its own check, and is withheld. This is a fault in PLANETS. {found}")
    return with_sheet_numbers(case, _with_warnings(plan, verdict), previous)


def _with_warnings(plan: Plan, verdict: Verdict) -> Plan:
    return replace(plan, notes=tuple(dict.fromkeys([*plan.notes, *verdict.warnings])))
