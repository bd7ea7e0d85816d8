"""A meshed grid above the feeders. It counts in the load flow, but no plan switches it or works in it."""

from dataclasses import dataclass, replace

import numpy as np

from planets.network.doubled import doubled_circuits
from planets.network.model import Mask, Network, Node
from planets.network.topology import LOW_VOLTAGE_KV, components, is_radial, upper_levels


@dataclass(frozen=True)
class UpstreamGrid:
    """It is false where there is none: voltage levels that are radial are planned like the feeders."""

    nodes: Mask
    branches: Mask  # with both ends in it, open or closed

    def __bool__(self) -> bool:
        return bool(self.nodes.any())


def upstream_grid(network: Network) -> UpstreamGrid:
    """In each meshed part of the normal state, the fewest voltage levels from the top that hold its loops."""
    nodes = np.zeros(len(network.nodes), dtype=bool)
    if len(np.unique(network.kv[network.kv >= LOW_VOLTAGE_KV])) > 1:
        closed, doubled = network.closed(network.normal), doubled_circuits(network)
        labels = components(network, closed)
        for label in np.unique(labels[network.sources]):
            nodes |= _meshed_levels(network, labels == label, closed, doubled)
    return UpstreamGrid(nodes, np.asarray(nodes[network.ends].all(axis=1)))


def with_upstream_locked(network: Network) -> Network:
    """The same network, but nobody may operate the switches of its upstream grid."""
    inside = zip(network.branches, upstream_grid(network).branches.tolist(), strict=True)
    branches = tuple(
        replace(branch, locked=True) if within and branch.operable else branch for branch, within in inside
    )
    return network if branches == network.branches else replace(network, branches=branches)


def doubled_below(network: Network, grid: Mask) -> Mask:
    """The doubled circuits outside a grid, which counts as one busbar. Transformers may come from any part of it."""
    busbar = Node("\n", kv=1, source=True)  # no id from a file has a line break
    name = [busbar.id if inside else node.id for node, inside in zip(network.nodes, grid.tolist(), strict=True)]
    outside = np.flatnonzero(~grid[network.ends].all(axis=1))
    branches = [
        replace(network.branches[b], from_node=name[start], to_node=name[end])
        for b, (start, end) in zip(outside.tolist(), network.ends[outside].tolist(), strict=True)
    ]
    nodes = (busbar, *(network.nodes[n] for n in np.flatnonzero(~grid).tolist()))
    doubled = np.zeros(len(network.branches), dtype=bool)
    doubled[outside] = doubled_circuits(Network(nodes, tuple(branches)))
    return doubled


def _meshed_levels(network: Network, island: Mask, closed: Mask, doubled: Mask) -> Mask:
    """If loops are left among the feeders too, it is all the upper levels: then only those loops are reported."""
    conducting, sources = closed & island[network.ends[:, 0]], network.sources[island[network.sources]].tolist()
    grid = np.zeros(len(network.nodes), dtype=bool)
    if not is_radial(network, conducting, doubled, sources):
        for grid in upper_levels(network, island):
            if is_radial(network, conducting, grid[network.ends].all(axis=1) | doubled_below(network, grid), sources):
                break
    return grid
