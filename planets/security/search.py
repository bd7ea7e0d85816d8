"""The switching that supplies the most, and then takes the fewest operations: a best-first search with plunging.

From each state one can close a switch on to a dead island, or open one on a feeder that is outside its limits. No
switch moves twice. Every best state can be reached in that way, so a search that runs out of states is exact.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from planets.security.capacity import Capacity, Estimate, Overload
from planets.security.parts import Part, Tie, Tracer

_OPERATION_SHARE = 0.004  # of all that is off: what an operation must bring back, to be tried early
_OFF_LOAD_OPERATIONS = 3  # a live disconnector or fuse needs another switch opened and closed again
_PATIENCE_WITH_NO_STATE = 20


class Patience(NamedTuple):
    """The effort to spend after the last improvement. A unit is about a microsecond."""

    for_supply: float
    for_operations: float  # once no state can supply more


@dataclass(frozen=True)
class Problem:
    """Nodes and branches are positions in the network."""

    opened: frozenset[int]  # at the start
    changed: Collection[int]  # the nodes whose parts are not as `part_at` has them
    part_at: Callable[[int], Part]
    fixed: Collection[int]  # switches that may not move
    worth: Sequence[int]  # of supplying each node
    patience: Patience
    allowed: Callable[[frozenset[int], Part], bool]  # a further test of a feeder, given all open branches


class Solution(NamedTuple):
    moved: frozenset[int]
    dead: list[int]  # nodes of some worth
    proven: bool  # that no switching supplies more


@dataclass(frozen=True, slots=True)
class _State:
    moved: frozenset[int]
    parts: tuple[Part, ...]  # those that differ from the problem's
    operations: int
    sound: float  # what was lost in the last state on the way that kept its limits


class _Move(NamedTuple):
    promise: float  # what may be lost in the end; the least is tried first
    number: int
    state: _State
    branch: int
    operations: int


class Search:
    def __init__(self, tracer: Tracer, capacity: Capacity, problem: Problem) -> None:
        self._tracer, self._capacity, self._problem = tracer, capacity, problem
        self._network = capacity.ratings.network
        self._estimates: dict[Part, Estimate] = {}
        self._islands: dict[Part, tuple[int, float]] = {}
        self._traced: dict[tuple[int, Part | None, Part | None], list[Part]] = {}
        self._numbers = count()
        self._start = _State(frozenset(), tuple(self._parts(problem.changed, problem.opened)), 0, inf)
        self._off = {n for part in self._start.parts if not part.sources for n in part.nodes}
        off = list(self._off)
        at_stake = sum(problem.worth[n] for n in off) or 1
        self._per_kva = at_stake / max(float(abs(capacity.kva[off]).sum()), 1.0)
        self._per_operation = _OPERATION_SHARE * at_stake
        self._best: _State | None = None
        self._least_lost: int | None = None
        self._improved_at = capacity.effort

    def run(self) -> Solution:
        queue: list[_Move] = []
        seen = {self._start.moved}
        self._plunge(self._start, queue, seen)
        while queue and self._may_go_on():
            move = heappop(queue)
            if move.state.moved | {move.branch} not in seen and not self._too_long(move):
                self._plunge(self._after(move), queue, seen)
        best = self._best or self._start
        dead = {n for part in best.parts if not part.sources for n in part.nodes}
        moved = frozenset(b for b in best.moved if not dead.issuperset(self._network.ends[b].tolist()))
        proven = not queue or (self._best is not None and self._best.sound == self._least_lost)
        return Solution(moved, sorted(n for n in dead if self._problem.worth[n]), proven)

    def _may_go_on(self) -> bool:
        patience, spent = self._problem.patience, self._capacity.effort - self._improved_at
        if self._best is None:
            return spent < _PATIENCE_WITH_NO_STATE * patience.for_supply
        return spent < (patience.for_operations if self._best.sound == self._least_lost else patience.for_supply)

    def _too_long(self, move: _Move) -> bool:
        best = self._best
        return best is not None and best.sound == self._least_lost and move.operations >= best.operations

    def _plunge(self, state: _State, queue: list[_Move], seen: set[frozenset[int]]) -> None:
        """Take the most promising move for as long as it promises a gain. The others wait in the queue."""
        while True:
            seen.add(state.moved)
            self._capacity.effort += 20
            moves = sorted(move for move in self._moves(state) if state.moved | {move.branch} not in seen)
            onward = moves.pop(0) if moves and moves[0].promise < moves[0].state.sound else None
            for move in moves:
                heappush(queue, move)
            if onward is None:
                return
            state = self._after(onward)

    def _moves(self, state: _State) -> Iterator[_Move]:
        """Keep a state if it is the best yet, and give the ways on from it, unless none can do better."""
        dead = [part for part in state.parts if not part.sources]
        lost = sum(self._island(part)[0] for part in dead)
        islands = self._within_reach(state, dead)
        worths = [worth for part in islands if (worth := self._island(part)[0])]
        if self._least_lost is None:
            self._least_lost = lost - sum(worths)
        best = (self._best.sound, self._best.operations) if self._best else (inf, 0)
        if (lost - sum(worths), state.operations + len(worths)) >= best:
            return
        feeders = [self._estimate(part) for part in state.parts if part.sources]
        if improves := (lost, state.operations) < best:
            self._confirm(feeders, state)
        overloads = [(feeder, feeder.overload) for feeder in feeders if feeder.overload]
        if not overloads:
            state = _State(state.moved, state.parts, state.operations, lost)
            if improves:
                self._best, self._improved_at = state, self._capacity.effort
        changes = [change for island in islands for change in self._closings(state, island)]
        changes += self._openings(state, *overloads[0]) if overloads else []
        overloaded = self._per_kva * sum(overload.kva for _, overload in overloads)
        for b, worth, guess, dead_anyway in changes:
            branch = self._network.branches[b]
            operations = state.operations + (1 if branch.breaks_load or dead_anyway else _OFF_LOAD_OPERATIONS)
            guess += overloaded + self._per_operation * (operations - 0.2 * branch.remote)
            yield _Move(lost + worth + guess, next(self._numbers), state, b, operations)

    def _confirm(self, feeders: list[Estimate], state: _State) -> None:
        for feeder in feeders:
            if any(other.overload for other in feeders):
                return
            if not feeder.certain:
                self._capacity.confirm(feeder)
            if not feeder.overload and not self._problem.allowed(self._problem.opened ^ state.moved, feeder.part):
                feeder.overload = Overload(1, abs(feeder.sent[1]))

    def _closings(self, state: _State, island: Part) -> Iterator[tuple[int, int, float, bool]]:
        """Each with its branch, the change in what is lost, a guess at what will follow, and whether it is dead."""
        worth, kva = self._island(island)
        for tie in self._free_ties(state, island):
            if (room := self._room(state, tie)) is not None:
                per_kva = min(self._per_kva, worth / kva) if kva else 0.0
                yield tie.branch, -worth, per_kva * max(kva - room, 0.0), False

    def _openings(self, state: _State, feeder: Estimate, overload: Overload) -> Iterator[tuple[int, int, float, bool]]:
        part, problem = feeder.part, self._problem
        self._capacity.effort += len(part.nodes)
        worth, room = [problem.worth[n] for n in part.nodes], [0.0] * len(part.nodes)
        ties = self._free_ties(state, part)
        for tie in ties:
            room[tie.near] = max(room[tie.near], self._room(state, tie) or 0.0)
        for k in range(len(worth) - 1, 0, -1):
            worth[part.parents[k]] += worth[k]
            room[part.parents[k]] += room[k]
        relief = feeder.relief(overload)
        for k, b in enumerate(part.branches):
            if k and self._may_open(state, b):
                change, guess = worth[k], -self._per_kva * relief[k]
                if room[k]:
                    unplaced = self._per_kva * max(abs(feeder.sent[k]) - room[k], 0.0) + self._per_operation
                    change, guess = (0, guess + unplaced) if unplaced < worth[k] else (change, guess)
                yield b, change, guess, part.nodes[k] in self._off
        if any(kva.real < 0 for kva in feeder.sent):  # too much generation may be cured by a neighbour's load
            for tie in ties:
                other = self._part_at(state, tie.far)
                for b in other.branches[1:] if other and other.sources and other is not part else ():
                    if self._may_open(state, b):
                        yield b, 0, self._per_kva * overload.kva, False

    def _may_open(self, state: _State, b: int) -> bool:
        return self._network.branches[b].operable and b not in state.moved and b not in self._problem.fixed

    def _free_ties(self, state: _State, part: Part) -> list[Tie]:
        return [tie for tie in part.ties if self._may_open(state, tie.branch)]

    def _room(self, state: _State, tie: Tie) -> float | None:
        """The kVA that can be drawn through a tie; None if its far side is dead."""
        rating = self._capacity.rating_kva(tie.branch)
        if (part := self._part_at(state, tie.far)) is None:
            return rating
        return min(self._estimate(part).room[part.position[tie.far]], rating) if part.sources else None

    def _within_reach(self, state: _State, dead: list[Part]) -> list[Part]:
        """Those of some islands, and of the islands next to them, that switches could still join to a feeder."""
        beside: dict[Part, list[Part | None]] = {}
        for island in (islands := list(dead)):
            beside[island] = [self._part_at(state, tie.far) for tie in self._free_ties(state, island)]
            islands += {part: 0 for part in beside[island] if part and not part.sources and part not in islands}
        reached = [island for island in islands if any(part is None or part.sources for part in beside[island])]
        for island in reached:
            reached += {part: 0 for part in beside[island] if part and not part.sources and part not in reached}
        return reached

    def _after(self, move: _Move) -> _State:
        state, ends = move.state, self._network.ends[move.branch].tolist()
        moved, old = state.moved | {move.branch}, [self._part_at(state, n) for n in ends]
        if (key := (move.branch, old[0], old[1])) not in self._traced:
            opened = self._problem.opened ^ moved
            feeders = [part for part in old if part and part.sources and part.branches[1] not in opened]
            self._traced[key] = self._parts(ends, opened, [self._tracer.again(part, opened) for part in feeders[:1]])
        parts = (*(part for part in state.parts if part not in old), *self._traced[key])
        return _State(moved, parts, move.operations, state.sound)

    def _parts(self, nodes: Iterable[int], opened: frozenset[int], known: Iterable[Part] = ()) -> list[Part]:
        parts = list(known)
        for n in nodes:
            if n not in self._tracer.sources and not any(n in part.position for part in parts):
                parts.append(self._tracer.part(n, opened))
        return parts

    def _part_at(self, state: _State, node: int) -> Part | None:
        """None for a source."""
        if node in self._tracer.sources:
            return None
        for part in state.parts:
            if node in part.position:
                return part
        return self._problem.part_at(node)

    def _estimate(self, feeder: Part) -> Estimate:
        if feeder not in self._estimates:
            self._estimates[feeder] = self._capacity.estimate(feeder)
        return self._estimates[feeder]

    def _island(self, island: Part) -> tuple[int, float]:
        """Its worth and its kVA."""
        if island not in self._islands:
            worth = sum(self._problem.worth[n] for n in island.nodes)
            self._islands[island] = worth, float(abs(self._capacity.kva[island.nodes].sum()))
        return self._islands[island]
