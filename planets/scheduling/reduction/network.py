"""The compressed network: sections joined by links.

A section is a zone, except that each source stands alone, so that its feeders are independent of each other.
A link is a switch that may matter, or a branch that leaves a source. It is known by its branch's index.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.network.model import Floats, Placement, State
from planets.network.topology import components, inseparable
from planets.plan.case import Case


@dataclass(frozen=True, slots=True)
class Setting:
    """A state of the network, told by how it differs from the normal one."""

    off: frozenset[int] = frozenset()  # the links that are out of their normal position
    generators: frozenset[Placement] = frozenset()


NORMAL = Setting()


@dataclass(frozen=True, slots=True)
class Piece:
    """Sections that closed links hold together, without passing through a source."""

    sections: frozenset[int]
    links: frozenset[int]  # the closed ones, those to sources too
    sources: frozenset[int]  # the source nodes it hangs on


class Grid:
    def __init__(self, case: Case, barred: Collection[str] = ()) -> None:
        """`barred` switches stay as they are, like locked ones."""
        network = case.network
        self.case, self.network = case, network
        at_source = np.isin(network.ends, network.sources).any(axis=1)
        self.inside: list[bool] = (inseparable(network) & ~at_source).tolist()
        self.section_of = components(network, np.array(self.inside, dtype=bool))
        self.size = int(self.section_of.max()) + 1
        self.source_at = {int(self.section_of[n]): n for n in network.sources.tolist()}
        self.ends: list[list[int]] = self.section_of[network.ends].tolist()
        self.is_tie = [branch.normally_open for branch in network.branches]
        self.operable = frozenset(
            b for b, branch in enumerate(network.branches) if branch.operable and branch.id not in barred
        )
        self.links_at: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for b, (one, other) in enumerate(self.ends):
            if not self.inside[b] and (b in self.operable or not self.is_tie[b]):
                self.links_at[one].append((b, other))
                self.links_at[other].append((b, one))
        self._dead: dict[Setting, frozenset[int]] = {}

    def is_closed(self, link: int, setting: Setting) -> bool:
        return self.is_tie[link] == (link in setting.off)

    def opening(self, links: Iterable[int], setting: Setting = NORMAL) -> Setting:
        return Setting(setting.off ^ {link for link in links if self.is_closed(link, setting)}, setting.generators)

    def state(self, setting: Setting) -> State:
        off = {self.network.branches[link].id for link in setting.off}
        return State(self.network.normal.open ^ off, setting.generators)

    def setting(self, state: State) -> Setting:
        off = state.open ^ self.network.normal.open
        return Setting(frozenset(self.network.branch_index[switch] for switch in sorted(off)), state.generators)

    def site(self, placed: Placement) -> int:
        """The section in which a generator stands."""
        return int(self.section_of[self.network.node_index[placed.node]])

    def sections_at(self, links: Iterable[int]) -> list[int]:
        return [section for link in sorted(links) for section in self.ends[link]]

    def pieces(self, seeds: Iterable[int], conducts: Callable[[int], bool]) -> Iterator[Piece]:
        """The piece around each seed section, each piece once."""
        seen = set(self.source_at)
        for seed in seeds:
            if seed in seen:
                continue
            seen.add(seed)
            sections, links, sources = [seed], set(), set()
            for section in sections:
                for link, far in self.links_at[section]:
                    if conducts(link):
                        links.add(link)
                        if far in self.source_at:
                            sources.add(self.source_at[far])
                        elif far not in seen:
                            seen.add(far)
                            sections.append(far)
            yield Piece(frozenset(sections), frozenset(links), frozenset(sources))

    def pieces_in(self, setting: Setting, seeds: Iterable[int]) -> Iterator[Piece]:
        is_tie, off = self.is_tie, setting.off
        return self.pieces(seeds, lambda link: is_tie[link] == (link in off))

    def changed_pieces(self, setting: Setting) -> Iterator[Piece]:
        """The pieces that are not as they normally are."""
        return self.pieces_in(setting, [*self.sections_at(setting.off), *map(self.site, sorted(setting.generators))])

    def dead(self, setting: Setting) -> frozenset[int]:
        """The sections with no supply."""
        if setting not in self._dead:
            sites = set(map(self.site, setting.generators))
            dead = set(self._normally_dead)
            for piece in self.changed_pieces(setting):
                if piece.sources or sites & piece.sections:
                    dead -= piece.sections
                else:
                    dead |= piece.sections
            if len(self._dead) > 4096:
                self._dead.clear()
            self._dead[setting] = frozenset(dead)
        return self._dead[setting]

    def way_up(self, section: int) -> set[int]:
        """The links over which a section is normally fed. Of parallel circuits, one."""
        links = set()
        while section in self._parent:
            link, section = self._parent[section]
            links.add(link)
        return links

    @cached_property
    def _parent(self) -> dict[int, tuple[int, int]]:
        parent = {}
        queue = list(self.source_at)
        for section in queue:
            for link, far in self.links_at[section]:
                if not self.is_tie[link] and far not in parent and far not in self.source_at:
                    parent[far] = (link, section)
                    queue.append(far)
        return parent

    @cached_property
    def _normally_dead(self) -> frozenset[int]:
        return frozenset(self.section_of[~self.case.normally_live].tolist())

    @cached_property
    def feeder_of(self) -> list[int]:
        """For each section, a label of the piece it normally belongs to; -1 for a source."""
        labels = [-1] * self.size
        for label, piece in enumerate(self.pieces_in(NORMAL, range(self.size))):
            for section in piece.sections:
                labels[section] = label
        return labels

    @cached_property
    def nodes_in(self) -> list[list[int]]:
        members: list[list[int]] = [[] for _ in range(self.size)]
        for n, section in enumerate(self.section_of.tolist()):
            members[section].append(n)
        return members

    @cached_property
    def has_demand(self) -> list[bool]:
        """For each section, whether it has customers that are normally supplied."""
        owed = self.case.normally_live & np.array([node.has_demand for node in self.network.nodes])
        return list((self._by_section(owed.astype(float)) > 0).tolist())

    @cached_property
    def owed_kw(self) -> dict[int, Floats]:
        """By slot, the demand of each section that counts if it is dead."""
        return {slot: self._by_section(self.case.owed_kw(slot)) for slot in self.case.slots}

    @cached_property
    def weighted_kw(self) -> dict[int, Floats]:
        return {slot: self._by_section(self.case.owed_kw(slot) * self.case.weights) for slot in self.case.slots}

    def lost_kwh(self, sections: Iterable[int], slot: int) -> float:
        """The weighted energy that these sections go without, if dead for one slot."""
        return float(self.weighted_kw[slot][sorted(sections)].sum()) * self.case.week.calendar.hours(slot)

    def _by_section(self, by_node: Floats) -> Floats:
        return np.bincount(self.section_of, by_node, self.size).astype(float)
