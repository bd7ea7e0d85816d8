"""A radial part of the network as arrays, so that sums along it need no Python loop."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planets.scheduling.reduction.network import ReducedNetwork

NO_BRANCH = -1


class Tree:
    """The nodes that `root` reaches inside its sections and over `links`, in depth-first order.

    Each position stands for a node and the branch that feeds it. Those beyond position `k` run up to `end[k]`.
    Of parallel circuits it takes one.
    """

    def __init__(self, grid: ReducedNetwork, root: int, links: Collection[int], entry: int = NO_BRANCH) -> None:
        neighbours, inside = grid.network.neighbours, grid.inside
        nodes: list[int] = []
        branches, parents = [], []
        stack, seen = [(root, entry, -1)], {root}
        while stack:
            node, branch, parent = stack.pop()
            for b, far in neighbours[node]:
                if (inside[b] or b in links) and far not in seen:
                    seen.add(far)
                    stack.append((far, b, len(nodes)))
            nodes.append(node)
            branches.append(branch)
            parents.append(parent)
        end = list(range(1, len(nodes) + 1))
        for k in range(len(nodes) - 1, 0, -1):
            end[parents[k]] = max(end[parents[k]], end[k])
        self.nodes, self.branches, self.parents, self.end = np.array([nodes, branches, parents, end], dtype=np.intp)
        self._by_node = np.argsort(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def positions(self, nodes: Any) -> NDArray[np.intp]:
        """Where these nodes stand. A node that is not in the tree gets some other node's position."""
        ranks = np.searchsorted(self.nodes, nodes, sorter=self._by_node)
        return np.asarray(self._by_node[np.minimum(ranks, len(self) - 1)])

    def beyond(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each position, the sum over itself and all that it feeds."""
        running = np.cumsum(values, axis=0)
        return np.asarray(running[self.end - 1] - running + values)

    def along(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each position, the sum over the path from the root to it."""
        steps = np.concatenate([values, np.zeros_like(values[:1])])
        np.subtract.at(steps, self.end, values)
        return np.cumsum(steps[:-1], axis=0)
