"""When a job's crew works, and when a fault calls it out or recalls it. For weeks on the clock."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from itertools import pairwise
from math import fsum

from planets.plan.case import Case
from planets.plan.timeline import TOLERANCE_MINUTES, Stretch, Timeline, common
from planets.week.horizon import Horizon
from planets.week.hours import Hours
from planets.week.model import OPERATOR, Job, Resource

SHORTEST_SITTING_MINUTES = 60


def shifts(case: Case, resource: Resource) -> list[Stretch]:
    return list(_shared_hours(case.horizon, ((resource.hours, resource.off),)))


@lru_cache(256)  # most jobs ask for the same, and a quarter has many days
def _shared_hours(horizon: Horizon, rosters: tuple[tuple[Hours, tuple[date, ...]], ...]) -> tuple[Stretch, ...]:
    time = [Stretch(0, horizon.minutes)]
    for hours, off in rosters:
        time = common(time, [Stretch(*each) for each in horizon.intervals(hours, off)])
    return tuple(time)


def working_time(case: Case, resources: Iterable[str]) -> list[Stretch]:
    """The part of the horizon in which all of these resources work."""
    wanted = set(resources)
    return list(_shared_hours(case.horizon, tuple((r.hours, r.off) for r in case.week.resources if r.id in wanted)))


def crew_of(job: Job) -> list[str]:
    return [resource for resource, units in job.needs.items() if units]


def fits_a_shift(case: Case, job: Job) -> bool:
    return any(each.minutes >= job.duration for each in working_time(case, [*crew_of(job), OPERATOR]))


def may_split(case: Case, job: Job) -> bool:
    """Where `split` is empty, a repair may take several sittings, and so may a job that fits no shift."""
    return job.split != "no" and (job.split is not None or job.fault or not fits_a_shift(case, job))


def call_outs(timeline: Timeline) -> dict[str, float]:
    """For each repair that is worked outside the hours of any of its resources: for how many minutes."""
    minutes = {}
    for job in timeline.case.week.jobs:
        if job.fault and (sittings := timeline.sittings.get(job.id)):
            regular = common(sittings, working_time(timeline.case, crew_of(job)))
            worked = fsum(timeline.within_horizon(*each) for each in sittings)
            minutes[job.id] = worked - fsum(each.minutes for each in regular)
    return {job: outside for job, outside in minutes.items() if outside > 1e-6}


def recalls(timeline: Timeline) -> dict[str, list[float]]:
    """For each job whose crew is recalled for a fault: the minutes at which it hands its area back unfinished.

    A recall is a release between a fault and the end of its repair, which the job's own `split` would not allow.
    """
    found = {}
    for job in timeline.case.week.jobs:
        if not job.fault and (sittings := timeline.sittings.get(job.id)):
            left = fsum(each.minutes for each in sittings) < job.duration - 1
            pauses = [*pairwise(sittings), *([(sittings[-1], None)] if left else [])]
            found[job.id] = [
                sitting.end
                for sitting, following in pauses
                if faults_in_hand(timeline, sitting) and not _is_own_pause(timeline, job, sitting, following)
            ]
    return {job: minutes for job, minutes in found.items() if minutes}


def faults_in_hand(timeline: Timeline, sitting: Stretch) -> list[Job]:
    """The faults for which a crew may have been taken off this sitting at its end."""
    found = []
    for fault in (job for job in timeline.case.week.jobs if job.fault):
        repair = timeline.sittings.get(fault.id, [Stretch(timeline.end, timeline.end)])
        if sitting.start <= repair[0].start and fault.earliest <= sitting.end <= repair[-1].end:
            found.append(fault)
    return found


def is_held(timeline: Timeline, job: str, pause: Stretch) -> bool:
    """Whether a job's earths stay on between two of its sittings."""
    timed = zip(timeline.steps, timeline.minutes, strict=True)
    return not any(s.action == "unearth" and s.job == job and pause.start <= at <= pause.end for s, at in timed)


def _is_own_pause(timeline: Timeline, job: Job, sitting: Stretch, following: Stretch | None) -> bool:
    if following is None or min(sitting.minutes, following.minutes) < SHORTEST_SITTING_MINUTES - TOLERANCE_MINUTES:
        return False
    held = job.split == "restore" or is_held(timeline, job.id, Stretch(sitting.end, following.start))
    return held and may_split(timeline.case, job)
