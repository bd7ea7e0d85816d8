"""Which phases reach each node, and which nodes are earthed. Arrays are by node, then by phase."""

from functools import cached_property
from itertools import cycle, islice

import numpy as np

from planets.network.equipment import PHASES, Regulator
from planets.network.model import Branch, Ints, Mask, Network
from planets.network.topology import components, connected, live_nodes


def positions(phases: str) -> list[int]:
    return [PHASES.index(phase) for phase in phases]


def end_phases(branch: Branch) -> tuple[str, str]:
    return branch.phases or PHASES, branch.to_phases or branch.phases or PHASES


def earthed_ends(network: Network) -> Mask:
    """Whether current can return through the earth at each branch's `from` end, and at its `to` end.

    Regulators between phases are in series with the line, so they pass the earth on as it does.
    """
    in_series = {each.branch for each in network.regulators if is_across_phases(each, network.branch(each.branch))}
    connections = ("YNyn" if each.id in in_series else each.connection or "YNyn" for each in network.branches)
    return np.array([(each.startswith("YN"), each.endswith("yn")) for each in connections], dtype=bool).reshape(-1, 2)


def is_across_phases(regulator: Regulator, branch: Branch) -> bool:
    """Whether it is a unit of an open or closed delta, which boosts its first phase against its second."""
    return len(regulator.phases) == 2 and (regulator.between_phases or branch.connection == "Dd")


class Phases:
    def __init__(self, network: Network) -> None:
        self.network = network
        pairs = [
            (b, 3 * start + one, 3 * end + other)
            for b, (branch, (start, end)) in enumerate(zip(network.branches, network.ends.tolist(), strict=True))
            for one, other in _joined(*end_phases(branch))
        ]
        table = np.array(pairs, dtype=np.intp).reshape(-1, 3)
        self._branch, self._ends = table[:, 0], table[:, 1:]

    def wired(self, branches: Ints) -> Mask:
        """Where these branches have a conductor."""
        wired = np.zeros(3 * len(self.network.nodes), dtype=bool)
        wired[self._conductors(branches)] = True
        return wired.reshape(-1, 3)

    def supplied(self, branches: Ints, roots: Ints | list[int]) -> Mask:
        """Where these branches lead from the roots, conductor by conductor."""
        labels = connected(3 * len(self.network.nodes), self._conductors(branches)).reshape(-1, 3)
        return np.isin(labels, labels[roots])

    @cached_property
    def normal(self) -> Mask:
        """The phases that each node has in the normal state; if it is dead there, those of its branches."""
        network = self.network
        supplied = self.supplied(np.flatnonzero(network.closed(network.normal)), network.sources)
        live = live_nodes(network, network.normal)
        return np.where(live[:, None], supplied, self.wired(np.arange(len(network.branches))))

    @cached_property
    def earthed(self) -> Mask:
        """By node: whether a load could be connected from a phase to neutral. Not so behind a delta winding."""
        network = self.network
        sides = earthed_ends(network)
        passing = sides[:, 0] & sides[:, 1]
        labels = components(network, passing)
        earths = np.concatenate([network.sources, network.ends[sides & ~passing[:, None]]])
        return np.isin(labels, labels[earths]) | ~np.isin(labels, labels[network.ends[~sides]])

    def _conductors(self, branches: Ints) -> Ints:
        chosen = np.zeros(len(self.network.branches), dtype=bool)
        chosen[branches] = True
        return np.asarray(self._ends[chosen[self._branch]])


def _joined(start: str, end: str) -> list[tuple[int, int]]:
    """A single-phase transformer may have two conductors at one end and one at the other."""
    return list(islice(zip(cycle(positions(start)), cycle(positions(end))), max(len(start), len(end))))
