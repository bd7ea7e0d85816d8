"""One feeder, radial or meshed, solved by current injection.

Its admittance matrix is factorised once, with the taps as written. Loads, capacitors and what the taps have moved since
are currents, worked out from the last voltages. So no demand and no control calls for a new factorisation.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from planets.network.model import Complexes, Floats, Ints, Network
from planets.network.per_unit import BASE_KVA, COLLAPSE_PU, PerUnit
from planets.network.results import NoSolutionError
from planets.network.three_phase.branches import ROTATION, Branches
from planets.network.three_phase.controls import Controls
from planets.network.three_phase.loads import Loads
from planets.network.three_phase.phases import Phases
from planets.network.topology import nodes_of

_MOST_ITERATIONS = 200  # since a control last moved
_ROUGH_PU, _TOLERANCE_PU = 1e-3, 1e-7  # near enough for a control to act; and for a result
_RUNAWAY_PU = 100.0  # as when a regulator that is off neutral is bypassed
_DEAD_PU = 1e-4  # earths a conductor that has no supply


class Model(NamedTuple):
    """The whole network, ready for any feeder to be cut from it."""

    network: Network
    per_unit: PerUnit
    phases: Phases
    branches: Branches
    loads: Loads


@dataclass(frozen=True)
class FeederFlow:
    """By the feeder's nodes and branches."""

    v_pu: Floats
    v_high_pu: Floats
    angle_deg: Floats
    current_a: Floats
    end_kva: Complexes  # into each branch, at its `from` and its `to` end


class Feeder:
    """Vectors have an entry for each phase of each of its nodes, be there a conductor or not."""

    def __init__(self, model: Model, branches: Ints, roots: list[int]) -> None:
        self.model, self.branches = model, branches
        network, loads = model.network, model.loads
        self.nodes = nodes = nodes_of(network, branches)
        self.node_at, self.branch_at = np.full(len(network.nodes), -1), np.full(len(network.branches), -1)
        self.node_at[nodes], self.branch_at[branches] = np.arange(len(nodes)), np.arange(len(branches))
        self.terminals = (3 * self.node_at[network.ends[branches]][:, :, None] + np.arange(3)).reshape(-1, 6)
        conductors = (3 * nodes[:, None] + np.arange(3)).ravel()
        self.inflow = _cut(model.branches.inflow, (6 * branches[:, None] + np.arange(6)).ravel(), conductors)
        self.supplied = model.phases.supplied(branches, roots)[nodes]
        held = np.isin(nodes, roots)

        fed = np.zeros((len(network.nodes), 3), dtype=bool)
        fed[nodes] = self.supplied & ~held[:, None]
        self.loads = np.flatnonzero(fed.ravel()[loads.conductors].all(axis=1))
        self.across = _cut(loads.across, self.loads, conductors)
        self.drawing = self.across.T
        self.regulated = [b for b in model.branches.regulators if self.branch_at[b] >= 0]

        self.held_volts = np.zeros((len(nodes), 3), dtype=complex)
        self.held_volts[held] = np.outer([model.per_unit.held_voltage(n) for n in nodes[held]], ROTATION)
        self._free = np.flatnonzero((model.phases.wired(branches)[nodes] & ~held[:, None]).ravel())
        self._factorise()

    def _factorise(self) -> None:
        free, size = self._free, self.held_volts.size
        place = np.full(size, -1)
        place[free] = diagonal = np.arange(len(free))
        values, columns = self.inflow.data, self.inflow.indices
        rows = place[self.terminals.ravel()].repeat(np.diff(self.inflow.indptr))
        from_roots = np.flatnonzero((rows >= 0) & (place[columns] < 0))
        self._driven = np.zeros(len(free), dtype=complex)
        np.add.at(self._driven, rows[from_roots], -values[from_roots] * self.held_volts.ravel()[columns[from_roots]])

        shunt = self.model.per_unit.shunt[self.nodes] * 3 / np.maximum(self.supplied.sum(axis=1), 1)
        shunts = np.where(self.supplied, shunt[:, None], _DEAD_PU).ravel()[free]
        among = (rows >= 0) & (place[columns] >= 0)
        entries = np.append(values[among], shunts)
        # Transposed, since SuperLU solves with transposed factors in two thirds of the time.
        at = np.append(place[columns[among]], diagonal), np.append(rows[among], diagonal)
        try:
            # A feeder has next to no fill-in, so SuperLU's dense blocks would only cost time.
            matrix = csc_array((entries, at), shape=(len(free), len(free)))
            self._factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, relax=1, panel_size=1)
        except RuntimeError as singular:
            raise NoSolutionError(collapsed=False) from singular

    def voltages(self, drawn: Complexes) -> Complexes:
        volts = self.held_volts.flatten()
        volts[self._free] = self._factors.solve(self._driven - drawn[self._free], "T")
        return volts

    def solve(self, net_kva: Complexes) -> FeederFlow:
        """`net_kva` is by the feeder's nodes."""
        iteration = _Iteration(self, net_kva)
        while True:
            iteration.converge(_ROUGH_PU)
            if not iteration.control():
                iteration.converge(_TOLERANCE_PU)
                if not iteration.control():
                    return self._worst_phases(iteration.volts, iteration.terminal_currents())

    def _worst_phases(self, volts: Complexes, currents: Complexes) -> FeederFlow:
        network, per_unit, phases = self.model.network, self.model.per_unit, self.model.phases
        end_kva = (volts[self.terminals] * currents.conj()).reshape(-1, 2, 3) @ np.full(3, BASE_KVA / 3)
        current_a = reduce(np.maximum, np.abs(currents).T) * per_unit.base_a[network.ends[self.branches, 1]]

        by_phase, supplied = volts.reshape(-1, 3), self.supplied
        sizes = np.where(supplied, np.abs(by_phase), np.nan)
        # With no earth, only the voltages between phases mean anything.
        floating = np.flatnonzero(~phases.earthed[self.nodes] & (supplied.sum(axis=1) > 1))
        live = np.where(supplied[floating], by_phase[floating], np.nan)
        sizes[floating] = np.abs(live - np.roll(live, 1, axis=1)) / np.sqrt(3)
        lacking = (phases.normal[self.nodes] & ~supplied).any(axis=1) | ~supplied.any(axis=1)
        lowest, highest = reduce(np.fmin, sizes.T), np.fmax(reduce(np.fmax, sizes.T), 0.0)
        angle_deg = np.angle((by_phase * supplied) @ ROTATION.conj(), deg=True)
        return FeederFlow(np.where(lacking, 0.0, lowest), highest, angle_deg, current_a, end_kva)


def _cut(matrix: csr_array, rows: Ints, columns: Ints) -> csr_array:
    """These rows, which have entries in these columns only."""
    part, place = matrix[rows], np.zeros(matrix.shape[1], dtype=matrix.indices.dtype)
    place[columns] = np.arange(len(columns))
    return csr_array((part.data, place[part.indices], part.indptr), shape=(len(rows), len(columns)))


class _Iteration:
    """A feeder on its way to the solution for one demand. It is the `Meter` that the controls read."""

    def __init__(self, feeder: Feeder, net_kva: Complexes) -> None:
        network, _, _, branches, loads = feeder.model
        self._feeder, self._network, chosen = feeder, network, feeder.loads
        self._demand, self._generation = loads.powers(chosen, net_kva[feeder.node_at[loads.node[chosen]]])
        self._exponents, self._z_below_pu = (
            (loads.p_exponent[chosen], loads.q_exponent[chosen]),
            loads.z_below_pu[chosen],
        )
        self._has_exponents = any(each.any() for each in self._exponents)

        self._shunted = np.flatnonzero(loads.capacitor[chosen] >= 0)
        capacitors, self._capacitor_of = np.unique(loads.capacitor[chosen[self._shunted]], return_inverse=True)
        self._capacitor_power = loads.capacitor_power[chosen[self._shunted]]
        regulators = [each for b in feeder.regulated for each in branches.regulators[b]]
        self._controls = Controls(network, regulators, [network.capacitors[c] for c in capacitors])

        regulated = feeder.regulated
        self._rows = feeder.branch_at[regulated]
        self._sides = np.concatenate([branches.start[regulated], -branches.end[regulated]], axis=2)
        self._admittance = branches.admittance[regulated]
        self._boost = np.zeros((len(regulated), 3, 3))  # what the taps have added to `start`
        self._tap_currents = np.zeros((len(regulated), 6), dtype=complex)  # and so to the currents at the terminals
        self._series = np.zeros((len(regulated), 3, 1), dtype=complex)
        self._apply_settings()
        self.volts = feeder.voltages(np.zeros(feeder.held_volts.size, dtype=complex))
        self._change = np.inf

    def converge(self, tolerance_pu: float) -> None:
        for _ in range(_MOST_ITERATIONS):
            if self._change < tolerance_pu:
                return
            self._step()
            if not self._change < _RUNAWAY_PU:
                break
        raise NoSolutionError(collapsed=False)

    def control(self) -> bool:
        if moved := self._controls.act(self):
            self._apply_settings()
            self._change = np.inf
        return moved

    def voltages(self, node: str) -> list[complex] | None:
        at = self._feeder.node_at[self._network.node_index[node]]
        return None if at < 0 else (self.volts[3 * at : 3 * at + 3] * self._feeder.supplied[at]).tolist()

    def currents(self, branch: str) -> list[complex] | None:
        feeder, b = self._feeder, self._network.branch_index[branch]
        if (at := feeder.branch_at[b]) < 0:
            return None
        currents = feeder.model.branches.primitive[b] @ self.volts[feeder.terminals[at]]
        if b in feeder.regulated:
            currents += self._tap_currents[feeder.regulated.index(b)]
        return list(currents.tolist())

    def terminal_currents(self) -> Complexes:
        currents: Complexes = (self._feeder.inflow @ self.volts).reshape(-1, 6)
        currents[self._rows] += self._tap_currents
        return currents

    def _apply_settings(self) -> None:
        feeder, controls = self._feeder, self._controls
        self._boost[:] = 0
        for regulator, tap in zip(controls.regulators, controls.settings, strict=False):
            row = feeder.regulated.index(self._network.branch_index[regulator.branch])
            self._boost[row] += (tap - regulator.tap) * feeder.model.branches.boosts[regulator.id]
        on = np.array(controls.settings[len(controls.regulators) :])
        self._capacitors = self._capacitor_power * on[self._capacitor_of]

    def _step(self) -> None:
        feeder, terminals = self._feeder, self._feeder.terminals[self._rows]
        drawn = feeder.drawing @ self._load_currents()
        boosted = self._boost @ self.volts[terminals[:, :3], None]
        self._tap_currents = (self._sides.transpose(0, 2, 1) @ self._admittance @ boosted)[:, :, 0]
        self._tap_currents[:, :3] += (self._boost.transpose(0, 2, 1) @ self._series)[:, :, 0]
        np.add.at(drawn, terminals, self._tap_currents)
        volts = feeder.voltages(drawn)
        self._series = self._admittance @ (self._sides @ volts[terminals, None] + boosted)
        self._change, self.volts = float(np.abs((volts - self.volts).view(float)).max()), volts

    def _load_currents(self) -> Complexes:
        volts = self._feeder.across @ self.volts
        size = np.abs(volts)
        if size.min(initial=1.0) < COLLAPSE_PU:
            raise NoSolutionError(collapsed=True)
        usual = np.maximum(size, self._z_below_pu)
        demand = self._demand
        if self._has_exponents:
            demand = demand.real * usual ** self._exponents[0] + 1j * demand.imag * usual ** self._exponents[1]
        power = demand * (size / usual) ** 2 - self._generation
        power[self._shunted] = self._capacitors * size[self._shunted] ** 2
        return np.asarray(power.conj() * volts * (1 / size**2))
