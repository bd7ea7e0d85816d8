"""Whether a switch state may stand: radial, and within its limits by AC load flow. Only changed feeders are solved."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from planets.network.flow import PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU
from planets.network.model import Complexes, Floats, Mask, Placement
from planets.network.radiality import loops
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.reduction.network import NORMAL, Component, SwitchState

_MARGIN = 0.5  # of the check's tolerances, so that rounding never makes the check refuse what passed here
_ROWS_AT_ONCE = 256

_Feeder = tuple[Component, tuple[Placement, ...]]


class Standing:
    def __init__(self, problem: ClockProblem) -> None:
        self.problem, self.grid, self.case = problem, problem.grid, problem.case
        self._known: defaultdict[_Feeder, dict[int, bool]] = defaultdict(dict)
        self._is_sound = cache(self._sound)
        self._branches_in = defaultdict(list)
        for b in np.flatnonzero(self.grid.inside).tolist():
            self._branches_in[self.grid.ends[b][0]].append(b)

    def failing(self, state: SwitchState, rows: Sequence[int]) -> list[int]:
        """The rows of demand at which it may not stand."""
        if not self._is_sound(state):
            return list(rows)
        failing: set[int] = set()
        for component in self.grid.changed_components(state):
            units = tuple(unit for unit in sorted(state.generators) if self.grid.site(unit) in component.sections)
            if component.sources or units:
                known = self._known[component, units]
                while new := [row for row in rows if row not in known][:_ROWS_AT_ONCE]:
                    known |= zip(new, self._within_limits((component, units), new).tolist(), strict=True)
                failing.update(row for row in rows if not known[row])
        return sorted(failing)

    def _sound(self, state: SwitchState) -> bool:
        """What does not depend on demand."""
        case, whole = self.case, self.grid.to_state(state)
        return not loops(case.network, whole, case.paralleled) and not case.fault_levels.breaches(whole)

    def _within_limits(self, feeder: _Feeder, rows: Sequence[int]) -> Mask:
        """An element that breaks its limit in the normal state may get no worse."""
        demands = self.problem.demand.net_kva(self.problem.demand.factors[list(rows)])
        flow, limits = self._solve(feeder, demands), self.case.rated_limits
        max_a = np.tile(limits.max_a[flow.branches], (len(rows), 1))
        v_min, v_max = (np.tile(limit[flow.nodes], (len(rows), 1)) for limit in (limits.v_min, limits.v_max))
        if not _keeps(flow, max_a, v_min, v_max).all():
            for component in self.grid.components_in(NORMAL, sorted(feeder[0].sections)):
                if component.sources:
                    normal = self._solve((component, ()), demands)
                    _, mine, theirs = np.intersect1d(flow.branches, normal.branches, return_indices=True)
                    max_a[:, mine] = np.fmax(max_a[:, mine], normal.current_a[:, theirs])
                    _, mine, theirs = np.intersect1d(flow.nodes, normal.nodes, return_indices=True)
                    v_min[:, mine] = np.fmin(v_min[:, mine], normal.v_pu[:, theirs])
                    v_max[:, mine] = np.fmax(v_max[:, mine], normal.v_high_pu[:, theirs])
        within = _keeps(flow, max_a, v_min, v_max)
        for unit, output in zip(feeder[1], flow.infeed_kva.T, strict=False):
            within &= (abs(output) <= self.case.week.generator_by_id[unit.generator].rating_kva) & (
                output.real >= -1e-3
            )
        return within

    def _solve(self, feeder: _Feeder, demands: Complexes) -> PartFlow:
        component, units = feeder
        branches = sorted(
            [*component.links, *(b for section in component.sections for b in self._branches_in[section])]
        )
        roots = [*(self.case.network.node_index[unit.node] for unit in units), *sorted(component.sources)]
        return self.case.load_flow.solve_part(np.array(branches, dtype=np.intp), roots, demands)


def _keeps(flow: PartFlow, max_a: Floats, v_min: Floats, v_max: Floats) -> Mask:
    amperes, per_unit = _MARGIN * CURRENT_TOLERANCE_A, _MARGIN * VOLTAGE_TOLERANCE_PU
    voltages = (flow.v_pu >= v_min - per_unit) & (flow.v_high_pu <= v_max + per_unit)
    return np.asarray((flow.current_a <= max_a + amperes).all(axis=1) & voltages.all(axis=1))
