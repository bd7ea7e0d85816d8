"""The maximum initial three-phase short-circuit current, Ik'', by IEC 60909's equivalent voltage source.

Loads and shunts are left out, as the standard says. That leaves impedances in series, so the bus impedance matrix of a
spanning tree is sums along its paths, and each further branch or infeed corrects it by one rank (Woodbury). Every
node's level then comes in one pass, where a short-circuit library solves the network once for each.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import coo_array, csc_array, eye_array
from scipy.sparse.csgraph import breadth_first_order

from planets.network.limits import Breach
from planets.network.linear import factorised
from planets.network.model import Complexes, Floats, Ints, Network, State
from planets.network.per_unit import BASE_KVA, PerUnit
from planets.network.topology import components
from planets.words import listing

_C_MAX = 1.1  # the voltage factor; below 1 kV, that of a system with a tolerance of 10%
_MACHINE_RX = 0.07  # the standard's R/X for generators under 100 MVA
_CONVERTER_FACTOR = 1.2  # a converter's fault current, as a multiple of its rated one
_TOLERANCE_KA = 1e-6
_BASE_MVA = BASE_KVA / 1e3


class FaultLevels:
    """Of any state of one network, in kA. Make it once and keep it."""

    def __init__(self, network: Network) -> None:
        self.network, self._per_unit = network, PerUnit(network)
        self._rating_ka = np.array([branch.fault_rating_ka or np.inf for branch in network.branches], dtype=float)
        self._rated = np.flatnonzero(np.isfinite(self._rating_ka))
        self._unknown = [n for n in network.sources.tolist() if network.nodes[n].sk_mva is None]
        self._island = lru_cache(256)(self._new_island)

    @property
    def unchecked(self) -> str:
        """Which data is missing, as a sentence; empty if none is."""
        if self._unknown:
            where = "" if len(self._unknown) == len(self.network.sources) else " on some feeders"
            sources = listing((self.network.nodes[n].id for n in self._unknown), most=4)
            return f"Fault levels were not checked{where}: there is no sk_mva for {sources}."
        return "" if self._rated.size else "Fault levels were not checked: no branch has a fault_rating_ka."

    def solve(self, state: State, near: list[int] | Ints | None = None) -> Floats:
        """By node. NaN where no source feeds it, or one without an `sk_mva` does; or it is not joined to `near`."""
        network = self.network
        levels = np.full(len(network.nodes), np.nan)
        if len(self._unknown) == len(network.sources):
            return levels
        closed = network.closed(state)
        labels = components(network, closed)
        islands = np.setdiff1d(labels[network.sources], labels[self._unknown])
        for label in islands if near is None else np.intersect1d(islands, labels[list(near)]):
            nodes, branches = np.flatnonzero(labels == label), closed & (labels[network.ends[:, 0]] == label)
            levels[nodes] = self._island(nodes.tobytes(), np.flatnonzero(branches).tobytes())
        return levels

    def at_switch(self, state: State, branch: int) -> float | None:
        """The higher of the levels at its two ends."""
        ends = self.network.ends[branch]
        level = float(np.fmax.reduce(self.solve(state, ends)[ends]))
        return None if np.isnan(level) else level

    def breaches(self, state: State, near: list[int] | Ints | None = None, as_rated: bool = False) -> list[Breach]:
        """The branches with more than their rating at an end, the worst first.

        One that is over its rating in the normal state may stay as it is there, unless it is taken `as_rated`.
        """
        if not self._rated.size:
            return []
        levels = self._at_rated(self.solve(state, near))
        limits = self._rating_ka[self._rated] if as_rated else self._limits_ka
        over = sorted(np.flatnonzero(levels > limits + _TOLERANCE_KA), key=lambda k: limits[k] / levels[k])
        branches = self.network.branches
        return [Breach("fault level", branches[self._rated[k]].id, float(levels[k]), float(limits[k])) for k in over]

    def _at_rated(self, levels: Floats) -> Floats:
        return np.asarray(np.fmax.reduce(levels[self.network.ends[self._rated]], axis=1))

    @cached_property
    def _limits_ka(self) -> Floats:
        return np.asarray(np.fmax(self._rating_ka[self._rated], self._at_rated(self.solve(self.network.normal))))

    @cached_property
    def _series(self) -> Complexes:
        """With the standard's correction for transformers, K_T, where a rating gives their size."""
        network, z = self.network, self._per_unit.series
        x_own = z.imag * network.max_a / self._per_unit.base_a[network.ends[:, 1]]
        corrected = (network.kv[network.ends[:, 0]] != network.kv[network.ends[:, 1]]) & np.isfinite(x_own)
        return np.asarray(np.where(corrected, 0.95 * _C_MAX / (1 + 0.6 * np.abs(x_own)), 1) * z)

    @cached_property
    def _infeeds(self) -> tuple[Complexes, Floats]:
        """By node: the admittance of its grid and its rotating machines, and the current of its converters."""
        admittance, current = np.zeros(len(self.network.nodes), dtype=complex), np.zeros(len(self.network.nodes))
        for n, node in enumerate(self.network.nodes):
            if node.source and node.sk_mva:
                admittance[n] += node.sk_mva / _C_MAX * np.exp(-1j * np.arctan2(1, node.rx))
            if node.machine_sk_mva:
                admittance[n] += node.machine_sk_mva / complex(_MACHINE_RX, 1)
            if node.converter_sk_mva is not None or node.machine_sk_mva is not None:
                current[n] = node.converter_sk_mva or 0
            elif node.generates:
                kva = abs(complex(node.gen_kw, node.gen_kvar)) * (node.gen_kw > 0) + max(-node.p_kw, 0)
                current[n] = _CONVERTER_FACTOR * kva / 1e3
        return np.asarray(admittance / _BASE_MVA), current / _BASE_MVA

    @np.errstate(divide="ignore", invalid="ignore")
    def _new_island(self, node_bytes: bytes, branch_bytes: bytes) -> Floats:
        nodes, branches = np.frombuffer(node_bytes, dtype=np.intp), np.frombuffer(branch_bytes, dtype=np.intp)
        admittance, current = (each[nodes] for each in self._infeeds)
        # Each infeed is a branch from the earth, which is the last vertex.
        fed = np.flatnonzero(admittance)
        to_earth = np.column_stack([np.full(len(fed), len(nodes)), fed])
        matrix = _BusImpedance(
            len(nodes),
            np.vstack([np.searchsorted(nodes, self.network.ends[branches]), to_earth]),
            np.append(self._series[branches], 1 / admittance[fed]),
            np.append(np.abs(self._per_unit.tap[branches]), np.ones(len(fed))),
        )
        own = matrix.diagonal()
        from_converters = np.abs(matrix.times(current * np.exp(-1j * np.angle(own)))) if current.any() else 0
        return np.asarray((_C_MAX + from_converters) / np.abs(own) * self._per_unit.base_a[nodes] / 1e3)


class _BusImpedance:
    """Of a connected graph whose vertex `size` is the earth. An edge drops V_from / ratio − V_to = z I."""

    def __init__(self, size: int, ends: Ints, z: Complexes, ratio: Floats) -> None:
        graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(size + 1, size + 1)).tocsr()
        parent = breadth_first_order(graph, size, directed=False)[1]
        child = np.where(parent[ends[:, 1]] == ends[:, 0], ends[:, 1], ends[:, 0])
        candidates = np.flatnonzero(parent[child] == ends.sum(axis=1) - child)
        tree = candidates[np.unique(child[candidates], return_index=True)[1]]  # by node, the edge to its parent
        chords = np.setdiff1d(np.arange(len(ends)), tree)

        entries = np.column_stack([1 / ratio, -np.ones(len(ends))]).ravel()
        incidence = coo_array((entries, (np.repeat(np.arange(len(ends)), 2), ends.ravel()))).tocsr()[:, :size]
        of_tree = csc_array(incidence[tree], dtype=complex)
        self._z, self._along, self._beyond = z[tree], factorised(of_tree), factorised(of_tree.T)
        # Squared, the ratios refer each impedance on a node's path to that node.
        own = eye_array(size).multiply(of_tree.power(2))
        self._tree_diagonal = factorised(2 * own - of_tree.power(2))(z[tree])
        self._to_chords = np.zeros((size, 0), dtype=complex)
        if chords.size:
            self._to_chords = self._tree_times(incidence[chords].T.toarray().astype(complex))
        self._loops = np.linalg.inv(incidence[chords] @ self._to_chords + np.diag(z[chords]))

    def diagonal(self) -> Complexes:
        return np.asarray(self._tree_diagonal - (self._to_chords @ self._loops * self._to_chords).sum(axis=1))

    def times(self, currents: Complexes) -> Complexes:
        return np.asarray(self._tree_times(currents) - self._to_chords @ (self._loops @ (currents @ self._to_chords)))

    def _tree_times(self, currents: Complexes) -> Complexes:
        return self._along((self._z * self._beyond(currents).T).T)
