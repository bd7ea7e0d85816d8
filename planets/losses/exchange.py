"""Branch exchange with the load currents held still: a quick estimate that steers the search.

Closing a tie and opening switch `s` takes that switch's current `I[s]` off every arc of the loop. With `R` the
loop's resistance and `M` the mean of its currents weighted by resistance, the loss changes by

    R (|I[s] − M|² − |M|²)

so the best switch to open is the one whose current is nearest to the mean.
"""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import Self

import numpy as np

from planets.losses.grid import Grid, Ties
from planets.losses.loops import FundamentalLoops, Loop
from planets.losses.sweep import Radial
from planets.network.model import Complexes, Floats, Ints

_OVERLOAD_PRICE = 30.0  # in whole-network losses, for one arc at twice its rating
_NOISE = 1e-10


@dataclass(frozen=True)
class Budget:
    """A limit on the summed prices of the open edges."""

    prices: Ints
    limit: int

    @classmethod
    def of_operations(cls, grid: Grid, most: int) -> Self:
        """Each open switch that was closed is an operation, and each that was open is one saved."""
        return cls(np.where(grid.was_open, -1, 1), most - int(grid.was_open.sum()))

    def spare(self, ties: Iterable[int]) -> int:
        return self.limit - int(self.prices[list(ties)].sum())


class BranchExchange:
    """A radial state that can be changed one exchange at a time. `change` adds up the estimates."""

    def __init__(self, basis: FundamentalLoops, radial: Radial, budget: Budget | None = None) -> None:
        self.basis, self.budget = basis, budget
        self.loops = basis.tie_loops(radial)
        self.spare = budget.spare(radial.ties) if budget else 0
        self.effort = 0
        self._one_slot = len(basis.grid.shares) == 1
        self._size = np.abs if self._one_slot else basis.grid.rms
        self.take_currents(radial)

    def take_currents(self, radial: Radial) -> None:
        """Start afresh from the AC load flow of the present state."""
        currents = np.zeros((2 * self.basis.grid.edge_count, radial.current.shape[1]), dtype=complex)
        currents[radial.arc[1:]], currents[radial.arc[1:] ^ 1] = radial.current[1:], -radial.current[1:]
        self.currents = currents[:, 0] if self._one_slot else currents
        self.change = 0.0
        self._scale = radial.cost.loss or 1.0

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.loops, twin.currents, twin.effort = self.loops.copy(), self.currents.copy(), 0
        return twin

    @property
    def ties(self) -> Ties:
        return frozenset(self.loops)

    def switches(self, tie: int) -> list[int]:
        """The switches that could open in place of a tie, itself included."""
        return self.basis[self.loops[tie]].switches

    def likely_switches(self, tie: int, worst: float, most: int = 3) -> list[int]:
        """The most promising switches to open in place of a tie, leaving out those that would change nothing more."""
        switches, changes = np.array(self.switches(tie)), self.estimates(tie)
        # Switches that would move the same load are alike, unless a cable's charging goes with one of them.
        keys = zip(
            np.round(changes / self._scale, 9).tolist(), self.basis.grid.charging[switches].tolist(), strict=True
        )
        kinds = dict(zip(keys, switches.tolist(), strict=True))
        kinds.pop((0, self.basis.grid.charging[tie]), None)
        return [kinds[key] for key in sorted(kinds, key=itemgetter(0))[:most] if key[0] * self._scale < worst]

    def cheaper_exchanges(self) -> list[tuple[int, int]]:
        """The exchanges that give back some of the budget."""
        prices = self.budget.prices if self.budget else np.zeros(self.basis.grid.edge_count)
        dear = [tie for tie in self.loops if prices[tie] > 0]
        return [(tie, switch) for tie in dear for switch in self.switches(tie) if prices[switch] < prices[tie]]

    def estimates(self, tie: int) -> Floats:
        """What opening each of `switches(tie)` would add to the loss, with a price on overloads."""
        loop = self.basis[self.loops[tie]]
        currents = self.currents[loop.arcs]
        mean, choices = loop.weights.dot(currents), currents[: len(loop.switches)]
        changes: Floats = loop.resistance * (self._size(choices - mean) ** 2 - self._size(mean) ** 2)
        if loop.iron is not None:
            changes += loop.iron[loop.switches.index(tie)] - loop.iron
        if self.budget:
            prices = self.budget.prices
            changes[prices[loop.switches] > max(self.spare, 0) + prices[tie]] = np.inf
        if loop.rating is not None:
            now = self._penalty(loop, currents[None])
            promising = np.flatnonzero(changes < now)  # the others do not pay, whatever they overload
            changes[promising] += self._penalty(loop, currents - choices[promising, None]) - now
        self.effort += 3 + currents.size // 200
        return changes

    def exchange(self, tie: int, switch: int) -> list[int]:
        """Close a tie and open a switch on its loop. Returns the other ties whose currents changed."""
        loops = self.loops
        own, bit = loops.pop(tie), self.basis.bit[switch]
        loop = self.basis[own]
        currents = self.currents[loop.arcs]
        mean, after = loop.weights.dot(currents), currents - currents[loop.switches.index(switch)]
        self.change += loop.resistance * float(self._size(loop.weights.dot(after)) ** 2 - self._size(mean) ** 2)
        if loop.iron is not None:
            self.change += loop.iron[loop.switches.index(tie)] - loop.iron[loop.switches.index(switch)]
        self.currents[loop.arcs], self.currents[loop.arcs ^ 1] = after, -after
        met = [other for other, bits in loops.items() if bits & own]
        for other in met:
            if loops[other] & bit:
                loops[other] ^= own
        loops[switch] = own
        if self.budget:
            self.spare += int(self.budget.prices[tie] - self.budget.prices[switch])
        self.effort += 3 + len(loops) // 100
        return met

    def descend(self, ties: Iterable[int]) -> None:
        """Make the best exchange on each of these loops, and on every loop that this disturbs, until none pays."""
        waiting = dict.fromkeys(ties)
        while waiting:
            tie = next(iter(waiting))
            del waiting[tie]
            switch = self._best_switch(tie)
            if switch != tie:
                waiting.update(dict.fromkeys(self.exchange(tie, switch)))

    def descend_within_budget(self, ties: Iterable[int]) -> None:
        """Descend within the budget. What is spare goes to the best exchange of all, not the first that pays."""
        while True:
            held, self.spare = self.spare, 0
            self.descend(ties)
            self.spare += held
            if self.spare <= 0 or not self.loops:
                return
            tie = min(self.loops, key=lambda tie: self.estimates(tie).min())
            if (switch := self._best_switch(tie)) == tie:
                return
            ties = self.exchange(tie, switch)

    def _best_switch(self, tie: int) -> int:
        loop = self.basis[self.loops[tie]]
        currents = self.currents[loop.arcs]
        self.effort += 1 + currents.size // 200
        mean = loop.weights.dot(currents)
        distances = self._size(currents[: len(loop.switches)] - mean)
        best = distances.argmin()
        pays = loop.resistance * (self._size(mean) ** 2 - distances[best] ** 2) > _NOISE * self._scale
        hindered = loop.rating is not None and (
            self._overloads(loop, currents) or (pays and self._overloads(loop, currents - currents[best]))
        )
        if hindered or loop.iron is not None or (pays and self.budget):
            changes = self.estimates(tie)
            best = changes.argmin()
            pays = changes[best] < -_NOISE * self._scale
        return loop.switches[best] if pays else tie

    def _overloads(self, loop: Loop, currents: Complexes) -> bool:
        return bool((loop.rating < np.abs(currents).T).any())

    def _penalty(self, loop: Loop, choices: Complexes) -> Floats:
        self.effort += 2 + choices.size // 500
        peaks = np.abs(choices) if self._one_slot else np.abs(choices).max(axis=2)
        penalty: Floats = _OVERLOAD_PRICE * self._scale * np.maximum(peaks / loop.rating - 1, 0).sum(axis=1)
        return penalty
