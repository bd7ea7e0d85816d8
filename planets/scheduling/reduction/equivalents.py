"""A block of the network, entered at one node, reduced to the few figures that limit what may pass through it."""

from dataclasses import dataclass

import numpy as np

from planets.scheduling.reduction.electrical import ElectricalData
from planets.scheduling.reduction.network import Component, ReducedNetwork
from planets.scheduling.reduction.tree import Tree

_MOST_KEPT_NODES = 400_000


@dataclass(frozen=True, slots=True)
class Exit:
    """A free link that leaves a block. Lists are by slot, from 0."""

    link: int
    position: int  # of its near end, in the block's tree
    far_node: int
    z: complex  # of the path from the entry
    fall: list[float]  # of the squared voltage on that path, from the block's own load
    headroom: list[float]  # kVA that the path can carry beside that load


@dataclass(frozen=True, slots=True)
class Bottleneck:
    """The tightest of the branches that feed the same exits."""

    exits: range
    spare: list[float]  # kVA it can carry beside the block's own load


class BlockEquivalent:
    def __init__(self, electrical: ElectricalData, tree: Tree, boundary: list[tuple[int, int, int]]) -> None:
        """`boundary` gives each free link that leaves the block, with its near and its far node."""
        self.tree = tree
        flow = tree.beyond(electrical.kva[tree.nodes])
        load = (flow / electrical.direction).real
        spare = electrical.carries_kva[tree.branches] - load
        z = electrical.z[tree.branches]
        fall = 2 * tree.along((z.conj()[:, None] * flow).real)
        self.kva: list[complex] = flow[0].tolist()
        self.load: list[float] = load[0].tolist()
        self.spare: list[float] = spare.min(axis=0).tolist()
        self.v2_needed: list[float] = (electrical.v_min[tree.nodes] ** 2 + fall).max(axis=0).tolist()

        at = tree.positions([near for _, near, _ in boundary])
        order = np.argsort(at, kind="stable")
        first, last = np.searchsorted(at[order], [np.arange(len(tree)), tree.end])
        spans = sorted({span for span in zip(first.tolist(), last.tolist(), strict=True) if span[0] < span[1]})
        self.bottlenecks = [
            Bottleneck(range(low, high), spare[(first == low) & (last == high)].min(axis=0).tolist())
            for low, high in spans
        ]
        path_z = tree.along(z)
        self.exits = []
        for index, k in enumerate(order.tolist()):
            link, _, far = boundary[k]
            position = int(at[k])
            headroom = np.min(
                [bottleneck.spare for bottleneck in self.bottlenecks if index in bottleneck.exits], axis=0
            ).tolist()
            self.exits.append(Exit(link, position, far, complex(path_z[position]), fall[position].tolist(), headroom))


class Equivalents:
    """Makes block equivalents and keeps them, since the same blocks come up slot after slot."""

    def __init__(self, grid: ReducedNetwork, electrical: ElectricalData) -> None:
        self.grid, self.electrical = grid, electrical
        self._kept: dict[tuple[frozenset[int], frozenset[int], int, int], BlockEquivalent] = {}
        self._kept_nodes = 0

    def through(self, block: Component, boundary: frozenset[int], root: int, entry: int) -> BlockEquivalent:
        """The block entered at node `root` over link `entry`, with `boundary` as the free links that leave it."""
        key = (block.links, boundary, root, entry)
        if key not in self._kept:
            if self._kept_nodes > _MOST_KEPT_NODES:
                self._kept, self._kept_nodes = {}, 0
            grid = self.grid
            exits = []
            for link in sorted(boundary - {entry}):
                near, far = grid.network.ends[link].tolist()
                exits.append((link, near, far) if grid.ends[link][0] in block.sections else (link, far, near))
            tree = Tree(grid, root, block.links, entry)
            self._kept[key] = BlockEquivalent(self.electrical, tree, exits)
            self._kept_nodes += len(tree) + 50
        return self._kept[key]
