"""The steps of a plan on the clock, from the first minute to the last."""

from collections.abc import Iterator
from itertools import pairwise

from planets.plan.attribution import RETURN_MINUTES, Attribution
from planets.plan.model import Plan
from planets.plan.replay.loading import LoadingWatch
from planets.plan.replay.operations import ControlRoom
from planets.plan.timeline import Timeline, stuck_since
from planets.plan.violation import Violation, step_fault
from planets.words import listing


def misplaced_steps(timeline: Timeline) -> Iterator[Violation]:
    """Steps that are not in time order. Nothing else can be said of such a plan."""
    label = timeline.case.horizon.label
    for k, (step, (earlier, minute)) in enumerate(zip(timeline.steps, pairwise([0.0, *timeline.minutes]), strict=True)):
        if step.time is None:
            yield Violation("steps", step_fault(k, step, "it has no time"))
        elif minute < earlier:
            fault = f"it follows a step at {label(earlier)}" if minute >= 0 else "it lies before the horizon"
            yield Violation("steps", step_fault(k, step, fault), when=label(minute))


def clock_step_violations(attribution: Attribution, plan: Plan) -> Iterator[Violation]:
    timeline, case = attribution.timeline, attribution.case
    room, stuck = ControlRoom(case, plan, case.network.normal, full=True), stuck_since(case.week)
    watch = LoadingWatch(timeline, room.board, plan.now)
    ended = False
    for k, (step, minute) in enumerate(zip(timeline.steps, timeline.minutes, strict=True)):
        if minute > case.horizon.minutes and not ended:
            ended = True
            yield from _ending(attribution, plan, room)
        outcome = room.take(step)
        if outcome.ends:
            watch.operated(k, outcome.ends)
            if step.switch in stuck and minute >= stuck[step.switch]:
                outcome.faults.append(f"{step.switch} would not move at {case.horizon.label(stuck[step.switch])}")
        if ended and outcome.ends and not _outlasting(attribution, plan):
            outcome.faults.append("it lies after the horizon")
        for faults, warning in ((outcome.faults, False), (outcome.doubts, True)) if minute >= plan.now else ():
            when = case.horizon.label(minute)
            yield from (Violation("steps", step_fault(k, step, fault), None, when, warning) for fault in faults)
    if not ended:
        yield from _ending(attribution, plan, room)
    yield from watch.violations()


def _outlasting(attribution: Attribution, plan: Plan) -> set[str]:
    """The repairs, and the jobs under way at a replan, that leave no time to put the network back."""
    timeline, case = attribution.timeline, attribution.case
    begun = {job for job, own in timeline.sittings.items() if job in case.areas and own[-1].start < plan.now}
    ends = {
        job: timeline.sittings[job][-1].end for job in timeline.sittings if job not in plan.deferred or job in begun
    }
    last = case.horizon.minutes
    return {job for job in {*attribution.emergencies, *begun} if ends.get(job, last) + RETURN_MINUTES > last}


def _ending(attribution: Attribution, plan: Plan, room: ControlRoom) -> Iterator[Violation]:
    case, log, normal = attribution.case, room.log, attribution.case.network.normal
    excused = _outlasting(attribution, plan)
    faults = [f"{job} is still under permit" for job in sorted(log.permits - excused)]
    guarded = log.earthed.union(*log.tags.values()) - excused - log.permits
    faults += [f"the earths or locks of {job} are still on" for job in sorted(guarded)]
    faults += room.precautions.left_on(excused)
    away = sorted(room.board.open ^ normal.open)
    if not excused and not stuck_since(case.week).keys() & away:
        units = sorted(placed.generator for placed in room.board.generators)
        faults += [f"the steps leave {listing([*away, *units])} out of the normal state"] if away or units else []
    when = case.horizon.label(case.horizon.minutes)
    yield from (Violation("steps", f"at the end of the horizon, {fault}.", when=when) for fault in faults)
