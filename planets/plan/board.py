"""The mimic board: which switches are closed, which generators run, and what is live."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from planets.network.model import Network, Placement, State
from planets.network.topology import live_nodes
from planets.plan.model import Step

OPERATIONS = ("open", "close", "trip", "connect", "disconnect")


@dataclass
class Part:
    """Nodes joined by closed branches, as far as the sources. `infeeds` has a node once for each thing feeding it."""

    nodes: list[int] = field(default_factory=list)
    branches: list[int] = field(default_factory=list)
    infeeds: list[int] = field(default_factory=list)


class Board:
    def __init__(self, network: Network, state: State) -> None:
        self.network = network
        self.open = set(state.open)
        self.generators = set(state.generators)
        self.live = live_nodes(network, state)
        self._closed: list[bool] = network.closed(state).tolist()
        self._sources = frozenset(network.sources.tolist())
        self._parts: dict[int, Part] = {}  # those traced since the last operation, by node

    @property
    def state(self) -> State:
        return State(frozenset(self.open), frozenset(self.generators))

    def operate(self, step: Step) -> list[int] | None:
        """The nodes that a step makes live or dead. None if it is no operation, or one that cannot be done."""
        network = self.network
        if step.action in ("open", "close", "trip"):
            b = network.branch_index.get(step.switch)
            if b is not None and network.branches[b].switch and (step.switch in self.open) == (step.action == "close"):
                self.open ^= {step.switch}
                self._closed[b] ^= True
                return self._refresh(network.ends[b].tolist())
        elif step.action in ("connect", "disconnect") and step.node in network.node_index:
            placed = Placement(step.generator, step.node)
            if (placed in self.generators) == (step.action == "disconnect"):
                self.generators ^= {placed}
                return self._refresh([network.node_index[step.node]])
        return None

    def live_part(self, seeds: Iterable[int]) -> Part:
        return self.part(n for n in seeds if self.live[n])

    def part(self, seeds: Iterable[int]) -> Part:
        """All that conducts to these nodes. A source is reached but not crossed, since nothing changes beyond it."""
        starts = dict.fromkeys(seeds)
        if not (nodes := [n for n in starts if n not in self._sources]):
            couplers = self._couplers(starts)
            return self._traced(list(starts) if couplers else [], couplers)
        if nodes[0] not in self._parts:
            first = self._traced(nodes[:1], set())
            self._parts |= dict.fromkeys(first.nodes, first)
        first = self._parts[nodes[0]]
        return first if all(self._parts.get(n) is first for n in nodes) else self._traced(nodes, set())

    def _traced(self, nodes: list[int], branches: set[int]) -> Part:
        network, neighbours, closed = self.network, self.network.neighbours, self._closed
        seen, sources = set(nodes), []
        for n in nodes:
            if n in self._sources:
                sources.append(n)
                continue
            for b, far in neighbours[n]:
                if closed[b]:
                    branches.add(b)
                    if far not in seen:
                        seen.add(far)
                        nodes.append(far)
        sites = (network.node_index[placed.node] for placed in sorted(self.generators))
        return Part(nodes, sorted(branches), sources + [n for n in sites if n in seen])

    def _couplers(self, sources: Collection[int]) -> set[int]:
        """The closed branches that run straight from one of these sources to another."""
        between = (b for n in sources for b, far in self.network.neighbours[n] if far in sources)
        return {b for b in between if self._closed[b]}

    def _refresh(self, seeds: list[int]) -> list[int]:
        self._parts.clear()
        changed: list[int] = []
        reached: set[int] = set()
        for seed in seeds:
            if seed not in reached:
                part = self.part([seed])
                reached.update(part.nodes)
                nodes = np.array(part.nodes, dtype=np.intp)
                changed += nodes[self.live[nodes] != bool(part.infeeds)].tolist()
        self.live[changed] ^= True
        return changed
