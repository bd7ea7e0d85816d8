"""Doubled lines and transformers, which only look like loops."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

import numpy as np

from planets.network.model import Branch, Mask, Network
from planets.network.topology import components, loop_count

if TYPE_CHECKING:
    import networkx as nx

_CONTACT_OHM = 0.01  # a switch may be given this much, and still be no more than a switch


def doubled_circuits(network: Network) -> Mask:
    """The branches of circuits that normally run in parallel between the same two busbars, with their couplers.

    A busbar is a set of nodes joined without impedance. A circuit is a chain with no load or tee on the way.
    """
    closed = network.closed(network.normal)
    doubled = np.zeros(len(network.branches), dtype=bool)
    if loop_count(network, closed):
        for mesh in _meshes(network, closed):
            doubled[mesh] = _is_parallel(network, mesh)
        # A path between two sources is no better for being doubled.
        labels = components(network, doubled)
        doubled &= np.bincount(labels[network.sources], minlength=len(labels))[labels[network.ends[:, 0]]] < 2
    return doubled


def _meshes(network: Network, conducting: Mask) -> list[list[int]]:
    """The branches of each part that stays connected when any one node is taken out."""
    import networkx as nx

    between = defaultdict(list)
    for b in np.flatnonzero(conducting).tolist():
        between[frozenset(network.ends[b].tolist())].append(b)
    graph: nx.Graph = nx.Graph(tuple(pair) for pair in between if len(pair) == 2)
    blocks = (
        [b for pair in block for b in between[frozenset(pair)]] for block in nx.biconnected_component_edges(graph)
    )
    return [block for block in blocks if len(block) > 1]


def _is_parallel(network: Network, mesh: list[int]) -> bool:
    import networkx as nx

    inside = set(mesh)
    degree = Counter(network.ends[mesh].ravel().tolist())
    loaded = {n for n in degree if network.nodes[n].p_kw or network.nodes[n].q_kvar or network.nodes[n].gen_kw}
    tees = {
        n
        for n in degree
        if any(b not in inside and not network.branches[b].normally_open for b, _ in network.neighbours[n])
    }
    terminals = loaded | tees | {n for n in degree if network.nodes[n].source}
    circuits = [b for b in mesh if not _is_coupler(network.branches[b])]
    if not circuits:  # a ring busbar, or a doubled link; but a ring of customers is a loop, with impedance or without
        return len(terminals) <= 2 or (not loaded and not all(map(_is_coupler, network.branches)))

    busbar = nx.utils.UnionFind()
    for b in inside.difference(circuits):
        busbar.union(*network.ends[b].tolist())
    graph = nx.MultiGraph([tuple(busbar[n] for n in network.ends[b].tolist()) for b in circuits])
    dead_ends = {n for n in graph if len(graph[n]) == 1}  # a doubled line may end at a busbar with nothing on it
    _join_chains(graph, dead_ends | {busbar[n] for n in terminals})
    return not nx.number_of_selfloops(graph) and bool(nx.is_tree(nx.Graph(graph)))


def _is_coupler(branch: Branch) -> bool:
    return abs(complex(branch.r_ohm, branch.x_ohm)) <= (_CONTACT_OHM if branch.switch else 0)


def _join_chains(graph: "nx.MultiGraph", terminals: set[int]) -> None:
    for joint in [n for n in graph if n not in terminals]:
        sides = [other for _, other in graph.edges(joint)]
        if len(sides) == 2 and joint not in sides:
            graph.remove_node(joint)
            graph.add_edge(*sides)
