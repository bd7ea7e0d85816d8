"""Whether a feeder keeps its limits, what more it can take, and what would relieve it.

A search looks at thousands of feeders, so one backward and one forward sweep estimate each. The AC load flow decides
wherever the estimate is near a limit, or does not model the feeder.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Limits
from planets.network.model import Complexes, Floats, Network, State
from planets.network.radiality import parallel_circuits
from planets.security.parts import Part

_VOLTAGE_WEIGHT = 10.0  # 0.01 pu outside a voltage limit counts as much as a 10% overload
_COLLAPSE_PU = 0.4
_MOST_KVA2 = 1e14  # keeps the losses of a hopeless feeder finite
_ROUGH = 0.15  # how far out the estimate may be with shunts, taps or parallel circuits


class Overload(NamedTuple):
    """The worst breach on a feeder, as the kVA that must be taken off at one position."""

    at: int
    kva: float
    of_voltage: bool = False


@dataclass
class Estimate:
    """One feeder's flow. Lists run over its positions."""

    part: Part
    sent: list[complex]  # kVA into the branch that feeds each
    reach: list[float]  # the fall in per-unit voltage at each, for one more kVA drawn there
    spare_kva: Floats
    spare_pu: Floats
    overload: Overload | None  # only if that is beyond doubt
    certain: bool  # whether the load flow has nothing to add

    @cached_property
    def room(self) -> list[float]:
        """How many more kVA could be drawn at each position."""
        parents, lowest, room = self.part.parents, self.spare_pu.tolist(), self.spare_kva.tolist()
        for k in range(len(parents) - 1, 0, -1):
            lowest[parents[k]] = min(lowest[parents[k]], lowest[k])
        for k in range(1, len(parents)):
            room[k] = max(min(room[k], room[parents[k]], lowest[k] / self.reach[k]), 0.0)
        return room

    def relief(self, overload: Overload) -> list[float]:
        """How much of an overload is gone once the branch into each position is open."""
        parents, on_path, k = self.part.parents, set(), overload.at
        while k:
            on_path.add(k)
            k = parents[k]
        share = [0.0] * len(parents)
        for k in range(1, len(parents)):
            if k not in on_path:
                share[k] = share[parents[k]]
            else:
                share[k] = self.reach[k] / self.reach[overload.at] if overload.of_voltage else float(k == overload.at)
        return [
            overload.kva if k in on_path else min(overload.kva, abs(kva) * share[k]) for k, kva in enumerate(self.sent)
        ]


class Ratings:
    """A network's branches in per unit and kVA. The last entry of each array stands for no branch."""

    def __init__(self, network: Network) -> None:
        self.network = network
        kv, phases = network.kv[network.ends[:, 1]], network.phase_counts / 3
        ohm = np.array([complex(b.r_ohm, b.x_ohm) for b in network.branches], dtype=complex)
        self.z: Complexes = np.append(ohm / phases / kv**2 / 1e3, 0)
        self.kva_per_a: Floats = sqrt(3) * kv * phases
        self.shunt_kva = np.array([complex(n.shunt_kw, n.shunt_kvar) for n in network.nodes], dtype=complex)
        charging = np.array([complex(b.g_us, -b.b_us) for b in network.branches], dtype=complex) * kv**2 / 1e3
        self.charging_kva: Complexes = np.append(charging, 0)
        self.paralleled = frozenset(np.flatnonzero(parallel_circuits(network)).tolist())
        self.ratios = {b: branch.ratio for b, branch in enumerate(network.branches) if branch.ratio != 1}
        self.regulated = frozenset(network.branch_index[regulator.branch] for regulator in network.regulators)
        self.rough = bool(self.ratios) or bool(self.shunt_kva.any() or charging.any())


class Capacity:
    """The limits at some rows of demand. What is broken in the `admitted` states, the normal one first, may stay so."""

    def __init__(
        self,
        ratings: Ratings,
        load_flow: LoadFlow,
        demands: Complexes,
        band: tuple[float, float],
        admitted: list[State],
    ) -> None:
        self.ratings, self.load_flow, self.demands = ratings, load_flow, demands
        self.effort = 0  # spent so far, in nodes estimated
        network = ratings.network
        normal, *others = (load_flow.solve_demands(state, list(demands)) for state in admitted)
        limits = [
            reduce(Limits.admitting, flows, Limits.rated(network, *band)) for flows in zip(normal, *others, strict=True)
        ]
        self._max_a = np.array([each.max_a for each in limits]) + CURRENT_TOLERANCE_A
        self._v_min = np.array([each.v_min for each in limits]) - VOLTAGE_TOLERANCE_PU
        self._v_max = np.array([each.v_max for each in limits]) + VOLTAGE_TOLERANCE_PU
        self._peak = int(np.abs(demands).sum(axis=1).argmax())
        self._normal_pu = np.nan_to_num(normal[self._peak].v_pu, nan=1.0)
        self._max_kva = np.append(self._max_a[self._peak] * ratings.kva_per_a, inf)
        self.kva: Complexes = demands[self._peak] + ratings.shunt_kva
        self._solved: dict[frozenset[int], tuple[int, float, bool] | None] = {}

    def rating_kva(self, branch: int) -> float:
        return float(self._max_kva[branch])

    def estimate(self, part: Part) -> Estimate:
        self.effort += len(part.nodes) + 20
        ratings, nodes, branches = self.ratings, np.array(part.nodes), np.array(part.branches)
        z, max_kva = ratings.z[branches], self._max_kva[branches]
        held = ratings.regulated
        if meshed := bool(part.chords or part.sources[1:]):  # parallel circuits are left to the load flow
            held |= ratings.paralleled
            doubled = np.array([b in ratings.paralleled for b in part.branches])
            z[doubled], max_kva[doubled] = 0, inf
        sent, volts, reach = self._swept(part, (self.kva[nodes] + ratings.charging_kva[branches]).tolist(), z, held)

        pu, kva = np.array(volts), np.abs(np.array(sent))
        max_kva *= pu[part.parents]
        spare_kva, spare_pu = max_kva - kva, pu - self._v_min[self._peak, nodes]
        outside_pu = np.maximum(-spare_pu, pu - self._v_max[self._peak, nodes])
        outside_pu[0] = -inf
        by_current, by_voltage = float((kva / max_kva).max()) - 1, _VOLTAGE_WEIGHT * float(outside_pu.max())

        modelled = not (meshed or ratings.network.three_phase or len(self.demands) > 1)
        doubt = 0.001 + 2 * float(np.abs(1 - (pu / pu[0]) ** 2).max()) ** 2
        doubt = min(doubt, _ROUGH) + _ROUGH * (ratings.rough + meshed + 2 * ratings.network.three_phase)
        overload = None
        if by_current > doubt:
            overload = Overload(int(spare_kva.argmin()), -float(spare_kva.min()))
        elif by_voltage > doubt:
            k = int(outside_pu.argmax())
            overload = Overload(k, min(float(outside_pu[k]) / reach[k], float(kva.max())), of_voltage=True)
        if part.chords - ratings.paralleled or (part.sources[1:] and ratings.paralleled.isdisjoint(part.branches)):
            overload = None  # a tree says nothing of a ring
        certain = overload is not None or (modelled and max(by_current, by_voltage) < -doubt)
        return Estimate(part, sent, reach, spare_kva, spare_pu, overload, certain)

    def confirm(self, estimate: Estimate) -> None:
        """Settle an estimate by the AC load flow, at every demand."""
        part = estimate.part
        if (key := frozenset(part.branches[1:]) | part.chords) not in self._solved:
            self._solved[key] = self._worst(part, sorted(key))
        estimate.certain = True
        if worst := self._solved[key]:
            node, excess, of_voltage = worst
            k = max(part.position[node], 1)
            kva = excess / estimate.reach[k] if of_voltage else excess
            estimate.overload = Overload(k, min(kva, max(map(abs, estimate.sent))), of_voltage)

    def _worst(self, part: Part, branches: Sequence[int]) -> tuple[int, float, bool] | None:
        """The node at the worst breach; by how many kVA or per unit; and whether it is one of voltage."""
        network = self.ratings.network
        self.effort += 400 + len(branches) * len(self.demands) * (3 if network.three_phase else 1)
        flow = self.load_flow.solve_part(np.array(branches, dtype=np.intp), part.sources, self.demands)
        if not np.isfinite(flow.v_pu).all():
            return part.nodes[-1], _COLLAPSE_PU, True
        over_a = (flow.current_a - self._max_a[:, flow.branches]).max(axis=0)
        over_kva = over_a * self.ratings.kva_per_a[flow.branches]
        if over_kva.max() > 0:
            ends = network.ends[flow.branches[over_kva.argmax()]].tolist()
            return max(ends, key=part.position.__getitem__), float(over_kva.max()), False
        low, high = self._v_min[:, flow.nodes] - flow.v_pu, flow.v_high_pu - self._v_max[:, flow.nodes]
        outside_pu = np.maximum(low, high).max(axis=0)
        return (int(flow.nodes[outside_pu.argmax()]), float(outside_pu.max()), True) if outside_pu.max() > 0 else None

    def _swept(
        self, part: Part, sent: list[complex], impedances: Complexes, held: frozenset[int]
    ) -> tuple[list[complex], list[float], list[float]]:
        """Flows, with the losses as at the source's voltage; then voltages. Behind `held` branches they stay normal."""
        network, ratios = self.ratings.network, self.ratings.ratios
        parents, z, source_pu = part.parents, impedances.tolist(), network.nodes[part.nodes[0]].v_pu
        for k in range(len(z) - 1, 0, -1):
            squared = (abs(sent[k]) / source_pu) ** 2
            sent[k] += z[k] * (squared if squared < _MOST_KVA2 else _MOST_KVA2)
            sent[parents[k]] += sent[k]
        volts, reach = [source_pu] * len(z), [1e-12] * len(z)
        for k, b in enumerate(part.branches[1:], 1):
            pu = volts[parents[k]]
            if b in ratios:
                pu *= ratios[b] if network.ends[b, 0] == part.nodes[k] else 1 / ratios[b]
            far = pu - z[k] * sent[k].conjugate() / pu
            volts[k] = (
                self._normal_pu[part.nodes[k]] if b in held else abs(far) if far.real > _COLLAPSE_PU else _COLLAPSE_PU
            )
            reach[k] = reach[parents[k]] + abs(0.95 * z[k].real + 0.3 * z[k].imag)  # at a usual power factor
        return sent, volts, reach
