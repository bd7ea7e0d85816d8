"""Demand, generation and capacitors as loads: each from a phase to neutral, or between two phases."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.sparse import csr_array

from planets.network.equipment import LOAD_PHASES, PHASES, PhaseLoad
from planets.network.model import Complexes, Floats, Ints, Network
from planets.network.per_unit import BASE_KVA
from planets.network.three_phase.phases import Phases, positions

_PHASE_KVA = BASE_KVA / 3
_APART = 1e-3  # the least angle between two powers, in radians, at which their sum tells how much there is of each


class Loads:
    """Arrays are by load. `across` takes the voltages of all phases of all nodes to those of the loads."""

    def __init__(self, network: Network, phases: Phases) -> None:
        self._network = network
        self._present = ["".join(compress(PHASES, row)) for row in phases.normal.tolist()]
        self._earthed = phases.earthed
        given = defaultdict(list)
        for part in network.phase_loads:
            given[network.node_index[part.node]].append(part)

        places, shares, capacitors, kvar = [], [], [], []
        for n, node in enumerate(network.nodes):
            if n in given or node.p_kw or node.q_kvar or node.gen_kw or node.gen_kvar:
                for place, share in self._shares(n, given[n]).items():
                    places.append((n, place))
                    shares.append(share)
        self.count = len(places)  # of demands and generators; the capacitors follow
        for c, capacitor in enumerate(network.capacitors):
            n = network.node_index[capacitor.node]
            connections = self._connections(n, capacitor.phases, capacitor.delta)
            places += [(n, place) for place in connections]
            capacitors += [c] * len(connections)
            kvar += [capacitor.kvar / len(connections) for _ in connections]

        self.node: Ints = np.array([n for n, _ in places], dtype=np.intp)
        self.across = _across(places, len(network.nodes))
        outer = np.array([positions(place[0] + place[-1]) for _, place in places], dtype=np.intp).reshape(-1, 2)
        self.conductors = 3 * self.node[:, None] + outer  # its two, or its one twice
        self.capacitor: Ints = np.array([-1] * self.count + capacitors, dtype=np.intp)
        self.capacitor_power = -1j * np.array([0.0] * self.count + kvar) / _PHASE_KVA
        self._share: Floats = np.reshape(shares + [(0,) * 4] * len(capacitors), (-1, 4)).T / _PHASE_KVA
        behaviour = np.array([(node.p_exponent, node.q_exponent, node.z_below_pu) for node in network.nodes])
        self.p_exponent, self.q_exponent, self.z_below_pu = behaviour[self.node].T
        self._demand = network.demand_kva()
        self._generation = self._demand - network.net_kva()

    def powers(self, loads: Ints, net_kva: Complexes) -> tuple[Complexes, Complexes]:
        """The demand and the generation of some loads, in per unit, from the net total of each one's node.

        A net power is some multiple of the demand less some multiple of the generation, and where their power factors
        differ, it tells which. Elsewhere the generation is taken to be as written.
        """
        demand, generation = self._demand[self.node[loads]], self._generation[self.node[loads]]
        area = (demand.conj() * generation).imag
        apart = np.abs(area) > _APART * np.abs(demand * generation)
        generation = generation * np.where(apart, np.maximum(-(demand.conj() * net_kva).imag / area, 0), 1)
        generation = np.where(demand == 0, -net_kva, generation)
        demand = net_kva + generation
        p, q, gen_p, gen_q = self._share[:, loads]
        return p * demand.real + 1j * q * demand.imag, gen_p * generation.real + 1j * gen_q * generation.imag

    def _shares(self, n: int, parts: Sequence[PhaseLoad]) -> dict[str, tuple[float, ...]]:
        """By connection, its shares of the node's p_kw, q_kvar, gen_kw and gen_kvar."""
        powers: dict[str, list[float]] = defaultdict(lambda: [0.0] * 4)
        for part in parts or [PhaseLoad("", "")]:
            connections = self._connections(n, part.phases, delta=len(part.phases) == 2)
            for place in connections:
                for k, power in enumerate((part.p_kw, part.q_kvar, part.gen_kw, part.gen_kvar)):
                    powers[place][k] += power / len(connections)
        if not powers:
            return {}
        p, q, gen_p, gen_q = zip(*powers.values(), strict=True)
        shares = [_share(p, q, gen_p), _share(q, p, gen_p), _share(gen_p, gen_q, p), _share(gen_q, gen_p, p)]
        return dict(zip(powers, zip(*shares, strict=True), strict=True))

    def _connections(self, n: int, phases: str, delta: bool) -> list[str]:
        """What is on phases that the node lacks goes on those that it has. With no earth, it goes between them."""
        present = self._present[n]
        delta = delta or not self._earthed[n]
        if not phases or not set(phases) <= set(present) or (len(phases) == 1 and not self._earthed[n]):
            phases = present
        size = 2 if delta and len(phases) > 1 else 1
        return [place for place in LOAD_PHASES if len(place) == size and set(place) <= set(phases)]


def _share(*candidates: Sequence[float]) -> list[float]:
    """In the proportions of the first of these whose parts do not cancel; else equal."""
    parts = next((each for each in candidates if abs(sum(each)) > 0.05 * sum(map(abs, each))), [1] * len(candidates[0]))
    return [part / sum(parts) for part in parts]


def _across(places: Sequence[tuple[int, str]], nodes: int) -> csr_array:
    entries = [
        (sign / np.sqrt(2 * len(place) - 1), row, 3 * n + phase)
        for row, (n, place) in enumerate(places)
        for sign, phase in zip((1, -1), positions(place), strict=False)
    ]
    values, rows, columns = np.array(entries).reshape(-1, 3).T
    at = rows.astype(np.intp), columns.astype(np.intp)
    return csr_array((values, at), shape=(len(places), 3 * nodes), dtype=complex)
