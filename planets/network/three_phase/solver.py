"""The three-phase load flow of any part of a network, put together from its feeders.

Each feeder is solved alone and from the same start, so its taps come out the same in whatever company it is asked for.
The search, the sequencer and the check ask for the same ones again and again, so the latest are kept.
"""

from functools import lru_cache

import numpy as np

from planets.network.model import Complexes, Ints, Network
from planets.network.per_unit import BASE_KVA, PerUnit
from planets.network.results import NoSolutionError, PartFlow
from planets.network.three_phase.branches import Branches
from planets.network.three_phase.feeder import Feeder, FeederFlow, Model
from planets.network.three_phase.loads import Loads
from planets.network.three_phase.phases import Phases
from planets.network.topology import independent_feeders, nodes_of

_KEPT_FEEDERS, _KEPT_FLOWS = 6, 200  # for each feeder that the network normally has


class ThreePhaseSolver:
    def __init__(self, network: Network) -> None:
        per_unit, phases = PerUnit(network), Phases(network)
        self._model = Model(network, per_unit, phases, Branches(per_unit), Loads(network, phases))
        closed = np.flatnonzero(network.closed(network.normal))
        feeders = max(len(independent_feeders(network, closed, network.sources.tolist())), 2)
        self._split = lru_cache(_KEPT_FEEDERS * feeders)(self._new_split)
        self._feeder = lru_cache(_KEPT_FEEDERS * feeders)(self._new_feeder)
        self._flow = lru_cache(_KEPT_FLOWS * feeders)(self._new_flow)

    def solve(self, nodes: Ints, branches: Ints, roots: list[int], net_kva: Complexes) -> PartFlow:
        network, per_unit = self._model.network, self._model.per_unit
        branches, net_kva = np.sort(branches).astype(np.intp), np.asarray(net_kva, dtype=complex)
        part = PartFlow.blank(nodes, branches, roots, len(net_kva))
        at_roots, held = np.searchsorted(nodes, roots), np.array([per_unit.held_voltage(n) for n in roots])
        part.v_pu[:, at_roots] = part.v_high_pu[:, at_roots] = np.abs(held)
        part.angle_deg[:, at_roots] = np.angle(held, deg=True)
        part.infeed_kva[:] = net_kva[:, roots] + np.abs(held) ** 2 * per_unit.shunt[roots].conj() * BASE_KVA

        failures: dict[int, bool] = {}
        for feeder in self._split(branches.tobytes(), tuple(roots)):
            ends, own = network.ends[feeder], nodes_of(network, feeder)
            its_roots = tuple(root for root in sorted(roots) if root in own)
            columns, lines, key = np.searchsorted(nodes, own), np.searchsorted(branches, feeder), feeder.tobytes()
            outlets = [(roots.index(root), ends == root) for root in its_roots]
            for row, kva in enumerate(net_kva):
                flow = self._flow(key, its_roots, kva[own].tobytes())
                if isinstance(flow, NoSolutionError):
                    failures[row] = failures.get(row, False) or flow.collapsed
                    continue
                part.v_pu[row, columns], part.v_high_pu[row, columns] = flow.v_pu, flow.v_high_pu
                part.angle_deg[row, columns] = flow.angle_deg
                part.current_a[row, lines], part.from_kva[row, lines] = flow.current_a, flow.end_kva[:, 0]
                part.loss_kw[row] += flow.end_kva.real.sum()
                for root, outlet in outlets:
                    part.infeed_kva[row, root] += flow.end_kva[outlet].sum()
        for row, collapsed in failures.items():
            part.fail(row, collapsed)
        return part

    def _new_split(self, branches: bytes, roots: tuple[int, ...]) -> list[Ints]:
        return independent_feeders(self._model.network, np.frombuffer(branches, dtype=np.intp), list(roots))

    def _new_feeder(self, branches: bytes, roots: tuple[int, ...]) -> Feeder:
        return Feeder(self._model, np.frombuffer(branches, dtype=np.intp), list(roots))

    def _new_flow(self, branches: bytes, roots: tuple[int, ...], net_kva: bytes) -> FeederFlow | NoSolutionError:
        """A failure is returned, so that it is kept too."""
        try:
            return self._feeder(branches, roots).solve(np.frombuffer(net_kva, dtype=complex))
        except NoSolutionError as error:
            return NoSolutionError(error.collapsed)
