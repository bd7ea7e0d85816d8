"""The losses of supply of a plan in slots."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from planets.network.model import Floats, Ints, Mask, Network, Placement, State
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.causes import Cause, DeadParts, Situation
from planets.plan.model import Plan
from planets.plan.outages.model import Cut, Interruption, Notice, customers_at, load_points
from planets.plan.score import dead_nodes, unserved_kwh


def slot_losses(case: Case, plan: Plan, unusable: frozenset[str]) -> tuple[list[Cut], list[Interruption], list[Notice]]:
    cuts, briefly = list(_cuts(case, plan, dead_nodes(case, plan), unusable)), list(interruptions(case, plan))
    return cuts, briefly, [*_spells(case, plan, cuts), *_brief_notices(case.network, briefly)]


def runs(slots: Sequence[int]) -> Iterator[range]:
    """Rising slot numbers as ranges of consecutive ones."""
    first = 0
    for k in range(1, len(slots) + 1):
        if k == len(slots) or slots[k] != slots[k - 1] + 1:
            yield range(slots[first], slots[k - 1] + 1)
            first = k


def interruptions(case: Case, plan: Plan) -> Iterator[Interruption]:
    """For each step marked as interrupting, whom it cuts off that has supply in the slots on both sides."""
    network, steps = case.network, plan.steps or ()
    if not any(step.interrupts for step in steps):
        return
    noticing = load_points(network)
    live = [live_nodes(network, state) for state in (network.normal, *plan.slots, final_state(case, plan))]
    opened, running = set(network.normal.open), set[Placement]()
    for number, step in enumerate(steps, 1):
        before = State(frozenset(opened), frozenset(running)) if step.interrupts else None
        if step.action in ("open", "close"):
            (opened.add if step.action == "open" else opened.discard)(step.switch)
        elif step.action in ("connect", "disconnect"):
            running = {placed for placed in running if placed.generator != step.generator}
            running |= {Placement(step.generator, step.node)} if step.action == "connect" else set()
        if before is None:
            continue
        lost = live_nodes(network, before) & ~live_nodes(network, State(frozenset(opened), frozenset(running)))
        nodes = _ids(network, np.flatnonzero(lost & noticing & live[step.before_slot - 1] & live[step.before_slot]))
        time = step.time or case.week.calendar.start(step.before_slot)
        yield Interruption(number=number, step=step, time=time, nodes=nodes, customers=customers_at(network, nodes))


def final_state(case: Case, plan: Plan) -> State:
    """The state in which the week ends: the normal one, unless work outlasts it."""
    outlasting = any(len(case.slots) + 1 in case.outage(plan, job) for job in case.week.jobs)
    return plan.after_week or (plan.slots[-1] if outlasting else case.network.normal)


def _ids(network: Network, nodes: Ints) -> tuple[str, ...]:
    return tuple(network.nodes[n].id for n in nodes.tolist())


def _cuts(case: Case, plan: Plan, dead: list[Mask], unusable: frozenset[str]) -> Iterator[Cut]:
    network, calendar = case.network, case.week.calendar
    noticing = load_points(network) & case.normally_live
    causes: dict[tuple[frozenset[int], Cause], dict[int, Cause]] = defaultdict(dict)
    for slot in case.slots:
        if (dead[slot - 1] & noticing).any():
            out = [job.id for job in case.week.jobs if slot in case.outage(plan, job)]
            situation = Situation(plan.slots[slot - 1], out, slot, calendar.label(slot), is_past=slot < plan.now)
            for group, cause in DeadParts(case, situation, unusable).explain(noticing):
                causes[group, cause][slot] = cause

    customers = np.array([node.customers for node in network.nodes], dtype=int)
    kwh, hours = unserved_kwh(case, dead), _hours_off(case, dead)
    spans = [
        (slots, sorted(key[0]), by_slot[slots[0]]) for key, by_slot in causes.items() for slots in runs([*by_slot])
    ]
    for slots, nodes, cause in sorted(spans, key=lambda span: (span[0].start, span[2].jobs)):
        yield Cut(
            nodes=_ids(network, np.array(nodes)),
            slots=slots,
            start=calendar.start(slots[0]),
            end=calendar.end(slots[-1]),
            cause=cause,
            customers=int(customers[nodes].sum()),
            customer_minutes=60 * sum(float(hours[slot - 1][nodes] @ customers[nodes]) for slot in slots),
            unserved_kwh=sum(float(kwh[slot - 1][nodes].sum()) for slot in slots),
        )


def _hours_off(case: Case, dead: list[Mask]) -> list[Floats]:
    """For each slot, how long each node is off. A gap counts as it does in the score: if it is off on both sides."""
    calendar = case.week.calendar
    following = [*dead[1:], np.zeros_like(case.normally_live)]
    return [
        now * calendar.hours(slot) + (now & then) * calendar.gap_hours(slot)
        for slot, now, then in zip(case.slots, dead, following, strict=True)
    ]


def _spells(case: Case, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Notice]:
    network, calendar = case.network, case.week.calendar
    live_afterwards = live_nodes(network, final_state(case, plan))
    jobs_at: dict[str, dict[int, tuple[str, ...]]] = defaultdict(dict)
    for cut in cuts:
        for node in cut.nodes:
            jobs_at[node].update(dict.fromkeys(cut.slots, cut.cause.jobs))
    for node, by_slot in jobs_at.items():
        for slots in runs(sorted(by_slot)):
            start, end = calendar.start(slots[0]), calendar.end(slots[-1])
            yield Notice(
                node=node,
                customers=network.node(node).customers,
                slots=slots,
                start=start,
                end=end,
                hours=calendar.hours_between(start, end),
                jobs=tuple(dict.fromkeys(job for slot in slots for job in by_slot[slot])),
                outlasts_week=slots[-1] == len(calendar) and not live_afterwards[network.node_index[node]],
            )


def _brief_notices(network: Network, briefly: Sequence[Interruption]) -> Iterator[Notice]:
    """One for each load point and slot boundary, however many steps there interrupt it."""
    first = {(node, each.step.before_slot): each for each in reversed(briefly) for node in reversed(each.nodes)}
    for (node, slot), each in reversed(first.items()):
        yield Notice(
            node=node,
            customers=network.node(node).customers,
            slots=range(slot, slot),
            start=each.time,
            end=each.time,
            hours=0.0,
            jobs=each.step.serves,
        )
