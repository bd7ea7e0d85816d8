"""The control room's record of what is open, locked, earthed and under permit."""

from collections import defaultdict
from collections.abc import Iterable

from planets.network.model import Placement, State
from planets.plan.model import Step


class Register:
    def __init__(self, state: State, steps: Iterable[Step] = ()) -> None:
        self.state = state
        self.locks: defaultdict[str, set[str]] = defaultdict(set)  # switches by job
        self.isolated: defaultdict[str, set[str]] = defaultdict(set)  # generating nodes by job
        self.earths: dict[str, tuple[str, ...]] = {}  # the positions that each earthed job relies on
        self.permits: set[str] = set()
        self.remote_disabled: set[str] = set()
        for step in steps:
            self.enter(step)

    def enter(self, step: Step) -> None:
        opened, running = self.state.open, self.state.generators
        match step.action:
            case "open" | "trip":
                self.state = State(opened | {step.switch}, running)
            case "close":
                self.state = State(opened - {step.switch}, running)
            case "connect":
                self.state = State(opened, running | {Placement(step.generator, step.node)})
            case "disconnect":
                self.state = State(opened, running - {Placement(step.generator, step.node)})
            case "disable":
                self.remote_disabled.add(step.switch)
            case "enable":
                self.remote_disabled.discard(step.switch)
            case "lock":
                self.locks[step.job].add(step.switch)
            case "unlock":
                self.locks[step.job].discard(step.switch)
            case "isolate":
                self.isolated[step.job].add(step.node)
            case "reconnect":
                self.isolated[step.job].discard(step.node)
            case "earth":
                self.earths[step.job] = step.positions
            case "unearth":
                self.earths.pop(step.job, None)
            case "permit":
                self.permits.add(step.job)
            case "release":
                self.permits.discard(step.job)

    def locked_for(self, switch: str) -> set[str]:
        return {job for job, switches in self.locks.items() if switch in switches}

    def isolated_for(self, node: str) -> set[str]:
        return {job for job, nodes in self.isolated.items() if node in nodes}
