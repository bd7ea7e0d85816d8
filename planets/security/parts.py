"""The connected parts of a switch state: feeders, and dead islands."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from planets.network.model import Network


class Tie(NamedTuple):
    """An open switch at the edge of a part."""

    near: int  # a position in the part
    branch: int
    far: int  # a node


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """Nodes that closed branches join, as a tree: each comes after its parent, and a feeder starts at its source.

    A source is reached but not crossed, since it is ideal.
    """

    nodes: list[int]
    position: dict[int, int]  # of each node
    parents: list[int]  # positions
    branches: list[int]  # from each node's parent; -1 for the first node
    chords: set[int]  # the closed branches that make loops
    sources: list[int]  # none in a dead island
    ties: list[Tie]


class Tracer:
    def __init__(self, network: Network) -> None:
        self._neighbours = network.neighbours
        self.sources = frozenset(network.sources.tolist())

    def part(self, node: int, opened: Collection[int]) -> Part:
        """The part around a node that is not a source."""
        part = self._grown([node], [-1], opened)
        if not part.sources:
            return part
        k = part.position[part.sources[0]]
        return self._grown([part.sources[0], part.nodes[part.parents[k]]], [-1, part.branches[k]], opened)

    def again(self, feeder: Part, opened: Collection[int]) -> Part:
        """What the first branch of a feeder supplies in another state, in which it is still closed."""
        return self._grown(feeder.nodes[:2], feeder.branches[:2], opened)

    def _grown(self, nodes: list[int], branches: list[int], opened: Collection[int]) -> Part:
        position, parents = {n: k for k, n in enumerate(nodes)}, [0] * len(nodes)
        chords, sources, ties = set(), [], []
        for k, n in enumerate(nodes):
            if n in self.sources:
                sources.append(n)
                continue
            for b, far in self._neighbours[n]:
                if b in opened:
                    ties.append(Tie(k, b, far))
                elif far not in position:
                    position[far] = len(nodes)
                    nodes.append(far)
                    parents.append(k)
                    branches.append(b)
                elif b != branches[k]:
                    chords.add(b)
        return Part(nodes, position, parents, branches, chords, sources, ties)
