"""One state of a network at one demand, with all that `planets flow` says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.errors import InputError, Problem
from planets.losses.study import band_problems, in_order, slot_problems, switch_problems
from planets.network.flow import Flow, LoadFlow
from planets.network.interval import Ranges, flow_ranges
from planets.network.limits import Limits
from planets.network.model import Ints, Mask, Network, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import live_nodes
from planets.words import counted, listing


def changed_state(network: Network, opened: Sequence[str], closed: Sequence[str]) -> State:
    """The normal state with some switches opened and some closed."""
    named = dict.fromkeys([*opened, *closed])
    problems = [problem for switch in named for problem in switch_problems(network, switch)]
    problems += [
        Problem(f"Switch {switch} is to be both opened and closed.", "Choose one.")
        for switch in named
        if switch in opened and switch in closed
    ]
    if problems:
        raise InputError(problems)
    return State(network.normal.open.union(opened).difference(closed))


@dataclass(frozen=True)
class Snapshot:
    network: Network
    state: State
    slot: int | None
    band: tuple[float, float]  # the voltage limits
    uncertainty: float | None = None

    def __post_init__(self) -> None:
        if problems := [*slot_problems(self.network, self.slot), *band_problems(*self.band)]:
            raise InputError(problems)

    @cached_property
    def flow(self) -> Flow:
        return LoadFlow(self.network).solve(self.state, self.slot)

    @cached_property
    def ranges(self) -> Ranges | None:
        return None if self.uncertainty is None else flow_ranges(self.network, self.state, self.uncertainty, self.slot)

    @cached_property
    def limits(self) -> Limits:
        return Limits.rated(self.network, *self.band)

    @cached_property
    def live(self) -> Mask:
        return live_nodes(self.network, self.state)

    @cached_property
    def loops(self) -> list[list[int]]:
        return loops(self.network, self.state, parallel_circuits(self.network))

    @cached_property
    def unsupplied(self) -> Ints:
        """The dead nodes that have demand."""
        return np.flatnonzero(~self.live & [node.has_demand for node in self.network.nodes])

    @property
    def state_words(self) -> str:
        normal = self.network.normal
        moves = (("open", self.state.open - normal.open), ("closed", normal.open - self.state.open))
        changes = "; ".join(f"{listing(in_order(self.network, ids))} {how}" for how, ids in moves if ids)
        return f"normal state with {changes}" if changes else "normal state"

    def demand_kw(self, nodes: Ints | Mask) -> float:
        return float(np.maximum(self.network.demand_kva(self.slot).real[nodes], 0).sum())

    def notes(self) -> Iterator[str]:
        network = self.network
        if self.loops:
            closers = listing(network.branches[loop[-1]].id for loop in self.loops)
            count = counted(len(self.loops), "loop or path between sources", "loops or paths between sources")
            yield f"This state is meshed, not radial: it has {count}, closed by {closers}."
        if locked := sorted(s for s in self.state.open ^ network.normal.open if network.branch(s).locked):
            yield f"The state moves {counted(len(locked), 'locked switch', 'locked switches')}: {listing(locked)}."
        if self.slot and not network.profiles:
            yield "The network has no profiles, so every slot has the demand as written."
