"""Disconnectors and fuses: how to take the load off one, and which of them can never be relieved."""

from collections.abc import Iterator

from scipy.cluster.hierarchy import DisjointSet

from planets.network.model import Network
from planets.switching.groups import Supply, trace
from planets.switching.sections import NEGLIGIBLE_A, Link, Sections


def off_loadings(supply: Supply, link: Link) -> Iterator[list[Link]]:
    """Sets of load-breaking switches to open, after which `link` has one idle side, or two dead ones."""
    group = supply.group
    apart = group.supply(supply.closed - {link})

    def cell(*seeds: int) -> set[int]:
        """What no load-breaking switch can part from these vertices."""
        return {*seeds, *trace(group.around, seeds, lambda k: k in apart.closed and not k.breaks_load)[0]}

    def exits(inside: set[int]) -> tuple[list[Link], list[Link]]:
        """The switches that feed a cell, and those through which it feeds something that draws current."""
        border = [k for k in group.links if k in apart.closed and (k.ends[0] in inside) != (k.ends[1] in inside)]
        cut = apart.toggled(*border)
        feeding = [k for k in border if cut.live_ends(k)]
        beyond = {k: trace(group.around, set(k.ends) - inside, cut.closed.__contains__)[0] for k in border}
        return feeding, [k for k in border if k not in feeding and any(group.sections[v].idle_a for v in beyond[k])]

    for end in link.ends:
        side = cell(end)
        if min(side) >= 0 and sum(group.sections[vertex].idle_a for vertex in side) <= NEGLIGIBLE_A:
            feeding, fed = exits(side)
            yield feeding + fed
    if min(both := cell(*link.ends)) >= 0:
        yield exits(both)[0]


def inoperable(network: Network) -> frozenset[str]:
    """The unlocked disconnectors and fuses that cannot be relieved of load in every state that a plan may ask for.

    They have no load-breaking switch between them and a source, nor between them and the nearest load. The setting
    `disconnector_in_loop` frees none of them: whether a loop is at hand, and can carry the load, depends on the slot.
    """
    if all(branch.breaks_load or not branch.operable for branch in network.branches):
        return frozenset()
    sections = Sections(network)
    stuck, always_live = _stuck_closed(sections)
    return frozenset(link.id for link in (*stuck, *_stuck_open(sections, always_live)))


def why_inoperable(switch: str) -> str:
    return (
        f"{switch} may not break load, and no other switch can take the load off it first. "
        "Correct its kind, or add the breaker that protects it to the network."
    )


def _is_rigid(link: Link) -> bool:
    return not link.breaks_load and not link.normally_open


def _stuck_closed(sections: Sections) -> tuple[list[Link], set[int]]:
    """The closed devices that stay closed, and the vertices that are therefore always live."""
    always_live = {~n for n in sections.network.sources.tolist()}
    queue = sorted(always_live)
    for vertex in queue:
        for link in sections.around[vertex]:
            far = link.far(vertex)
            if (
                _is_rigid(link)
                and far not in always_live
                and not (link.device and _is_idle_spur(sections, far, always_live))
            ):
                always_live.add(far)
                queue.append(far)
    return [
        link for link in sections.links.values() if link.device and _is_rigid(link) and always_live >= {*link.ends}
    ], always_live


def _is_idle_spur(sections: Sections, start: int, always_live: set[int]) -> bool:
    """Whether a cell hangs on one device, with no loop and no load of its own."""
    vertices, _ = trace(sections.around, [start], lambda link: _is_rigid(link) and always_live.isdisjoint(link.ends))
    links = {link for vertex in vertices for link in sections.around[vertex] if _is_rigid(link)}
    return len(links) == len(vertices) and sum(sections[vertex].idle_a for vertex in vertices) <= NEGLIGIBLE_A


def _stuck_open(sections: Sections, always_live: set[int]) -> Iterator[Link]:
    """The open devices that, once closed, would tie load to a source with no load-breaking switch between."""
    links = [link for link in sections.links.values() if not link.breaks_load]
    cells = DisjointSet({vertex for link in links for vertex in link.ends} - always_live)
    exposed: set[int] = set()  # sections that a device alone parts from what is always live
    for link in sorted(links, key=lambda link: link.normally_open):
        ends = [vertex for vertex in link.ends if vertex not in always_live]
        if link.normally_open:
            joined = set().union(*map(cells.subset, ends))
            loaded = sum(sections[vertex].idle_a for vertex in joined) > NEGLIGIBLE_A
            if not ends or (loaded and (len(ends) == 1 or not exposed.isdisjoint(joined))):
                yield link
                continue
        if len(ends) == 2:
            cells.merge(*ends)
        else:
            exposed.update(ends)
