"""Demand through the horizon, and what it costs to cut a section off."""

from collections.abc import Collection, Iterable
from typing import Literal

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.network.model import Complexes, Floats, Ints
from planets.scheduling.clock.windows import intervals_of, minutes_in
from planets.scheduling.reduction.network import ReducedNetwork

Measure = Literal["weighted_kwh", "unserved_kwh", "customer_minutes"]


class Demand:
    """Periods with the same factors share a row, so that a forecast that repeats is solved only once."""

    def __init__(self, grid: ReducedNetwork) -> None:
        self.grid, self.network = grid, grid.network
        periods = grid.case.periods
        self.profiles = sorted({name for node in self.network.nodes for name in (node.profile, node.gen_profile)})
        self.edges: Ints = np.array([0, *(period.end for period in periods)])
        by_period = np.array([[period.factors.get(name, 1.0) for name in self.profiles] for period in periods])
        self.factors, self.row_of = np.unique(by_period, axis=0, return_inverse=True)

    def net_kva(self, factors: Iterable[Floats]) -> Complexes:
        return np.array([self.network.net_kva(dict(zip(self.profiles, row, strict=True))) for row in factors])

    def period_at(self, minute: int) -> int:
        """The last period goes on past the horizon."""
        return int(np.clip(self.edges.searchsorted(minute, side="right") - 1, 0, len(self.row_of) - 1))

    def rows_between(self, start: int, end: int) -> list[int]:
        """The rows met from one minute until another: one at least."""
        return sorted(set(self.row_of[self.period_at(start) : self.period_at(max(end - 1, start)) + 1].tolist()))

    def rows_in(self, minutes: Domain) -> list[int]:
        return sorted({row for start, end in intervals_of(minutes) for row in self.rows_between(start, end)})

    def minutes_of(self, rows: Collection[int]) -> Domain:
        periods = np.flatnonzero(np.isin(self.row_of, list(rows)))
        return minutes_in(zip(self.edges[periods].tolist(), self.edges[periods + 1].tolist(), strict=True))


class Loss:
    """What is lost, in one measure, while sections are dead."""

    def __init__(self, demand: Demand, measure: Measure) -> None:
        case, nodes = demand.grid.case, demand.network.nodes
        if measure == "customer_minutes":
            rates, profiles = np.array([node.customers for node in nodes], dtype=float), np.zeros(len(nodes), dtype=int)
            self._factors = np.ones((len(demand.row_of), 1))
        else:
            rates = np.array([max(node.p_kw, 0) / 60 for node in nodes])
            rates = rates * case.weights if measure == "weighted_kwh" else rates
            profiles = np.searchsorted(demand.profiles, [node.profile for node in nodes])
            self._factors = demand.factors[demand.row_of]
        self.edges = demand.edges
        self._by_section = np.zeros((demand.grid.size, self._factors.shape[1]))
        np.add.at(self._by_section, (demand.grid.section_of, profiles), rates * case.normally_live)
        self._mean_factors = np.average(self._factors, axis=0, weights=np.diff(self.edges))

    def rates(self, sections: Iterable[int]) -> Floats:
        """The loss of a minute, in each period."""
        return np.asarray(self._factors @ self._by_section[sorted(sections)].sum(axis=0))

    def mean_rate(self, sections: Iterable[int]) -> float:
        return float(self._mean_factors @ self._by_section[sorted(sections)].sum(axis=0))

    def cumulative(self, sections: Iterable[int]) -> Floats:
        """The loss from the start of the horizon until each of `edges`."""
        return np.concatenate([[0.0], np.cumsum(self.rates(sections) * np.diff(self.edges))])

    def between(self, cumulative: Floats, start: Ints | Floats, end: Ints | Floats) -> Floats:
        return np.asarray(np.interp(end, self.edges, cumulative) - np.interp(start, self.edges, cumulative))
