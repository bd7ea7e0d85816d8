"""Jobs that no plan can hold, whatever else the week has in it. They are left out, and the rest is planned."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from planets.errors import InputError, Problem
from planets.network.upstream import upstream_grid
from planets.plan.case import Case
from planets.plan.crews import crew_of, working_time
from planets.plan.model import Plan
from planets.plan.timeline.attribution import isolable_faults
from planets.week.model import OPERATOR, Job
from planets.words import hours_text, listing


def impossible_jobs(case: Case, begun: Collection[str] = ()) -> dict[str, str]:
    """Each job that cannot be isolated, and each that is tied to such a job and has not `begun`, with the reason."""
    jobs = case.week.jobs
    reasons = {job.id: " ".join(_not_isolable(case, job)) for job in jobs if case.areas[job.id].sources}
    ties = [(job.id, first, "comes after") for job in jobs for first in job.after]
    ties += [(*pair, "must run together with") for both in case.together for pair in (both, both[::-1])]
    while tied := [tie for tie in ties if tie[1] in reasons and tie[0] not in reasons and tie[0] not in begun]:
        reasons |= {job: f"{job} {how} {other}, which is left out." for job, other, how in tied}
    return reasons


def plan_the_rest(case: Case, planner: Callable[[Case], Plan], previous: Plan | None = None, now: int = 0) -> Plan:
    """What a planner makes of the case without its impossible jobs, with those listed as left out."""
    begun = {job for job, booking in previous.jobs.items() if booking.start < now} if previous else set()
    if not (reasons := impossible_jobs(case, begun)):
        return planner(case)
    if stuck := [job for job in case.week.jobs if job.id in begun and job.id in reasons and not job.missed]:
        remedy = "It has begun, so replan with the place and the network that the plan was made for."
        raise InputError(Problem(_not_isolable(case, job)[0], remedy, job.origin, "place") for job in stuck)
    # A fault is isolated even if it cannot be repaired, so it stays, with no time to run in.
    unrepaired = {fault.id for fault in isolable_faults(case)} & reasons.keys()
    jobs = (replace(j, due=j.earliest - 1, soft_due=False) if j.id in unrepaired else j for j in case.week.jobs)
    plan = planner(case_without(Case(case.network, replace(case.week, jobs=tuple(jobs))), reasons.keys() - unrepaired))
    return replace(plan, deferred={**plan.deferred, **reasons})


def case_without(case: Case, gone: Collection[str]) -> Case:
    """Without these jobs, and without the other jobs' references to them."""

    def others(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in gone)

    jobs = tuple(
        replace(job, after=others(job.after), not_with=others(job.not_with), together_with=others(job.together_with))
        for job in case.week.jobs
        if job.id not in gone
    )
    return Case(case.network, replace(case.week, jobs=jobs)) if gone else case


def impossible_warnings(case: Case) -> Iterator[Problem]:
    """What the job sheet alone shows to be impossible, each with its remedy."""
    for job in case.week.jobs:
        if case.areas[job.id].sources:
            yield Problem(*_not_isolable(case, job), job.origin, "place")
        elif case.week.horizon and not job.fault and (found := _fits_no_shift(case, job)):
            yield Problem(*found, job.origin, "duration")


def _not_isolable(case: Case, job: Job) -> tuple[str, str]:
    sources = listing(sorted(case.areas[job.id].sources))
    message = f"{job.id} cannot be isolated: no operable switch parts it from source {sources}."
    remedy = "Choose a place beyond a switch, or add the missing switch to the network."
    if (grid := upstream_grid(case.network)) and grid.nodes[list(case.areas[job.id].nodes)].any():
        message = f"{job.id} cannot be isolated: its area reaches into the meshed upstream grid, which stays as it is."
        remedy = "Choose a place beyond a switch, or plan it with the operator of that grid."
    return message + (" The plan takes no account of this fault." if job.fault else ""), remedy


def _fits_no_shift(case: Case, job: Job) -> tuple[str, str] | None:
    staffed = [resource.id for resource in case.week.resources if resource.id in (*crew_of(job), OPERATOR)]
    longest = max((shift.minutes for shift in working_time(case, crew_of(job))), default=0.0)
    if not working_time(case, staffed):
        message = f"{job.id} needs {listing(staffed)}, but there is no time in the horizon at which all of them work."
        return message, "Change their `hours` or `off` in the resources table."
    if job.duration <= longest or job.split in ("hold", "restore"):
        return None
    limit = f"the longest shift of {listing(crew_of(job))}" if crew_of(job) else "the horizon"
    message = f"{job.id} takes {hours_text(job.duration)}, but {limit} is {hours_text(longest)}."
    if job.split is None and crew_of(job):
        message += " It stays isolated between its sittings if that cuts nobody, and is otherwise left out."
    return message, "Set its `split` to restore or hold, or give it longer hours."
