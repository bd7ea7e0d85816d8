"""How the powers of each node are shared among its phases."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from planets.network.equipment import PHASES, PhaseLoad
from planets.network.model import Branch

PAIRS = ("ab", "bc", "ca")
ANY = ""  # whichever phases the node has


def in_order(phases: str) -> str:
    """As a branch has them: `ac` for `ca`, and nothing for all three."""
    return "".join(sorted(set(phases))).replace(PHASES, "")


def legs(phases: str, delta: bool) -> tuple[str, ...]:
    """What a load on these conductors is connected across: 'abc' gives a, b and c, or in delta ab, bc and ca."""
    pairs = tuple(pair for pair in PAIRS if set(pair) <= set(phases or PHASES))
    return pairs if delta and pairs else tuple(phases or PHASES)


class PhaseSplit:
    def __init__(self) -> None:
        self._parts: dict[str, dict[str, list[complex]]] = defaultdict(lambda: defaultdict(lambda: [0j, 0j]))

    def add(self, node: str, across: Sequence[str], demand: complex = 0, generation: complex = 0) -> None:
        for leg in across or [ANY]:
            part = self._parts[node][leg]
            part[0] += demand / max(len(across), 1)
            part[1] += generation / max(len(across), 1)

    def move(self, node: str, to: str, across: Sequence[str]) -> None:
        """With nothing for `across`, each part stays on its phase."""
        for leg, (demand, generation) in self._parts.pop(node, {}).items():
            self.add(to, across or [leg], demand, generation)

    def loads(self, nodes: Iterable[str], branches: Iterable[Branch]) -> Iterator[PhaseLoad]:
        """None for a node that loads all of its phases equally."""
        present: dict[str, set[str]] = defaultdict(set)
        for branch in (branch for branch in branches if not branch.normally_open):
            present[branch.from_node].update(branch.phases or PHASES)
            present[branch.to_node].update(branch.to_phases or branch.phases or PHASES)
        for node in nodes:
            parts, phases = self._parts[node], sorted(present[node] or PHASES)
            self.add(node, phases, *parts.pop(ANY, ()))
            shares = {leg: tuple(complex(round(s.real, 6), round(s.imag, 6)) for s in parts[leg]) for leg in parts}
            shares = {leg: shares[leg] for leg in sorted(shares) if any(shares[leg])}
            if list(shares) != phases or len(set(shares.values())) > 1:
                for leg, (demand, generation) in shares.items():
                    yield PhaseLoad(node, leg, demand.real, demand.imag, generation.real, generation.imag)
