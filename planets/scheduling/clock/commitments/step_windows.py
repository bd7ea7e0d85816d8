"""The minutes at which each step of an outage may be finished, by the hours and the dates of the week."""

from collections.abc import Collection

from ortools.sat.python.cp_model import Domain

from planets.scheduling.clock.outages.outage import Outage
from planets.scheduling.clock.windows import ANY_TIME, FAR, fitting
from planets.week.model import OPERATOR


def step_windows(outage: Outage, overtime: Collection[int] = ()) -> list[Domain]:
    """The steps in `overtime`, and the sittings that they begin, need not keep to anyone's hours."""
    problem = outage.problem
    hours = problem.hours.get(OPERATOR, ANY_TIME)
    windows = [
        ANY_TIME if k in overtime or site is None else fitting(hours, -minutes, 0)
        for k, (site, minutes) in enumerate(zip(outage.sites, outage.minutes, strict=True))
    ]

    def limit(k: int, minutes: Domain) -> None:
        windows[k] = windows[k].intersection_with(minutes)

    for k in range(len(windows)):
        limit(k, ANY_TIME if k in overtime else Domain(0, problem.horizon.minutes))
    for (permit, _), minutes in outage.sittings.items():
        if permit not in overtime:
            limit(permit, fitting(problem.shifts(outage.steps[permit].job), 0, minutes))
    for work in outage.works:
        job, (first, last) = problem.job(work.job), outage.jobs[work.job]
        if work.begins_job and not (problem.history and problem.history.has_begun(job.id)):
            fixed = problem.fixed_start(job.id)
            limit(first, Domain(job.earliest, FAR) if fixed is None else Domain(fixed, fixed))
            limit(last, ANY_TIME if job.due is None or job.soft_due else Domain(-FAR, job.due))
    return windows
