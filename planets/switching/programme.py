"""The switching programme of a week, or of one change of state."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from planets.network.model import Network, State
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.outages import final_state
from planets.switching.errors import NoSafeOrderError
from planets.switching.permits import hand_back, hand_over, outgrown
from planets.switching.precautions import Precautions
from planets.switching.sequencer import Sequencer, Switching
from planets.switching.wording import Isolations
from planets.week.model import Settings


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
    return Sequencer(network, settings).switching(before, after, network.net_kva(slot), Isolations(slot or 1)).steps


class _Week:
    """A plan's boundaries, to be taken in order. Slot 0 is the time before the week, and one past the last after it."""

    def __init__(self, case: Case, plan: Plan, kept: Sequence[Step]) -> None:
        self.case, self.plan = case, plan
        self.sequencer = Sequencer.of(case)
        self.precautions = Precautions(case, kept)
        self.outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
        self.recorded = {step.job for step in kept}
        self.states = [case.network.normal, *plan.slots, final_state(case, plan)]

    def steps_before(self, slot: int) -> Iterator[Step]:
        calendar, register = self.case.week.calendar, self.precautions.register
        late = calendar.start(slot)
        early = calendar.end(slot - 1) if slot > 1 else late
        isolated = self._isolated(slot)
        working = [job for job in isolated if slot in self.plan.jobs.get(job, ())]
        register.state = self.states[slot - 1]  # steps of the past may be missing
        standing = {job for job in isolated if not outgrown(self.case, register, job)}
        if slot == self.plan.now:
            register.permits.update(self._cancelled_off_the_record())
            yield from self.precautions.overdue(Step(action="lock", before_slot=slot, time=early))

        switching = self._switching(slot, held=early < late)
        yield from self._at(slot, early, hand_back(register, standing, standing.intersection(working)))
        yield from self._at(slot, early, switching.restoring)
        yield from self._at(slot, late, switching.isolating)
        register.state = self.states[slot]
        yield from self._at(slot, late, hand_over(self.case, register, isolated, working))

    def _at(self, slot: int, time: datetime, steps: Iterable[Step]) -> Iterator[Step]:
        return self.precautions.complete([replace(step, before_slot=slot, time=time) for step in steps])

    def _switching(self, slot: int, *, held: bool) -> Switching:
        case, before, after = self.case, self.states[slot - 1], self.states[slot]
        demands = np.array([case.network.net_kva(near) for near in (slot - 1, slot) if near in case.slots])
        try:
            return self.sequencer.switching(before, after, demands, self._isolations(slot), held=held)
        except NoSafeOrderError:
            if slot >= self.plan.now:
                raise
            return Switching((), ())  # the past has happened, whether or not a safe order can be written for it now

    def _isolations(self, slot: int) -> Isolations:
        before, after = ({job: self.case.areas[job] for job in self._isolated(near)} for near in (slot - 1, slot))
        beginning = {job: area for job, area in after.items() if job not in before}
        faults = [area.border for job, area in beginning.items() if self.case.week.job_by_id[job].fault]
        return Isolations(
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
