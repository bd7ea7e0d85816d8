"""In slots: the load flow after each operation, at the demands on both sides of its boundary."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.network.model import Complexes, State
from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.replay.part_limits import PartLimits


@dataclass(frozen=True)
class OverloadWatch:
    """At each demand, an element may be as far out of its limits as in a state that cannot be avoided.

    Those are the normal state, `before`, `after`, and `before` with one or all of the new faults cut out.
    """

    case: Case
    slot: int
    before: State
    after: State
    fault_borders: list[frozenset[str]]

    def faults(self, board: Board, seeds: list[int]) -> Iterator[str]:
        part = board.live_part(seeds)
        if not part.branches and not part.infeeds:
            return
        limits = PartLimits(self.case, self._demands, board.generators)
        solution = limits.solve(part)
        rows = range(len(self._slots))
        if not any(any(limits.breaches(solution, row, [])) for row in rows):
            return
        others = limits.solve_in(self._references, part)
        first = [next(limits.breaches(solution, row, others), "") for row in rows]
        for row in rows:
            # A demand at which one of the other states has no solution counts only if no demand is met.
            if first[row] and (all(first) or all(other.converged(row) for other in others)):
                yield f"at the demand of slot {self._slots[row]}, {first[row]}"
                return

    @cached_property
    def _slots(self) -> list[int]:
        return [slot for slot in (self.slot - 1, self.slot) if slot in self.case.slots]

    @cached_property
    def _demands(self) -> Complexes:
        return np.array([self.case.network.net_kva(slot) for slot in self._slots])

    @cached_property
    def _references(self) -> list[Board]:
        network = self.case.network
        cuts = [*self.fault_borders, frozenset[str]().union(*self.fault_borders)]
        tripped = [State(self.before.open | cut, self.before.generators) for cut in cuts]
        return [Board(network, state) for state in dict.fromkeys((network.normal, self.before, self.after, *tripped))]
