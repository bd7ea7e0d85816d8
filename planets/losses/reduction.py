"""From a study to the grid that the methods search, and from their answers back to switch states."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planets.errors import InputError, Problem
from planets.losses.grid import BASE_KVA, ROOT, Grid, Ties, chords
from planets.losses.parallels import equivalents
from planets.losses.study import Study
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU
from planets.network.model import Ints, Mask, State
from planets.network.radiality import parallel_circuits
from planets.network.topology import components, live_nodes, zones
from planets.security.estimate import short_of_phases


class Reduction:
    """Leaves out what is isolated, what no source can reach, and the islands that generators carry.

    With `spare_lines`, an unloaded section that is normally dead may be put to use. Dead demand stays dead.
    """

    def __init__(self, study: Study, *, spare_lines: bool = True) -> None:
        self.study, self.network = study, study.workable
        network = self.network
        self._closed = network.closed(State(study.start.open | study.area.border))
        self._generators = frozenset(
            placed for placed in study.start.generators if network.node_index[placed.node] not in study.area.nodes
        )
        self._paralleled = parallel_circuits(network) & self._closed
        self._movable = np.array([b.operable for b in network.branches], dtype=bool) & ~self._paralleled
        if network.three_phase:
            self._movable &= self._closed | ~short_of_phases(network).any(axis=1)
        self._owed = live_nodes(network, network.normal) | live_nodes(network, study.start)
        self._reached = self._reach(self._owed | self._unloaded_zones())
        if not spare_lines and (self._reach(self._owed) == self._reached & self._owed).all():
            self._reached &= self._owed
        self.grid, self.branches = self._build()

    def state(self, ties: Ties) -> State:
        closed = self._closed.copy()
        closed[self._between_sources & self._movable] = False
        closed[self.branches] = True
        closed[self.branches[list(ties)]] = False
        self._leave_spare_lines_dead(closed)
        return State(frozenset(self.network.branches[b].id for b in np.flatnonzero(~closed)), self._generators)

    def ties(self, state: State) -> Ties:
        return self.grid.spanning(~self.network.closed(state)[self.branches])

    def operations_left(self, most: int | None) -> int | None:
        """How many of so many operations may be in the grid, once the isolation has had its own."""
        if most is None:
            return None
        least = len(self.state(self.grid.start).open ^ self.study.start.open)
        if most < least:
            message = f"It takes at least {least} operations to reach a radial state that supplies all it can."
            raise InputError([Problem(message, f"Allow {least} or more.")])
        return most - least + self.grid.operations(self.grid.start)

    @cached_property
    def plain_lines(self) -> Mask:
        """The edges that could be given a switch."""
        plain = np.array([branch.switch is None for branch in self.network.branches], dtype=bool)
        return np.asarray((plain & ~self.network.transformers & ~self._paralleled)[self.branches])

    @cached_property
    def _between_sources(self) -> Mask:
        return np.asarray(np.isin(self.network.ends, self.network.sources).all(axis=1))

    def _unloaded_zones(self) -> Mask:
        if self._owed.all():
            return self._owed
        zone = zones(self.network)
        loaded = [bool(n.p_kw or n.q_kvar or n.gen_kw or n.gen_kvar or n.shunt_kvar) for n in self.network.nodes]
        return ~np.isin(zone, zone[loaded])

    def _reach(self, allowed: Mask) -> Mask:
        network, allowed = self.network, allowed.copy()
        allowed[list(self.study.area.nodes)] = False
        if self._generators:
            island = components(network, self._closed)
            carried = island[[network.node_index[placed.node] for placed in self._generators]]
            allowed &= ~np.isin(island, np.setdiff1d(carried, island[network.sources]))
        labels = components(network, (self._closed | self._movable) & allowed[network.ends].all(axis=1))
        return np.isin(labels, labels[network.sources])

    def _build(self) -> tuple[Grid, Ints]:
        usable = (self._closed | self._movable) & self._reached[self.network.ends].all(axis=1)
        branches = np.flatnonzero(usable & ~self._between_sources)
        grid = self._grid_of(branches)
        fixed = np.flatnonzero(~grid.switchable)
        doubles = chords(grid.ends, fixed[np.argsort(grid.z[fixed] != 0, kind="stable")].tolist())
        if not doubles:
            return grid, branches
        z, rating = equivalents(grid, doubles, self._paralleled[branches])
        branches = np.delete(branches, doubles)
        return replace(self._grid_of(branches), z=np.delete(z, doubles), rating=np.delete(rating, doubles)), branches

    def _grid_of(self, branches: Ints) -> Grid:
        network, settings = self.network, self.study.settings
        source = np.array([node.source for node in network.nodes])
        nodes = np.concatenate([network.sources[:1], np.flatnonzero(self._reached & ~source)])
        number = np.zeros(len(source), dtype=np.intp)
        number[nodes] = np.arange(len(nodes))
        demand, counts = np.array(self.study.demands)[:, nodes] / BASE_KVA, np.ones(1, dtype=np.intp)
        if len(demand) > 1:
            demand, counts = np.unique(demand, axis=0, return_counts=True)
        demand[:, ROOT] = 0

        chosen, ends = [network.branches[b] for b in branches], network.ends[branches]
        kv, ratio = network.kv[ends[:, 1]], np.array([b.ratio for b in chosen], dtype=float)
        phases = network.phase_counts[branches] / 3  # fewer phases carry the same power as more current
        base_ohm, base_a = kv**2 * 1e3 / BASE_KVA, BASE_KVA / np.sqrt(3) / kv / phases
        turns = np.array([node.v_pu if node.source else 1.0 for node in network.nodes], dtype=float)[ends]
        turns[:, 0] /= ratio
        # Regulators move the voltages in ways that only the three-phase load flow knows.
        v_min, v_max = (0.0, 2.0) if network.regulators else (settings.v_min, settings.v_max)
        return Grid(
            ends=number[ends],
            z=np.array([complex(b.r_ohm, b.x_ohm) for b in chosen], dtype=complex) / base_ohm / phases,
            turns=turns,
            charging=np.array([complex(b.g_us, b.b_us) for b in chosen], dtype=complex) * base_ohm / 2e6,
            rating=(network.max_a[branches] + CURRENT_TOLERANCE_A / 2) / base_a * np.minimum(ratio, 1),
            switchable=self._movable[branches],
            was_open=~self._closed[branches],
            demand=np.ascontiguousarray(demand.T),
            shares=counts / counts.sum(),
            shunt=np.array([complex(n.shunt_kw, -n.shunt_kvar) for n in network.nodes])[nodes] / BASE_KVA,
            v_min=v_min - VOLTAGE_TOLERANCE_PU / 2,
            v_max=v_max + VOLTAGE_TOLERANCE_PU / 2,
        )

    def _leave_spare_lines_dead(self, closed: Mask) -> None:
        """Put back as it was each spare section that leads nowhere."""
        spare = self._reached & ~self._owed
        if not spare.any():
            return
        ends = self.network.ends
        section = components(self.network, spare[ends].all(axis=1) & ~self._movable)[ends]
        idle = np.zeros_like(spare[ends])
        while True:
            links = np.bincount(section[closed & self._movable].ravel(), minlength=len(spare))
            leaves = spare[ends] & (links[section] <= 1) & ~idle
            if not leaves.any():
                break
            idle |= leaves
            closed[leaves.any(axis=1) & self._movable] = False
        closed[idle.all(axis=1)] = self._closed[idle.all(axis=1)]
