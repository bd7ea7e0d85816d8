"""Planning through the public functions, which withhold any plan that the check refuses."""

from dataclasses import replace

from planets import plan_week, replan_week
from planets.plan.case import Case
from tests.clock_cases import at


def planned(case, **options):
    return plan_week(case.network, case.week, reproducible=True, **options)


def replanned(case, previous, now):
    return replan_week(case.network, case.week, previous, at(now) if isinstance(now, str) else now, reproducible=True)


def changed(case, *jobs, **fields):
    """With these jobs added, or put in the place of those with their ids."""
    by_id = {job.id: job for job in (*case.week.jobs, *jobs)}
    return Case(case.network, replace(case.week, **{"jobs": tuple(by_id.values()), **fields}))


def times(plan, action, subject=None):
    """'Mon 08:00' for each step of this action, with this switch or for this job."""
    steps = (step for step in plan.steps if step.action == action and subject in (None, step.switch or step.job))
    return [f"{step.time:%a %H:%M}" for step in steps]


def operations(plan):
    return [f"{step.action} {step.switch}" for step in plan.steps if step.action in ("open", "close", "trip")]
