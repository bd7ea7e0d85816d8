"""What a fault trips: the nearest breaker or fuse on each path that feeds it."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from planets.network.model import Network, Node
from planets.words import listing


class Trip(NamedTuple):
    """Nodes and branches are positions in the network."""

    devices: list[int]
    infeeds: list[int]  # the sources and generators that have no breaker or fuse on the way, and so trip themselves
    reach: frozenset[int]  # the nodes that no breaker or fuse parts from the fault
    dead: frozenset[int]  # those, and all that they fed


def spread(network: Network, seeds: Iterable[int], passes: Callable[[int], bool]) -> set[int]:
    """The nodes reached over the branches that pass."""
    reached = set(queue := list(seeds))
    for n in queue:
        for b, far in network.neighbours[n]:
            if far not in reached and passes(b):
                reached.add(far)
                queue.append(far)
    return reached


def border(network: Network, nodes: Collection[int]) -> list[int]:
    """The branches with just one end among some nodes."""
    return sorted(b for n in nodes for b, far in network.neighbours[n] if far not in nodes)


def trip(
    network: Network,
    opened: Collection[int],
    infeeds: Collection[int],
    fault: Iterable[int],
    stuck: Collection[int] = (),
    stand_ins: Collection[int] = (),
) -> Trip:
    """A fault on some live nodes. A breaker that is locked or `stuck` stays closed, and the next one up trips.

    `stand_ins` are other switches that count as breakers.
    """

    def protects(b: int) -> bool:
        branch = network.branches[b]
        return (branch.switch in ("breaker", "fuse") or b in stand_ins) and branch.operable and b not in stuck

    unprotected = spread(network, fault, lambda b: b not in opened and not protects(b))
    edge = [b for b in border(network, unprotected) if b not in opened]
    devices, dead = [], set(unprotected)
    for b in edge:
        beyond = _unfed(
            network, next(n for n in network.ends[b].tolist() if n not in unprotected), {*edge}, opened, infeeds
        )
        if beyond:
            dead |= beyond
        else:
            devices.append(b)
    return Trip(devices, sorted(n for n in unprotected if n in infeeds), frozenset(unprotected), frozenset(dead))


def _unfed(network: Network, start: int, edge: set[int], opened: Collection[int], infeeds: Collection[int]) -> set[int]:
    """The nodes on this side of `edge`; none if there is an infeed among them."""
    reached = set(queue := [start])
    for n in queue:
        if n in infeeds:
            return set()
        for b, far in network.neighbours[n]:
            if far not in reached and b not in opened and b not in edge:
                reached.add(far)
                queue.append(far)
    return reached


def zone_node(network: Network, nodes: Iterable[int]) -> Node:
    """The node that a zone is named after: its source, or else its first."""
    return network.nodes[min(nodes, key=lambda n: (not network.nodes[n].source, n))]


def zone_name(network: Network, nodes: Collection[int]) -> str:
    first, switches = zone_node(network, nodes), [network.branches[b].id for b in border(network, set(nodes))]
    return f"the zone of {first.name or first.id}" + f" (at {listing(switches, most=4)})" * bool(switches)
