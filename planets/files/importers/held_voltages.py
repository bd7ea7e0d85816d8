"""What holds a voltage in other programs, but cannot here: a second grid on one busbar, or a generator."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.model import Network
from planets.network.topology import components, live_nodes

_PROBE_KVAR = 10.0
_CLOSE_ENOUGH_PU = 1e-6
_MOST_GENERATORS, _MOST_STEPS = 100, 10


class Setpoint(NamedTuple):
    """A voltage that generators hold, and the reactive power that they have for it."""

    v_pu: float
    min_kvar: float = -math.inf
    max_kvar: float = math.inf
    enforced: bool = True  # else the limits only give a warning

    def within(self, kvar: float) -> float:
        return min(max(kvar, self.min_kvar), self.max_kvar)

    def exceeded(self, kvar: float) -> bool:
        return abs(self.within(kvar) - kvar) > 0.01


def doubled_sources(network: Network) -> list[str]:
    """The sources that share a busbar, and its voltage, with an earlier one."""
    couplers = np.array([branch.zero_impedance for branch in network.branches], dtype=bool) & ~network.transformers
    busbar = components(network, couplers & network.closed(network.normal))
    first: dict[tuple[int, float, float], int] = {}
    return [
        node.id
        for n, node in enumerate(network.nodes)
        if node.source and first.setdefault((int(busbar[n]), node.v_pu, node.angle_deg), n) != n
    ]


def holding_kvar(network: Network, setpoints: Mapping[str, Setpoint]) -> dict[str, float]:
    """The further reactive power by node that holds these voltages in the normal state, as far as limits allow.

    It leaves out the nodes that no source feeds, and is empty if no answer is found.
    """
    live = live_nodes(network, network.normal)
    free = {id: setpoint for id, setpoint in setpoints.items() if live[network.node_index[id]]}
    if len(free) > _MOST_GENERATORS or (network.ends[:, 0] == network.ends[:, 1]).any():
        return {}
    at_limit: dict[str, float] = {}
    while free:
        if not (kvar := _unlimited_kvar(network, free, at_limit)):
            return {}
        # As in pandapower and MATPOWER, a generator that reaches a limit stays there.
        past = {id: each.within(kvar[id]) for id, each in free.items() if each.enforced and each.exceeded(kvar[id])}
        if not past:
            return at_limit | kvar
        at_limit |= past
        free = {id: setpoint for id, setpoint in free.items() if id not in past}
    return at_limit


def _unlimited_kvar(network: Network, free: Mapping[str, Setpoint], fixed: Mapping[str, float]) -> dict[str, float]:
    at, base = [network.node_index[id] for id in free], network.net_kva()
    for id, given in fixed.items():
        base[network.node_index[id]] -= 1j * given
    load_flow, kvar = LoadFlow(network), np.zeros(len(at))
    for _ in range(_MOST_STEPS):
        # Newton's method, with the first row as it stands and each other row probing one generator.
        demands = np.tile(base, (len(at) + 1, 1))
        demands[:, at] -= 1j * (kvar + _PROBE_KVAR * np.eye(len(at) + 1, len(at), k=-1))
        v_pu = np.array([flow.v_pu[at] for flow in load_flow.solve_demands(network.normal, list(demands))])
        error = np.array([setpoint.v_pu for setpoint in free.values()]) - v_pu[0]
        if not np.isfinite(v_pu).all():
            break
        if abs(error).max() < _CLOSE_ENOUGH_PU:
            return dict(zip(free, kvar.round(3).tolist(), strict=True))
        kvar += np.linalg.lstsq((v_pu[1:] - v_pu[0]).T / _PROBE_KVAR, error, rcond=1e-6)[0]
    return {}
