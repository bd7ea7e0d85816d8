"""The network's electrical data as the linear limits need it: kVA, and per unit on a base of 1 kVA."""

from copy import copy
from math import sqrt

import numpy as np

from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU
from planets.plan.case import Case


class ElectricalData:
    """Matrices have a column for each slot. Branch arrays end in a spare row, which stands for no branch."""

    def __init__(self, case: Case) -> None:
        network, limits = case.network, [case.limits[slot] for slot in case.slots]
        self.kva = np.array([network.net_kva(slot) for slot in case.slots]).T
        self.kva[network.sources] = 0
        kv = network.kv[network.ends[:, 1]]
        ohms = np.array([complex(branch.r_ohm, branch.x_ohm) for branch in network.branches], dtype=complex)
        # How parallel circuits share a load is left to the load flow: here they have no impedance and no rating.
        self.paralleled = np.append(case.paralleled, False)
        phases = network.phase_counts / 3
        self.z = np.append(np.where(case.paralleled, 0, ohms / kv**2 / 1e3 / phases), 0)
        amperes = np.array([limit.max_a for limit in limits]).T + CURRENT_TOLERANCE_A
        self.max_kva = np.vstack([sqrt(3) * (kv * phases)[:, None] * amperes, np.full(len(limits), np.inf)])
        self.v_min = np.array([limit.v_min for limit in limits]).T - VOLTAGE_TOLERANCE_PU
        self.v_max = np.array([limit.v_max for limit in limits]).T + VOLTAGE_TOLERANCE_PU
        highest = max(flow.max_v_pu for flow in case.normal_flows.values())
        self.v_top = max(highest, 1.0) if case.week.generators else highest
        self.carries_kva = np.where(self.paralleled[:, None], np.inf, self.max_kva * self.v_top)

        # Apparent powers do not add up, but their projections on one direction do, and never overstate the sum.
        demand = complex(self.kva[self.kva.real > 0].sum())
        self.direction = demand / abs(demand) if demand else 1 + 0j

        extras = (
            network.three_phase
            or any(node.shunt_kw or node.shunt_kvar for node in network.nodes)
            or any(branch.g_us or branch.b_us for branch in network.branches)
        )
        self.one_level = not network.transformers.any()
        # In a passive network more load never helps, and the loads it can carry form a convex set. Only there are
        # the linear limits sure to let every valid state through, as a proof needs.
        self.passive = self.one_level and not (
            extras or case.paralleled.any() or any((z.real < 0).any() or (z.imag < 0).any() for z in (self.kva, ohms))
        )
        self._only_losses = not (
            network.three_phase
            or any(node.shunt_kw < 0 for node in network.nodes)
            or any(branch.r_ohm < 0 or branch.g_us < 0 for branch in network.branches)
        )

    def real_power(self) -> "ElectricalData | None":
        """Ratings as limits on real power, at the highest voltage allowed; None where that would not be sure.

        They are looser, but let every valid state through in a network that is not passive.
        """
        if not self._only_losses:
            return None
        data = copy(self)
        data.direction, data.kva = 1 + 0j, self.kva.real.clip(min=0).astype(complex)
        exported = (data.kva - self.kva).real.sum(axis=0)  # all of it might relieve any one branch
        data.carries_kva = self.carries_kva * max(self.v_max.max() / self.v_top, 1.0) + exported
        return data
