"""Which step makes each parallel, and which breaks it."""

from collections.abc import Iterator

from planets.network.model import Network
from planets.network.walks import reach
from planets.sheets.replay import Replay


def parallels(replay: Replay) -> Iterator[tuple[int, int]]:
    """As positions of steps. Putting back a circuit that normally runs in parallel makes none."""
    network = replay.case.network
    standing: list[int] = []
    for k in replay.operations:
        step, opened = replay.steps[k], replay.after(k).state.open
        if step.action == "close":
            live = network.node_index[network.branch(step.switch).from_node] not in replay.after(k).dead
            normal_loop = _in_loop(network, step.switch, opened | network.normal.open)
            if live and not normal_loop and _in_loop(network, step.switch, opened):
                standing.append(k)
        else:
            for made in [made for made in standing if not _in_loop(network, replay.steps[made].switch, opened)]:
                standing.remove(made)
                yield made, k


def _in_loop(network: Network, switch: str, opened: frozenset[str]) -> bool:
    """Whether a switch is closed, and its two sides are also joined another way, or each has a source."""
    if switch in opened:
        return False
    own = network.branch_index[switch]
    sources = set(network.sources.tolist())

    def side(end: int) -> tuple[set[int], bool]:
        """What conducts to one end, short of the sources; and whether it reaches one."""
        fed = end in sources

        def passes(b: int, far: int) -> bool:
            nonlocal fed
            conducts = b != own and network.branches[b].id not in opened
            fed |= conducts and far in sources
            return conducts and far not in sources

        return {end} if fed else reach(network, [end], passes), fed

    (one, one_fed), (other, other_fed) = map(side, network.ends[own].tolist())
    return (one_fed and other_fed) or not one.isdisjoint(other)
