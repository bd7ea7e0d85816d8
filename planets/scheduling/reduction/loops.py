"""Which switches are worth freeing around some jobs."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from random import Random

from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.problem import Problem


class TieLoops:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.grid = problem, problem.grid
        self._loops: dict[int, frozenset[int]] = {}

    def related(self, state: SwitchState, feeders: Iterable[int]) -> frozenset[int]:
        """The off-normal links on these feeders, and on any that those links couple to them."""
        by_feeder = defaultdict(list)
        for link in state.off:
            for feeder in self.problem.feeders([link]):
                by_feeder[feeder].append(link)
        links: set[int] = set()
        queue = list(feeders)
        for feeder in queue:
            found = by_feeder.pop(feeder, [])
            links.update(found)
            queue += self.problem.feeders(found)
        return frozenset(links)

    def loop(self, tie: int) -> frozenset[int]:
        """The links of the loop that closing a tie would make in the normal state, the tie included."""
        if tie not in self._loops:
            one, other = self.grid.ends[tie]
            self._loops[tie] = frozenset({tie} | (self.grid.way_up(one) ^ self.grid.way_up(other)))
        return self._loops[tie]

    def widened(self, ties: Collection[int], more: int, random: Random) -> frozenset[int]:
        """These ties and up to `more` others, ring by ring: those whose loops can take load off the loops so far."""
        chosen, ring = set(ties), set(ties)
        while ring and (room := len(ties) + more - len(chosen)) > 0:
            on_loops = {link for tie in ring for link in self.loop(tie)}
            near = sorted({tie for link in on_loops for tie in self._ties_over[link]} - chosen)
            ring = set(random.sample(near, min(room, len(near))))
            chosen |= ring
        return frozenset(chosen)

    def transfer_points(self, ties: Iterable[int]) -> frozenset[int]:
        """The ties, and the switches at which their loops can be opened."""
        return frozenset(link for tie in ties for link in self.loop(tie) if link in self._distinct)

    def shedding_points(self, sections: Iterable[int]) -> frozenset[int]:
        return frozenset(link for s in sections for link, _ in self.grid.links_at[s] if link in self._distinct)

    def sites(self, sections: Collection[int]) -> frozenset[int]:
        """Where to try a generator in these sections: the nodes that a unit lists, or else at the largest load."""
        network, units = self.grid.network, self.problem.case.week.generators
        sites = {network.node_index[node] for unit in units for node in unit.nodes}
        sites = {n for n in sites if self.grid.section_of[n] in sections}
        if not all(unit.nodes for unit in units):
            loaded = (self.grid.nodes_in[section] for section in sections if self.grid.has_demand[section])
            sites.update(max(nodes, key=lambda n: network.nodes[n].p_kw) for nodes in loaded)
        return frozenset(sites)

    @cached_property
    def _ties_over(self) -> dict[int, list[int]]:
        over = defaultdict(list)
        for tie in sorted(self.grid.operable):
            if self.grid.is_tie[tie]:
                for link in self.loop(tie):
                    over[link].append(tie)
        return over

    @cached_property
    def _distinct(self) -> frozenset[int]:
        """The operable links, less one of each pair around an empty cable: either parts the same loads."""
        grid, case = self.grid, self.problem.case

        def rank(link: int) -> tuple[float, bool, int]:
            switch = grid.network.branches[link]
            return case.change_cost(switch.id), not switch.breaks_load, link

        redundant = set()
        for section, around in enumerate(grid.links_at):
            pair = [link for link, _ in around if link in grid.operable and not grid.is_tie[link]]
            if len(pair) == len(around) == 2 and not self.problem.electrical.kva[grid.nodes_in[section]].any():
                redundant.add(max(pair, key=rank))
        return grid.operable - redundant
