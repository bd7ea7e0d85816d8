"""One step at a time, for both kinds of week: what it does to the board, and which safety rules it breaks."""

from dataclasses import dataclass, field

from planets.network.model import Placement, State
from planets.plan.board import OPERATIONS, Board
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.replay.precautions import Precautions
from planets.plan.replay.safety import SAFETY_STEPS, Logbook
from planets.plan.replay.switchgear import dead_loop_faults, duty_faults, hangs_on_source, parallel_faults


@dataclass
class Outcome:
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # worth a warning: no plan could help them, or it claims no better
    ends: list[int] = field(default_factory=list)  # the nodes at which the network changed
    changed: list[int] = field(default_factory=list)  # the nodes that went live or dead


class ControlRoom:
    def __init__(self, case: Case, plan: Plan, state: State, *, full: bool) -> None:
        self.case = case
        self.board = Board(case.network, state)
        self.log = Logbook(case, full=full)
        self.precautions = Precautions(self.log, plan)

    def record(self, step: Step) -> None:
        """Enter a step's paperwork without judging it."""
        self.log.enter(step)
        self.precautions.enter(step)

    def take(self, step: Step) -> Outcome:
        """Another author's own actions change nothing that is judged here."""
        outcome = Outcome()
        if step.action in OPERATIONS:
            self._operate(step, outcome)
        elif step.action in SAFETY_STEPS:
            outcome.faults += self.log.faults(self.board, step)
        energised = [n for n in outcome.changed if self.board.live[n]]
        for fault, binding in self.precautions.faults(step, energised):
            (outcome.faults if binding else outcome.doubts).append(fault)
        self.record(step)
        return outcome

    def _operate(self, step: Step, outcome: Outcome) -> None:
        board, network, faults = self.board, self.case.network, outcome.faults
        if impossible := self._why_impossible(step):
            faults.append(impossible)
            return
        outcome.changed = changed = board.operate(step) or []
        if step.action in ("connect", "disconnect"):
            outcome.ends = [network.node_index[step.node]]
            if step.action == "connect" and not changed:
                faults.append(f"it puts a generator in parallel: {step.node} is live")
            allowed = self.case.week.generator_by_id[step.generator].nodes
            if step.action == "connect" and allowed and step.node not in allowed:
                faults.append(f"{step.generator} cannot be connected at {step.node}")
        else:
            b = network.branch_index[step.switch]
            outcome.ends = network.ends[b].tolist()
            if network.branches[b].locked:
                faults.append(f"{step.switch} is locked, and may not be operated")
            if step.action != "trip":
                self._duty(b, outcome)
            if step.action == "close" and not changed and board.live[outcome.ends[0]]:
                faults += parallel_faults(board, b)
            if step.action == "close" and board.live[outcome.ends[0]]:
                faults += map(str, self.case.fault_levels.breaches(board.state, near=outcome.ends)[:1])
        energised = [n for n in changed if board.live[n]]
        faults += dead_loop_faults(board, energised)
        faults += self.log.operation_faults(step, energised)

    def _duty(self, b: int, outcome: Outcome) -> None:
        """Planned work that needs an off-load device operated on load can be declined. A fault cannot."""
        case, branch = self.case, self.case.network.branches[b]
        found = list(duty_faults(self.board, branch, outcome.changed, in_loop=case.week.settings.disconnector_in_loop))
        borders = (case.areas[job.id].border for job in case.week.jobs if job.fault)
        if (
            found
            and outcome.changed
            and any(branch.id in each for each in borders)
            and hangs_on_source(case.network, b)
        ):
            outcome.doubts.append(f"{found[0]}: no load-breaking switch stands above it. Switch its source off first")
        else:
            outcome.faults += found

    def _why_impossible(self, step: Step) -> str:
        network, running = self.case.network, self.board.generators
        unit = self.case.week.generator_by_id.get(step.generator)
        if step.action not in ("connect", "disconnect"):
            if step.switch not in network.branch_index or not network.branch(step.switch).switch:
                return "the network has no such switch"
            if (step.switch in self.board.open) != (step.action == "close"):
                return f"{step.switch} is already {'closed' if step.action == 'close' else 'open'}"
        elif unit is None or step.node not in network.node_index:
            return "the generator or its node is unknown"
        elif step.action == "disconnect" and Placement(unit.id, step.node) not in running:
            return f"{unit.id} is not connected at {step.node}"
        elif step.action == "connect" and any(placed.generator == unit.id for placed in running):
            return f"{unit.id} is already connected"
        return ""
