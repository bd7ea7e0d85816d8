"""Judges a switch state by AC load flow, feeder by feeder, and derives a cut from each broken limit."""

from collections import Counter, defaultdict, deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

import numpy as np

from planets.network.flow import PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU
from planets.network.model import Complexes, Floats, Ints, Placement, State
from planets.network.topology import components, is_radial
from planets.plan.check import POWER_TOLERANCE_KVA
from planets.scheduling.reduction.electrical import ElectricalData
from planets.scheduling.reduction.linearisation import LinearisedLimit, OperatingPoint
from planets.scheduling.reduction.network import Component, ReducedNetwork, SwitchState
from planets.scheduling.reduction.tree import Tree

_MARGIN = 0.5  # of the check's tolerances, so that rounding never makes the check refuse what passed here
_MOST_CUTS, _CUTS_PER_FEEDER = 2000, 12


@dataclass(frozen=True, slots=True)
class Feeder:
    """A live component, with the generators on it."""

    component: Component
    generators: frozenset[Placement] = frozenset()


@dataclass(frozen=True, slots=True)
class FeederResult:
    valid: bool
    cuts: tuple[LinearisedLimit, ...] = ()


class AcCheck:
    def __init__(self, grid: ReducedNetwork, electrical: ElectricalData) -> None:
        self.grid, self.electrical = grid, electrical
        self.unsolved = False  # a load flow has failed for numerical reasons, so to refuse a state proves nothing
        self._cuts: deque[LinearisedLimit] = deque(maxlen=_MOST_CUTS)  # the latest first
        self._fault_rated = any(branch.fault_rating_ka is not None for branch in grid.network.branches)
        self._results: dict[tuple[Feeder, int], FeederResult] = {}
        self._valid: set[tuple[SwitchState, int]] = set()
        self._branches_in: dict[int, list[int]] = defaultdict(list)
        for b in np.flatnonzero(grid.inside).tolist():
            self._branches_in[grid.ends[b][0]].append(b)

    def feeder(self, component: Component, state: SwitchState) -> Feeder:
        return Feeder(
            component, frozenset(unit for unit in state.generators if self.grid.site(unit) in component.sections)
        )

    def recent_cuts(self, sections: Container[int]) -> Iterator[LinearisedLimit]:
        """The latest few of each feeder. Any other that still matters comes back when it is broken."""
        used: Counter[int] = Counter()
        for cut in self._cuts:
            if cut.section in sections:
                used[feeder := self.grid.feeder_of[cut.section]] += 1
                if used[feeder] <= _CUTS_PER_FEEDER:
                    yield cut

    def broken(self, state: SwitchState, slot: int) -> list[Feeder]:
        """The feeders that hold a loop or break a limit."""
        if (state, slot) in self._valid:
            return []
        feeders = (self.feeder(component, state) for component in self.grid.changed_components(state))
        broken = [feeder for feeder in feeders if not self.result(feeder, slot).valid]
        if not broken and self._fault_rated and self.grid.case.fault_levels.breaches(self.grid.to_state(state)):
            broken = [self._whole(state)]  # generation on one feeder adds to the fault level of another
            self._results[broken[0], slot] = FeederResult(valid=False)
        if not broken:
            self._valid.add((state, slot))
        return broken

    def result(self, feeder: Feeder, slot: int) -> FeederResult:
        if not (feeder.component.sources or feeder.generators):
            return FeederResult(valid=True)
        if (feeder, slot) not in self._results:
            if len(self._results) > 50_000:
                self._results.clear()
                self._valid.clear()
            self._results[feeder, slot] = self._judge(feeder, slot)
        return self._results[feeder, slot]

    def _judge(self, feeder: Feeder, slot: int) -> FeederResult:
        case, component = self.grid.case, feeder.component
        roots = [*component.sources, *(case.network.node_index[unit.node] for unit in feeder.generators)]
        branches = np.array(
            [*component.links, *(b for s in component.sections for b in self._branches_in[s])], dtype=np.intp
        )
        if not self._is_radial(component, branches, roots) or self._breaks_fault_rating(component):
            return FeederResult(valid=False)
        # A state too heavy to solve still gives a cut, taken at a lighter load.
        for scale in (1.0, 0.5, 0.25, 0.0):
            flow = case.load_flow.solve_part(branches, roots, self.electrical.kva[None, :, slot - 1] * scale)
            if not np.isfinite(flow.v_pu).all():
                self.unsolved |= not flow.collapsed[0]
            elif flow.v_pu.all():
                violations = _Violations(self.grid, self.electrical, feeder, flow, slot, scale)
                cuts = tuple(violations.cuts(roots[0]))
                self._cuts.extendleft(cuts)
                return FeederResult(scale == 1 and not violations.any, cuts)
            else:  # a node lacks a phase
                break
        return FeederResult(valid=False)

    def _is_radial(self, component: Component, branches: Ints, roots: list[int]) -> bool:
        case = self.grid.case
        if len(roots) == 1 and len(component.links) < len(component.sections) + len(component.sources):
            return True
        conducting = np.zeros(len(case.network.branches), dtype=bool)
        conducting[branches] = True
        return bool(case.paralleled.any()) and is_radial(case.network, conducting, case.paralleled, roots)

    def _breaks_fault_rating(self, component: Component) -> bool:
        """With nothing else connected, which can only raise the fault level."""
        if not (self._fault_rated and component.sources):
            return False
        branches = enumerate(self.grid.network.branches)
        alone = State(
            frozenset(each.id for b, each in branches if each.switch and not self.grid.inside[b])
            - {self.grid.network.branches[link].id for link in component.links}
        )
        return bool(self.grid.case.fault_levels.breaches(alone, sorted(component.sources)))

    def _whole(self, state: SwitchState) -> Feeder:
        grid = self.grid
        closed = (link for around in grid.links_at for link, _ in around if grid.is_closed(link, state))
        return Feeder(Component(frozenset(range(grid.size)), frozenset(closed), frozenset(grid.source_at.values())))


class _Violations:
    """How far one solved feeder is over each of its limits."""

    def __init__(
        self, grid: ReducedNetwork, electrical: ElectricalData, feeder: Feeder, flow: PartFlow, slot: int, scale: float
    ) -> None:
        self.grid, self.electrical, self.feeder, self.flow, self.slot, self.scale = (
            grid,
            electrical,
            feeder,
            flow,
            slot,
            scale,
        )
        limits, v_pu = grid.case.limits[slot], flow.v_pu[0]
        self.loading = (flow.current_a[0] - _MARGIN * CURRENT_TOLERANCE_A) / limits.max_a[flow.branches]
        self.sag = limits.v_min[flow.nodes] - v_pu - _MARGIN * VOLTAGE_TOLERANCE_PU
        self.swell = flow.v_high_pu[0] - limits.v_max[flow.nodes] - _MARGIN * VOLTAGE_TOLERANCE_PU
        self.unit = next(iter(feeder.generators), None)
        self.rating = grid.case.week.generator_by_id[self.unit.generator].rating_kva if self.unit else np.inf
        self.output = complex(flow.infeed_kva[0, 0])
        self.overloaded = self.loading.max(initial=0) > 1
        self.unit_overloaded = abs(self.output) > self.rating + _MARGIN * POWER_TOLERANCE_KVA
        motoring = self.unit is not None and self.output.real < -_MARGIN * POWER_TOLERANCE_KVA
        self.any = self.overloaded or self.unit_overloaded or motoring or max(self.sag.max(), self.swell.max()) > 0

    def cuts(self, root: int) -> Iterator[LinearisedLimit]:
        """One for the worst of each kind of excess."""
        if not self.any and self.scale == 1:
            return
        flow, electrical = self.flow, self.electrical
        tree = Tree(self.grid, root, self.feeder.component.links)
        point = OperatingPoint(
            electrical, tree, self.slot, flow.v_pu[0, flow.nodes.searchsorted(tree.nodes)], self.scale
        )
        if self.overloaded:
            yield self._current(point, int(self.loading.argmax()))
        if self.sag.max() > 0 or self.scale < 1:
            yield self._voltage(point, int(flow.nodes[self.sag.argmax()]), -1, electrical.v_min)
        if self.swell.max() > 0:
            yield replace(self._voltage(point, int(flow.nodes[self.swell.argmax()]), 1, electrical.v_max), sure=False)
        if self.unit_overloaded:
            slope, here = point.power(np.array([0]))
            room = np.full(len(self.grid.case.slots), self.rating + POWER_TOLERANCE_KVA - abs(self.output))
            yield replace(self._cut(point, 0, slope, here + room), generator=self.unit)

    def _current(self, point: OperatingPoint, worst: int) -> LinearisedLimit:
        case, tree, t = self.grid.case, point.tree, self.slot - 1
        branch = int(self.flow.branches[worst])
        max_kva = self.electrical.max_kva[branch]
        if case.paralleled[branch]:  # limit what enters the parallel circuits, in proportion
            mesh = components(case.network, case.paralleled)
            within = mesh[tree.nodes] == mesh[case.network.ends[branch, 0]]
            at = np.flatnonzero(tree.parents == np.argmax(within))
            at = at[within[at]]
            slope, here = point.power(at)
            room = abs(point.kva[at].sum()) * (max_kva / max_kva[t] / self.loading[worst] - 1)
            return self._cut(point, int(at[0]), slope, here + room)
        at = np.flatnonzero(tree.branches == branch)
        v_pu = point.v_pu[at[0]]
        slope, here = point.power(at, max_kva[t])
        carried = abs(point.kva[at[0]]) if self.electrical.passive else self.loading[worst] * max_kva[t] * v_pu
        # Where another slot allows more, the voltage is taken at its highest; where less, this slot's limit is kept.
        more = np.maximum(max_kva - max_kva[t], 0) * self.electrical.v_top
        return self._cut(point, int(at[0]), slope, here + max_kva[t] * v_pu - carried + more)

    def _voltage(self, point: OperatingPoint, node: int, sign: int, limits: Floats) -> LinearisedLimit:
        position = int(point.tree.positions(node))
        slope, here = point.voltage(position, sign)
        limit = here + sign * (limits[node] ** 2 - point.v_pu[position] ** 2)
        cut = self._cut(point, position, slope, limit)
        # Cut off, the node takes the voltage of the last live one on its path, which must keep the same limit.
        return replace(cut, anchored=sign > 0 or bool((limits[point.tree.nodes] < limits[node]).any()))

    def _cut(self, point: OperatingPoint, anchor: int, slope: Complexes, limit: Floats) -> LinearisedLimit:
        grid, component = self.grid, self.feeder.component
        around = (link for section in component.sections for link, _ in grid.links_at[section])
        open_links = frozenset(link for link in around if grid.case.paralleled[link] and link not in component.links)
        section = int(grid.section_of[point.tree.nodes[anchor]])
        return LinearisedLimit(
            point.tree, anchor, section, slope, limit, self.electrical.passive, open_links=open_links
        )
