"""Whether the feeders that a step touches stay within their limits.

A boundary lies between two demands, and nobody knows which of them the operator will meet, so a state is judged at
both. At each, an element may stay as bad as it is in the normal state, the state before or the state after.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from planets.network.fault_levels import FaultLevels
from planets.network.flow import LoadFlow, PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Breach
from planets.network.model import Complexes, Floats, Ints, Mask
from planets.switching.groups import Supply, trace
from planets.switching.sections import Link, Sections
from planets.week.model import Settings

SHORT_CIRCUIT_A = 1e4  # the limit of an unrated branch: a parallel that drives more joins two unequal sources
_POWER_TOLERANCE_KVA = 1e-2
_FAULT_TOLERANCE_KA = 1e-6

# Every limit is an upper bound on one measure of one element. A key is `element * _MEASURES + measure`.
_CURRENT, _LOW_VOLTAGE, _HIGH_VOLTAGE, _OUTPUT, _INTAKE = range(_MEASURES := 5)
_TOLERANCES = np.array([CURRENT_TOLERANCE_A, *[VOLTAGE_TOLERANCE_PU] * 2, *[_POWER_TOLERANCE_KVA] * 2])


@dataclass(frozen=True, slots=True)
class Loading:
    """The worst figures on some feeders. `breach` says which limit they break, if any.

    A `caution` names a limit that is broken, but no further than in a state that cannot be avoided.
    """

    max_loading: float | None = None
    min_v_pu: float | None = None
    breach: str = ""
    caution: str = ""


@dataclass(frozen=True)
class _Solved:
    flow: PartFlow
    units: list[str]  # the generators running
    keys: Ints
    values: Floats  # a row for each demand


@dataclass(frozen=True)
class LimitCheck:
    """The load flows of one boundary. `demands` has a row of net kVA by node for each demand."""

    sections: Sections
    load_flow: LoadFlow
    fault_levels: FaultLevels
    settings: Settings
    demands: Complexes
    ratings_kva: Mapping[str, float] = field(default_factory=dict)
    _solved: dict[frozenset[Link], _Solved] = field(default_factory=dict)

    def judge(self, supply: Supply, seeds: Iterable[int], overload: float, forced: Iterable[Supply] = ()) -> Loading:
        """Judge the live feeders of some sections, with ratings multiplied by `overload`.

        `forced` are further states that nobody chose, and that therefore set no better standard.
        """
        vertices, links = _feeders(supply, seeds)
        if not links:
            return Loading()
        solved = self._solve(vertices, links)
        limits = np.tile(self._limits(solved, overload), (len(self.demands), 1))
        judged = np.ones(len(self.demands), dtype=bool)
        caution = ""
        if _beyond(solved, limits).any():
            fed = self.sections.normally_live.intersection(vertices)
            judged &= self._admit(solved, limits, trace(self.sections.around, fed, lambda k: not k.normally_open))
            caution = self._caution(solved, limits)
        if _beyond(solved, limits).any():
            whole = supply.group.whole
            for other in (whole.start, *forced):
                judged &= self._admit(solved, limits, _feeders(other, vertices))
            judged &= self._admit(solved, limits, _feeders(whole.target, vertices), chosen=True)
        failing = _beyond(solved, limits).any(axis=1)
        if (failing & judged).any() or failing.all():
            return Loading(breach=self._worst(solved, limits, row=int(np.argmax(failing * (1 + judged)))))
        loading = solved.flow.current_a / self.sections.network.max_a[solved.flow.branches]
        return Loading(float(np.nanmax(loading, initial=0.0)), float(np.nanmin(solved.flow.v_pu)), caution=caution)

    def fault_breach(self, supply: Supply, link: Link) -> str:
        """The fault rating that is broken once a link is closed, if any. One that was broken may get no worse."""
        if link.placement:
            return ""
        near = self.sections.network.ends[link.branch]
        start = supply.group.whole.backgrounds[0]
        for state in supply.states:
            if breaches := self.fault_levels.breaches(state, near):
                before = {breach.element: breach.value for breach in self.fault_levels.breaches(start)}
                if worse := [b for b in breaches if b.value > before.get(b.element, 0) + _FAULT_TOLERANCE_KA]:
                    return str(worse[0])
        return ""

    def fault_level_ka(self, supply: Supply, link: Link) -> float | None:
        """At a closed switch; None if the sources' short-circuit power is not known."""
        levels = (self.fault_levels.at_switch(state, link.branch) for state in supply.states)
        return max((level for level in levels if level is not None), default=None)

    def _admit(self, solved: _Solved, limits: Floats, part: tuple[list[int], list[Link]], chosen: bool = False) -> Mask:
        """Widen `limits` to what the same elements see in another state. Returns the demands that state can meet.

        A state that somebody has `chosen` is no excuse for a missing phase, which shows as a voltage of 0.
        """
        if not part[1]:
            return np.ones(len(limits), dtype=bool)
        other = self._solve(*part)
        _, mine, theirs = np.intersect1d(solved.keys, other.keys, return_indices=True)
        values = other.values[:, theirs]
        if chosen:
            values = np.where((other.keys[theirs] % _MEASURES == _LOW_VOLTAGE) & (values == 0), -inf, values)
        limits[:, mine] = np.fmax(limits[:, mine], values)
        return np.asarray(np.isfinite(other.values).all(axis=1))

    def _caution(self, solved: _Solved, limits: Floats) -> str:
        match _beyond(solved, limits).any(axis=1).tolist():
            case [False, True]:
                return f"finish before the demand changes, for then {self._worst(solved, limits, row=1)}"
            case [True, False]:
                return f"wait until the demand has changed, for until then {self._worst(solved, limits, row=0)}"
            case [True] | [True, True]:
                return f"do not pause here, for {self._worst(solved, limits, row=0)}"
        return ""

    def _solve(self, vertices: list[int], links: list[Link]) -> _Solved:
        if (key := frozenset(links)) not in self._solved:
            units = [link for link in links if link.placement]
            branches = [link.branch for link in links if not link.placement]
            branches += [b for vertex in vertices if vertex >= 0 for b in self.sections[vertex].branches]
            roots = dict.fromkeys([~unit.ends[0] for unit in units] + [~vertex for vertex in vertices if vertex < 0])
            flow = self.load_flow.solve_part(np.array(branches, dtype=np.intp), list(roots), self.demands)
            sites = np.array(list(roots)[: len(units)], dtype=np.intp)
            output = flow.infeed_kva[:, : len(units)]
            elements = (flow.branches, flow.nodes, flow.nodes, sites, sites)
            keys = np.concatenate([element * _MEASURES + measure for measure, element in enumerate(elements)])
            values = np.hstack([flow.current_a, -flow.v_pu, flow.v_high_pu, np.abs(output), -output.real])
            self._solved[key] = _Solved(flow, [unit.id for unit in units], keys, values)
        return self._solved[key]

    def _limits(self, solved: _Solved, overload: float) -> Floats:
        rated_a, nodes = self.sections.network.max_a[solved.flow.branches], len(solved.flow.nodes)
        limits: Sequence[Floats | list[float]] = (
            np.where(np.isfinite(rated_a), rated_a * overload, SHORT_CIRCUIT_A),
            np.full(nodes, -max(self.settings.v_min, 10 * VOLTAGE_TOLERANCE_PU)),
            np.full(nodes, self.settings.v_max),
            [self.ratings_kva.get(unit, inf) for unit in solved.units],
            np.zeros(len(solved.units)),
        )
        return np.concatenate(limits)

    def _worst(self, solved: _Solved, all_limits: Floats, row: int) -> str:
        network, values, limits = self.sections.network, solved.values[row], all_limits[row]
        beyond = _beyond(solved, all_limits)[row]
        if not np.isfinite(values).all():
            return str(Breach.failure(bool(solved.flow.collapsed[row])))
        k = max(np.flatnonzero(beyond), key=lambda k: (values[k] - limits[k]) / max(abs(limits[k]), 1.0))
        element, measure = divmod(int(solved.keys[k]), _MEASURES)
        if measure == _CURRENT:
            return str(Breach("current", network.branches[element].id, values[k], limits[k]))
        node = network.nodes[element].id
        if measure == _LOW_VOLTAGE:
            return str(Breach("low voltage", node, -values[k], -limits[k]))
        if measure == _HIGH_VOLTAGE:
            return str(Breach("high voltage", node, values[k], limits[k]))
        return f"the generator at {node} is {'overloaded' if measure == _OUTPUT else 'driven by its island'}"


def _feeders(supply: Supply, seeds: Iterable[int]) -> tuple[list[int], list[Link]]:
    return trace(supply.group.around, supply.live.intersection(seeds), supply.closed.__contains__)


def _beyond(solved: _Solved, limits: Floats) -> Mask:
    """Where a value breaks its limit, or there is no value."""
    within: Mask = solved.values <= limits + _TOLERANCES[solved.keys % _MEASURES]
    return ~within
