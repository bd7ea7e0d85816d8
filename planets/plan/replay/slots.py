"""The steps of a plan in slots, boundary by boundary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from planets.network.model import Mask, State
from planets.network.topology import live_nodes
from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.check.slots import reference_violations
from planets.plan.check.violation import Violation, step_fault
from planets.plan.model import Plan, Step
from planets.plan.replay.operations import ControlRoom
from planets.plan.replay.overloads import OverloadWatch
from planets.words import listing

_PRECAUTIONS = ("lock", "unlock", "test", "earth", "unearth")


def step_violations(case: Case, plan: Plan) -> list[Violation]:
    """Every rule that the plan's steps break; none if it has no steps. Those before `now` are applied, not judged."""
    return [found for found in slot_step_findings(case, plan) if not found.warning]


def slot_step_findings(case: Case, plan: Plan) -> list[Violation]:
    """The same, with the warnings."""
    if plan.steps is None or any(reference_violations(case, plan)):
        return []
    if misplaced := list(_misplaced(case, plan.steps)):
        return misplaced
    by_slot = defaultdict(list)
    for k, step in enumerate(plan.steps):
        by_slot[step.before_slot].append((k, step))
    replay = _Replay(case, plan, plan.steps)
    return [found for slot in range(plan.now, len(case.slots) + 2) for found in replay.boundary(slot, by_slot[slot])]


def _misplaced(case: Case, steps: Sequence[Step]) -> Iterator[Violation]:
    for number, (earlier, slot) in enumerate(pairwise([1, *(step.before_slot for step in steps)]), 1):
        if not 1 <= slot <= len(case.slots) + 1:
            yield Violation("steps", f"step {number} comes before slot {slot}, which is outside the week.")
        elif slot < earlier:
            yield Violation("steps", f"step {number} is for slot {slot}, but follows one for slot {earlier}.")


class _Replay:
    def __init__(self, case: Case, plan: Plan, steps: Sequence[Step]) -> None:
        self.case, self.plan = case, plan
        self.outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
        full = plan.rules >= 2 or any(s.action in _PRECAUTIONS and s.before_slot >= plan.now for s in steps)
        self.room = ControlRoom(case, plan, self._state(plan.now - 1), full=full)
        past = [step for step in steps if step.before_slot < plan.now]
        for step in past:
            self.room.record(step)
        self.room.log.permits.update(self._already_at_work({step.job for step in past}))

    @property
    def board(self) -> Board:
        return self.room.board

    def boundary(self, slot: int, steps: list[tuple[int, Step]]) -> Iterator[Violation]:
        before, after = self.board.state, self._state(slot)
        faults_out = (job.id for job in self.case.week.jobs if job.fault and slot in self.outages[job.id])
        watch = OverloadWatch(self.case, slot, before, after, [self.case.areas[job].border for job in faults_out])
        supplied = self.board.live & live_nodes(self.case.network, after)
        for k, step in steps:
            if step.action == "trip":
                continue  # it has a meaning only on the clock
            outcome = self.room.take(step)
            if outcome.ends:
                outcome.faults += self._interruption_faults(step, supplied, outcome.changed)
                if not self._goes_with_another(step, after):
                    outcome.faults += watch.faults(self.board, outcome.ends)
            yield from (Violation("steps", step_fault(k, step, fault), slot) for fault in outcome.faults)
            yield from (Violation("steps", step_fault(k, step, doubt), slot, warning=True) for doubt in outcome.doubts)
        yield from (Violation("steps", f"{fault}.", slot) for fault in self._standing_faults(slot, after))

    def _standing_faults(self, slot: int, after: State) -> Iterator[str]:
        if self.board.state != after:
            units = sorted({placed.generator for placed in self.board.generators ^ after.generators})
            yield f"the steps leave {listing([*sorted(self.board.open ^ after.open), *units])} out of the planned state"
            self.room.board = Board(self.case.network, after)
        isolated = {job for job, slots in self.outages.items() if slot in slots}
        working = {job for job in isolated if slot in self.plan.jobs.get(job, ())}
        yield from self.room.log.standing_faults(isolated, working)
        if slot > len(self.case.slots):
            yield from self.room.precautions.left_on(isolated)

    def _already_at_work(self, recorded: set[str]) -> Iterator[str]:
        """The jobs whose crews are out when a replan begins, though no step says so."""
        for job, booking in self.plan.history.jobs.items() if self.plan.history else ():
            area = self.case.areas.get(job)
            if job not in recorded and self.plan.now - 1 in booking and (not area or area.border <= self.board.open):
                yield job

    def _state(self, slot: int) -> State:
        if slot in self.case.slots:
            return self.plan.slots[slot - 1]
        if slot < 1:
            return self.case.network.normal
        outlasts = any(slot in slots for slots in self.outages.values())
        return self.plan.after_week or (self.plan.slots[-1] if outlasts else self.case.network.normal)

    def _goes_with_another(self, step: Step, after: State) -> bool:
        """Parallel circuits into a fault are switched as one, so the state is judged when the last has moved."""
        case = self.case
        borders = {switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border}
        circuits = {switch for switch in borders if case.paralleled[case.network.branch_index[switch]]}
        to_come = (self.board.open ^ after.open) - {step.switch}
        return step.switch in circuits and not circuits.isdisjoint(to_come)

    def _interruption_faults(self, step: Step, supplied: Mask, changed: list[int]) -> Iterator[str]:
        nodes = [self.case.network.nodes[n] for n in changed if supplied[n] and not self.board.live[n]]
        cut = [node.id for node in nodes if node.has_demand or node.customers]
        if cut and not step.interrupts:
            yield f"it interrupts the supply of {listing(cut)}, but is not marked so"
        elif step.interrupts and not cut:
            yield "it is marked as an interruption, but cuts nobody who has supply before and after"
        elif step.customers_interrupted not in (0, customers := sum(node.customers for node in nodes)):
            yield f"it interrupts {customers:,} customers, not {step.customers_interrupted:,}"
