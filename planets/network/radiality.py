"""Loops, apart from those that the normal state may have: doubled circuits, and a meshed grid upstream."""

from collections.abc import Sequence

import numpy as np

from planets.network.doubled import doubled_circuits
from planets.network.model import Mask, Network, State
from planets.network.topology import infeeds, is_radial, live_nodes
from planets.network.upstream import doubled_below, upstream_grid

_GRID = -1  # stands for the transmission grid, which joins all sources


def parallel_circuits(network: Network) -> Mask:
    """The branches whose loops are allowed: those of doubled circuits, and the closed ones of the upstream grid."""
    grid = upstream_grid(network)
    if not grid:
        return doubled_circuits(network)
    return (grid.branches & network.closed(network.normal)) | doubled_below(network, grid.nodes)


def loops(network: Network, state: State, paralleled: Mask) -> list[list[int]]:
    """The branches of each independent live loop or path between two infeeds. None: the state is radial.

    `paralleled` comes from `parallel_circuits`. A generator placed on another infeed gives a loop of no branches.
    """
    live = network.closed(state) & live_nodes(network, state)[network.ends[:, 0]]
    roots = infeeds(network, state)
    if is_radial(network, live, paralleled, roots):
        return []
    return [[] for _ in range(len(roots) - len(set(roots)))] + trace_loops(network, live, paralleled, roots)


def trace_loops(network: Network, conducting: Mask, paralleled: Mask, roots: Sequence[int]) -> list[list[int]]:
    """The loops among some branches, the roots counting as joined. The branch that closes a loop comes last in it."""
    import networkx as nx

    forest, joined = nx.Graph(), nx.utils.UnionFind()
    ends = network.ends.tolist()
    found = []

    def join(start: int, end: int, branch: int | None) -> None:
        if joined[start] != joined[end]:
            joined.union(start, end)
            forest.add_edge(start, end, branch=branch)
        elif branch is None or not paralleled[branch]:
            path = nx.shortest_path(forest, start, end) if start != end else []
            steps = [*(forest.edges[pair]["branch"] for pair in nx.utils.pairwise(path)), branch]
            found.append([step for step in steps if step is not None])

    for b in np.flatnonzero(conducting & paralleled).tolist():
        join(ends[b][0], ends[b][1], b)
    for root in dict.fromkeys(roots):
        if not (network.nodes[root].source and joined[root] == joined[_GRID]):  # the upstream grid may join sources
            join(_GRID, root, None)
    # Switches go last, and ties last of all, so that a loop is blamed on something that can be opened.
    others = np.flatnonzero(conducting & ~paralleled).tolist()
    for b in sorted(others, key=lambda b: (network.branches[b].normally_open, network.branches[b].operable)):
        join(ends[b][0], ends[b][1], b)
    return found
