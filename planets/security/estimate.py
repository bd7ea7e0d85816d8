"""A quick load flow of one feeder, by two sweeps of Baran and Wu's branch flow equations, and what follows from it."""

from dataclasses import dataclass, field
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from planets.network.model import Complexes, Floats, Mask, Network
from planets.network.radiality import parallel_circuits
from planets.network.upstream import upstream_grid
from planets.security.parts import Part

COLLAPSE_PU = 0.4
_MOST_KVA2 = 1e14  # keeps the losses of a hopeless feeder finite


class Overload(NamedTuple):
    """The worst breach on a feeder, as the kVA that must be taken off at one position."""

    at: int
    kva: float
    kind: Literal["current", "voltage", "path"] = "current"  # "path": it cannot be fed this way at all


@dataclass
class Estimate:
    """One feeder's flow. Arrays run over its positions."""

    part: Part
    sent: Complexes  # kVA into the branch that feeds each
    fall: Floats  # in per-unit voltage along that branch, for one more kVA
    spare_kva: Floats
    spare_pu: Floats
    overload: Overload | None = None  # only if that is beyond doubt
    certain: bool = False  # whether the load flow has nothing to add
    _rooms: dict[int, float] = field(default_factory=dict)

    def sensitivity(self, k: int) -> Floats:
        """The fall in voltage at each position for one more kVA drawn at `k`; and so too the other way round."""
        return self.part.sum_along(self.fall * self.part.path_to(k)) + 1e-12

    def room(self, k: int) -> float:
        """How many more kVA could be drawn at a position."""
        if k not in self._rooms:
            by_voltage = (self.spare_pu[1:] / self.sensitivity(k)[1:]).min()
            self._rooms[k] = max(float(min(self.spare_kva[self.part.path_to(k)].min(), by_voltage)), 0.0)
        return self._rooms[k]

    def relief(self, overload: Overload) -> Floats:
        """How much of an overload is gone once the branch into each position is open."""
        share = np.zeros(len(self.sent))
        if overload.kind == "voltage":
            share = self.sensitivity(overload.at)
            share /= share[overload.at]
        elif overload.kind == "current":
            share[overload.at : self.part.ends[overload.at]] = 1
        relief = np.minimum(np.abs(self.sent) * share, overload.kva)
        relief[self.part.path_to(overload.at)] = overload.kva
        return np.asarray(relief)


class PerUnitBranches:
    """A network's branches in per unit and kVA. The last entry of each array stands for no branch."""

    def __init__(self, network: Network) -> None:
        self.network = network
        kv, phases = network.kv[network.ends[:, 1]], network.phase_counts / 3
        ohm = np.array([complex(b.r_ohm, b.x_ohm) for b in network.branches], dtype=complex)
        self.z: Complexes = np.append(ohm / phases / kv**2 / 1e3, 0)
        self.kva_per_a: Floats = sqrt(3) * kv * phases
        self.shunt_kva = np.array([complex(n.shunt_kw, n.shunt_kvar) for n in network.nodes], dtype=complex)
        for capacitor in network.capacitors:
            self.shunt_kva[network.node_index[capacitor.node]] -= 1j * capacitor.kvar * capacitor.on
        charging = np.array([complex(b.g_us, -b.b_us) for b in network.branches], dtype=complex) * kv**2 / 1e3
        self.charging_kva: Complexes = np.append(charging, 0)
        self.paralleled: Mask = np.append(parallel_circuits(network), False)
        self.regulated: Mask = np.zeros(len(self.z), dtype=bool)
        self.regulated[[network.branch_index[regulator.branch] for regulator in network.regulators]] = True
        self.ratios: Floats = np.array([*(branch.ratio for branch in network.branches), 1.0])
        self.to_nodes = np.append(network.ends[:, 1], -1)
        self.operable, self.breaks_load, self.remote = np.array(
            [*((b.operable, b.breaks_load, b.remote) for b in network.branches), (False,) * 3]
        ).T
        self.operable[:-1] &= ~upstream_grid(network).branches
        self.has_ratios = bool((self.ratios != 1).any())
        self.rough = self.has_ratios or bool(self.shunt_kva.any() or charging.any())
        self.short_of_phases: Mask = np.vstack([short_of_phases(network) & ~self.paralleled[:-1, None], [0, 0]]) > 0

    def sweep(self, part: Part, kva: Complexes, z: Complexes, normal_pu: Floats) -> tuple[Complexes, Floats, Floats]:
        """The kVA into each branch, and the voltages at its near and far ends.

        A regulator holds the voltage of the normal state, and circuits in parallel drop what they drop there.
        """
        nodes, branches = part.nodes, part.branches
        source_v2 = self.network.nodes[nodes[0]].v_pu ** 2
        boost: Floats | float = 0.0
        if self.has_ratios:
            boost = source_v2 * (self.ratios[branches] ** np.where(self.to_nodes[branches] == nodes, -2.0, 2.0) - 1)
        if part.meshed:
            parents = self.network.ends[branches].sum(axis=1) - nodes
            parents[0] = nodes[0]
            boost = np.where(self.paralleled[branches], normal_pu[nodes] ** 2 - normal_pu[parents] ** 2, boost)
        regulated = self.regulated[branches].nonzero()[0].tolist()
        demand, z2 = part.sum_below(kva), z.real**2 + z.imag**2
        sent, near_v2 = demand, np.full(len(z), source_v2)
        for _ in range(2):
            amps2 = np.minimum(sent.real**2 + sent.imag**2, _MOST_KVA2) / near_v2
            sent = demand + part.sum_below(z * amps2)
            drop = 2 * (z.real * sent.real + z.imag * sent.imag) - z2 * amps2
            far_v2 = source_v2 - part.sum_along(np.maximum(drop, 2 * (z * demand.conj()).real) - boost)
            for k in regulated:
                far_v2[k : part.ends[k]] += normal_pu[nodes[k]] ** 2 - far_v2[k]
            far_v2 = np.maximum(far_v2, COLLAPSE_PU**2)
            near_v2 = np.maximum(far_v2 + drop, COLLAPSE_PU**2)
        return sent, np.sqrt(near_v2), np.sqrt(far_v2)


def short_of_phases(network: Network) -> Mask:
    """For each end of each branch: whether that node normally has a phase which the branch lacks."""
    if not network.three_phase:
        return np.zeros((len(network.branches), 2), dtype=bool)
    from planets.network.three_phase.phases import Phases, end_phases, positions

    carried = np.zeros((len(network.branches), 2, 3), dtype=bool)
    for b, branch in enumerate(network.branches):
        for end, phases in enumerate(end_phases(branch)):
            carried[b, end, positions(phases)] = True
    return np.asarray((Phases(network).normal[network.ends] & ~carried).any(axis=2))
