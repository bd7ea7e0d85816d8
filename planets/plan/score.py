"""What a plan loses and costs, without the solver."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from math import fsum

from planets.network.model import Floats, Mask
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.crews import call_outs, recalls
from planets.plan.exposure import Exposure, clock_exposures, slot_exposures
from planets.plan.model import Booking, History, Plan, Score
from planets.plan.timeline import Timeline
from planets.week.model import Job, Week


@dataclass(frozen=True, slots=True)
class Costs:
    waiting: float
    lateness: float
    operations: float
    off_normal: float
    moves: float
    generators: float
    premiums: float  # the slots' own `work_cost`
    call_outs: float = 0.0  # repairs outside their crews' hours
    recalls: float = 0.0  # crews taken off a job for a fault
    risk: float = 0.0  # customers whom one more fault would strand

    @property
    def total(self) -> float:
        return fsum(astuple(self))


def score(case: Case, plan: Plan) -> Score:
    if case.week.horizon:
        return clock_score(Timeline(case, plan.steps or ()), plan.history)
    lost = sum(unserved_kwh(case, dead_nodes(case, plan)), start=0 * case.weights)
    return Score(unserved_kwh=float(lost.sum()), weighted_kwh=float(lost @ case.weights), cost=costs(case, plan).total)


def dead_nodes(case: Case, plan: Plan) -> list[Mask]:
    """For each slot, the nodes that are supplied in the normal state and dead in the plan."""
    dead = {state: case.normally_live & ~live_nodes(case.network, state) for state in set(plan.slots)}
    return [dead[state] for state in plan.slots]


def unserved_kwh(case: Case, dead: Sequence[Mask]) -> list[Floats]:
    """For each slot, the energy each node goes without. A node that stays dead across a gap loses the gap too."""
    calendar = case.week.calendar
    lost = []
    for slot, now in zip(case.slots, dead, strict=True):
        held = now & dead[slot] if slot < len(dead) else False
        lost.append(case.owed_kw(slot) * (now * calendar.hours(slot) + held * calendar.gap_hours(slot)))
    return lost


def operations(case: Case, plan: Plan) -> list[frozenset[str]]:
    """The switches that change before each slot, and after the last."""
    normal = case.network.normal
    return [before.open ^ after.open for before, after in pairwise([normal, *plan.slots, normal])]


def costs(case: Case, plan: Plan) -> Costs:
    if case.week.horizon:
        return clock_costs(Timeline(case, plan.steps or ()), plan.history)
    week = case.week
    booked = [(job, plan.jobs[job.id]) for job in week.jobs if job.id in plan.jobs]
    normal = case.network.normal.open
    return Costs(
        waiting=fsum(waiting_cost(week, job, booking) for job, booking in booked),
        lateness=fsum(lateness_cost(week, job, booking) for job, booking in booked),
        operations=fsum(case.change_cost(switch) for changed in operations(case, plan) for switch in changed),
        off_normal=fsum(case.away_cost(switch) for state in plan.slots for switch in state.open ^ normal),
        moves=week.settings.move_cost * sum(is_moved(plan.history, job, booking) for job, booking in booked),
        generators=fsum(week.generator_by_id[unit.generator].cost for state in plan.slots for unit in state.generators),
        premiums=fsum(premium_cost(week, booking) for _, booking in booked),
        risk=risk_cost(case, slot_exposures(case, plan)),
    )


def clock_score(timeline: Timeline, history: History | None = None) -> Score:
    case, lost = timeline.case, timeline.unserved_kwh
    return Score(
        unserved_kwh=float(lost.sum()),
        weighted_kwh=float(lost @ case.weights),
        cost=clock_costs(timeline, history).total,
        customer_minutes=float(timeline.minutes_off @ [node.customers for node in case.network.nodes]),
    )


def clock_costs(timeline: Timeline, history: History | None = None) -> Costs:
    """What a slot week pays for each slot is paid for each hour, pro rata. A trip is no operation."""
    case, week = timeline.case, timeline.case.week
    booked = [(job, timeline.bookings[job.id]) for job in week.jobs if job.id in timeline.bookings]
    held = [(stage.state, timeline.within_horizon(stage.start, stage.end) / 60) for stage in timeline.stages]
    operated = [timeline.steps[stage.step] for stage in timeline.stages if stage.step is not None]
    normal, units = case.network.normal.open, week.generator_by_id
    return Costs(
        waiting=fsum(waiting_cost(week, job, booking) for job, booking in booked),
        lateness=fsum(lateness_cost(week, job, booking) for job, booking in booked),
        operations=fsum(case.change_cost(step.switch) for step in operated if step.action in ("open", "close")),
        off_normal=fsum(case.away_cost(switch) * hours for state, hours in held for switch in state.open ^ normal),
        moves=week.settings.move_cost * sum(is_moved(history, job, booking) for job, booking in booked),
        generators=fsum(units[unit.generator].cost * hours for state, hours in held for unit in state.generators),
        premiums=0.0,
        call_outs=week.settings.call_out_cost * fsum(call_outs(timeline).values()) / 60,
        recalls=week.settings.recall_cost * len(recalls(timeline)),
        risk=risk_cost(case, clock_exposures(timeline)) / 60,
    )


def risk_cost(case: Case, exposures: Iterable[Exposure]) -> float:
    """For each slot or minute."""
    price = case.week.settings.risk_cost
    return price * fsum(each.customers(case) * each.time.minutes for each in exposures) if price else 0.0


def waiting_cost(week: Week, job: Job, booking: Booking) -> float:
    if job.fixed is not None:
        return 0.0
    waited = (booking.start - max(job.earliest, 0)) / 60 if week.horizon else booking.start - max(job.earliest, 1)
    return (5 - job.priority) * week.settings.wait_cost * max(waited, 0)


def lateness_cost(week: Week, job: Job, booking: Booking) -> float:
    last, unit = (week.horizon.minutes, 60) if week.horizon else (len(week.calendar), 1)
    late = (booking.end - (last if job.due is None else job.due)) / unit
    return week.settings.late_cost * max(late, 0) if job.soft_due else 0.0


def premium_cost(week: Week, booking: Booking) -> float:
    return fsum(slot.work_cost for slot in week.calendar.slots[max(booking.start - 1, 0) : booking.end])


def is_moved(history: History | None, job: Job, booking: Booking) -> bool:
    before = history.jobs.get(job.id) if history else None
    return before is not None and before.start != booking.start
