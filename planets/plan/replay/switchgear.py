"""What a device may make and break, and which parallels may be made."""

from collections.abc import Iterator
from math import sqrt

from planets.network.model import Branch, Network
from planets.network.walks import reach
from planets.plan.board import Board, Part
from planets.words import listing

_CHARGING_LIMIT_A = 0.5 + 1e-9
_PHASE_LIMIT_DEG = 1.0 + 1e-9
_GRID = -1  # joins all infeeds


def duty_faults(board: Board, branch: Branch, changed: list[int], *, in_loop: bool) -> Iterator[str]:
    """Judge a disconnector or fuse that was just operated, and made the `changed` nodes live or dead."""
    network = board.network
    if branch.breaks_load:
        return
    if changed and _draws_current(board, branch, changed):
        yield f"{branch.id} is a {branch.switch}, but makes or breaks load"
    elif not changed and not in_loop and board.live[network.node_index[branch.from_node]]:
        yield f"{branch.id} is a {branch.switch}, but makes or breaks a loop (see disconnector_in_loop)"


def hangs_on_source(network: Network, b: int) -> bool:
    """Whether a branch is normally closed, with no load-breaking switch between it and a source."""

    def is_rigid(other: int, _: int = 0) -> bool:
        branch = network.branches[other]
        return not branch.normally_open and not (branch.operable and branch.breaks_load)

    return is_rigid(b) and network.ends[b, 0] in reach(network, network.sources.tolist(), is_rigid)


def _draws_current(board: Board, switch: Branch, nodes: list[int]) -> bool:
    network = board.network
    for node in (network.nodes[n] for n in nodes):
        if any((node.p_kw, node.q_kvar, node.gen_kw, node.gen_kvar, node.shunt_kw, node.shunt_kvar, node.customers)):
            return True
    around = {network.branches[b] for n in nodes for b, _ in network.neighbours[n]}
    charged = (branch for branch in around if branch is switch or branch.id not in board.open)
    milliamps = sum(abs(complex(b.g_us, b.b_us)) * network.node(b.to_node).kv / sqrt(3) for b in charged)
    return milliamps / 1e3 > _CHARGING_LIMIT_A


def parallel_faults(board: Board, closed: int) -> Iterator[str]:
    """Judge a branch that was just closed between two live nodes."""
    network = board.network
    part = board.part(network.ends[closed].tolist())
    count = _parallels(network, part)
    if _parallels(network, part, without=closed) == count:
        return
    if len(part.infeeds) > 1 and any(not network.nodes[n].source for n in part.infeeds):
        yield "it puts a generator in parallel"
    barred = [b for b in part.branches if not network.branches[b].parallel]
    if through := [network.branches[b].id for b in barred if _parallels(network, part, without=b) < count]:
        yield f"it makes a parallel through {listing(through)}, where paralleling is barred"
    if (shift := _phase_shift(network, part, closed)) > _PHASE_LIMIT_DEG:
        yield f"it makes a parallel across a phase shift of {shift:.0f}°"


def dead_loop_faults(board: Board, energised: list[int]) -> list[str]:
    """Judge the loops that were closed dead, and have just been made live."""
    network, nodes = board.network, set(energised)
    inside = {b for n in nodes for b, far in network.neighbours[n] if far in nodes}
    closed = sorted(b for b in inside if network.branches[b].id not in board.open)
    if len(closed) < len(nodes):
        return []
    ties = (b for b in closed if network.branches[b].normally_open)
    return list(dict.fromkeys(fault for tie in ties for fault in parallel_faults(board, tie)))


def paralleling_ties(network: Network, part: Part) -> list[str]:
    """The normally open switches that lie in a loop of this part, or in a path between two of its infeeds."""
    ties = [b for b in part.branches if network.branches[b].normally_open]
    count = _parallels(network, part) if ties else 0
    return [network.branches[b].id for b in ties if count and _parallels(network, part, without=b) < count]


def _parallels(network: Network, part: Part, without: int = -1) -> int:
    """The independent loops that are not there in the normal state."""
    leader: dict[int, int] = dict.fromkeys((n for n in part.infeeds if network.nodes[n].source), _GRID)

    def closes_loop(start: int, end: int) -> bool:
        start, end = find(start), find(end)
        if start != end:
            leader[start] = end
        return start == end

    def find(n: int) -> int:
        while n in leader:
            leader[n], n = leader.get(leader[n], leader[n]), leader[n]
        return n

    ties = [(n, _GRID) for n in part.infeeds if not network.nodes[n].source]
    for b, (start, end) in zip(part.branches, network.ends[part.branches].tolist(), strict=True):
        if b != without and network.branches[b].normally_open:
            ties.append((start, end))
        elif b != without:
            closes_loop(start, end)
    return sum(closes_loop(*tie) for tie in ties)


def _phase_shift(network: Network, part: Part, closed: int) -> float:
    """Across a branch that was just closed, at no load. Sources that other branches join count as in phase."""
    inside = set(part.branches) - {closed}
    phase: dict[int, float] = {}
    for root in sorted(part.infeeds, key=lambda n: (not network.nodes[n].source, n)):
        queue = [] if root in phase else [root]
        phase.setdefault(root, network.nodes[root].angle_deg)
        for n in queue:
            for b, far in network.neighbours[n]:
                if b in inside and far not in phase:
                    phase[far] = phase[n] + network.branches[b].shift_deg * (1 if far == network.ends[b, 0] else -1)
                    queue.append(far)
    start, end = network.ends[closed].tolist()
    gap = phase[start] - network.branches[closed].shift_deg - phase[end]
    return abs((gap + 180) % 360 - 180)
