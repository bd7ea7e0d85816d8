"""What a plan changes against the one before it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np

from planets.network.model import Mask, State
from planets.plan.case import Case
from planets.plan.changes.differences import input_differences
from planets.plan.model import Booking, Plan, Step
from planets.plan.outages import Notice, customers_at, interruptions, load_points
from planets.plan.score import dead_nodes
from planets.plan.timeline import TOLERANCE_MINUTES, Timeline, joined, with_sittings

JobChangeKind = Literal["moved", "longer", "shorter", "added", "now planned", "cancelled", "left out"]
NumberedStep = tuple[int, Step]


@dataclass(frozen=True, slots=True)
class JobChange:
    job: str
    kind: JobChangeKind
    before: Booking | None
    after: Booking | None


@dataclass(frozen=True, slots=True)
class NewCut:
    """A spell without supply that the previous plan did not have, or not all of it."""

    notice: Notice
    since: datetime  # the first moment that is new
    short_notice: bool  # that is within `notice_hours` of the replan


@dataclass(frozen=True, kw_only=True)
class Changes:
    jobs: tuple[JobChange, ...]
    steps_withdrawn: tuple[NumberedStep, ...]  # numbered as in the previous plan
    steps_added: tuple[NumberedStep, ...]
    new_cuts: tuple[NewCut, ...]
    spared: tuple[str, ...]  # load points that were still to be cut off, and no longer are
    customers_newly_affected: int
    customers_at_short_notice: int
    customers_spared: int
    inputs: tuple[str, ...] = ()  # each way in which the inputs differ from those of the previous plan

    @property
    def nothing(self) -> bool:
        return not any((self.jobs, self.steps_withdrawn, self.steps_added, self.new_cuts, self.spared, self.inputs))


def changes(case: Case, plan: Plan, previous: Plan, notices: Sequence[Notice]) -> Changes:
    """`notices` are those of `plan`. Steps are compared only if both plans have them."""
    network = case.network
    old_steps, new_steps = ((), ()) if previous.steps is None or plan.steps is None else (previous.steps, plan.steps)
    if case.week.horizon:
        plan, previous = with_sittings(case.week, plan), with_sittings(case.week, previous)
    new_cuts, was_off = (_on_the_clock if case.week.horizon else _in_slots)(case, plan, previous, notices)
    still_off = {notice.node for notice in notices if notice.slots and notice.slots[-1] >= plan.now}
    was_off &= load_points(network)
    spared = [node.id for node, off in zip(network.nodes, was_off, strict=True) if off and node.id not in still_off]
    return Changes(
        jobs=tuple(_job_changes(plan, previous)),
        steps_withdrawn=tuple(_only_in(case, old_steps, new_steps)),
        steps_added=tuple(_only_in(case, new_steps, old_steps)),
        new_cuts=tuple(new_cuts),
        spared=tuple(spared),
        customers_newly_affected=customers_at(network, {cut.notice.node for cut in new_cuts}),
        customers_at_short_notice=customers_at(network, {cut.notice.node for cut in new_cuts if cut.short_notice}),
        customers_spared=customers_at(network, spared),
        inputs=tuple(input_differences(case, previous)),
    )


def _in_slots(case: Case, plan: Plan, previous: Plan, notices: Sequence[Notice]) -> tuple[list[NewCut], Mask]:
    """The new cuts, and the nodes that the previous plan was still to cut."""
    calendar, comparable = case.week.calendar, _within(case, previous)
    was_dead = dead_nodes(case, comparable)
    was_interrupted = {(n, each.step.before_slot) for each in interruptions(case, comparable) for n in each.nodes}

    def first_new_slot(notice: Notice) -> int | None:
        if notice.brief:
            slot = notice.slots.start
            return slot if slot >= plan.now and (notice.node, slot) not in was_interrupted else None
        n = case.network.node_index[notice.node]
        return next((slot for slot in notice.slots if slot >= plan.now and not was_dead[slot - 1][n]), None)

    new_cuts = []
    for notice in notices:
        if slot := first_new_slot(notice):
            since = notice.start if notice.brief else calendar.start(slot)
            hours = calendar.hours_between(calendar.start(plan.now), since)
            new_cuts.append(NewCut(notice, since, _is_short_notice(case, plan, hours)))
    return new_cuts, np.asarray(np.any(was_dead[plan.now - 1 :], axis=0))


def _on_the_clock(case: Case, plan: Plan, previous: Plan, notices: Sequence[Notice]) -> tuple[list[NewCut], Mask]:
    before = {n: joined(off) for n, off in Timeline(case, previous.steps or ()).off.items()}
    new_cuts = []
    for notice in notices:
        since = max(case.horizon.minute(notice.start), plan.now)
        for told in before.get(case.network.node_index[notice.node], ()):
            if told.start <= since + TOLERANCE_MINUTES:
                since = max(since, told.end)
        if since < case.horizon.minute(notice.end) - TOLERANCE_MINUTES:
            hours = (since - plan.now) / 60
            new_cuts.append(NewCut(notice, case.horizon.time(since), _is_short_notice(case, plan, hours)))
    was_off = np.zeros(len(case.network.nodes), dtype=bool)
    was_off[[n for n, off in before.items() if off[-1].end > plan.now]] = True
    return new_cuts, was_off


def _is_short_notice(case: Case, plan: Plan, hours_ahead: float) -> bool:
    """Two drafts of a week that has not begun have no "now" to count a notice period from."""
    return plan.history is not None and hours_ahead < case.week.settings.notice_hours


def _job_changes(plan: Plan, previous: Plan) -> Iterator[JobChange]:
    for job in sorted({*plan.jobs, *plan.deferred, *previous.jobs, *previous.deferred}):
        before, after = previous.jobs.get(job), plan.jobs.get(job)
        kind: JobChangeKind
        if before and after:
            if before == after:
                continue
            kind = "moved" if before.start != after.start else "longer" if after.end > before.end else "shorter"
        elif after:
            kind = "now planned" if job in previous.deferred else "added"
        elif job in plan.deferred:
            if job in previous.deferred:
                continue
            kind = "left out"
        elif before and before.end < plan.now:
            continue  # done, and since taken off the sheet
        else:
            kind = "cancelled"
        yield JobChange(job, kind, before, after)


def _only_in(case: Case, steps: Sequence[Step], others: Sequence[Step]) -> Iterator[NumberedStep]:
    """The steps that have no match among the others: the same deed at the same slot boundary, or time."""

    def deed(step: Step) -> tuple[object, ...]:
        when = step.time if case.week.horizon else step.before_slot
        return when, step.action, step.switch, step.job, step.generator, step.node

    unmatched = Counter(map(deed, others))
    for number, step in enumerate(steps, 1):
        unmatched[deed(step)] -= 1
        if unmatched[deed(step)] < 0:
            yield number, step


def _within(case: Case, previous: Plan) -> Plan:
    """The previous plan without the slots, switches and nodes that have since been edited away."""
    network, count = case.network, len(case.slots)

    def known(state: State) -> State:
        placed = frozenset(unit for unit in state.generators if unit.node in network.node_index)
        return State(frozenset(state.open & network.branch_index.keys()), placed)

    def possible(step: Step) -> bool:
        switch_known = not step.switch or step.switch in network.branch_index
        return step.before_slot <= count + 1 and switch_known and (not step.node or step.node in network.node_index)

    return replace(
        previous,
        slots=(*map(known, previous.slots), *[network.normal] * count)[:count],
        steps=tuple(filter(possible, previous.steps or ())),
        after_week=known(previous.after_week or network.normal),
    )
