"""Who loses supply, for how long, and why."""

from planets.plan.case import Case
from planets.plan.model import Plan
from planets.plan.outages.clock import clock_losses
from planets.plan.outages.model import Cut, Interruption, Notice, Outages, customers_at, load_points
from planets.plan.outages.slots import final_state, interruptions, runs, slot_losses

__all__ = [
    "Cut", "Interruption", "Notice", "Outages",
    "customers_at", "final_state", "interruptions", "load_points", "outages", "runs",
]  # fmt: skip


def outages(case: Case, plan: Plan, unusable: frozenset[str] = frozenset()) -> Outages:
    """Every loss of supply in a plan. No transfer is tried over a switch in `unusable`."""
    cuts, briefly, notices = (clock_losses if case.week.horizon else slot_losses)(case, plan, unusable)
    off = {node for cut in cuts for node in cut.nodes}
    return Outages(
        cuts=tuple(cuts),
        interruptions=tuple(briefly),
        notices=tuple(sorted(notices, key=lambda notice: (notice.start, notice.end, notice.jobs))),
        customers=customers_at(case.network, off),
        load_points=len(off),
        customers_interrupted=customers_at(case.network, {node for each in briefly for node in each.nodes}),
        customer_minutes=sum(cut.customer_minutes for cut in cuts),
        longest_hours=max((notice.hours for notice in notices), default=0.0),
    )
