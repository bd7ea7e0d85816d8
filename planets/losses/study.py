"""The question that a reconfiguration answers, and the AC load flow that judges every answer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from planets.errors import InputError, Problem, did_you_mean
from planets.losses.sweep import VOLTAGE_WEIGHT, Cost
from planets.network.fault_levels import FaultLevels
from planets.network.flow import Flow, LoadFlow
from planets.network.limits import Breach, Limits
from planets.network.model import Complexes, Network, State
from planets.network.topology import live_nodes
from planets.network.upstream import with_upstream_locked
from planets.plan.areas import WorkArea, place_nodes, work_areas
from planets.switching.devices import inoperable
from planets.week.model import Job, Settings

Slot = int | Literal["all"] | None


@dataclass(frozen=True)
class Verdict:
    """A state under the AC load flow: the mean of its losses, and the worst of all else, over the slots studied.

    The figures are NaN if the load flow has no solution.
    """

    state: State
    operations: int  # switches in another position than at the start; a safe way there may take more steps
    loss_kw: float
    min_v_pu: float
    max_loading: float
    breaches: tuple[Breach, ...]  # empty if the state is within its limits

    @property
    def lacks_a_phase(self) -> bool:
        return any(breach.kind == "low voltage" and breach.value == 0 for breach in self.breaches)

    @property
    def cost(self) -> Cost:
        if np.isnan(self.loss_kw):
            return Cost(np.inf, np.inf)
        return Cost(round(sum(map(_excess, self.breaches)), 6), round(self.loss_kw, 6))


@dataclass(frozen=True)
class Study:
    """A network at some demand, the state it starts from, and the places to isolate."""

    network: Network
    start: State
    settings: Settings
    slot: Slot = None
    isolate: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if problems := list(self._problems()) or list(_sources_isolated(self.workable, self.isolate)):
            raise InputError(problems)

    @cached_property
    def slots(self) -> list[int | None]:
        return list(range(1, slot_count(self.network) + 1)) if self.slot == "all" else [self.slot]

    @cached_property
    def demands(self) -> list[Complexes]:
        return [self.network.net_kva(slot) for slot in self.slots]

    @property
    def peak_slot(self) -> int | None:
        return self.slots[int(np.abs(self.demands).sum(axis=1).argmax())]

    @cached_property
    def workable(self) -> Network:
        """The network with a lock on each switch of an upstream grid, and on each that no steps can operate safely."""
        network = with_upstream_locked(self.network)
        if not (stuck := inoperable(network)):
            return network
        return replace(
            network, branches=tuple(replace(b, locked=True) if b.id in stuck else b for b in network.branches)
        )

    @cached_property
    def area(self) -> WorkArea:
        """What is to be isolated."""
        return work_areas(self.workable, [Job("", self.isolate, 1)])[""]

    def moves(self, state: State) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The switches to open, and those to close."""
        return in_order(self.network, state.open - self.start.open), in_order(
            self.network, self.start.open - state.open
        )

    def unsupplied(self, state: State) -> tuple[str, ...]:
        """The nodes with demand that are live in the normal state and dead in this one."""
        network = self.network
        cut_off = np.flatnonzero(live_nodes(network, network.normal) & ~live_nodes(network, state))
        return tuple(network.nodes[n].id for n in cut_off if network.nodes[n].has_demand)

    @cached_property
    def _verdicts(self) -> dict[State, Verdict]:
        return {}

    def judge(self, state: State) -> Verdict:
        if state not in self._verdicts:
            self._verdicts[state] = self._judged(state)
        return self._verdicts[state]

    def _judged(self, state: State) -> Verdict:
        flows = self.load_flow.solve_demands(state, self.demands)
        return Verdict(
            state,
            operations=len(state.open ^ self.start.open),
            loss_kw=float(np.mean([flow.loss_kw for flow in flows])),
            min_v_pu=float(np.min([flow.min_v_pu for flow in flows])),
            max_loading=float(np.max([flow.max_loading for flow in flows])),
            breaches=self._worst_breaches(state, flows),
        )

    @cached_property
    def _fault_levels(self) -> FaultLevels:
        return FaultLevels(self.network)

    @cached_property
    def load_flow(self) -> LoadFlow:
        return LoadFlow(self.network)

    def _worst_breaches(self, state: State, flows: list[Flow]) -> tuple[Breach, ...]:
        limits = Limits.rated(self.network, self.settings.v_min, self.settings.v_max)
        worst: dict[tuple[str, str], Breach] = {}
        for breach in sorted((b for flow in flows for b in limits.breaches(flow)), key=_excess, reverse=True):
            worst.setdefault((breach.kind, breach.element), breach)
        return (*worst.values(), *self._fault_levels.breaches(state))

    def _problems(self) -> Iterator[Problem]:
        network = self.network
        yield from slot_problems(network, self.slot)
        yield from band_problems(self.settings.v_min, self.settings.v_max)
        for switch in sorted(self.start.open):
            yield from switch_problems(network, switch)
        for placed in sorted(self.start.generators):
            if placed.node not in network.node_index:
                yield Problem(f"There is no node {placed.node} for generator {placed.generator}.")
        yield from _unknown_places(network, self.isolate)


def isolated_area(network: Network, places: Sequence[str]) -> WorkArea:
    """Every zone that touches one of the places. Raises InputError if one is unknown, or cannot be isolated."""
    if problems := list(_unknown_places(network, places)) or list(_sources_isolated(network, places)):
        raise InputError(problems)
    return work_areas(network, [Job("", tuple(places), 1)])[""]


def _unknown_places(network: Network, places: Sequence[str]) -> Iterator[Problem]:
    for place in places:
        if place not in network.branch_index and place not in network.node_index:
            hint = did_you_mean(place, [*network.branch_index, *network.node_index])
            yield Problem(f"There is no branch or node {place} to isolate.", f"{hint}Use an id from the network.")


def _sources_isolated(network: Network, places: Sequence[str]) -> Iterator[Problem]:
    for place, area in work_areas(network, [Job(place, (place,), 1) for place in places]).items():
        if sources := sorted(area.nodes.intersection(network.sources.tolist())):
            touches = "touches" if sources[0] in place_nodes(network, place) else "has no usable switch before"
            message = f"{place} cannot be isolated: it {touches} the source {network.nodes[sources[0]].id}."
            yield Problem(message, "Choose a place beyond the feeder's first switch.")


def in_order(network: Network, switches: Iterable[str]) -> tuple[str, ...]:
    """As in the branches table."""
    return tuple(sorted(switches, key=network.branch_index.__getitem__))


def slot_count(network: Network) -> int:
    return min(map(len, network.profiles.values()), default=0)


def slot_problems(network: Network, slot: Slot) -> Iterator[Problem]:
    """Without profiles every slot has the demand as written, so any slot from 1 will do."""
    count = slot_count(network)
    if slot == "all":
        if not count:
            yield Problem("The network has no profiles, so all slots are alike.", "Add a profiles table.")
    elif slot is not None and (slot < 1 or 0 < count < slot):
        yield Problem(
            f"There is no slot {slot}.", f"The profiles cover slots 1 to {count}." if count else "Count from 1."
        )


def band_problems(v_min: float, v_max: float) -> Iterator[Problem]:
    if not 0 <= v_min < v_max <= 2:
        yield Problem(f"{v_min:g} to {v_max:g} is no range of voltages.", "Give them in per unit, as in 0.9 to 1.1.")


def switch_problems(network: Network, switch: str) -> Iterator[Problem]:
    if switch not in network.branch_index:
        hint = did_you_mean(switch, (branch.id for branch in network.branches if branch.switch))
        yield Problem(f"There is no switch {switch}.", f"{hint}Use an id from the branches table.")
    elif network.branch(switch).switch is None:
        origin = network.branch(switch).origin
        yield Problem(f"Branch {switch} is not a switch.", "Choose a switch, or give its kind here.", origin, "switch")


def _excess(breach: Breach) -> float:
    if breach.kind in ("current", "fault level"):
        return breach.value / breach.limit - 1
    return np.inf if breach.kind in ("collapse", "unsolved") else VOLTAGE_WEIGHT * abs(breach.value - breach.limit)
