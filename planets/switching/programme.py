"""The switching programme of a week, or of one change of state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.model import Network, State
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.outages import final_state
from planets.switching.district import districts
from planets.switching.errors import NoSafeOrderError
from planets.switching.hazards import back_feeds
from planets.switching.loading import Gauge
from planets.switching.ordering import best_order, pause
from planets.switching.permits import Moment, Register
from planets.switching.sections import Sections
from planets.switching.walk import Walk
from planets.switching.wording import Occasion, describe, with_isolations
from planets.week.model import Settings
from planets.words import listing


def sequence_week(case: Case, plan: Plan, kept: Sequence[Step] = ()) -> tuple[Step, ...]:
    """The steps of a valid plan. A replan passes the steps already done as `kept`, and they come back first.

    Where the past has no steps, they are written afresh, so that the programme releases the crews that are out.
    Raises NoSafeOrderError.
    """
    week = _Week(case, plan, kept)
    slots = range(plan.now if kept else 1, len(case.slots) + 2)
    return (*kept, *(step for slot in slots for step in week.steps_before(slot)))


def sequence_change(
    network: Network, before: State, after: State, settings: Settings, slot: int | None
) -> tuple[Step, ...]:
    """The steps from one state to another at a slot's demand, or at the demand as written. Raises NoSafeOrderError."""
    gauge = Gauge(Sections(network), LoadFlow(network), settings, np.array([network.net_kva(slot)]))
    restoring, isolating = _operations(gauge, before, after, Occasion(slot or 1), held=False)
    return (*restoring, *isolating)


def _operations(
    gauge: Gauge, before: State, after: State, occasion: Occasion, *, held: bool
) -> tuple[list[Step], list[Step]]:
    """The operations of one boundary in two runs: those that restore, and the rest."""
    network, slot = gauge.sections.network, occasion.slot
    off_normal = (before.open ^ network.normal.open) | (after.open ^ network.normal.open)
    if locked := frozenset(switch for switch in off_normal if not network.branch(switch).operable):
        raise NoSafeOrderError(f"{listing(sorted(locked))} may not be operated.", locked, slot)
    restoring: list[Step] = []
    isolating: list[Step] = []
    for district in districts(gauge.sections, before, after):
        walk = best_order(Walk(gauge, district.start, occasion.faults))
        if walk.refusal and occasion.ganged:  # planned work can be declined; a fault cannot
            walk = best_order(Walk(gauge, district.start, occasion.faults, occasion.ganged))
        if walk.refusal:
            message = f"No safe order was found for {listing(link.id for link in walk.pending)}: {walk.refusal}."
            raise NoSafeOrderError(message, frozenset(link.id for link in walk.pending if not link.placement), slot)
        steps, split = list(describe(walk.operations, occasion)), pause(walk, held=held)
        restoring += steps[:split]
        isolating += steps[split:]
    steps = with_isolations(restoring + isolating, occasion, network)
    return steps[: len(restoring)], steps[len(restoring) :]


class _Week:
    """A plan's boundaries, to be taken in order. Slot 0 is the time before the week, and one past the last after it."""

    def __init__(self, case: Case, plan: Plan, kept: Sequence[Step]) -> None:
        self.case, self.plan = case, plan
        self.sections = Sections(case.network)
        self.register = Register(case, back_feeds(case, plan), kept)
        self.outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
        self.recorded = {step.job for step in kept}
        self.states = [case.network.normal, *plan.slots, final_state(case, plan)]

    def steps_before(self, slot: int) -> Iterator[Step]:
        calendar, register = self.case.week.calendar, self.register
        late = calendar.start(slot)
        early = calendar.end(slot - 1) if slot > 1 else late
        isolated = self._isolated(slot)
        working = [job for job in isolated if slot in self.plan.jobs.get(job, ())]
        standing = {job for job in isolated if not register.outgrown(job, self.states[slot - 1].open)}
        if slot == self.plan.now:
            register.permits.update(self._cancelled_off_the_record())

        yield from register.hand_back(Moment(slot, early), standing, standing.intersection(working))
        restoring, isolating = self._switching(slot, held=early < late)
        yield from (replace(step, time=early) for step in restoring)
        yield from (replace(step, time=late) for step in isolating)
        yield from register.hand_over(Moment(slot, late), isolated, working)

    def _switching(self, slot: int, *, held: bool) -> tuple[list[Step], list[Step]]:
        case = self.case
        demands = np.array([case.network.net_kva(near) for near in (slot - 1, slot) if near in case.slots])
        ratings_kva = {unit.id: unit.rating_kva for unit in case.week.generators}
        gauge = Gauge(self.sections, case.load_flow, case.week.settings, demands, ratings_kva)
        try:
            return _operations(gauge, self.states[slot - 1], self.states[slot], self._occasion(slot), held=held)
        except NoSafeOrderError:
            if slot >= self.plan.now:
                raise
            return [], []  # the past has happened, whether or not a safe order can be written for it now

    def _occasion(self, slot: int) -> Occasion:
        before, after = ({job: self.case.areas[job] for job in self._isolated(near)} for near in (slot - 1, slot))
        beginning = {job: area for job, area in after.items() if job not in before}
        faults = [area.border for job, area in beginning.items() if self.case.week.job_by_id[job].fault]
        return Occasion(
            slot,
            beginning,
            ending={job: area for job, area in before.items() if job not in after},
            going_on={job: area for job, area in after.items() if job in before},
            faults=tuple(faults),
            ganged=self._ganged(),
        )

    def _ganged(self) -> frozenset[str]:
        case = self.case
        borders = (switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border)
        return frozenset(switch for switch in borders if case.paralleled[case.network.branch_index[switch]])

    def _isolated(self, slot: int) -> list[str]:
        """The jobs that are out in a slot. In the past, the job sheet may say so of one that was not."""
        out = [job for job, slots in self.outages.items() if slot in slots]
        if slot >= self.plan.now or not out:
            return out
        state, areas = self.states[slot], self.case.areas
        live = live_nodes(self.case.network, state)
        return [job for job in out if areas[job].border <= state.open and not live[list(areas[job].nodes)].any()]

    def _cancelled_off_the_record(self) -> list[str]:
        """The cancelled jobs that were running, but whose permits no kept step shows."""
        booked = self.plan.history.jobs if self.plan.history else {}
        known = self.recorded | self.outages.keys()
        return [job for job, booking in booked.items() if self.plan.now - 1 in booking and job not in known]
