"""A plan's steps, grouped into outages.

Jobs share an outage if their areas are part of one dead piece of network. A step that cuts customers off stays with
the one that brings them back, and a step that makes a parallel with the one that breaks it. All this follows from the
steps themselves, so a plan written by hand is grouped too; `serves` only settles what is left.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planets.network.model import State
from planets.network.topology import feeder_heads
from planets.network.walks import reach
from planets.sheets.parallels import parallels
from planets.sheets.replay import OPERATIONS, Replay
from planets.switching.register import Register

_PUT_ON = ("lock", "isolate", "test", "earth", "permit")
_TAKE_OFF = ("unlock", "reconnect", "unearth", "release")


@dataclass
class Isolation:
    """One job's area, from its first precaution until its last is off. A job that was cancelled has no nodes."""

    job: str
    nodes: frozenset[int]
    border: set[str]
    steps: list[int] = field(default_factory=list)  # positions in the replay

    def overlaps(self, first: int, last: int) -> bool:
        return self.steps[0] <= last and first <= self.steps[-1]

    def distance(self, k: int) -> int:
        return max(self.steps[0] - k, k - self.steps[-1], 0)


@dataclass(frozen=True)
class Outage:
    steps: tuple[int, ...]  # positions in the replay
    isolations: tuple[Isolation, ...]
    parallels: tuple[tuple[int, int], ...]  # the steps that make and break each
    feeders: frozenset[int]  # those it works or switches on

    @property
    def jobs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(isolation.job for isolation in self.isolations))


def outages_of(replay: Replay) -> list[Outage]:
    """In the order of their first steps. Every step is in exactly one."""
    return _Grouping(replay).outages()


class _Grouping:
    def __init__(self, replay: Replay) -> None:
        self.replay, self.network = replay, replay.case.network
        self.isolations = _isolations(replay)
        self.parallels = list(parallels(replay))

    def outages(self) -> list[Outage]:
        together, count = list(self._inseparable()), len(self.replay.steps)
        anchors = {isolation.steps[0] for isolation in self.isolations}
        for steps in _merged(together, count):
            if anchors.isdisjoint(steps):
                isolation = self._served_by(steps)
                together.append([steps[0], *(isolation.steps[:1] if isolation else self._other_ends(steps))])
        while True:
            outages = [self._outage(set(steps)) for steps in _merged(together, count)]
            if not (reliefs := list(_reliefs(outages))):
                return outages
            together += reliefs

    def _inseparable(self) -> Iterator[Sequence[int]]:
        replay = self.replay
        yield from self.parallels
        for each in replay.timeline.interruptions:
            if each.restored_by is not None:
                yield each.cut_by, each.restored_by
        for isolation in self.isolations:
            yield [*isolation.steps, *self._cuts_around(isolation)]
        for one, other in combinations(self.isolations, 2):
            if one.overlaps(other.steps[0], other.steps[-1]) and not one.nodes.isdisjoint(other.nodes):
                yield one.steps[0], other.steps[0]
        for k, step in enumerate(replay.steps):
            if step.action not in (*OPERATIONS, *_PUT_ON, *_TAKE_OFF) and (beside := self._goes_with(k)) is not None:
                yield k, beside

    def _cuts_around(self, isolation: Isolation) -> Iterator[int]:
        """The steps that made its area dead, and the dead network that the area is normally joined to."""
        replay, branches = self.replay, self.network.branches
        permits = [k for k in isolation.steps if replay.steps[k].action == "permit"]
        for k in permits or isolation.steps[:1]:
            dead = replay.after(k).dead
            region = reach(
                self.network,
                isolation.nodes,
                lambda b, far: far in dead and not branches[b].normally_open,  # noqa: B023
            )
            for each in replay.timeline.interruptions:
                lasts = each.cut_by < k and (each.restored_by is None or k < each.restored_by)
                if lasts and not region.isdisjoint(each.nodes):
                    yield each.cut_by

    def _goes_with(self, k: int) -> int | None:
        """A step of another name goes with the nearest step on its switch, or else of its job. A warning goes ahead."""
        steps, step = self.replay.steps, self.replay.steps[k]
        if step.action == "warn":
            return next((later for later in range(k, len(steps)) if steps[later].action in OPERATIONS), None)
        known = (*OPERATIONS, *_PUT_ON, *_TAKE_OFF)
        near = (j for d in range(1, len(steps)) for j in (k - d, k + d) if 0 <= j < len(steps))
        fitting = (j for j in near if steps[j].action in known and step.job in ("", steps[j].job))
        return next((j for j in fitting if step.switch in ("", steps[j].switch) or step.job), None)

    def _served_by(self, steps: Sequence[int]) -> Isolation | None:
        """The isolation that some operations are done for, if anything speaks for one."""
        ranked = [(self._claim(each, k), each) for k in steps for each in self.isolations]
        claim, best = max(ranked, key=lambda pair: pair[0], default=((), None))
        return best if any(claim[:-1]) else None

    def _claim(self, isolation: Isolation, k: int) -> tuple[int, ...]:
        """Opening a border speaks loudest, then closing one, then `serves`, then a common feeder; then nearness."""
        step = self.replay.steps[k]
        during = isolation.overlaps(*self._off_normal.get(k, (k, k)))
        borders = during and step.switch in isolation.border and step.switch not in self.network.normal.open
        served = isolation.job in (step.job, *step.serves)
        near = during and not self._feeders([k]).isdisjoint(self._feeder_of[n] for n in isolation.nodes)
        return borders and step.action != "close", borders, served and during, served, near, -isolation.distance(k)

    @cached_property
    def _off_normal(self) -> dict[int, tuple[int, int]]:
        """For each operation, the first and last step of the time that its switch is out of the normal state."""
        last = len(self.replay.steps) - 1
        spans = [(out, last if back is None else back, back) for out, back in self.replay.departures.items()]
        return {k: (out, end) for out, end, back in spans for k in (out, back) if k is not None}

    def _other_ends(self, steps: Iterable[int]) -> list[int]:
        """Switching that serves no job goes with the steps that undo it."""
        pairs = [(out, back) for out, back in self.replay.departures.items() if back is not None]
        return [end for pair in pairs if not set(steps).isdisjoint(pair) for end in pair]

    @cached_property
    def _feeder_of(self) -> list[int]:
        """By node: the first branch of its normal feeder. A node in a substation stands for itself."""
        heads = feeder_heads(self.network, self.network.normal).tolist()
        return [head if head >= 0 else ~n for n, head in enumerate(heads)]

    def _feeders(self, steps: Iterable[int]) -> set[int]:
        network, nodes = self.network, list[int]()
        for step in (self.replay.steps[k] for k in steps):
            if step.action in OPERATIONS and step.switch in network.branch_index:
                ends = network.ends[network.branch_index[step.switch]].tolist()
                nodes += [n for n in ends if self._feeder_of[n] >= 0] or ends
            elif step.node in network.node_index:
                nodes.append(network.node_index[step.node])
        return {self._feeder_of[n] for n in nodes if not network.nodes[n].source}

    def _outage(self, steps: set[int]) -> Outage:
        isolations = tuple(each for each in self.isolations if each.steps[0] in steps)
        worked_on = {self._feeder_of[n] for each in isolations for n in each.nodes}
        return Outage(
            steps=tuple(sorted(steps)),
            isolations=isolations,
            parallels=tuple(pair for pair in self.parallels if pair[0] in steps),
            feeders=frozenset(worked_on | self._feeders(steps)),
        )


def _reliefs(outages: Sequence[Outage]) -> Iterator[tuple[int, int]]:
    """Switching with no job of its own makes room for the nearest outage on its feeders while it lasts."""
    for own in (outage for outage in outages if not outage.isolations):
        first, last = own.steps[0], own.steps[-1]
        served = [
            other
            for other in outages
            if any(each.overlaps(first, last) for each in other.isolations) and other.feeders & own.feeders
        ]
        if served:
            yield (
                first,
                min(served, key=lambda other: abs(other.steps[0] - first) + abs(other.steps[-1] - last)).steps[0],
            )


def _merged(sets: Iterable[Sequence[int]], count: int) -> list[list[int]]:
    """The numbers below `count`, in groups that keep each of the sets together."""
    pairs = np.array([(each[0], other) for each in sets for other in each[1:]], dtype=int).reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(count + 1, count + 1))
    groups = defaultdict(list)
    for k, label in enumerate(connected_components(graph, directed=False)[1][:count].tolist()):
        groups[label].append(k)
    return list(groups.values())


def _isolations(replay: Replay) -> list[Isolation]:
    found: list[Isolation] = []
    standing: dict[str, Isolation] = {}
    register = Register(State(frozenset()))
    for k, step in enumerate(replay.steps):
        job = step.job
        if not job or step.action not in (*_PUT_ON, *_TAKE_OFF):
            continue
        if job not in standing:
            area = replay.case.areas.get(job)
            standing[job] = Isolation(job, area.nodes if area else frozenset(), set(area.border if area else ()))
            found.append(standing[job])
        standing[job].steps.append(k)
        standing[job].border.update([step.switch] if step.action == "lock" else [])
        register.enter(step)
        held = register.locks[job] or register.isolated[job] or job in register.earths or job in register.permits
        if step.action in _TAKE_OFF and not held:
            del standing[job]
    return found
