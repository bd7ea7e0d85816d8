"""The feeders of the normal state, and which of them a state joins."""

from collections.abc import Iterable

from planets.network.model import Network, State
from planets.network.topology import components, substation_nodes


class Feeders:
    """A feeder is known by a number. A substation joins none, and each of its nodes stands for itself."""

    def __init__(self, network: Network) -> None:
        self.network = network
        inside = substation_nodes(network)
        outside = network.closed(network.normal) & ~inside[network.ends].any(axis=1)
        self._in_substation, self._feeder_of = inside.tolist(), components(network, outside).tolist()
        self._ties = {tie: self.of_switch(tie) for tie in network.normal.open}

    def of(self, nodes: Iterable[int]) -> set[int]:
        nodes = list(nodes)
        return {self._feeder_of[n] for n in [n for n in nodes if not self._in_substation[n]] or nodes}

    def of_switch(self, switch: str) -> set[int]:
        return self.of(self.network.ends[self.network.branch_index[switch]].tolist())

    def joined(self, feeders: set[int], state: State) -> set[int]:
        """These feeders, and all that the ties closed in a state join to them."""
        closed = [self._ties[tie] for tie in self.network.normal.open - state.open]
        while further := [ends for ends in closed if ends & feeders and ends - feeders]:
            feeders = feeders.union(*further)
        return feeders

    def neighbours(self, feeders: set[int]) -> set[int]:
        """These feeders, and those that one tie could join to them."""
        return feeders.union(*(ends for ends in self._ties.values() if ends & feeders))
