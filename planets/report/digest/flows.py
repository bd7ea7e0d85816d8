"""The load flow of every state of a plan, at each demand that it meets.

A plan on the clock has thousands. Sources are ideal, so only the feeders that are off normal are solved again.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planets.network.flow import PartFlow
from planets.network.model import Floats, Ints, State, When
from planets.network.topology import components, infeeds, live_nodes
from planets.plan.case import Case

_BATCH = 48  # demands in one calculation, which holds several whole networks of results for each


@dataclass(frozen=True, eq=False)
class Readings:
    """Voltages and currents at some nodes and branches. Everywhere else they are those of `normal`."""

    nodes: Ints
    branches: Ints
    v_pu: Floats  # of the lowest phase; NaN where dead
    v_high_pu: Floats
    current_a: Floats
    converged: bool
    normal: "Readings | None" = None  # the normal state at the same demand
    infeed_kva: Mapping[int, complex] = field(default_factory=dict)
    loss_kw: float = 0.0  # in these branches

    def voltages(self) -> Floats:
        """By node, for the whole network."""
        return _laid_over(self.normal.v_pu, self.nodes, self.v_pu) if self.normal else self.v_pu

    @property
    def max_v_pu(self) -> float:
        high = _laid_over(self.normal.v_high_pu, self.nodes, self.v_high_pu) if self.normal else self.v_high_pu
        return float(np.nanmax(high, initial=0))

    def currents(self) -> Floats:
        """By branch, for the whole network."""
        return _laid_over(self.normal.current_a, self.branches, self.current_a) if self.normal else self.current_a


def readings(case: Case, wanted: Sequence[tuple[State, When]], whole: bool) -> list[Readings]:
    """For each state at its demand. With `whole`, every feeder is solved, so that the losses are the network's."""
    network, feeders = case.network, _Feeders(case)
    keys = [tuple(when.items()) if isinstance(when, Mapping) else when for _, when in wanted]
    demands = {key: when for key, (_, when) in zip(keys, wanted, strict=True)}
    met: dict[State, dict[object, None]] = defaultdict(dict, {network.normal: dict.fromkeys(demands)})
    for key, (state, _) in zip(keys, wanted, strict=True):
        met[state][key] = None

    found: dict[tuple[State, object], Readings] = {}
    for state, own in met.items():
        nodes, branches = feeders.everything if whole or state == network.normal else feeders.off_normal(state)
        normal = [None if state == network.normal else found[network.normal, key] for key in own]
        solved = _solve(case, state, nodes, branches, [demands[key] for key in own], normal)  # type: ignore[index]
        found.update(zip(((state, key) for key in own), solved, strict=True))
    return [found[state, key] for key, (state, _) in zip(keys, wanted, strict=True)]


class _Feeders:
    """The parts of the normal state that meet only at sources."""

    def __init__(self, case: Case) -> None:
        self._network = network = case.network
        at_source = np.isin(network.ends, network.sources)
        self._of_node = components(network, network.closed(network.normal) & ~at_source.any(axis=1))
        self._of_branch = self._of_node[np.where(at_source[:, 0], network.ends[:, 1], network.ends[:, 0])]
        self.everything = np.arange(len(network.nodes)), np.arange(len(network.branches))

    def off_normal(self, state: State) -> tuple[Ints, Ints]:
        """The nodes and branches of the feeders that have a switch off normal or a generator."""
        network = self._network
        switches = [network.branch_index[switch] for switch in state.open ^ network.normal.open]
        seeds = [*network.ends[switches].ravel().tolist(), *(network.node_index[at.node] for at in state.generators)]
        touched = self._of_node[seeds]
        return np.flatnonzero(np.isin(self._of_node, touched)), np.flatnonzero(np.isin(self._of_branch, touched))


def _solve(
    case: Case, state: State, nodes: Ints, branches: Ints, demands: list[When], normal: list[Readings | None]
) -> Iterator[Readings]:
    network = case.network
    live = branches[(network.closed(state) & live_nodes(network, state)[network.ends[:, 0]])[branches]]
    reached = {*nodes.tolist(), *network.ends[live].ravel().tolist()}
    roots = [n for n in dict.fromkeys(infeeds(network, state)) if n in reached]
    for first in range(0, len(demands), _BATCH):
        batch = np.array([network.net_kva(when) for when in demands[first : first + _BATCH]])
        part = case.load_flow.solve_part(live, roots, batch) if roots else None
        for row in range(len(batch)):
            v_pu, v_high_pu, current_a = _spread(case, part, row)
            base = normal[first + row]
            yield Readings(
                nodes,
                branches,
                v_pu[nodes],
                v_high_pu[nodes],
                current_a[branches],
                converged=(not part or bool(np.isfinite(part.v_pu[row]).all())) and _covers(base, nodes),
                normal=base,
                infeed_kva=dict(zip(roots, part.infeed_kva[row].tolist(), strict=True)) if part else {},
                loss_kw=float(part.loss_kw[row]) if part else 0.0,
            )


def _covers(normal: Readings | None, nodes: Ints) -> bool:
    """Whether the feeders that were not solved again have a solution."""
    return normal is None or normal.converged or len(nodes) == len(normal.nodes)


def _spread(case: Case, part: PartFlow | None, row: int) -> tuple[Floats, Floats, Floats]:
    (low, high), current_a = np.full((2, len(case.network.nodes)), np.nan), np.zeros(len(case.network.branches))
    if part:
        low[part.nodes], high[part.nodes] = part.v_pu[row], part.v_high_pu[row]
        current_a[part.branches] = part.current_a[row]
    return low, high, current_a


def _laid_over(whole: Floats, where: Ints, values: Floats) -> Floats:
    laid = whole.copy()
    laid[where] = values
    return laid
