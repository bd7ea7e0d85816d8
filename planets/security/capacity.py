"""Whether a feeder keeps its limits.

A search looks at thousands of feeders, so each is estimated. The AC load flow decides wherever the estimate is near a
limit, or does not model the feeder.
"""

from functools import reduce
from math import inf

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Limits
from planets.network.model import Complexes, Ints, State
from planets.security.estimate import COLLAPSE_PU, Estimate, Overload, PerUnitBranches
from planets.security.parts import Part

_VOLTAGE_WEIGHT = 10.0  # 0.01 pu outside a voltage limit counts as much as a 10% overload
_ROUGH = 0.15  # how far out the estimate may be with shunts, taps or parallel circuits


class Capacity:
    """The limits at some rows of demand. What is broken in the `admitted` states, the normal one first, may stay so."""

    def __init__(
        self,
        model: PerUnitBranches,
        load_flow: LoadFlow,
        demands: Complexes,
        band: tuple[float, float],
        admitted: list[State],
    ) -> None:
        self.model, self._load_flow, self._demands = model, load_flow, demands
        self.effort = 0.0  # spent so far; a unit is about a microsecond
        network = model.network
        flows = [load_flow.solve_demands(state, list(demands)) for state in admitted]
        limits = [reduce(Limits.admitting, row, Limits.rated(network, *band)) for row in zip(*flows, strict=True)]
        self._max_a = np.array([each.max_a for each in limits]) + CURRENT_TOLERANCE_A
        self._v_min = np.array([each.v_min for each in limits]) - VOLTAGE_TOLERANCE_PU
        self._v_max = np.array([each.v_max for each in limits]) + VOLTAGE_TOLERANCE_PU
        self._peak = int(np.abs(demands).sum(axis=1).argmax())
        self._normal_pu = np.nan_to_num(flows[0][self._peak].v_pu, nan=1.0)
        self.max_kva = np.append(self._max_a[self._peak] * model.kva_per_a, inf)
        self.kva: Complexes = demands[self._peak] + model.shunt_kva
        self.kva[network.sources] = 0
        self._solved: dict[bytes, tuple[int, float, bool] | None] = {}

    def estimate(self, part: Part) -> Estimate:
        self.effort += 100 + len(part.nodes) / 4
        model, nodes, branches = self.model, part.nodes, part.branches
        z, max_kva = model.z[branches], self.max_kva[branches]
        if part.meshed:  # how parallel circuits share their load is left to the load flow
            doubled = model.paralleled[branches]
            z[doubled], max_kva[doubled] = 0, inf
        sent, near_pu, pu = model.sweep(part, self.kva[nodes] + model.charging_kva[branches], z, self._normal_pu)
        max_kva *= near_pu
        kva, spare_pu = np.abs(sent), pu - self._v_min[self._peak, nodes]
        fall = np.abs(0.95 * z.real + 0.3 * z.imag) / pu  # at a usual power factor
        estimate = Estimate(part, sent, fall, max_kva - kva, spare_pu)
        if self._has_ring(part):
            return estimate

        outside_pu = np.maximum(-spare_pu, pu - self._v_max[self._peak, nodes])
        outside_pu[0] = -inf
        by_current, by_voltage = float((kva / max_kva).max()) - 1, _VOLTAGE_WEIGHT * float(outside_pu.max())
        three_phase = model.network.three_phase
        doubt = min(1e-4 + 4 * float(np.abs(1 - (pu / pu[0]) ** 2).max()) ** 3, _ROUGH)
        doubt += _ROUGH * (model.rough + part.meshed + 2 * three_phase)
        if three_phase and (short := model.short_of_phases[branches, (model.to_nodes[branches] == nodes) * 1]).any():
            estimate.overload = Overload(int(short.argmax()), float(kva[short.argmax()]), "path")
        elif by_current > doubt:
            estimate.overload = Overload(int(estimate.spare_kva.argmin()), -float(estimate.spare_kva.min()))
        elif by_voltage > doubt:
            estimate.overload = _of_voltage(estimate, int(outside_pu.argmax()), float(outside_pu.max()))
        modelled = not (part.meshed or three_phase or len(self._demands) > 1)
        estimate.certain = estimate.overload is not None or (modelled and max(by_current, by_voltage) < -doubt)
        return estimate

    def confirm(self, estimate: Estimate) -> None:
        """Settle an estimate by the AC load flow, at every demand."""
        part = estimate.part
        branches = np.sort(np.concatenate([part.branches[1:], np.fromiter(part.chords, np.intp)]))
        if (key := branches.tobytes()) not in self._solved:
            self._solved[key] = self._worst(part, branches)
        estimate.certain = True
        if worst := self._solved[key]:
            node, excess, of_voltage = worst
            k = max(int((part.nodes == node).argmax()), 1)
            estimate.overload = _of_voltage(estimate, k, excess) if of_voltage else Overload(k, excess)

    def load_flow_effort(self, branches: int) -> float:
        return 1000 + 8 * branches * len(self._demands) * (2 if self.model.network.three_phase else 1)

    def _has_ring(self, part: Part) -> bool:
        """Other than circuits that normally run in parallel. A tree says nothing of a ring."""
        if not part.meshed:
            return False
        paralleled = self.model.paralleled
        joins_sources = len(part.sources) > 1 and not paralleled[part.branches].any()
        return joins_sources or not paralleled[list(part.chords)].all()

    def _worst(self, part: Part, branches: Ints) -> tuple[int, float, bool] | None:
        """The node at the worst breach; by how many kVA or per unit; and whether it is one of voltage."""
        network = self.model.network
        self.effort += self.load_flow_effort(len(branches))
        flow = self._load_flow.solve_part(branches, part.sources, self._demands)
        if not np.isfinite(flow.v_pu).all():
            return int(part.nodes[part.sum_along(np.abs(self.model.z[part.branches])).argmax()]), COLLAPSE_PU, True
        over_kva = (flow.current_a - self._max_a[:, flow.branches]).max(axis=0) * self.model.kva_per_a[flow.branches]
        if over_kva.max() > 0:
            ends = part.nodes[np.isin(part.nodes, network.ends[flow.branches[over_kva.argmax()]])]
            return int(ends[-1]), float(over_kva.max()), False
        low, high = self._v_min[:, flow.nodes] - flow.v_pu, flow.v_high_pu - self._v_max[:, flow.nodes]
        outside_pu = np.maximum(low, high).max(axis=0)
        return (int(flow.nodes[outside_pu.argmax()]), float(outside_pu.max()), True) if outside_pu.max() > 0 else None


def _of_voltage(estimate: Estimate, k: int, outside_pu: float) -> Overload:
    kva = outside_pu / estimate.sensitivity(k)[k]
    return Overload(k, float(min(kva, np.abs(estimate.sent).max())), "voltage")
