"""The precautions of a signed sheet, for slot weeks and the clock alike.

A planner says when each lock, isolation, test, earth and permit goes on and comes off. Here they are worded, and the
steps that take no time are put beside them: remote control disabled and restored, and warnings to crews.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.model import Action, Step
from planets.switching.hazards import back_feeds_in, earth_positions, earths_on, isolation_points, sources_to_isolate
from planets.switching.register import Register
from planets.switching.wording import location
from planets.words import listing

__all__ = ["Precautions", "in_full", "sources_to_isolate", "with_precautions"]

_ADDED_HERE = ("disable", "enable", "warn")


def with_precautions(case: Case, steps: Sequence[Step], done: int = 0) -> tuple[Step, ...]:
    """A whole plan's steps, worded and complete. The first `done` have happened, and stay as they are."""
    precautions = Precautions(case, steps[:done])
    to_come = [step for step in steps[done:] if step.action not in _ADDED_HERE]
    overdue = precautions.overdue(to_come[0]) if to_come else ()
    return (*steps[:done], *overdue, *precautions.complete(to_come))


def in_full(words: Iterable[str]) -> str:
    """A list that is never cut short, for a crew's safety may rest on its last item."""
    items = list(words)
    return listing(items, len(items))


class Precautions:
    """Takes steps in their order, and enters each in its register."""

    def __init__(self, case: Case, done: Iterable[Step] = ()) -> None:
        self.case = case
        self.register = Register(case.network.normal, done)

    def complete(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            if step.action == "lock":
                yield from self._disabling(step, step.switch, step.job)
            worded, before = self._worded(step), self.register.state
            self.register.enter(worded)
            if step.action in ("close", "connect") and self.register.permits:
                network = self.case.network
                made_live = live_nodes(network, self.register.state) & ~live_nodes(network, before)
                yield from self._warnings(step, set(made_live.nonzero()[0].tolist()))
            yield worded
            if step.action == "unlock":
                yield from self._enabling(step, step.switch, step.job)

    def overdue(self, beside: Step) -> Iterator[Step]:
        """Remote control brought into line with the locks, where the steps already done have left it otherwise."""
        for job, switches in sorted(self.register.locks.items()):
            for switch in sorted(switches):
                yield from self._disabling(beside, switch, job)
        for switch in sorted(self.register.remote_disabled):
            yield from self._enabling(beside, switch, "")

    def _disabling(self, beside: Step, switch: str, job: str) -> Iterator[Step]:
        network = self.case.network
        remote = switch in network.branch_index and network.branch(switch).remote
        if remote and switch not in self.register.remote_disabled:
            yield self._added(beside, "disable", job, switch, "Sets it to local: control can no longer close it.")

    def _enabling(self, beside: Step, switch: str, job: str) -> Iterator[Step]:
        if switch in self.register.remote_disabled and not self.register.locked_for(switch):
            yield self._added(beside, "enable", job, switch, "Sets it back to remote control.")

    def _warnings(self, operation: Step, made_live: Collection[int]) -> Iterator[Step]:
        for job in sorted(self.register.permits.intersection(self.case.areas)):
            points = isolation_points(self.case.network, self.case.areas[job])
            if switches := [point.switch for point in points if point.outside in made_live]:
                effect = f"Tells the crew of {job} that the next step makes the far side of {in_full(switches)} live."
                yield replace(self._added(operation, "warn", job, "", effect), serves=operation.serves or (job,))

    def _added(self, beside: Step, action: Action, job: str, switch: str, effect: str) -> Step:
        step = Step(
            before_slot=beside.before_slot,
            time=beside.time,
            by="control" if beside.by == "protection" else beside.by,
            action=action,
            job=job,
            switch=switch,
            serves=(job,) if job else beside.serves,
            effect=effect,
        )
        self.register.enter(step)
        return replace(step, location=self._location(step))

    def _worded(self, step: Step) -> Step:
        job, register = step.job, self.register
        positions: tuple[str, ...] = ()
        match step.action:
            case "lock":
                held = self._other_locks(step)
                effect = f"Checks that it is open, locks it and tags it for {job}."
                if held:
                    effect = f"Adds a tag for {job}; already locked {held}."
            case "unlock":
                held = self._other_locks(step)
                effect = f"Removes the tag of {job}; stays locked {held}." if held else "Removes lock and tag."
            case "isolate":
                effect = f"Isolates the generation at {step.node}, locks it off and tags it for {job}."
                if held := _for_others(register.isolated_for(step.node), job):
                    effect = f"Adds a tag for {job}; the generation is already isolated {held}."
            case "reconnect":
                effect = f"Removes lock and tag, and reconnects the generation at {step.node}."
                effect += " It must not run until the area has supply again."
                if held := _for_others(register.isolated_for(step.node), job):
                    effect = f"Removes the tag of {job}; the generation stays isolated {held}."
            case "test":
                effect = f"Proves the area of {job} dead, at each place to be earthed.{self._hazard(job)}"
            case "earth":
                positions = earth_positions(self.case, job)
                effect = self._earthing(job, positions) + self._hazard(job)
            case "unearth":
                positions, effect = self._unearthing(job)
            case "permit":
                effect = f"Hands the area of {job} to its crew.{self._live_sides(job)}"
                effect += self._widening(job) + self._hazard(job)
            case "release":
                effect = f"Takes back the permit for {job}: crew and tools are clear."
            case _:
                return step
        serves = step.serves or (job,)
        return replace(step, serves=serves, location=self._location(step), effect=effect, positions=positions)

    def _location(self, step: Step) -> str:
        network, job = self.case.network, self.case.week.job_by_id.get(step.job)
        if step.switch:
            return location(network, step.switch)
        if step.node in network.node_index:
            return network.node(step.node).name or step.node
        return listing(job.places if job else ())

    def _other_locks(self, step: Step) -> str:
        network = self.case.network
        out_of_use = step.switch in network.branch_index and network.branch(step.switch).locked
        return _for_others(self.register.locked_for(step.switch), step.job) or "out of use" * out_of_use

    def _shared(self, job: str, positions: Collection[str]) -> tuple[list[str], str]:
        """Those of the positions that other jobs rely on, and for which jobs."""
        others = {
            other: set(earths_on(self.case, self.register, other)) for other in self.register.earths if other != job
        }
        shared = [position for position in positions if any(position in held for held in others.values())]
        return shared, _for_others([other for other, held in others.items() if held.intersection(shared)], job)

    def _earthing(self, job: str, positions: tuple[str, ...]) -> str:
        shared, held = self._shared(job, positions)
        new = [position for position in positions if position not in shared]
        sentences = [f"Earths the area of {job}{': ' * bool(new)}{in_full(new)}."] if new or not shared else []
        if shared:
            sentences.append(f"Checks the earths already on {held}, and tags them for {job}: {in_full(shared)}.")
        return " ".join(sentences)

    def _unearthing(self, job: str) -> tuple[tuple[str, ...], str]:
        positions = earths_on(self.case, self.register, job)
        shared, held = self._shared(job, positions)
        off = tuple(position for position in positions if position not in shared)
        sentences = [f"Removes the earths of {job}{': ' * bool(off)}{in_full(off)}."] if off or not shared else []
        if shared:
            sentences.append(f"Removes only the tag of {job} from the earths that stay on {held}: {in_full(shared)}.")
        return off, " ".join(sentences)

    def _live_sides(self, job: str) -> str:
        network = self.case.network
        live = live_nodes(network, self.register.state)
        switches = [point.switch for point in isolation_points(network, self.case.areas[job]) if live[point.outside]]
        return f" The far side of {in_full(switches)} is live." if switches else ""

    def _hazard(self, job: str) -> str:
        nodes = back_feeds_in(self.case, self.register.state, [job])[job]
        return f" Back-feed hazard: generation at {in_full(nodes)}." if nodes else ""

    def _widening(self, job: str) -> str:
        locked = sorted(self.case.areas[job].locked_inside)
        return f" Isolated at the next switches out, because of the lock on {in_full(locked)}." if locked else ""


def _for_others(jobs: Iterable[str], job: str) -> str:
    others = sorted(set(jobs) - {job})
    return f"for {in_full(others)}" if others else ""
