"""The connected parts of a switch state, feeders and dead islands, as trees in depth-first order.

In that order a subtree is a slice. So opening or closing a switch is a few array operations, and so is a sum over each
subtree or along each path.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from planets.network.model import Floats, Ints, Mask, Network


class Tie(NamedTuple):
    """An open switch at the edge of a part."""

    near: int  # a position in the part
    branch: int
    far: int  # a node


@dataclass(frozen=True, eq=False)
class Part:
    """Nodes that closed branches join. A feeder starts at its source, which is ideal, and so is never crossed."""

    nodes: Ints
    branches: Ints  # from each node's parent; -1 for the first node
    sizes: Ints  # of each node's subtree
    ties: list[Tie]
    sources: tuple[int, ...] = ()  # none in a dead island
    chords: frozenset[int] = frozenset()  # the closed branches that make loops

    @classmethod
    def of_source(cls, node: int) -> Self:
        return cls(np.array([node]), np.array([-1]), np.array([1]), [], (node,))

    @property
    def meshed(self) -> bool:
        return bool(self.chords) or len(self.sources) > 1

    @cached_property
    def ends(self) -> Ints:
        """The position after each subtree."""
        return np.arange(len(self.sizes)) + self.sizes

    @cached_property
    def ports(self) -> dict[int, int]:
        """The position of this part's end of each tie, by node."""
        return {int(self.nodes[tie.near]): tie.near for tie in self.ties}

    def path_to(self, k: int) -> Mask:
        """A position and those above it."""
        above = self.ends > k
        above[k + 1 :] = False
        return above

    def sum_below(self, values: NDArray[Any]) -> NDArray[Any]:
        """Over each subtree."""
        running = values.cumsum()
        return np.asarray(running[self.ends - 1] - running + values)

    def sum_along(self, values: Floats) -> Floats:
        """Over the path to each position."""
        return (values - np.bincount(self.ends, values, len(values) + 1)[:-1]).cumsum()

    def split(self, k: int) -> tuple["Part", "Part"]:
        """What is left above, and what lies below, when the branch into a position opens. No loop may cross it."""
        size, end = int(self.sizes[k]), int(self.ends[k])
        sizes = self.sizes - size * self.path_to(k)
        above = [np.concatenate((values[:k], values[end:])) for values in (self.nodes, self.branches, sizes)]
        ties = [Tie(near if near < k else near - size, b, far) for near, b, far in self.ties if not k <= near < end]
        branches = self.branches[k:end].copy()
        branches[0] = -1
        ties_below = [Tie(near - k, b, far) for near, b, far in self.ties if k <= near < end]
        return (
            Part(above[0], above[1], above[2], ties, self.sources, self.chords),
            Part(self.nodes[k:end], branches, self.sizes[k:end], ties_below),
        )

    def joined(self, at: int, island: "Part", tie: Tie) -> "Part":
        """This part once one of an island's ties is closed on to position `at`."""
        on_path = island.path_to(tie.near)
        path, size = np.flatnonzero(on_path), len(island.nodes)
        sizes, branches = island.sizes.copy(), island.branches.copy()
        sizes[path[:-1]], branches[path[:-1]] = size - sizes[path[1:]], branches[path[1:]]  # the path turns round
        sizes[tie.near], branches[tie.near] = size, tie.branch
        order = np.argsort(-island.sum_along(on_path.astype(float)), kind="stable")
        moved_to = np.empty(size, dtype=np.intp)
        moved_to[order] = np.arange(at + 1, at + 1 + size)

        pairs = (self.nodes, island.nodes), (self.branches, branches), (self.sizes + size * self.path_to(at), sizes)
        arrays = [np.concatenate((own[: at + 1], new[order], own[at + 1 :])) for own, new in pairs]
        ties = [Tie(near if near <= at else near + size, b, far) for near, b, far in self.ties if b != tie.branch]
        ties += [Tie(int(moved_to[near]), b, far) for near, b, far in island.ties if b != tie.branch]
        return Part(arrays[0], arrays[1], arrays[2], ties, self.sources, self.chords | island.chords)


class Tracer:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.sources = frozenset(network.sources.tolist())

    def part(self, node: int, opened: Collection[int]) -> Part:
        """The part around a node that is not a source."""
        part = self._traced(node, opened)
        if not part.sources:
            return part
        first = int(part.branches[part.nodes == part.sources[0]][0])
        return self._traced(part.sources[0], opened, first)

    def opening(self, part: Part, branch: int, opened: Collection[int]) -> list[Part]:
        """What becomes of a part when one of its branches opens. `opened` are all the open branches then."""
        ends = [n for n in self._network.ends[branch].tolist() if n not in self.sources]
        if branch not in part.chords:
            k = int((part.branches == branch).argmax())
            meshed = [*part.sources[1:], *(self._network.ends[list(part.chords)].ravel() if part.chords else ())]
            if not (meshed and np.isin(part.nodes[k : part.ends[k]], meshed).any()):
                above, below = part.split(k)
                return [below] if k == 1 and part.sources else [above, below]
        parts = [self.part(n, opened) for n in ends[:1]]
        return parts + [self.part(n, opened) for n in ends[1:] if n not in parts[0].nodes]

    def _traced(self, root: int, opened: Collection[int], first: int = -1) -> Part:
        """From a source, only the `first` branch is followed."""
        nodes: list[int] = []
        branches, parents, ties, sources = [], [], [], []
        chords, seen, stack = set(), {root}, [(root, -1, 0)]
        while stack:
            n, into, parent = stack.pop()
            k = len(nodes)
            nodes.append(n)
            branches.append(into)
            parents.append(parent)
            around = self._network.neighbours[n]
            if n in self.sources:
                sources.append(n)
                around = [(b, far) for b, far in around if b == first and not k]
            for b, far in around:
                if b in opened:
                    ties.append(Tie(k, b, far))
                elif far not in seen:
                    seen.add(far)
                    stack.append((far, b, k))
                elif b != into:
                    chords.add(b)
        sizes = [1] * len(nodes)
        for k in range(len(nodes) - 1, 0, -1):
            sizes[parents[k]] += sizes[k]
        return Part(np.array(nodes), np.array(branches), np.array(sizes), ties, tuple(sources), frozenset(chords))
