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
from planets.security.estimate import short_of_phases


@dataclass(frozen=True, slots=True)
class SwitchState:
    """A state of the network, told by how it differs from the normal one."""

    off: frozenset[int] = frozenset()  # the links that are out of their normal position
    generators: frozenset[Placement] = frozenset()


NORMAL = SwitchState()


@dataclass(frozen=True, slots=True)
class Component:
    """Sections that closed links hold together, without passing through a source."""

    sections: frozenset[int]
    links: frozenset[int]  # the closed ones, those to sources too
    sources: frozenset[int]  # the source nodes it hangs on


class ReducedNetwork:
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
        self._short_of_phases = short_of_phases(network)
        self._dead: dict[SwitchState, frozenset[int]] = {}

    def is_closed(self, link: int, state: SwitchState) -> bool:
        return self.is_tie[link] == (link in state.off)

    def opening(self, links: Iterable[int], state: SwitchState = NORMAL) -> SwitchState:
        return SwitchState(state.off ^ {link for link in links if self.is_closed(link, state)}, state.generators)

    def to_state(self, state: SwitchState) -> State:
        off = {self.network.branches[link].id for link in state.off}
        return State(self.network.normal.open ^ off, state.generators)

    def from_state(self, state: State) -> SwitchState:
        off = state.open ^ self.network.normal.open
        return SwitchState(frozenset(self.network.branch_index[switch] for switch in sorted(off)), state.generators)

    def site(self, placed: Placement) -> int:
        """The section in which a generator stands."""
        return int(self.section_of[self.network.node_index[placed.node]])

    def sections_at(self, links: Iterable[int]) -> list[int]:
        return [section for link in sorted(links) for section in self.ends[link]]

    def components(self, seeds: Iterable[int], conducts: Callable[[int], bool]) -> Iterator[Component]:
        """The component around each seed section, each once."""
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
            yield Component(frozenset(sections), frozenset(links), frozenset(sources))

    def components_in(self, state: SwitchState, seeds: Iterable[int]) -> Iterator[Component]:
        is_tie, off = self.is_tie, state.off
        return self.components(seeds, lambda link: is_tie[link] == (link in off))

    def changed_components(self, state: SwitchState) -> Iterator[Component]:
        """The components that are not as they normally are."""
        return self.components_in(state, [*self.sections_at(state.off), *map(self.site, sorted(state.generators))])

    def dead(self, state: SwitchState) -> frozenset[int]:
        """The sections with no supply."""
        if state not in self._dead:
            sites = set(map(self.site, state.generators))
            dead = set(self._normally_dead)
            for component in self.changed_components(state):
                if component.sources or sites & component.sections:
                    dead -= component.sections
                else:
                    dead |= component.sections
            if len(self._dead) > 4096:
                self._dead.clear()
            self._dead[state] = frozenset(dead)
        return self._dead[state]

    def lacks_phases(self, link: int, section: int) -> bool:
        """Whether a link lacks a phase that its end in this section normally has."""
        return bool(self._short_of_phases[link, self.ends[link].index(section)])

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
        """For each section, a label of the component it normally belongs to; -1 for a source."""
        labels = [-1] * self.size
        for label, component in enumerate(self.components_in(NORMAL, range(self.size))):
            for section in component.sections:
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
