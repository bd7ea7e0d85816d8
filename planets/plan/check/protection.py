"""On the clock: what trips when a fault happens, and that its area stays dead until it is repaired."""

from collections import defaultdict
from collections.abc import Iterator

from planets.network.model import State
from planets.network.topology import infeeds, live_nodes
from planets.network.walks import reach
from planets.plan.case import Case
from planets.plan.check.violation import Violation, step_fault
from planets.plan.model import Plan
from planets.plan.timeline import TOLERANCE_MINUTES, Timeline, stuck_since
from planets.plan.timeline.attribution import isolable_faults
from planets.week.model import Job
from planets.words import listing


def protection_violations(timeline: Timeline, plan: Plan) -> Iterator[Violation]:
    case, label, now = timeline.case, timeline.case.horizon.label, plan.now
    faults = defaultdict(list)
    for job in isolable_faults(case):
        if job.earliest < case.horizon.minutes:
            faults[max(job.earliest, 0)].append(job)
            yield from _stays_dead(timeline, job, now, repaired=job.id not in plan.deferred)
    trips: defaultdict[int, list[int]] = defaultdict(list)
    for k, (step, minute) in enumerate(zip(timeline.steps, timeline.minutes, strict=True)):
        own = case.week.job_by_id.get(step.job)
        if minute >= now and own and own.fault and minute < own.earliest - TOLERANCE_MINUTES:
            yield Violation("faults", step_fault(k, step, "the fault has not happened yet"), when=label(minute))
        if minute >= now and (step.action == "trip" or (step.action, step.by) == ("disconnect", "protection")):
            if round(minute) in faults and abs(minute - round(minute)) <= TOLERANCE_MINUTES:
                trips[round(minute)].append(k)
            else:
                yield Violation("faults", step_fault(k, step, "no fault happens at this minute"), when=label(minute))
    for minute, steps in trips.items():
        state = [stage.state for stage in timeline.stages if stage.step is None or stage.step < steps[0]][-1]
        wanted = [_nearest_devices(case, state, job, minute) for job in faults[minute]]
        tripped = {timeline.steps[k].switch for k in steps} - {""}
        if None not in wanted and not tripped <= (nearest := set[str]().union(*filter(None, wanted))):
            jobs, right = listing(job.id for job in faults[minute]), listing(sorted(nearest)) or "nothing"
            message = f"{jobs} trips {right}, not {listing(sorted(tripped - nearest))}."
            yield Violation("faults", message, when=label(minute))


def _stays_dead(timeline: Timeline, fault: Job, now: float, *, repaired: bool) -> Iterator[Violation]:
    case, nodes = timeline.case, list(timeline.case.areas[fault.id].nodes)
    happens = max(fault.earliest, 0)
    since = max(happens, now)
    until = timeline.sittings[fault.id][-1].end if repaired and fault.id in timeline.sittings else timeline.end + 1
    for stage in timeline.stages:
        during = stage.start < until and (stage.end > since + TOLERANCE_MINUTES or stage is timeline.stages[-1])
        if during and since < until and live_nodes(case.network, stage.state)[nodes].any():
            message = f"the area of {fault.id} is live before it is repaired."
            if stage.start <= happens:
                devices = sorted(_nearest_devices(case, stage.state, fault, happens) or ())
                message = f"{fault.id} happens now, so protection must trip {listing(devices) or 'what feeds it'}."
            yield Violation("faults", message, when=case.horizon.label(max(stage.start, happens)))
            return
    trips = [step.action == "trip" for step, at in zip(timeline.steps, timeline.minutes, strict=True) if at == happens]
    earlier = timeline.stage_at(happens - TOLERANCE_MINUTES).state if happens else case.network.normal
    if happens >= now and not any(trips) and _nearest_devices(case, earlier, fault, happens):
        message = f"the first step for {fault.id} must be a trip, by protection."
        yield Violation("faults", message, when=case.horizon.label(happens))


def _nearest_devices(case: Case, state: State, fault: Job, minute: float) -> set[str] | None:
    """The first breaker or fuse on each path to an infeed. None if a path from a source has none."""
    network, area = case.network, case.areas[fault.id].nodes
    closed, stuck = network.closed(state), stuck_since(case.week)

    def protects(b: int) -> bool:
        branch = network.branches[b]
        return branch.switch in ("breaker", "fuse") and branch.operable and stuck.get(branch.id, minute + 1) > minute

    faulted = reach(network, area, lambda b, _: closed[b] and not protects(b))
    if faulted.intersection(network.sources.tolist()):
        return None
    roots = [n for n in infeeds(network, state) if n not in faulted]
    fed = reach(network, roots, lambda b, far: closed[b] and far not in faulted)
    return {network.branches[b].id for n in faulted for b, far in network.neighbours[n] if closed[b] and far in fed}
