"""The rules for signed sheets (`rules` 2): generation, remote control, earths by position, and warnings to crews.

Only `isolate` and `reconnect` have fixed names. A plan that gives earths their `positions` uses the other names of
PLANETS too, and is held to them. Any other plan may have its own, so there those rules cannot be checked.
"""

from collections import defaultdict
from collections.abc import Iterator

from planets.plan.model import Plan, Step
from planets.plan.replay.safety import Logbook
from planets.words import listing

_RELYING = ("test", "earth", "permit")


class Precautions:
    def __init__(self, log: Logbook, plan: Plan) -> None:
        self.log, self.case = log, log.case
        self.binding = plan.rules >= 2
        self.by_name = self.binding and has_positions(plan)
        self.isolated: defaultdict[str, set[str]] = defaultdict(set)  # jobs by node
        self.disabled: set[str] = set()
        self.earths: dict[str, tuple[str, ...]] = {}  # positions by job
        self.warned: set[str] = set()  # since the last operation

    def enter(self, step: Step) -> None:
        if step.action == "isolate":
            self.isolated[step.node].add(step.job)
        elif step.action == "reconnect":
            self.isolated[step.node].discard(step.job)
        elif step.action == "disable":
            self.disabled.add(step.switch)
        elif step.action == "enable":
            self.disabled.discard(step.switch)
        elif step.action == "earth":
            self.earths[step.job] = step.positions
        elif step.action == "unearth":
            self.earths.pop(step.job, None)
        elif step.action == "warn":
            self.warned.add(step.job)
        elif step.action == "permit":
            self.warned.discard(step.job)
        elif step.action in ("close", "connect"):
            self.warned.clear()

    def faults(self, step: Step, energised: list[int]) -> Iterator[tuple[str, bool]]:
        """Each with whether it makes the plan invalid."""
        yield from ((fault, self.binding) for fault in self._generation(step))
        if self.by_name:
            found = (*self._remote_control(step), *self._earths(step), *self._warnings(energised))
            yield from ((fault, True) for fault in found)
        elif step.action == "unearth" and self.case.week.horizon and (others := self._at_work_with(step.job)):
            yield f"it gives no positions, so it may take off earths that {listing(others)} relies on", False

    def left_on(self, excused: set[str]) -> Iterator[str]:
        """What is still in force at the end, other than for the jobs that outlast the plan."""
        for node, jobs in sorted(self.isolated.items()) if self.binding else ():
            if jobs - excused:
                yield f"the generation at {node} is never reconnected"
        locked = {switch for switch, jobs in self.log.tags.items() if jobs}
        if self.by_name and (switches := sorted(self.disabled - locked)):
            yield f"the remote control of {listing(switches)} is never restored"

    def _generation(self, step: Step) -> Iterator[str]:
        if step.action in _RELYING and (nodes := [n for n in self._generating(step.job) if not self.isolated[n]]):
            yield f"the generation at {listing(nodes)} is not isolated"
        elif step.action == "isolate" and self.binding and step.node not in self.case.network.node_index:
            yield f"the network has no node {step.node}" if step.node else "it names no node"
        elif step.action == "reconnect" and step.job not in self.isolated[step.node]:
            yield from [f"{step.job} has not isolated the generation at {step.node}"] if self.binding else []
        elif step.action == "reconnect":
            last = self.isolated[step.node] == {step.job}
            for job in sorted(self.log.earthed | self.log.permits):
                if job == step.job or (last and step.node in self._generating(job)):
                    yield f"it reconnects {step.node} while the area of {job} is earthed or under permit"
            if last:
                self.log.tested -= {job for job in self.log.tested if step.node in self._generating(job)}

    def _remote_control(self, step: Step) -> Iterator[str]:
        if step.action in _RELYING and (armed := [s for s in self._remote(step.job) if s not in self.disabled]):
            yield f"the remote control of {listing(armed)} is not disabled"
        elif step.action in ("open", "close") and step.switch in self.disabled:
            yield f"the remote control of {step.switch} is still disabled"
        elif step.action == "disable" and step.switch in self.disabled and not self.log.tags[step.switch]:
            yield f"the remote control of {step.switch} was never restored"
        elif step.action == "enable" and (jobs := sorted(self.log.tags[step.switch])):
            yield f"{step.switch} is still a point of isolation for {listing(jobs)}"

    def _earths(self, step: Step) -> Iterator[str]:
        if step.action == "earth" and step.job in self.case.areas:
            needed = self._earths_needed(step.job)
            if bare := [infeed for position, infeed in needed.items() if position not in step.positions]:
                yield f"no earth lies between the work and {listing(bare)}"
            elif stray := [position for position in step.positions if self._lies_outside(position, step.job)]:
                yield f"the earth at {listing(stray)} lies outside the area of {step.job}"
        elif step.action == "unearth":
            others = {job: positions for job, positions in sorted(self.earths.items()) if job != step.job}
            for job, positions in others.items():
                if shared := [position for position in step.positions if position in positions]:
                    yield f"{job} still relies on the earth at {listing(shared)}"
            kept = set(self.earths.get(step.job, ())).difference(step.positions, *others.values())
            if kept and all(others.values()):  # an earth of an older plan has no positions, and may share any
                yield f"it leaves the earth at {listing(sorted(kept))} on"

    def _earths_needed(self, job: str) -> dict[str, str]:
        """Each position, with the infeed that it guards against."""
        network, area = self.case.network, self.case.areas[job]
        ends = ((switch, n) for switch in sorted(area.border) for n in network.ends[network.branch_index[switch]])
        at_switches = {f"{network.nodes[n].id} side of {switch}": switch for switch, n in ends if n in area.nodes}
        return at_switches | {f"generation at {node}": node for node in self._generating(job)}

    def _lies_outside(self, position: str, job: str) -> bool:
        node = position.removeprefix("generation at ").partition(" side of ")[0]
        n = self.case.network.node_index.get(node)
        return n is not None and n not in self.case.areas[job].nodes

    def _warnings(self, energised: list[int]) -> Iterator[str]:
        network, live = self.case.network, set(energised)
        for job in sorted(self.log.permits - self.warned) if live else ():
            border = sorted(self.case.areas[job].border) if job in self.case.areas else []
            if near := [s for s in border if live.intersection(network.ends[network.branch_index[s]].tolist())]:
                yield f"it makes the far side of {listing(near)} live, but the crew of {job} is not warned"

    def _generating(self, job: str) -> list[str]:
        nodes = sorted(self.case.areas[job].nodes) if job in self.case.areas else []
        return [node.id for n in nodes if (node := self.case.network.nodes[n]).generates]

    def _remote(self, job: str) -> list[str]:
        border = sorted(self.case.areas[job].border) if job in self.case.areas else []
        return [switch for switch in border if self.case.network.branch(switch).remote]

    def _at_work_with(self, job: str) -> list[str]:
        areas = self.case.areas
        others = sorted(self.log.permits & areas.keys() - {job}) if job in areas else []
        return [
            other
            for other in others
            if areas[other].border & areas[job].border and areas[other].nodes & areas[job].nodes
        ]


def has_positions(plan: Plan) -> bool:
    return any(step.positions for step in plan.steps or ())
