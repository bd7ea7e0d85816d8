"""The steps of a plan on the clock, from the first minute to the last."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from planets.plan.case import Case
from planets.plan.check.violation import Violation, step_fault
from planets.plan.model import Plan
from planets.plan.replay.loading import LoadingWatch
from planets.plan.replay.operations import ControlRoom
from planets.plan.timeline import Timeline, stuck_since
from planets.plan.timeline.attribution import RETURN_MINUTES, Attribution
from planets.words import listing


def misplaced_steps(timeline: Timeline) -> Iterator[Violation]:
    """Steps that are not in time order. Nothing else can be said of such a plan."""
    label = timeline.case.horizon.label
    for k, (step, (earlier, minute)) in enumerate(zip(timeline.steps, pairwise([0.0, *timeline.minutes]), strict=True)):
        if step.time is None:
            yield Violation("steps", step_fault(k, step, "it has no time"))
        elif minute < earlier:
            fault = f"it follows a step at {label(earlier)}" if minute >= 0 else "it lies before week_start"
            yield Violation("steps", step_fault(k, step, fault), when=label(minute))


def clock_step_violations(attribution: Attribution, plan: Plan) -> Iterator[Violation]:
    """The steps before `now` are carried out but not judged. What they leave behind is."""
    timeline, case, label = attribution.timeline, attribution.case, attribution.case.horizon.label
    room, stuck = ControlRoom(case, plan, case.network.normal, full=True), stuck_since(case.week)
    watch, outlasting = LoadingWatch(timeline, room.board, plan.now), _outlasting(attribution, plan)
    first, beyond = bisect_left(timeline.minutes, plan.now), bisect_right(timeline.minutes, case.horizon.minutes)

    def take(steps: range) -> Iterator[Violation]:
        for k in steps:
            step, minute = timeline.steps[k], timeline.minutes[k]
            outcome = room.take(step)
            if outcome.ends:
                watch.operated(k, outcome.ends)
                if step.switch in stuck and minute >= stuck[step.switch]:
                    outcome.faults.append(f"{step.switch} would not move at {label(stuck[step.switch])}")
                if k >= beyond and not outlasting:
                    outcome.faults.append("it lies after the horizon")
            for faults, warning in ((outcome.faults, False), (outcome.doubts, True)) if k >= first else ():
                yield from (Violation("steps", step_fault(k, step, f), None, label(minute), warning) for f in faults)

    yield from take(range(first))
    yield from (Violation("isolation", f"{fault}.", when=label(plan.now)) for fault in room.log.exposed(room.board))
    yield from take(range(first, beyond))
    yield from _ending(case, room, outlasting)
    yield from take(range(beyond, len(timeline.steps)))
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


def _ending(case: Case, room: ControlRoom, excused: set[str]) -> Iterator[Violation]:
    log, normal = room.log, case.network.normal
    faults = [f"{job} is still under permit" for job in sorted(log.permits - excused)]
    guarded = log.earthed.union(*log.tags.values()) - excused - log.permits
    faults += [f"the earths or locks of {job} are still on" for job in sorted(guarded)]
    faults += room.precautions.left_on(excused)
    away = sorted(room.board.open ^ normal.open)
    when = case.horizon.label(case.horizon.minutes)
    yield from (Violation("steps", f"at the end of the horizon, {fault}.", when=when) for fault in faults)
    if left := [*away, *sorted(placed.generator for placed in room.board.generators)]:
        message = f"at the end of the horizon, the steps leave {listing(left)} out of the normal state."
        yield Violation("steps", message, when=when, warning=bool(excused or stuck_since(case.week).keys() & away))
