"""Who is connected to whom: zones, supply and feeders."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planets.network.model import Ints, Mask, Network, State

LOW_VOLTAGE_KV = 1.0  # below this there are no feeders, only customers

_HIGH_VOLTAGE_KV = 40.0
_STEP = 1.2  # nominal voltages that are closer than this, such as 20 and 21 kV, are one level
_FEW_NODES = 200  # up to here, a plain walk is done before SciPy has built its matrix


def components(network: Network, conducting: Mask) -> Ints:
    """A label for each node, the same for nodes that the given branches join."""
    if len(network.nodes) <= _FEW_NODES:
        return _walked_components(network, conducting.tolist())
    return connected(len(network.nodes), network.ends[conducting])


def connected(size: int, edges: Ints) -> Ints:
    """A label for each vertex of a graph, the same for those that its edges join."""
    start, end = edges.T
    # In the very form that SciPy works on: its conversions would take longer than the search.
    first = np.append(0, np.bincount(start, minlength=size).cumsum()).astype(np.int32)
    graph = csr_array((np.ones(len(end)), end[start.argsort(kind="stable")].astype(np.int32), first), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def _walked_components(network: Network, conducting: list[bool]) -> Ints:
    labels, label = [-1] * len(network.nodes), -1
    for first in range(len(labels)):
        if labels[first] < 0:
            labels[first] = label = label + 1
            reached = [first]
            for n in reached:
                for b, far in network.neighbours[n]:
                    if conducting[b] and labels[far] < 0:
                        labels[far] = label
                        reached.append(far)
    return np.array(labels, dtype=np.intp)


def loop_count(network: Network, conducting: Mask) -> int:
    return int(conducting.sum()) - len(network.nodes) + int(components(network, conducting).max()) + 1


def is_radial(network: Network, conducting: Mask, paralleled: Mask, roots: Sequence[int]) -> bool:
    """Whether these branches make no loop, nor a path between two roots, but those that the `paralleled` ones make.

    A generator may be joined to no other root at all.
    """
    whole, allowed = components(network, conducting), components(network, conducting & paralleled)
    sources = {n for n in roots if network.nodes[n].source}
    apart = len({int(allowed[n]) for n in sources}) + len(roots) - len(sources)
    joins = int((conducting & ~paralleled).sum())
    return len(set(whole[list(roots)].tolist())) == apart and int(allowed.max() - whole.max()) == joins


def inseparable(network: Network) -> Mask:
    """The branches that always conduct: plain lines, and switches locked closed."""
    return np.array([not (branch.operable or branch.normally_open) for branch in network.branches], dtype=bool)


def zones(network: Network) -> Ints:
    """A label for each node, the same for nodes that no operable switch can part."""
    return components(network, inseparable(network))


def infeeds(network: Network, state: State) -> list[int]:
    """The nodes that hold a voltage: the sources, then the running generators."""
    return [*network.sources.tolist(), *(network.node_index[placed.node] for placed in sorted(state.generators))]


def live_nodes(network: Network, state: State) -> Mask:
    """Which nodes have a closed path to a source or a running generator."""
    labels = components(network, network.closed(state))
    return np.isin(labels, labels[infeeds(network, state)])


def nodes_of(network: Network, branches: Ints, more: Sequence[int] = ()) -> Ints:
    """The ends of these branches and some more nodes, in order and each once."""
    found = np.zeros(len(network.nodes), dtype=bool)
    found[network.ends[branches]] = found[list(more)] = True
    return np.flatnonzero(found)


def independent_feeders(network: Network, branches: Ints, roots: list[int]) -> list[Ints]:
    """Some branches, in groups that meet only at the roots. Those hold their voltage, so no group affects another."""
    branches = np.sort(branches)
    ends = network.ends[branches]
    at_root, inner = np.isin(ends, roots), np.zeros(len(network.branches), dtype=bool)
    inner[branches] = ~at_root.any(axis=1)
    groups = np.where(at_root, -1, components(network, inner)[ends]).max(axis=1)
    return [branches[groups == group] for group in np.flatnonzero(np.bincount(groups + 1)) - 1]


def upper_levels(network: Network, among: Mask) -> Iterator[Mask]:
    """Of these nodes, the ones above the feeders: the highest voltage level, then that with the next, and so on.

    A level is above the feeders if it steps down to medium voltage, and is either high voltage itself or passes most
    of the demand on that way. So one step-down transformer does not make a feeder a grid.
    """
    kv, closed = network.kv, network.closed(network.normal)
    medium = among & (kv >= LOW_VOLTAGE_KV)
    levels = np.unique(kv[medium])[::-1].tolist()
    for level, next_level in pairwise(levels):
        if level < next_level * _STEP:
            continue
        high = kv >= level
        below = components(network, closed & ~high[network.ends].any(axis=1))
        kw = np.maximum(network.demand_kva().real, 0) * among
        if level <= _HIGH_VOLTAGE_KV and kw[np.isin(below, below[medium & ~high])].sum() <= kw.sum() / 2:
            return
        labels = components(network, high[network.ends].all(axis=1))
        yield high & np.isin(labels, labels[network.sources[among[network.sources]]])


def substation_nodes(network: Network) -> Mask:
    """The sources, the voltage levels above the feeders, and the busbars that their transformers feed."""
    inside = np.zeros(len(network.nodes), dtype=bool)
    couplers = np.array([branch.zero_impedance for branch in network.branches], dtype=bool)
    joining = (network.transformers | couplers) & network.closed(network.normal)
    labels = components(network, joining)
    windings = network.ends[network.transformers & joining].ravel()
    above = np.any([inside, *upper_levels(network, ~inside)], axis=0)
    supply = np.append(labels[network.sources], labels[above])
    inside[np.isin(labels, np.intersect1d(supply, labels[windings]))] = True
    # The stub between a feeder's breaker and its cable belongs to the feeder.
    for n in np.flatnonzero(inside):
        around = network.neighbours[n]
        if len(around) == 2 and not all(joining[b] or couplers[b] for b, _ in around) and n not in windings:
            inside[n] = False
    inside[network.sources] = inside[above] = True
    return inside


def feeder_heads(network: Network, state: State) -> Ints:
    """For each node, the branch by which its feeder leaves a substation; -1 in a substation or off the grid."""
    inside = substation_nodes(network)
    closed = network.closed(state)
    at_substation = inside[network.ends]
    labels = components(network, closed & ~at_substation.any(axis=1))
    on_grid = live_nodes(network, State(state.open))
    head_of = np.full(len(network.nodes), -1, dtype=np.intp)
    for b in np.flatnonzero(closed & (at_substation.sum(axis=1) == 1) & on_grid[network.ends[:, 0]])[::-1]:
        head_of[labels[network.ends[b][~at_substation[b]]]] = b
    return head_of[labels]
