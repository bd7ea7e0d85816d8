"""What a plan means for each job: its dates, its isolation, and whom it cuts off."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import inf

from planets.network.model import State
from planets.plan.case import Case
from planets.plan.crews import call_outs, recalls
from planets.plan.model import Booking, Plan
from planets.plan.outages import Cut, customers_at, runs
from planets.plan.timeline import Timeline
from planets.report.digest.scale import Scale, hull, merged
from planets.report.digest.transfers import Supply, Transfer
from planets.switching.hazards import back_feeds
from planets.week.model import Job


@dataclass(frozen=True, slots=True, kw_only=True)
class JobFacts:
    job: Job
    booking: Booking | None  # none if it is left out
    start: datetime | None
    end: datetime | None
    sittings: tuple[range, ...]
    deadline: int | None  # the first time that is late
    due: datetime | None
    late: str  # by how much; empty if it is not
    called_out: float  # the minutes of a repair that lie outside its crew's hours
    recalled: tuple[int, ...]  # when its crew hands the area back unfinished, for a fault
    outlasts_week: bool
    left_out: str  # the reason; empty if it is planned
    isolations: tuple[range, ...]  # when its area is out: a fault's starts before its crew does
    follows: tuple[str, ...]  # the jobs that must end first, stated or upstream
    area: tuple[str, ...]
    border: tuple[str, ...]
    transfers: tuple[Transfer, ...]
    back_feeds: tuple[str, ...]  # nodes that generate into the dead area
    cuts: tuple[Cut, ...]
    customers: int  # cut off, each counted once
    load_points: int  # the same in nodes
    steps: tuple[int, ...]  # the numbers of the steps done for it

    @property
    def isolated(self) -> range:
        return hull(self.isolations)


@dataclass(frozen=True, slots=True)
class SharedSwitching:
    """Switches that leave their normal state once for several jobs."""

    jobs: tuple[str, ...]
    switches: tuple[str, ...]

    @property
    def operations_saved(self) -> int:
        """Against each job having these switches changed and changed back for it alone."""
        return 2 * len(self.switches) * (len(self.jobs) - 1)


def job_facts(case: Case, plan: Plan, timeline: Timeline | None, cuts: Sequence[Cut]) -> Iterator[JobFacts]:
    """The planned jobs in order of start, then those left out."""
    network, scale = case.network, Scale(case.week)
    hazards, supply = back_feeds(case, plan), Supply(network)
    called_out, recalled = (call_outs(timeline), recalls(timeline)) if timeline else ({}, {})
    follows, cuts_of, steps_of = defaultdict(list), defaultdict(list), defaultdict(list)
    for rule in case.precedences:
        follows[rule.then].append(rule.first)
    for cut in cuts:
        for name in cut.cause.jobs:
            cuts_of[name].append(cut)
    for number, step in enumerate(plan.steps or (), 1):
        for name in {step.job, *step.serves}:
            steps_of[name].append(number)

    for job in sorted(case.week.jobs, key=lambda job: plan.jobs[job.id].start if job.id in plan.jobs else inf):
        booking, area, deadline = plan.jobs.get(job.id), case.areas[job.id], _deadline(scale, job)
        times = scale.times(booking) if booking else None
        dates = _on_clock(timeline, job, steps_of[job.id]) if timeline else _by_slot(case, plan, job, times)
        over = times.stop - deadline if times and deadline is not None else 0
        off = {node for cut in cuts_of[job.id] for node in cut.nodes}
        yield JobFacts(
            job=job,
            booking=booking,
            start=None if times is None else scale.start(times.start),
            end=None if times is None else scale.end(times),
            sittings=dates.sittings,
            deadline=deadline,
            due=None if deadline is None else scale.end(range(deadline)),
            late=scale.length(over) if over > 0 else "",
            called_out=called_out.get(job.id, 0),
            recalled=tuple(map(round, recalled.get(job.id, ()))),
            outlasts_week=dates.outlasts_week,
            left_out="" if booking else plan.deferred.get(job.id) or "The plan gives no reason.",
            isolations=dates.isolations,
            follows=tuple(follows[job.id]),
            area=tuple(network.nodes[n].id for n in sorted(area.nodes)),
            border=tuple(sorted(area.border)),
            transfers=tuple(supply.transfers(area, dates.states)),
            back_feeds=hazards[job.id],
            cuts=tuple(cuts_of[job.id]),
            customers=customers_at(network, off),
            load_points=len(off),
            steps=tuple(steps_of[job.id]),
        )


def shared_switching(case: Case, plan: Plan, jobs: Sequence[JobFacts]) -> Iterator[SharedSwitching]:
    """Jobs share a switch if each needs it off normal, as a border or a tie, and it does not go back between slots."""
    normal = case.network.normal.open
    users: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for slot, state in enumerate(plan.slots, 1):
        for switch in sorted(state.open ^ normal):
            users[switch][slot] = []
    for facts in jobs:
        needs = [(switch, facts.isolated) for switch in facts.border if switch not in normal]
        needs += [(tie, transfer.times) for transfer in facts.transfers for tie in transfer.ties]
        for switch, slots in needs:
            for slot in users[switch].keys() & set(slots):
                users[switch][slot].append(facts.job.id)

    shared = defaultdict(list)
    for switch, by_slot in users.items():
        for slots in runs([*by_slot]):
            shared[tuple(sorted({job for slot in slots for job in by_slot[slot]}))].append(switch)
    return (SharedSwitching(names, tuple(switches)) for names, switches in shared.items() if len(names) > 1)


@dataclass(frozen=True, slots=True)
class _Dates:
    sittings: tuple[range, ...]
    isolations: tuple[range, ...]
    outlasts_week: bool
    states: list[tuple[range, State]]  # in which the work is done


def _deadline(scale: Scale, job: Job) -> int | None:
    if job.due is None:
        return scale.whole.stop if job.soft_due else None
    return job.due if scale.on_clock else job.due + 1


def _by_slot(case: Case, plan: Plan, job: Job, times: range | None) -> _Dates:
    out = case.outage(plan, job)
    states = [(range(slot, slot + 1), state) for slot, state in enumerate(plan.slots, 1) if slot in out]
    return _Dates((times,) if times else (), (out,) if out else (), len(case.slots) + 1 in out, states)


def _on_clock(timeline: Timeline, job: Job, numbers: list[int]) -> _Dates:
    """An area is out while it has a lock or a permit, and a fault's from the moment that it happens."""
    sittings = tuple(range(round(start), round(end)) for start, end in timeline.sittings.get(job.id, ()))
    out, locks, since, end = list(sittings), 0, 0, round(timeline.end)
    for step, minute in ((timeline.steps[n - 1], round(timeline.minutes[n - 1])) for n in numbers):
        if step.job == job.id and step.action in ("lock", "unlock"):
            since = since if locks else minute
            locks += 1 if step.action == "lock" else -1
            out.append(range(since, minute))
    if locks > 0:
        out.append(range(since, end))
    if job.fault and job.earliest < end:
        out.append(range(max(job.earliest, 0), sittings[-1].stop if sittings else end))
    isolations = merged(filter(None, out))
    states = [(times, timeline.stage_at(times.start).state) for times in sittings]
    outlasts = hull(isolations).stop > timeline.case.horizon.minutes or locks > 0 or (job.fault and not sittings)
    return _Dates(sittings, isolations, outlasts and bool(isolations), states)
