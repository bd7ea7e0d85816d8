"""On the clock: each job's dates and sittings, and the resources that it holds."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import fsum

from planets.plan.check.relations import relation_violations
from planets.plan.check.security import risk_violations
from planets.plan.check.violation import Violation
from planets.plan.crews import SHORTEST_SITTING_MINUTES, faults_in_hand, is_held, may_split, recalls, shifts
from planets.plan.exposure import clock_exposures
from planets.plan.model import Plan
from planets.plan.timeline import TOLERANCE_MINUTES, Stretch, Timeline, work_minutes
from planets.plan.timeline.attribution import Attribution
from planets.week.model import Job
from planets.words import counted, hours_text, listing


def sitting_violations(attribution: Attribution, plan: Plan) -> Iterator[Violation]:
    timeline, case = attribution.timeline, attribution.case
    recalled = recalls(timeline)
    for job in case.week.jobs:
        own, recalled_at = timeline.sittings.get(job.id, []), recalled.get(job.id, [])
        for fault in (*_presence(plan, job, own, recalled_at), *_dates(timeline, plan, job, own)):
            yield Violation("dates", f"{job.id} {fault}.")
        for fault in (*_length(timeline, plan, job, own), *_recall(timeline, plan, job, own, recalled_at)):
            yield Violation("sittings", f"{job.id} {fault}.")
        yield from _overrun(timeline, plan, job, own)
        yield from _pauses(attribution, plan, job, recalled_at)
    finished = {job: own for job, own in timeline.sittings.items() if job not in plan.deferred}
    begun = {job for job, own in timeline.sittings.items() if own[0].start < plan.now}
    yield from relation_violations(case, finished, begun, plan.now)
    yield from _resources(timeline, plan.now)
    yield from risk_violations(case, clock_exposures(timeline), begun, plan.now)


def _presence(plan: Plan, job: Job, own: Sequence[Stretch], recalled_at: Sequence[float]) -> Iterator[str]:
    if not own and job.id not in plan.deferred:
        yield "is neither planned nor listed as deferred"
    # What is left of a job may be left out, once it has been handed back.
    if own and job.id in plan.deferred and own[-1].start >= plan.now and own[-1].end not in recalled_at:
        yield "is both planned and deferred"


def _dates(timeline: Timeline, plan: Plan, job: Job, own: Sequence[Stretch]) -> Iterator[str]:
    if not own or own[0].start < plan.now:
        return
    label, start = timeline.case.horizon.label, own[0].start
    before = plan.history.jobs.get(job.id) if plan.history and not job.missed else None
    if start < job.earliest - TOLERANCE_MINUTES:
        yield f"starts at {label(start)}, before its earliest, {label(job.earliest)}"
    if job.fixed is not None and abs(start - job.fixed) > TOLERANCE_MINUTES:
        yield f"starts at {label(start)}, but is fixed to {label(job.fixed)}"
    if before and job.notified and round(start) != before.start:
        yield f"starts at {label(start)}, but was notified for {label(before.start)}"


def _overrun(timeline: Timeline, plan: Plan, job: Job, own: Sequence[Stretch]) -> Iterator[Violation]:
    """A sitting that is under way goes on past any date. What is left of a begun job may be late, but is said to be."""
    if not own or (end := own[-1].end) < plan.now:
        return
    horizon = timeline.case.horizon
    if not job.fault and end > horizon.minutes:
        message = f"{job.id} runs past the end of the horizon, to {horizon.label(end)}."
        yield Violation("dates", message, warning=own[-1].start < plan.now)
    if job.due is not None and not job.soft_due and end > job.due + TOLERANCE_MINUTES:
        message = f"{job.id} ends at {horizon.label(end)}, but is due by {horizon.label(job.due)}."
        yield Violation("dates", message, warning=own[0].start < plan.now)


def _length(timeline: Timeline, plan: Plan, job: Job, own: Sequence[Stretch]) -> Iterator[str]:
    """A crew that is at work at a replan may have to wait for its release. What is over and done is a fact."""
    week = timeline.case.week
    if not own or job.id in plan.deferred:
        return
    worked, needed = fsum(each.minutes for each in own), work_minutes(week, job.id)
    before = plan.history.jobs.get(job.id) if plan.history else None
    logged = any(entry.action == "release" and entry.job == job.id for entry in week.log)
    done = own[-1].end < plan.now and (logged or before is None or before.end < plan.now)
    slack = TOLERANCE_MINUTES * len(own)
    if (worked < needed - slack and not done) or (worked > needed + slack and own[-1].start >= plan.now):
        yield f"is under permit for {hours_text(worked)}, but takes {hours_text(needed)}"


def _recall(
    timeline: Timeline, plan: Plan, job: Job, own: Sequence[Stretch], recalled_at: Sequence[float]
) -> Iterator[str]:
    for sitting in own:
        if job.recall and sitting.end in recalled_at and sitting.end >= plan.now:
            notice = sitting.end - min(fault.earliest for fault in faults_in_hand(timeline, sitting))
            if notice < job.recall - TOLERANCE_MINUTES:
                yield f"is released {hours_text(notice)} after the fault, but its recall takes {hours_text(job.recall)}"


def _pauses(attribution: Attribution, plan: Plan, job: Job, recalled_at: Sequence[float]) -> Iterator[Violation]:
    timeline, case, label = attribution.timeline, attribution.case, attribution.case.horizon.label
    own = timeline.sittings.get(job.id, [])
    pauses = [
        (first, then, Stretch(first.end, then.start))
        for first, then in pairwise(own)
        if first.end not in recalled_at and first.end >= plan.now
    ]
    if pauses and not may_split(case, job):
        yield Violation("sittings", f"{job.id} has {counted(len(own), 'sitting')}, but may not be split.")
        return
    shortest = SHORTEST_SITTING_MINUTES - TOLERANCE_MINUTES
    for sitting in dict.fromkeys(each for first, then, _ in pauses for each in (first, then)):
        if sitting.minutes < shortest and sitting.start >= plan.now and not recalled_at:
            message = f"{job.id} has a sitting of {hours_text(sitting.minutes)}; each must last an hour or more."
            yield Violation("sittings", message, when=label(sitting.start))
    for _, _, pause in pauses if job.split != "restore" else ():
        if not is_held(timeline, job.id, pause):
            message = f"{job.id} must stay isolated and earthed between its sittings."
            yield Violation("sittings", message, when=label(pause.start))
        elif job.split is None and not job.fault and (cut := _kept_off(attribution, job, pause)):
            message = f"{job.id} fits no shift, and holding it keeps {listing(cut)} off. Set its split."
            yield Violation("sittings", message, when=label(pause.start))
    if pauses and job.split is None and not job.fault:
        message = f"{job.id} fits no shift, so its area stays isolated between {len(own)} sittings."
        yield Violation("sittings", message, warning=True)


def _kept_off(attribution: Attribution, job: Job, pause: Stretch) -> list[str]:
    case, off = attribution.case, attribution.timeline.off
    around = sorted(attribution.dead_with(case.areas[job.id].nodes, pause.start))
    nodes = (
        case.network.nodes[n] for n in around if any(a <= pause.start and pause.end <= b for a, b in off.get(n, ()))
    )
    return [node.id for node in nodes if node.customers or node.has_demand]


def _resources(timeline: Timeline, now: float) -> Iterator[Violation]:
    """Work under way goes on, even out of hours or if crews were withdrawn, but nothing new may join it."""
    case, label = timeline.case, timeline.case.horizon.label
    for resource in case.week.resources:
        users = [job for job in case.week.jobs if job.needs.get(resource.id)]
        held = [(sitting, job) for job in users for sitting in timeline.sittings.get(job.id, ())]
        hours = shifts(case, resource)
        for sitting, job in held:
            if sitting.start >= now and not job.fault and not any(shift.covers(sitting) for shift in hours):
                message = f"{job.id} runs until {label(sitting.end)}, outside the hours of {resource.id}."
                yield Violation("resources", message, when=label(sitting.start))
        for minute in sorted({sitting.start for sitting, _ in held if sitting.start >= now}):
            running = [job for sitting, job in held if sitting.start <= minute < sitting.end]
            if (used := fsum(job.needs[resource.id] for job in running)) > resource.capacity + 1e-9:
                who = listing(job.id for job in running)
                message = f"{used:g} of {resource.id} for {who}; there are {resource.capacity:g}."
                yield Violation("resources", message, when=label(minute))
