"""The switching that supplies the most, and then takes the fewest operations: a best-first search with plunging.

From each state one can close a switch on to a dead island, or open one on a feeder that is outside its limits. No
switch moves twice. Every best state can be reached in that way, so a search that runs out of states is exact.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush, merge
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from planets.network.model import Floats, Ints, Mask
from planets.security.capacity import Capacity
from planets.security.estimate import Estimate, Overload
from planets.security.parts import Part, Tie, Tracer

_OPERATION_SHARE = 0.004  # of all that is off: what an operation must bring back, to be tried early
_REMOTE_DISCOUNT = 0.2  # of an operation, so that a remote switch is tried first
_TIE_SURCHARGE = 1 / 64  # of an operation: a tie must be opened again, so reclosing a tripped breaker is better
_OFF_LOAD_OPERATIONS = 3  # a live disconnector or fuse needs another switch opened and closed again
_CASCADE = 2.0  # what a kVA counts that would overload yet another feeder, if it has supply now
_LEAST_EFFORT, _LEAST_LOAD_FLOWS = 50_000, 6  # for a plunge to end in, or a first state within the limits to be found
_LEAST_FILLING = 10_000


class Effort(NamedTuple):
    """How long a search may go on. It is counted, not timed, so that every run gives the same answer.

    A unit is about a microsecond.
    """

    for_supply: float
    for_operations: float  # once no state can supply more
    screening: bool = False  # trust the estimates: the answer serves only to rank faults


@dataclass(frozen=True)
class Problem:
    """Nodes and branches are positions in the network."""

    opened: frozenset[int]  # at the start
    parts: list[Part]  # those that are not as `part_at` has them, and the dead ones of any worth
    part_at: Callable[[int], Part]
    estimates: Mapping[Part, Estimate]  # of the feeders that `part_at` has given
    movable: Mask  # by branch, with one more entry that is false
    worth: Ints  # of supplying each node
    effort: Effort
    allowed: Callable[[frozenset[int], Part], bool]  # a further test of a feeder, given all open branches


class Solution(NamedTuple):
    moved: frozenset[int]
    dead: list[int]  # nodes of some worth
    proven: bool  # that no switching supplies more
    within_limits: bool  # if not, no such state was found, and nothing is moved


@dataclass(slots=True)
class _State:
    moved: frozenset[int]
    parts: tuple[Part, ...]  # those that differ from the problem's
    operations: float
    sound: float  # what was lost in the last state on the way that kept its limits


class _Move(NamedTuple):
    promise: float  # what may be lost in the end; the least is tried first
    branch: int
    operations: float
    part: Part  # the feeder that it opens, or the island that it closes on to


class _Waiting(NamedTuple):
    """A state's next move, and those after it."""

    promise: float
    number: int
    state: _State
    move: _Move
    rest: Iterator[_Move]


class Search:
    def __init__(self, tracer: Tracer, capacity: Capacity, problem: Problem) -> None:
        self._tracer, self._capacity, self._problem = tracer, capacity, problem
        self._model, self._network = capacity.model, capacity.model.network
        self._estimates: dict[Part, Estimate] = {}
        self._islands: dict[Part, tuple[int, float]] = {}
        self._outcomes: dict[tuple[int, Part, Part | None], list[Part]] = {}
        self._queue: list[_Waiting] = []
        self._seen: set[frozenset[int]] = set()
        self._numbers = count()
        self._off = np.zeros(len(problem.worth), dtype=bool)
        for island in (islands := [part for part in problem.parts if not part.sources]):
            self._off[island.nodes] = True
        self._at_stake = at_stake = sum(self._island(island)[0] for island in islands) or 1
        self._per_kva = at_stake / max(sum(float(np.abs(capacity.kva[each.nodes]).sum()) for each in islands), 1.0)
        self._per_operation = _OPERATION_SHARE * at_stake
        self._best: _State | None = None
        self._least_lost: int | None = None
        self._began_at = capacity.effort
        least = _LEAST_EFFORT + _LEAST_LOAD_FLOWS * capacity.load_flow_effort(len(self._network.branches))
        self._last_moment = capacity.effort + 2 * problem.effort.for_supply + least

    def run(self) -> Solution:
        self._plunge(start := _State(frozenset(), tuple(self._problem.parts), 0, inf))
        while self._queue and self._may_go_on():
            _, _, state, move, rest = heappop(self._queue)
            self._wait(state, rest)
            if self._is_new(state, move):
                self._plunge(self._after(state, move))
        if self._queue and self._best is not None and not self._best.moved:
            self._fill(self._best)
        best = self._best or start
        dead = {n for part in best.parts if not part.sources for n in part.nodes.tolist()}
        moved = frozenset(b for b in best.moved if not dead.issuperset(self._network.ends[b].tolist()))
        lost = sorted(n for n in dead if self._problem.worth[n])
        return Solution(moved, lost, not self._queue or self._all_back, self._best is not None)

    @property
    def _all_back(self) -> bool:
        """Whether the best state supplies everyone to whom there is a path."""
        return self._best is not None and self._best.sound == self._least_lost

    def _may_go_on(self) -> bool:
        effort, spent = self._problem.effort, self._capacity.effort - self._began_at
        if self._best is None:
            return self._capacity.effort < self._last_moment
        return spent < (effort.for_operations if self._all_back else effort.for_supply)

    def _is_new(self, state: _State, move: _Move) -> bool:
        self._capacity.effort += 5
        too_long = (
            self._best is not None and self._all_back and state.operations + move.operations >= self._best.operations
        )
        return not too_long and move.branch not in state.moved and state.moved | {move.branch} not in self._seen

    def _wait(self, state: _State, moves: Iterator[_Move]) -> None:
        if move := next(moves, None):
            heappush(self._queue, _Waiting(move.promise, next(self._numbers), state, move, moves))

    def _plunge(self, state: _State) -> None:
        """Take the most promising move for as long as it promises a gain. The others wait in the queue."""
        while True:
            self._seen.add(state.moved)
            moves = self._moves(state)
            move = next((move for move in moves if self._is_new(state, move)), None)
            if move is None:
                return
            if move.promise >= state.sound or self._capacity.effort > self._last_moment:
                heappush(self._queue, _Waiting(move.promise, next(self._numbers), state, move, moves))
                return
            self._wait(state, moves)
            state = self._after(state, move)

    def _fill(self, state: _State) -> None:
        """Close each tie in turn, and open again what its feeder has no room for.

        A plunge may move load from feeder to feeder until its time is up, and so bring nobody back.
        """
        tried: set[int] = set()
        last_moment = self._capacity.effort + self._problem.effort.for_supply + _LEAST_FILLING
        while move := next((move for move in self._moves(state) if move.branch not in tried), None):
            tried.add(move.branch)
            trial = state
            while move:
                if self._capacity.effort > last_moment:
                    return
                trial = self._after(trial, move)
                move = next(filter(self._trims, self._moves(trial)), None)
            state = trial if trial.sound < state.sound else state

    def _trims(self, move: _Move) -> bool:
        """Whether it opens a switch between nodes that were off."""
        return bool(move.part.sources and self._off[self._network.ends[move.branch]].all())

    def _moves(self, state: _State) -> Iterator[_Move]:
        """Keep a state if it is the best yet, and give the ways on from it, best first, unless none can do better."""
        self._capacity.effort += 40 + 5 * len(state.parts)
        dead = [part for part in state.parts if not part.sources]
        lost = sum(self._island(part)[0] for part in dead)
        islands = self._within_reach(state, dead)
        worths = [worth for part in islands if (worth := self._island(part)[0])]
        if self._least_lost is None:
            self._least_lost = lost - sum(worths)
        best = (self._best.sound, self._best.operations) if self._best else (inf, 0)
        if (lost - sum(worths), state.operations + len(worths)) >= best:
            return iter(())
        feeders = [self._estimate(part) for part in state.parts if part.sources]
        if improves := (lost, state.operations) < best:
            self._confirm(feeders, state)
        overloads = [(feeder, feeder.overload) for feeder in feeders if feeder.overload]
        if not overloads:
            state.sound = lost
            if improves:
                self._best = state
        base = (
            lost
            + self._per_kva * sum(overload.kva for _, overload in overloads)
            + self._per_operation * state.operations
        )
        closings = sorted((move for island in islands for move in self._closings(state, island, base)), key=_promise)
        openings = self._openings(state, *overloads[0], base) if overloads else []
        return merge(closings, *openings, key=_promise)

    def _confirm(self, feeders: list[Estimate], state: _State) -> None:
        for feeder in feeders:
            if any(other.overload for other in feeders):
                return
            if not (feeder.certain or self._problem.effort.screening):
                self._capacity.confirm(feeder)
            if not feeder.overload and not self._problem.allowed(self._problem.opened ^ state.moved, feeder.part):
                feeder.overload = Overload(1, abs(feeder.sent[1]))

    def _closings(self, state: _State, island: Part, base: float) -> Iterator[_Move]:
        worth, kva = self._island(island)
        per_kva = min(self._per_kva, worth / kva) if kva else 0.0
        for tie in self._free_ties(state, island):
            if (room := self._room(state, tie)) is not None:
                operations: float = 1 if self._model.breaks_load[tie.branch] else _OFF_LOAD_OPERATIONS
                operations += _TIE_SURCHARGE * self._network.branches[tie.branch].normally_open
                price = self._per_operation * (operations - _REMOTE_DISCOUNT * self._model.remote[tie.branch])
                yield _Move(base - worth + per_kva * max(kva - room, 0.0) + price, tie.branch, operations, island)

    def _openings(self, state: _State, feeder: Estimate, overload: Overload, base: float) -> list[Iterator[_Move]]:
        """What is cut off is lost, unless its best tie has room for it. Adding up its ties would promise too much."""
        part = feeder.part
        self._capacity.effort += 100 + len(part.nodes) / 8
        ties, room = self._free_ties(state, part), np.zeros(len(part.nodes))
        for tie in ties:
            if kva := self._room(state, tie):
                np.maximum(room, kva, out=room, where=part.path_to(tie.near))
        lost = part.sum_below(self._problem.worth[part.nodes])
        unplaced = self._per_kva * np.maximum(np.abs(feeder.sent) - room, 0.0)
        unplaced[lost > self._at_stake] *= _CASCADE
        lost = np.where(room > 0, np.minimum(unplaced + self._per_operation, lost), lost)
        promises = base + lost - self._per_kva * feeder.relief(overload)
        found = [self._in_order(part, promises)]
        if feeder.sent.real.min() < 0:  # too much generation may be cured by a neighbour's load
            others = dict.fromkeys(self._part_at(state, tie.far) for tie in ties)
            found += [
                self._in_order(other, np.full(len(other.nodes), base + self._per_kva * overload.kva))
                for other in others
                if other and other.sources and other is not part
            ]
        return found

    def _in_order(self, feeder: Part, promises: Floats) -> Iterator[_Move]:
        at = self._problem.movable[feeder.branches].nonzero()[0]
        branches = feeder.branches[at]
        operations = np.where(self._model.breaks_load[branches] | self._off[feeder.nodes[at]], 1, _OFF_LOAD_OPERATIONS)
        promises = promises[at] + self._per_operation * (operations - _REMOTE_DISCOUNT * self._model.remote[branches])
        for k in promises.argsort(kind="stable"):
            yield _Move(float(promises[k]), int(branches[k]), int(operations[k]), feeder)

    def _free_ties(self, state: _State, part: Part) -> list[Tie]:
        return [tie for tie in part.ties if self._problem.movable[tie.branch] and tie.branch not in state.moved]

    def _room(self, state: _State, tie: Tie) -> float | None:
        """The kVA that can be drawn through a tie; None if its far side is dead, or it lacks a phase."""
        model, rating = self._model, float(self._capacity.max_kva[tie.branch])
        if model.short_of_phases[tie.branch, int(model.to_nodes[tie.branch] != tie.far)]:
            return None
        if (feeder := self._part_at(state, tie.far)) is None:
            return rating
        self._capacity.effort += 10
        return min(self._estimate(feeder).room(feeder.ports[tie.far]), rating) if feeder.sources else None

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

    def _after(self, state: _State, move: _Move) -> _State:
        moved, part = state.moved | {move.branch}, move.part
        tie = None if part.sources else next(tie for tie in part.ties if tie.branch == move.branch)
        feeder = self._part_at(state, tie.far) if tie else None
        if (key := (move.branch, part, feeder)) not in self._outcomes:
            self._capacity.effort += 50 + len(part.nodes) / 16
            if tie is None:
                self._outcomes[key] = self._tracer.opening(part, move.branch, self._problem.opened ^ moved)
            elif feeder is None:
                self._outcomes[key] = [Part.of_source(tie.far).joined(0, part, tie)]
            else:
                self._outcomes[key] = [feeder.joined(feeder.ports[tie.far], part, tie)]
        parts = (*(each for each in state.parts if each is not part and each is not feeder), *self._outcomes[key])
        return _State(moved, parts, state.operations + move.operations, state.sound)

    def _part_at(self, state: _State, node: int) -> Part | None:
        """At the end of a tie; None at a source."""
        if node in self._tracer.sources:
            return None
        for part in state.parts:
            if node in part.ports:
                return part
        return self._problem.part_at(node)

    def _estimate(self, feeder: Part) -> Estimate:
        if feeder not in self._estimates:
            known = self._problem.estimates.get(feeder)
            self._estimates[feeder] = known or self._capacity.estimate(feeder)
        return self._estimates[feeder]

    def _island(self, island: Part) -> tuple[int, float]:
        """Its worth and its kVA."""
        if island not in self._islands:
            nodes = island.nodes
            self._islands[island] = int(self._problem.worth[nodes].sum()), abs(complex(self._capacity.kva[nodes].sum()))
        return self._islands[island]


def _promise(move: _Move) -> float:
    return move.promise
