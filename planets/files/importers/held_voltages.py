"""What holds a voltage in other programs, but cannot here: a second grid on one busbar, or a generator."""

from collections.abc import Mapping

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.model import Network
from planets.network.topology import components

_PROBE_KVAR = 10.0
_CLOSE_ENOUGH_PU = 1e-6
_MOST_GENERATORS, _MOST_STEPS = 100, 10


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


def holding_kvar(network: Network, setpoints: Mapping[str, float]) -> dict[str, float]:
    """The further reactive power by node that holds these voltages in the normal state; empty if none is found."""
    if (
        not len(network.sources)
        or len(setpoints) > _MOST_GENERATORS
        or (network.ends[:, 0] == network.ends[:, 1]).any()
    ):
        return {}
    at = [network.node_index[id] for id in setpoints]
    load_flow, kvar = LoadFlow(network), np.zeros(len(at))
    for _ in range(_MOST_STEPS):
        # Newton's method, with the first row as it stands and each other row probing one generator.
        demands = np.tile(network.net_kva(), (len(at) + 1, 1))
        demands[:, at] -= 1j * (kvar + _PROBE_KVAR * np.eye(len(at) + 1, len(at), k=-1))
        v_pu = np.array([flow.v_pu[at] for flow in load_flow.solve_demands(network.normal, list(demands))])
        error = np.array(list(setpoints.values())) - v_pu[0]
        if not np.isfinite(v_pu).all():
            break
        if abs(error).max() < _CLOSE_ENOUGH_PU:
            return dict(zip(setpoints, kvar.round(3).tolist(), strict=True))
        kvar += np.linalg.lstsq((v_pu[1:] - v_pu[0]).T / _PROBE_KVAR, error)[0]
    return {}
