"""Walks over part of a network, for when a search of the whole would cost too much."""

from collections.abc import Callable, Collection, Iterable, Iterator

from planets.network.model import Network


def reach(network: Network, start: Iterable[int], passes: Callable[[int, int], bool]) -> set[int]:
    """The nodes reached from `start`, where `passes(branch, far node)` says whether a branch may be crossed."""
    queue = list(start)
    found = set(queue)
    for n in queue:
        for b, far in network.neighbours[n]:
            if far not in found and passes(b, far):
                found.add(far)
                queue.append(far)
    return found


def pieces(network: Network, nodes: Collection[int], conducts: Callable[[int], bool]) -> Iterator[set[int]]:
    """A set of nodes, split into the pieces that the conducting branches among them hold together."""
    seen: set[int] = set()
    for n in sorted(nodes):
        if n not in seen:
            piece = reach(network, [n], lambda b, far: far in nodes and conducts(b))
            seen |= piece
            yield piece
