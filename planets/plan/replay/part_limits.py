"""One live part of the network against its limits, at several demands."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from planets.network.flow import PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Breach
from planets.network.model import Complexes, Placement
from planets.plan.board import Board, Part
from planets.plan.case import Case

_UNRATED_A = 1e4
# Twice the usual room: a feeder solved along with other neighbours differs in the last digits.
_SPARE_A, _SPARE_PU, _SPARE_KVA = 2 * CURRENT_TOLERANCE_A, 2 * VOLTAGE_TOLERANCE_PU, 2e-2


@dataclass(frozen=True)
class Solution:
    flow: PartFlow
    infeeds: list[int]

    def converged(self, row: int) -> bool:
        return bool(np.isfinite(self.flow.v_pu[row]).all())

    def amps(self, row: int, branch: int) -> float:
        return float(self.flow.current_a[row, self.flow.branches == branch].max(initial=0.0))

    def volts(self, row: int, node: int) -> list[float]:
        """Of its lowest and highest phase; nothing if it is not in this part."""
        at = self.flow.nodes == node
        return [*self.flow.v_pu[row, at].tolist(), *self.flow.v_high_pu[row, at].tolist()]

    def output(self, row: int, node: int) -> complex:
        return complex(self.flow.infeed_kva[row, self.infeeds.index(node)]) if node in self.infeeds else 0j


@dataclass(frozen=True)
class PartLimits:
    """An element may be as far out of its limits as it is in any of the `others`, at the same demand."""

    case: Case
    demands: Complexes  # a row for each
    generators: Collection[Placement]

    def solve(self, part: Part) -> Solution:
        infeeds = list(dict.fromkeys(part.infeeds))
        flow = self.case.load_flow.solve_part(np.array(part.branches, dtype=np.intp), infeeds, self.demands)
        return Solution(flow, infeeds)

    def solve_in(self, boards: Iterable[Board], part: Part) -> list[Solution]:
        """The nodes of a part, as other states feed them."""
        return [self.solve(fed) for board in boards if (fed := board.live_part(part.nodes)).infeeds]

    def breaches(
        self, solution: Solution, row: int, others: list[Solution], overload: float | None = None
    ) -> Iterator[str]:
        """Unless told otherwise, with the ratings that hold for a short time."""
        if not solution.converged(row):
            yield str(Breach.failure(solution.flow.collapsed[row]))
            return
        overload = overload or self.case.week.settings.short_time_overload
        yield from map(str, self.currents(solution, row, others, overload))
        others = [other for other in others if other.converged(row)]
        yield from map(str, self._voltages(solution.flow, row, others))
        for placed in sorted(self.generators):
            node = self.case.network.node_index[placed.node]
            output, usual = solution.output(row, node), [other.output(row, node) for other in others]
            rating = self.case.week.generator_by_id[placed.generator].rating_kva
            if abs(output) > max([rating, *map(abs, usual)]) + _SPARE_KVA:
                yield f"{placed.generator} gives {abs(output):.0f} kVA, over its {rating:g}"
            if output.real < min([0.0, *(kva.real for kva in usual)]) - _SPARE_KVA:
                yield f"the island drives {-output.real:.0f} kW into {placed.generator}"

    def currents(self, solution: Solution, row: int, others: list[Solution], overload: float) -> Iterator[Breach]:
        network, flow = self.case.network, solution.flow
        others = [other for other in others if other.converged(row)]
        limits = network.max_a[flow.branches] * overload
        limits[np.isinf(limits)] = _UNRATED_A
        for k in np.flatnonzero(flow.current_a[row] > limits + _SPARE_A):
            b, amps = flow.branches[k], flow.current_a[row, k]
            if amps > (limit := max([limits[k], *(other.amps(row, b) for other in others)])) + _SPARE_A:
                yield Breach("current", network.branches[b].id, amps, limit)

    def _voltages(self, flow: PartFlow, row: int, others: list[Solution]) -> Iterator[Breach]:
        settings, low, high = self.case.week.settings, flow.v_pu[row], flow.v_high_pu[row]
        v_min = max(settings.v_min, 2 * _SPARE_PU)  # a missing phase stands at 0, and must break any limit
        for k in np.flatnonzero((low < v_min) | (high > settings.v_max)):
            seen = [v_pu for other in others for v_pu in other.volts(row, flow.nodes[k])]
            node = self.case.network.nodes[flow.nodes[k]].id
            if low[k] < (lowest := min([v_min, *seen])) - _SPARE_PU:
                yield Breach("low voltage", node, low[k], lowest)
            if high[k] > (highest := max([settings.v_max, *seen])) + _SPARE_PU:
                yield Breach("high voltage", node, high[k], highest)
