"""The ways in which each block can be fed in one slot.

Switches that are not free keep their position, which contracts the sections into blocks. A route is a path of blocks
from a source or a generator. If each block takes at most one route, and a route needs the one it extends, the live
network is radial by construction, with unloaded blocks and with generation.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from math import inf

from planets.scheduling.reduction.equivalents import BlockEquivalent, Equivalents
from planets.scheduling.reduction.network import Component, SwitchState
from planets.scheduling.reduction.tree import NO_BRANCH

# Generation and cable capacitance further on can relieve a path, so there it is not given up so soon.
_SLACK_KVA_SHARE, _SLACK_V2 = 0.25, 0.04


@dataclass(frozen=True)
class FreeSwitches:
    """What may change in one slot. Everything else stays as in `base`."""

    base: SwitchState
    links: frozenset[int] = frozenset()
    sites: frozenset[int] = frozenset()  # nodes at which a generator may be placed
    familiar: frozenset[int] = frozenset()  # ties that are closed in some other slot, and so likely to serve here


@dataclass(eq=False, slots=True)
class Route:
    block: int
    equivalent: BlockEquivalent
    link: int  # by which it enters the block; NO_BRANCH for a block that hangs on a source, or holds a generator
    parent: "Route | None"
    exit: int  # which of the parent's exits it takes
    visited: int  # a bit for each block on the way
    headroom: float  # kVA that the path up to this block can still carry
    z: complex  # of the path up to this block
    v2: float  # the squared voltage there, with no load but that of the path's own blocks
    in_base: bool
    children: list["Route"] = field(default_factory=list)

    def subtree(self) -> Iterator["Route"]:
        stack = [self]
        while stack:
            route = stack.pop()
            yield route
            stack += route.children


class RouteSet:
    """The blocks that the free links touch, and up to about `per_block` routes to each, the least unusual first.

    Where `strict`, a route is only dropped if it is certainly overloaded; `complete` then says that none is missing.
    """

    def __init__(self, equivalents: Equivalents, free: FreeSwitches, slot: int, per_block: float, strict: bool) -> None:
        grid = equivalents.grid
        self.free, self.slot = free, slot
        self._equivalents, self._strict = equivalents, strict
        seeds = [*grid.sections_at(free.links), *grid.section_of[sorted(free.sites)].tolist()]
        held = grid.components(seeds, lambda link: link not in free.links and grid.is_closed(link, free.base))
        self.blocks: list[Component] = list(held)
        self.block_of = {section: k for k, block in enumerate(self.blocks) for section in block.sections}
        self._boundary = [
            frozenset(
                link
                for section in block.sections
                for link, far in grid.links_at[section]
                if link in free.links and far not in block.sections
            )
            for block in self.blocks
        ]
        self.routes: list[Route] = []
        self.generator_routes: dict[int, Route] = {}
        self._queue: list[tuple[int, int, Route]] = []
        self._ticket = count()
        self._fed: set[int] = set()  # the blocks that have been offered their route of the base state
        self._start_at_infeeds()
        most = per_block * len(self.blocks)
        while self._queue and (len(self.routes) < most or self._queue[0][0] == 0):
            detours, _, route = heapq.heappop(self._queue)
            self._accept(route, detours)
        self.complete = not self._queue

    def _start_at_infeeds(self) -> None:
        grid, base = self._equivalents.grid, self.free.base
        network = grid.network
        for k, block in enumerate(self.blocks):
            if block.sources:
                source = min(block.sources)
                self._offer(self._first(k, source, NO_BRANCH, network.nodes[source].v_pu, inf, in_base=True), 0)
        for link in sorted(self.free.links):
            for near, far in (network.ends[link].tolist(), network.ends[link][::-1].tolist()):
                if network.nodes[near].source and (entered := self._open_block(far)) is not None:
                    route = self._first(entered, far, link, network.nodes[near].v_pu, inf, grid.is_closed(link, base))
                    self._offer(route, self._detour(link))
        placed = {network.node_index[placed.node] for placed in base.generators}
        largest = max((unit.rating_kva for unit in grid.case.week.generators), default=0.0)
        for node in sorted(self.free.sites | placed):
            if (entered := self._open_block(node)) is not None:
                self._offer(self._first(entered, node, NO_BRANCH, 1.0, largest + 1, node in placed), node not in placed)

    def _open_block(self, node: int) -> int | None:
        """The node's block, if a route may enter it: one that hangs on a source would make a loop."""
        block = self.block_of.get(int(self._equivalents.grid.section_of[node]))
        return None if block is None or self.blocks[block].sources else block

    def _first(self, block: int, node: int, link: int, v_pu: float, headroom: float, in_base: bool) -> Route:
        equivalent = self._equivalents.through(self.blocks[block], self._boundary[block], node, link)
        load = equivalent.load[self.slot - 1]
        return Route(block, equivalent, link, None, 0, 1 << block, headroom - load, 0j, v_pu**2, in_base)

    def _accept(self, route: Route, detours: int) -> None:
        grid, t = self._equivalents.grid, self.slot - 1
        self.routes.append(route)
        if route.parent:
            route.parent.children.append(route)
        elif route.link == NO_BRANCH and not self.blocks[route.block].sources:
            self.generator_routes[int(route.equivalent.tree.nodes[0])] = route
        for index, way in enumerate(route.equivalent.exits):
            block = self._open_block(way.far_node)
            if block is None or route.visited >> block & 1:
                continue
            if not self._strict and grid.lacks_phases(way.link, int(grid.section_of[way.far_node])):
                continue
            equivalent = self._equivalents.through(self.blocks[block], self._boundary[block], way.far_node, way.link)
            z = route.z + way.z
            extension = Route(
                block,
                equivalent,
                way.link,
                parent=route,
                exit=index,
                visited=route.visited | 1 << block,
                headroom=min(route.headroom, way.headroom[t]) - equivalent.load[t],
                z=z,
                v2=route.v2 - way.fall[t] - 2 * (z.conjugate() * equivalent.kva[t]).real,
                in_base=route.in_base and grid.is_closed(way.link, self.free.base),
            )
            self._offer(extension, detours + self._detour(way.link))

    def _detour(self, link: int) -> int:
        if not self._equivalents.grid.is_tie[link] or link in self.free.base.off:
            return 0
        return 1 if link in self.free.familiar else 2

    def _offer(self, route: Route, detours: int) -> None:
        # Each further parallel circuit doubles the routes beyond it, so it is a detour too.
        if self._equivalents.electrical.paralleled[route.link] and (route.block in self._fed or not route.in_base):
            detours += 1
        elif route.in_base:
            self._fed.add(route.block)
        if route.in_base or not self._is_overloaded(route):
            heapq.heappush(self._queue, (detours, next(self._ticket), route))

    def _is_overloaded(self, route: Route) -> bool:
        """Whether the path breaks a limit with no load but that of its own blocks."""
        electrical, t = self._equivalents.electrical, self.slot - 1
        spare_kva = min(route.headroom, route.equivalent.spare[t])
        spare_v2 = route.v2 - route.equivalent.v2_needed[t]
        if electrical.passive:
            return spare_kva < -1e-9 or spare_v2 < 0
        if self._strict:
            return False
        path_kva, step = 0.0, route
        while step:
            path_kva, step = path_kva + abs(step.equivalent.kva[t]), step.parent  # type: ignore[assignment]
        return spare_kva < -_SLACK_KVA_SHARE * path_kva or (electrical.one_level and spare_v2 < -_SLACK_V2)
