"""In slots: a plan's dates, resources and states."""

from collections.abc import Iterator
from math import fsum

import numpy as np

from planets.errors import did_you_mean
from planets.network.flow import Flow
from planets.network.model import State
from planets.network.radiality import loops
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.check.relations import relation_violations
from planets.plan.check.security import risk_violations
from planets.plan.check.violation import Violation
from planets.plan.exposure import slot_exposures
from planets.plan.model import Booking, Plan
from planets.plan.timeline import Stretch
from planets.week.model import Job
from planets.words import counted, listing

POWER_TOLERANCE_KVA = 1e-2


def violations(case: Case, plan: Plan) -> list[Violation]:
    """Every rule that the plan's jobs and slots break. Its steps are judged by `planets.plan.replay`."""
    return [found for found in slot_findings(case, plan) if not found.warning]


def slot_findings(case: Case, plan: Plan) -> list[Violation]:
    """The same, with the warnings."""
    if unreadable := list(reference_violations(case, plan)):
        return unreadable
    times = {job: [Stretch(booking.start, booking.end + 1)] for job, booking in plan.jobs.items()}
    begun = set(filter(plan.has_begun, case.week.job_by_id))
    found = [*_dates(case, plan), *relation_violations(case, times, begun, plan.now), *_resources(case, plan)]
    found += risk_violations(case, slot_exposures(case, plan), begun, plan.now)
    outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
    for slot in case.slots[plan.now - 1 :]:
        out = [job for job, slots in outages.items() if slot in slots]
        found += _state(case, plan.slots[slot - 1], slot, out)
    last = len(case.slots)
    outlasting = [job for job, slots in outages.items() if last + 1 in slots]
    if plan.after_week is not None:
        for violation in _state(case, plan.after_week, last, outlasting):
            found.append(Violation(violation.rule, f"after the week, {violation.message}"))
        if not outlasting and plan.after_week != case.network.normal:
            found.append(Violation("supply", "no work outlasts the week, so it must end in the normal state."))
    return found


def reference_violations(case: Case, plan: Plan) -> Iterator[Violation]:
    """What the plan names that is not there. Such a plan cannot be scored."""
    network, week = case.network, case.week
    if len(plan.slots) != len(case.slots):
        yield Violation("slots", f"the plan has {counted(len(plan.slots), 'slot')}; the week has {len(case.slots)}.")
    if plan.history and plan.now not in case.slots:
        yield Violation("history", f"the plan was made for slot {plan.now}, which is not in the week.")
    for job in sorted({*plan.jobs, *plan.deferred} - week.job_by_id.keys()):
        yield Violation("jobs", f"the week has no job {job}. {did_you_mean(job, week.job_by_id)}".rstrip())
    states = [*plan.slots, *filter(None, [plan.after_week])]
    for switch in sorted(frozenset[str]().union(*(state.open for state in states))):
        if switch not in network.branch_index or network.branch(switch).switch is None:
            yield Violation("switches", f"the plan opens {switch}, which is not a switch of this network.")
    for placed in sorted({placed for state in states for placed in state.generators}):
        if placed.generator not in week.generator_by_id or placed.node not in network.node_index:
            yield Violation("generators", f"generator {placed.generator} or its node {placed.node} is unknown.")


def _dates(case: Case, plan: Plan) -> Iterator[Violation]:
    for job in case.week.jobs:
        booking = plan.jobs.get(job.id)
        if booking is None:
            faults = ["is under way, and cannot be left out"] if plan.has_begun(job.id) else []
            faults += [] if job.id in plan.deferred else ["is neither planned nor listed as deferred"]
        else:
            faults = list(_booking_faults(case, plan, job, booking))
        yield from (Violation("dates", f"{job.id} {fault}.") for fault in faults)
        if booking and not faults and (late := booking.end - len(case.slots)) > 0:
            message = f"{job.id} ends {counted(late, 'slot')} after the week. What is lost then is not counted."
            yield Violation("dates", message, warning=True)


def _booking_faults(case: Case, plan: Plan, job: Job, booking: Booking) -> Iterator[str]:
    start, end, last = booking.start, booking.end, len(case.slots)
    before = plan.history.jobs.get(job.id) if plan.history else None
    if job.id in plan.deferred:
        yield "is both planned and deferred"
    if before and before.start < plan.now:
        if start != before.start:
            yield f"began in slot {before.start}, not {start}"
        elif max(end, plan.now - 1) != max(start + job.duration - 1, plan.now - 1):
            yield f"ends in slot {end}, but takes {counted(job.duration, 'slot')} from slot {start}"
        return
    if end - start + 1 != job.duration:
        yield f"runs from slot {start} to {end}, but takes {counted(job.duration, 'slot')}"
    if start < max(job.earliest, plan.now):
        yield f"starts in slot {start}, before slot {max(job.earliest, plan.now)}"
    if job.fixed is not None and start != job.fixed:
        yield f"starts in slot {start}, but is fixed to slot {job.fixed}"
    if before and job.notified and start != before.start:
        yield f"starts in slot {start}, but was notified for slot {before.start}"
    if job.due is not None and not job.soft_due and end > job.due:
        yield f"ends in slot {end}, but is due by slot {job.due}"
    if (start if job.fault else end) > last:
        yield f"runs past the end of the week, to slot {end}"


def _resources(case: Case, plan: Plan) -> Iterator[Violation]:
    for slot in case.slots[plan.now - 1 :]:
        running = [job for job in case.week.jobs if job.id in plan.jobs and slot in plan.jobs[job.id]]
        for resource in case.week.resources:
            users = [job for job in running if job.needs.get(resource.id)]
            used, capacity = fsum(job.needs[resource.id] for job in users), resource.capacity_in(slot)
            # Work under way goes on even if crews were withdrawn, but nothing new may join it.
            if used > capacity + 1e-9 and not all(plan.has_begun(job.id) for job in users):
                who = listing(job.id for job in users)
                yield Violation("resources", f"{used:g} of {resource.id} for {who}; there are {capacity:g}.", slot)


def _state(case: Case, state: State, slot: int, out: list[str]) -> Iterator[Violation]:
    network = case.network
    live = live_nodes(network, state)
    for switch in sorted(state.open ^ network.normal.open):
        if network.branch(switch).locked:
            yield Violation("switches", f"{switch} is locked, and must stay in its normal state.", slot)
    for job in out:
        if closed := sorted(case.areas[job].border - state.open):
            yield Violation("isolation", f"the border of {job} is closed at {listing(closed)}.", slot)
        if live[list(case.areas[job].nodes)].any():
            yield Violation("isolation", f"the work area of {job} is live.", slot)
    for loop in loops(network, state, case.paralleled):
        through = listing(network.branches[b].id for b in reversed(loop)) or "a generator"
        yield Violation("radiality", f"a loop, or a path between two sources, runs through {through}.", slot)
    if not out and (dark := [n for n in np.flatnonzero(case.normally_live & ~live) if network.nodes[n].has_demand]):
        names = listing(network.nodes[n].id for n in dark)
        yield Violation("supply", f"no job runs, yet there is no supply at {names}.", slot)

    flow = case.normal_flows[slot] if state == network.normal else case.load_flow.solve(state, slot)
    if breaches := case.limits[slot].breaches(flow):
        yield Violation("limits", f"{listing(map(str, breaches), most=4)}.", slot)
    if state != network.normal and (breaches := case.fault_levels.breaches(state)):
        yield Violation("fault levels", f"{listing(map(str, breaches), most=4)}.", slot)
    yield from _generators(case, state, slot, flow)


def _generators(case: Case, state: State, slot: int, flow: Flow) -> Iterator[Violation]:
    seen = set()
    for placed in sorted(state.generators):
        unit = case.week.generator_by_id[placed.generator]
        output = flow.infeed_kva[case.network.node_index[placed.node]]
        if unit.id in seen:
            yield Violation("generators", f"{unit.id} is in two places.", slot)
        if unit.nodes and placed.node not in unit.nodes:
            yield Violation("generators", f"{unit.id} cannot be connected at {placed.node}.", slot)
        if abs(output) > unit.rating_kva + POWER_TOLERANCE_KVA:
            yield Violation("generators", f"{unit.id} gives {abs(output):.0f} kVA, over its {unit.rating_kva:g}.", slot)
        if output.real < -POWER_TOLERANCE_KVA:
            yield Violation("generators", f"the island drives {-output.real:.0f} kW into {unit.id}.", slot)
        seen.add(unit.id)
