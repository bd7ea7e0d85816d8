"""The parts of a change of state that cannot affect each other, and who supplies whom inside one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

from scipy.cluster.hierarchy import DisjointSet

from planets.network.model import State
from planets.switching.sections import Link, Sections

Around = Mapping[int, Sequence[Link]]

_STATES_KEPT = 512


def trace(around: Around, seeds: Iterable[int], passes: Callable[[Link], bool]) -> tuple[list[int], list[Link]]:
    """The vertices and links reached from some sections. An infeed is reached, but not crossed."""
    vertices = [vertex for vertex in dict.fromkeys(seeds) if vertex >= 0]
    seen = set(vertices)
    links: dict[Link, None] = {}
    for vertex in vertices:
        for link in around[vertex] if vertex >= 0 else ():
            if passes(link):
                links[link] = None
                if (far := link.far(vertex)) not in seen:
                    seen.add(far)
                    vertices.append(far)
    return vertices, list(links)


class FeederGroup:
    """The feeders that a group of operations joins. Sources are ideal, so groups are sequenced one by one.

    Fault currents do cross a source. `backgrounds` are the states in which the whole network may be when it starts.
    A large group is sequenced as several smaller ones, of which it is the `whole`.
    """

    def __init__(
        self,
        sections: Sections,
        links: Sequence[Link],
        closed: frozenset[Link],
        moves: Iterable[Link],
        backgrounds: Iterable[State],
        whole: "FeederGroup | None" = None,
    ) -> None:
        self.sections, self.backgrounds = sections, tuple(dict.fromkeys(backgrounds))
        self.whole: FeederGroup = whole or self
        self.links = sorted(links, key=lambda link: link.branch)
        self.around: defaultdict[int, list[Link]] = defaultdict(list)
        for link in self.links:
            for vertex in set(link.ends):
                self.around[vertex].append(link)
        self.infeeds = sorted(vertex for vertex in self.around if vertex < 0)
        self.supply: Callable[[frozenset[Link]], Supply] = lru_cache(_STATES_KEPT)(partial(Supply, self))
        self.start = self.supply(closed)
        self.target = self.start.toggled(*moves)

    def weight(self, vertices: Iterable[int]) -> int:
        return sum(self.sections[vertex].weight for vertex in vertices)


@dataclass(frozen=True)
class Supply:
    """One state of a group."""

    group: FeederGroup
    closed: frozenset[Link]

    def toggled(self, *links: Link) -> "Supply":
        return self.group.supply(self.closed.symmetric_difference(links))

    @property
    def states(self) -> list[State]:
        """Of the whole network, one for each background."""
        return [with_moved(state, self.closed ^ self.group.start.closed) for state in self.group.backgrounds]

    @cached_property
    def via(self) -> dict[int, Link]:
        """The link by which each live section is fed, upstream sections first."""
        via: dict[int, Link] = {}
        queue, around, closed = list(self.group.infeeds), self.group.around, self.closed
        for vertex in queue:
            for link in around[vertex]:
                if link in closed and (far := link.far(vertex)) >= 0 and far not in via:
                    via[far] = link
                    queue.append(far)
        return via

    @cached_property
    def live(self) -> frozenset[int]:
        return frozenset([*self.via, *self.group.infeeds])

    def live_ends(self, link: Link) -> int:
        return (link.ends[0] in self.live) + (link.ends[1] in self.live)

    def upstream(self, vertex: int) -> Iterator[Link]:
        """The links from a live section back to its infeed."""
        while vertex in self.via:
            yield self.via[vertex]
            vertex = self.via[vertex].far(vertex)

    @cached_property
    def chords(self) -> list[Link]:
        """The live links that feed nothing which is not fed already."""
        spare = self.closed.difference(self.via.values())
        return [link for link in spare if link.ends[0] in self.live]

    @cached_property
    def parallels(self) -> int:
        """The live loops and paths between infeeds, other than circuits that normally run in parallel."""
        if not self.chords or not self.group.sections.normally_meshed:
            return len(self.chords)
        joined = DisjointSet(self.live)
        for infeed in self.group.infeeds:
            joined.merge(infeed, self.group.infeeds[0])
        links = sorted([*self.via.values(), *self.chords], key=lambda link: link.normally_open)
        return sum(not joined.merge(*link.ends) and link.normally_open for link in links)

    @cached_property
    def phase_gap_deg(self) -> float:
        """The largest phase shift around any live loop."""
        lead: defaultdict[int, float] = defaultdict(float)
        for vertex, link in self.via.items():
            lead[vertex] = lead[link.far(vertex)] + (link.shift_deg if vertex == link.ends[1] else -link.shift_deg)
        gaps = (lead[link.ends[0]] + link.shift_deg - lead[link.ends[1]] for link in self.chords)
        return max((abs((gap + 180) % 360 - 180) for gap in gaps), default=0.0)


def with_moved(state: State, links: Iterable[Link]) -> State:
    """Generators are left as they are."""
    return replace(state, open=state.open.symmetric_difference(link.id for link in links if not link.placement))


def feeder_groups(
    sections: Sections, before: State, after: State, also: frozenset[str] = frozenset()
) -> list[FeederGroup]:
    """The groups in which the two states differ, or in which a switch of `also` is moved and put back."""
    units = [sections.generator_link(placement) for placement in sorted(before.generators | after.generators)]
    changed = [sections.links[switch] for switch in sorted((before.open ^ after.open) | also)]
    changed += [unit for unit in units if unit.conducts(before) != unit.conducts(after)]
    always_open = (before.open & after.open) - also

    def grown(seeds: list[int]) -> list[Link]:
        vertices, links = trace(sections.around, seeds, lambda link: link.id not in always_open)
        # A generator that moves ties its two sites together: it must leave the one before it serves the other.
        here = {unit.id for unit in units if unit.ends[1] in vertices}
        running = [unit for unit in units if unit.id in here]
        elsewhere = [unit.ends[1] for unit in running if unit.ends[1] not in vertices]
        return grown(seeds + elsewhere) if elsewhere else links + running

    found = []
    taken: set[Link] = set()
    for link in changed:
        if link not in taken:
            links = grown(list(link.ends)) or [link]
            taken.update(links)
            closed = frozenset(link for link in links if link.conducts(before))
            moves = [link for link in links if link.conducts(after) != (link in closed)]
            found.append(FeederGroup(sections, links, closed, moves, (before, with_moved(after, moves))))
    return found
