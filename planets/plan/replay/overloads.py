"""The load flow after each operation, at the demands on both sides of its boundary."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.network.flow import PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Breach
from planets.network.model import Complexes, State
from planets.plan.board import Board, Part
from planets.plan.case import Case

_UNRATED_A = 1e4
# Twice the usual room: a feeder solved along with other neighbours differs in the last digits.
_SPARE_A, _SPARE_PU, _SPARE_KVA = 2 * CURRENT_TOLERANCE_A, 2 * VOLTAGE_TOLERANCE_PU, 2e-2


@dataclass(frozen=True)
class _Solution:
    flow: PartFlow
    infeeds: list[int]

    def converged(self, row: int) -> bool:
        return bool(np.isfinite(self.flow.v_pu[row]).all())

    def amps(self, row: int, branch: int) -> float:
        return float(self.flow.current_a[row, self.flow.branches == branch].max(initial=0.0))

    def volts(self, row: int, node: int) -> list[float]:
        return list(self.flow.v_pu[row, self.flow.nodes == node].tolist())

    def output(self, row: int, node: int) -> complex:
        return complex(self.flow.infeed_kva[row, self.infeeds.index(node)]) if node in self.infeeds else 0j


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
        solution = self._solve(part)
        rows = range(len(self._slots))
        if not any(any(self._breaches(board, solution, row, [])) for row in rows):
            return
        others = [self._solve(fed) for other in self._references if (fed := other.live_part(part.nodes)).infeeds]
        first = [next(self._breaches(board, solution, row, others), "") for row in rows]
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

    def _solve(self, part: Part) -> _Solution:
        infeeds = list(dict.fromkeys(part.infeeds))
        flow = self.case.load_flow.solve_part(np.array(part.branches, dtype=np.intp), infeeds, self._demands)
        return _Solution(flow, infeeds)

    def _breaches(self, board: Board, solution: _Solution, row: int, others: list[_Solution]) -> Iterator[str]:
        if not solution.converged(row):
            yield str(Breach("collapse"))
            return
        others = [other for other in others if other.converged(row)]
        yield from map(str, self._currents(solution.flow, row, others))
        yield from map(str, self._voltages(solution.flow, row, others))
        for placed in sorted(board.generators):
            node = self.case.network.node_index[placed.node]
            output, usual = solution.output(row, node), [other.output(row, node) for other in others]
            rating = self.case.week.generator_by_id[placed.generator].rating_kva
            if abs(output) > max([rating, *map(abs, usual)]) + _SPARE_KVA:
                yield f"{placed.generator} gives {abs(output):.0f} kVA, over its {rating:g}"
            if output.real < min([0.0, *(kva.real for kva in usual)]) - _SPARE_KVA:
                yield f"the island drives {-output.real:.0f} kW into {placed.generator}"

    def _currents(self, flow: PartFlow, row: int, others: list[_Solution]) -> Iterator[Breach]:
        network = self.case.network
        limits = network.max_a[flow.branches] * self.case.week.settings.short_time_overload
        limits[np.isinf(limits)] = _UNRATED_A
        for k in np.flatnonzero(flow.current_a[row] > limits + _SPARE_A):
            b, amps = flow.branches[k], flow.current_a[row, k]
            if amps > (limit := max([limits[k], *(other.amps(row, b) for other in others)])) + _SPARE_A:
                yield Breach("current", network.branches[b].id, amps, limit)

    def _voltages(self, flow: PartFlow, row: int, others: list[_Solution]) -> Iterator[Breach]:
        settings, volts = self.case.week.settings, flow.v_pu[row]
        for k in np.flatnonzero((volts < settings.v_min) | (volts > settings.v_max)):
            seen = [v_pu for other in others for v_pu in other.volts(row, flow.nodes[k])]
            node = self.case.network.nodes[flow.nodes[k]].id
            if volts[k] < (lowest := min([settings.v_min, *seen])) - _SPARE_PU:
                yield Breach("low voltage", node, volts[k], lowest)
            if volts[k] > (highest := max([settings.v_max, *seen])) + _SPARE_PU:
                yield Breach("high voltage", node, volts[k], highest)
