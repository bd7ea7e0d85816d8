"""How the customers beyond a work area are kept on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from planets.network.model import Network, State
from planets.network.topology import feeder_heads, live_nodes
from planets.network.walks import pieces, reach
from planets.plan.areas import WorkArea
from planets.plan.outages import customers_at
from planets.report.digest.scale import merged


@dataclass(frozen=True, slots=True)
class Transfer:
    """Nodes beyond a work area that stay on by another way."""

    ties: tuple[str, ...]  # the normally open switches closed for them
    feeder: str  # their new feeder, by the name or id of its first branch; empty at a substation or on a generator
    generator: str
    nodes: tuple[str, ...]
    customers: int
    times: range


class Supply:
    """How each node is fed in each state of a plan."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._closed = cache(lambda state: network.closed(state).tolist())
        self._live = cache(partial(live_nodes, network))
        self._heads = cache(partial(feeder_heads, network))

    def transfers(self, area: WorkArea, states: Iterable[tuple[range, State]]) -> Iterator[Transfer]:
        """`states` are those in which the area is out, each with its times."""
        beyond = _beyond(self._network, area, self._closed(self._network.normal))
        held = defaultdict(list)
        for times, state in states if beyond else ():
            for piece in pieces(self._network, beyond, self._closed(state).__getitem__):
                if self._live(state)[min(piece)]:
                    held[self._transfer(piece, state)].append(times)
        return (replace(moved, times=run) for moved, spans in held.items() for run in merged(spans))

    def _transfer(self, piece: set[int], state: State) -> Transfer:
        network, closed = self._network, self._closed(state)
        around = [network.branches[b] for n in piece for b, _ in network.neighbours[n] if closed[b]]
        head = self._heads(state)[list(piece)].min()
        island = reach(network, piece, lambda b, _: closed[b]) if head < 0 and state.generators else set()
        nodes = tuple(network.nodes[n].id for n in sorted(piece))
        return Transfer(
            ties=tuple(sorted({branch.id for branch in around if branch.normally_open})),
            feeder=(network.branches[head].name or network.branches[head].id) if head >= 0 else "",
            generator="".join(unit.generator for unit in state.generators if network.node_index[unit.node] in island),
            nodes=nodes,
            customers=customers_at(network, nodes),
            times=range(0),
        )


def _beyond(network: Network, area: WorkArea, normally_closed: list[bool]) -> set[int]:
    """The nodes outside a work area that are normally fed through it alone."""
    sources = set(network.sources.tolist())
    outlets = {far for n in area.nodes for b, far in network.neighbours[n] if normally_closed[b]}
    beyond: set[int] = set()
    for outlet in outlets - area.nodes - sources:
        side = reach(network, [outlet], lambda b, far: normally_closed[b] and not (far in area.nodes or far in sources))
        if not any(normally_closed[b] and far in sources for n in side for b, far in network.neighbours[n]):
            beyond |= side
    return beyond
