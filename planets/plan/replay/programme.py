"""The steps of a plan, boundary by boundary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from planets.network.model import Mask, Placement, State
from planets.network.topology import live_nodes
from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.check import reference_violations
from planets.plan.model import Plan, Step
from planets.plan.replay.overloads import OverloadWatch
from planets.plan.replay.safety import Logbook
from planets.plan.replay.switchgear import duty_faults, parallel_faults
from planets.plan.violation import Violation
from planets.words import listing

_SWITCHING = ("open", "close")
_OPERATIONS = (*_SWITCHING, "connect", "disconnect")
_PRECAUTIONS = ("lock", "unlock", "test", "earth", "unearth")


def step_violations(case: Case, plan: Plan) -> list[Violation]:
    """Every rule that the plan's steps break; none if it has no steps. Those before `now` are applied, not judged."""
    if plan.steps is None or any(reference_violations(case, plan)):
        return []
    if misplaced := list(_misplaced(case, plan.steps)):
        return misplaced
    by_slot = defaultdict(list)
    for number, step in enumerate(plan.steps, 1):
        by_slot[step.before_slot].append((number, step))
    replay = _Replay(case, plan, plan.steps)
    return [
        Violation("steps", f"{fault}.", slot)
        for slot in range(plan.now, len(case.slots) + 2)
        for fault in replay.boundary(slot, by_slot[slot])
    ]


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
        self.board = Board(case.network, self._state(plan.now - 1))
        self.log = Logbook(case, full=any(s.action in _PRECAUTIONS and s.before_slot >= plan.now for s in steps))
        past = [step for step in steps if step.before_slot < plan.now]
        for step in past:
            self.log.enter(step)
        self.log.permits.update(self._already_at_work({step.job for step in past}))

    def boundary(self, slot: int, steps: list[tuple[int, Step]]) -> Iterator[str]:
        before, after = self.board.state, self._state(slot)
        faults_out = (job.id for job in self.case.week.jobs if job.fault and slot in self.outages[job.id])
        watch = OverloadWatch(self.case, slot, before, after, [self.case.areas[job].border for job in faults_out])
        supplied = self.board.live & live_nodes(self.case.network, after)
        for number, step in steps:
            faults = []  # another author's own actions change nothing that is judged here
            if step.action in _OPERATIONS:
                faults = list(self._operate(step, watch, supplied))
            elif step.action in (*_PRECAUTIONS, "permit", "release"):
                faults = list(self.log.faults(self.board, step))
                self.log.enter(step)
            what = " ".join(filter(None, [step.action, step.switch or step.generator or step.job]))
            yield from (f"step {number} ({what}): {fault}" for fault in faults)

        if self.board.state != after:
            units = sorted({placed.generator for placed in self.board.generators ^ after.generators})
            yield f"the steps leave {listing([*sorted(self.board.open ^ after.open), *units])} out of the planned state"
            self.board = Board(self.case.network, after)
        isolated = {job for job, slots in self.outages.items() if slot in slots}
        yield from self.log.standing_faults(isolated, {job for job in isolated if slot in self.plan.jobs.get(job, ())})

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

    def _operate(self, step: Step, watch: OverloadWatch, supplied: Mask) -> Iterator[str]:
        board, network = self.board, self.case.network
        if impossible := self._why_impossible(step):
            yield impossible
            return
        if step.action in _SWITCHING:
            b = network.branch_index[step.switch]
            ends, changed = network.ends[b].tolist(), board.toggle_switch(step.switch)
            if network.branches[b].locked:
                yield f"{step.switch} is locked, and may not be operated"
            in_loop = self.case.week.settings.disconnector_in_loop
            yield from duty_faults(board, network.branches[b], changed, in_loop=in_loop)
            if step.action == "close" and not changed and board.live[ends[0]]:
                yield from parallel_faults(board, b)
        else:
            ends, changed = [network.node_index[step.node]], board.toggle_generator(_placement(step))
            if step.action == "connect" and not changed:
                yield f"it puts a generator in parallel: {step.node} is live"
        yield from self.log.operation_faults(step, [n for n in changed if board.live[n]])
        yield from self._interruption_faults(step, [n for n in changed if supplied[n] and not board.live[n]])
        if not self._goes_with_another(step, watch.after):
            yield from watch.faults(board, ends)

    def _goes_with_another(self, step: Step, after: State) -> bool:
        """Parallel circuits into a fault are switched as one, so the state is judged when the last has moved."""
        case = self.case
        borders = {switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border}
        circuits = {switch for switch in borders if case.paralleled[case.network.branch_index[switch]]}
        to_come = (self.board.open ^ after.open) - {step.switch}
        return step.switch in circuits and not circuits.isdisjoint(to_come)

    def _why_impossible(self, step: Step) -> str:
        network, running = self.case.network, self.board.generators
        if step.action in _SWITCHING:
            if step.switch not in network.branch_index or not network.branch(step.switch).switch:
                return "the network has no such switch"
            if (step.switch in self.board.open) == (step.action == "open"):
                return f"{step.switch} is already {'open' if step.action == 'open' else 'closed'}"
        elif step.generator not in self.case.week.generator_by_id or step.node not in network.node_index:
            return "the generator or its node is unknown"
        elif step.action == "disconnect" and _placement(step) not in running:
            return f"{step.generator} is not connected at {step.node}"
        elif step.action == "connect" and any(placed.generator == step.generator for placed in running):
            return f"{step.generator} is already connected"
        return ""

    def _interruption_faults(self, step: Step, blinked: list[int]) -> Iterator[str]:
        nodes = [self.case.network.nodes[n] for n in blinked]
        cut = [node.id for node in nodes if node.has_demand or node.customers]
        if cut and not step.interrupts:
            yield f"it interrupts the supply of {listing(cut)}, but is not marked so"
        elif step.interrupts and not cut:
            yield "it is marked as an interruption, but cuts nobody who has supply before and after"
        elif step.customers_interrupted not in (0, customers := sum(node.customers for node in nodes)):
            yield f"it interrupts {customers:,} customers, not {step.customers_interrupted:,}"


def _placement(step: Step) -> Placement:
    return Placement(step.generator, step.node)
