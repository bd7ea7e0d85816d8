"""Why a part of the network is dead, found by trying its ties with the load flow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from planets.network.flow import PartFlow
from planets.network.limits import CURRENT_TOLERANCE_A, VOLTAGE_TOLERANCE_PU, Limits
from planets.network.model import Complexes, Mask, State, When
from planets.network.topology import infeeds, live_nodes
from planets.network.walks import pieces, reach
from planets.plan.case import Case
from planets.words import listing

CauseKind = Literal[
    "work area", "no other path", "limit", "no demand", "not transferred", "earlier plan", "switching", "fault"
]
_Broken = tuple[float, str, str]  # a broken limit: its excess, its element, and both in words


@dataclass(frozen=True, slots=True)
class Cause:
    """Two causes are equal if they differ only in their figures, which change from slot to slot."""

    kind: CauseKind
    jobs: tuple[str, ...]  # whose work area it is, or whose work areas it adjoins
    text: str = field(compare=False)
    element: str = ""  # the branch, node or generator that limits the most promising transfer


@dataclass(frozen=True, slots=True)
class Situation:
    """A state, with the jobs whose areas are out in it and the demand that a transfer would have to carry."""

    state: State
    out: Sequence[str]
    demand: When
    label: str  # of that demand
    is_past: bool


@dataclass(frozen=True, slots=True, order=True)
class _Trial:
    excess: float  # how far the worst limit is passed, as a fraction of it; 0 if the transfer holds
    tie: str
    element: str = ""
    outcome: str = ""


class DeadParts:
    """The dead parts of one state. The switches in `unusable` stay as they are, like the locked ones."""

    def __init__(self, case: Case, situation: Situation, unusable: frozenset[str] = frozenset()) -> None:
        self.case, self.network, self.situation = case, case.network, situation
        self._state = situation.state
        self._unusable = unusable
        self._closed = self.network.closed(self._state)
        self._live = live_nodes(self.network, self._state)
        self._jobs_at: dict[int, tuple[str, ...]] = {}
        for job in situation.out:
            for n in case.areas[job].nodes:
                self._jobs_at[n] = (*self._jobs_at.get(n, ()), job)

    def explain(self, of_interest: Mask) -> Iterator[tuple[frozenset[int], Cause]]:
        """The dead nodes of interest, in groups, each with its cause."""
        dead = set(np.flatnonzero(~self._live).tolist())
        wanted = set(np.flatnonzero(of_interest & ~self._live).tolist())
        inside = defaultdict(list)
        for n in sorted(wanted & self._jobs_at.keys()):
            inside[self._jobs_at[n]].append(n)
        for jobs, nodes in inside.items():
            yield frozenset(nodes), Cause("work area", jobs, f"Inside the work area of {listing(jobs)}.")
        for part in pieces(self.network, dead - self._jobs_at.keys(), self._can_conduct):
            if part & wanted:
                yield frozenset(part & wanted), self._cause(part)

    def _can_switch(self, b: int) -> bool:
        branch = self.network.branches[b]
        return branch.operable and branch.id not in self._unusable

    def _can_conduct(self, b: int) -> bool:
        return bool(self._closed[b]) or self._can_switch(b)

    def _cause(self, part: set[int]) -> Cause:
        edge = [(b, n, far) for n in sorted(part) for b, far in self.network.neighbours[n] if far not in part]
        jobs = tuple(sorted({job for _, _, far in edge for job in self._jobs_at.get(far, ())}))
        ties = [(b, n, far) for b, n, far in edge if self._live[far] and self._can_switch(b)]
        behind = f"Cut off by {listing(jobs)}. " if jobs else ""
        if not ties:
            barred = [self.network.branches[b].id for b, _, far in edge if self._live[far]]
            but = f": {listing(barred)} is locked or cannot be operated safely" if barred else ""
            return Cause("no other path", jobs, f"{behind}There is no other path to a source{but}.")

        trials = [min(found) for tie in ties if (found := list(self._trials(part, *tie)))]
        best = min(trials, default=None)
        if best and best.excess:
            tried = "; ".join(f"closing {trial.tie} {trial.outcome}" for trial in sorted(trials)[:3])
            more = f" {listing(trial.tie for trial in sorted(trials)[3:])} would do worse." if trials[3:] else ""
            text = f"{behind}At the demand of {self.situation.label}, even for the nearest load, {tried}.{more}"
            return Cause("limit", jobs, text, best.element)
        if self.situation.is_past:
            return Cause("earlier plan", jobs, f"{behind}Left off by the plan that was in force at the time.")
        if best is None:
            text = f"{behind}No demand that counts is lost here, so a transfer would only add switching."
            return Cause("no demand", jobs, text)
        priced = self.case.week.settings.lost_load_cost is not None
        why = ", which weighs the switching against lost_load_cost," if priced else ""
        text = f"{behind}Closing {best.tie} would supply some or all within the limits, but the plan{why} does not."
        return Cause("not transferred", jobs, text)

    @cached_property
    def _counts(self) -> Mask:
        return self.case.owed_kw(self.situation.demand) * self.case.weights > 0

    def _trials(self, part: set[int], tie: int, near: int, far: int) -> Iterator[_Trial]:
        """The smallest transfers over a tie that supply any demand: one for each way that leads to some."""
        network = self.network

        def rigid(b: int) -> bool:
            return bool(self._closed[b] and (self.case.paralleled[b] or not self._can_switch(b)))

        feeding, roots = self._feeder(far)
        seen: set[int] = set()
        ways = [(near, [tie])]
        for entry, way in ways:
            if entry in seen:
                continue
            zone = reach(network, [entry], lambda b, n: n in part and rigid(b))
            seen |= zone
            around = [(b, n) for inner in sorted(zone) for b, n in network.neighbours[inner] if n in part]
            branches = [*way, *{b for b, n in around if n in zone and rigid(b)}]
            if self._counts[list(zone)].any():
                yield self._try(network.branches[tie].id, [*feeding, *branches], roots)
            else:
                ways += [(n, [*branches, b]) for b, n in around if n not in seen and self._can_switch(b)]

    def _feeder(self, node: int) -> tuple[set[int], list[int]]:
        """The branches that share an infeed's outlet with a live node, and that infeed. Nothing else feels its load."""
        network = self.network
        sources = set(network.sources.tolist())
        if node in sources:
            return set(), [node]
        nodes = reach(network, [node], lambda b, far: self._closed[b] and far not in sources)
        around = [(b, far) for n in nodes for b, far in network.neighbours[n] if self._closed[b]]
        touched = nodes | {far for _, far in around}
        return {b for b, _ in around}, [root for root in infeeds(network, self._state) if root in touched]

    def _try(self, tie: str, branches: list[int], roots: list[int]) -> _Trial:
        flow = self.case.load_flow.solve_part(np.unique(branches), roots, self._net_kva[None])
        if not np.isfinite(flow.v_pu).all():
            return _Trial(
                np.inf, tie, outcome="would collapse the voltage" if flow.collapsed[0] else "cannot be solved"
            )
        broken = [*self._worst_current(flow), *self._worst_voltages(flow), *self._overloaded_generators(flow, roots)]
        excess, element, outcome = max(broken, default=(0.0, "", ""))
        return _Trial(excess, tie, element, outcome)

    def _worst_current(self, flow: PartFlow) -> Iterator[_Broken]:
        amps, max_a = flow.current_a[0], self._limits.max_a[flow.branches]
        over = (amps - CURRENT_TOLERANCE_A) / max_a - 1
        if over[k := over.argmax()] > 0:
            branch = self.network.branches[flow.branches[k]]
            value, limit = _told_apart(amps[k], max_a[k], decimals=0)
            allowed = f"rated {limit} A" if max_a[k] == branch.max_a else f"already overloaded at {limit} A"
            yield over[k], branch.id, f"would put {value} A on {branch.id} ({allowed})"

    def _worst_voltages(self, flow: PartFlow) -> Iterator[_Broken]:
        limits, settings = self._limits, self.case.week.settings
        sides = (-1, flow.v_pu[0], limits.v_min, settings.v_min), (1, flow.v_high_pu[0], limits.v_max, settings.v_max)
        for sign, volts, bounds, as_set in sides:
            beyond = sign * (volts - bounds[flow.nodes])
            if beyond[k := beyond.argmax()] > VOLTAGE_TOLERANCE_PU:
                node, bound = self.network.nodes[flow.nodes[k]].id, bounds[flow.nodes[k]]
                value, limit = _told_apart(volts[k], bound, decimals=3)
                allowed = f"limit {limit}" if bound == as_set else f"already out of limits at {limit}"
                outcome = f"take {node} to {value} pu ({allowed})" if volts[k] else f"leave {node} without a phase"
                yield beyond[k], node, f"would {outcome}"

    def _overloaded_generators(self, flow: PartFlow, roots: list[int]) -> Iterator[_Broken]:
        output_kva = dict(zip(roots, np.abs(flow.infeed_kva[0]), strict=True))
        for placed in self._state.generators:
            unit = self.case.week.generator_by_id[placed.generator]
            if (kva := output_kva.get(self.network.node_index[placed.node], 0)) > unit.rating_kva:
                value, limit = _told_apart(kva, unit.rating_kva, decimals=0)
                yield (
                    kva / unit.rating_kva - 1,
                    unit.id,
                    f"would ask {value} kVA of generator {unit.id} (rated {limit})",
                )

    @cached_property
    def _limits(self) -> Limits:
        if isinstance(self.situation.demand, int):
            return self.case.limits[self.situation.demand]
        return self.case.rated_limits.admitting(
            self.case.load_flow.solve_demands(self.network.normal, [self._net_kva])[0]
        )

    @cached_property
    def _net_kva(self) -> Complexes:
        return self.network.net_kva(self.situation.demand)


def _told_apart(value: float, limit: float, decimals: int) -> tuple[str, str]:
    """Two figures, with more decimals if it takes more to show that they differ."""
    decimals = next((n for n in range(decimals, 7) if round(value, n) != round(limit, n)), decimals)
    return f"{value:.{decimals}f}", f"{limit:.{decimals}f}"
