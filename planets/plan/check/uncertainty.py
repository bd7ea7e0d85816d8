"""Whether the states of a plan stay within their limits if each demand may be somewhat off."""

from collections.abc import Iterator

from planets.network.interval import UNBOUNDED, flow_ranges, safety_lines, unsafe_slots
from planets.network.limits import Breach
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.plan.timeline import Stretch, Timeline, joined


def uncertainty_lines(case: Case, plan: Plan | None, uncertainty: float) -> Iterator[str]:
    """In words. Without a plan, it is the normal state throughout."""
    if case.week.horizon:
        return _on_the_clock(case, plan or Plan(jobs={}, slots=()), uncertainty)
    states, ahead = (
        (plan.slots, case.slots[plan.now - 1 :]) if plan else ([case.network.normal] * len(case.slots), case.slots)
    )
    unsafe = unsafe_slots(case.network, states, {slot: case.limits[slot] for slot in ahead}, uncertainty)
    return safety_lines(unsafe, ahead, uncertainty)


def _on_the_clock(case: Case, plan: Plan, uncertainty: float) -> Iterator[str]:
    """As in slots, the states that only pass in switching are left out."""
    timeline, network, brief = Timeline(case, plan.steps or ()), case.network, case.week.settings.short_time_minutes
    limits, found = {}, {}
    doubts: dict[Stretch, Breach] = {}
    for stage in timeline.stages:
        start = max(stage.start, plan.now)
        for period in (case.periods[k] for k in timeline.periods_between(start, stage.end)):
            if stage.end - stage.start <= brief or stage.end <= start:
                break
            if (demand := tuple(period.factors.items())) not in limits:
                (normal,) = case.load_flow.solve_demands(network.normal, [network.net_kva(period.factors)])
                limits[demand] = case.rated_limits.admitting(normal)
            if (key := (stage.state, demand)) not in found:
                found[key] = flow_ranges(network, stage.state, uncertainty, period.factors).breaches(limits[demand])
            if found[key]:
                doubts[Stretch(max(start, period.start), min(stage.end, period.end))] = found[key][0]
    states = f"every state that lasts over {brief:g} min"
    verdict = f"not {states} is sure to be safe" if doubts else f"{states} is safe throughout"
    yield f"With each demand known to ±{uncertainty * 100:g}%, {verdict}."
    for start, end in joined(doubts, gap=brief):
        first = next(breach for time, breach in doubts.items() if time.start == start)
        why = UNBOUNDED if first.kind == "collapse" else f"at first, {first}"
        yield f"{case.horizon.label(start)} to {case.horizon.label(end)} is in doubt: {why}."
