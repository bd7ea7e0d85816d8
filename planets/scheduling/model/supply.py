"""One slot of the model: which route feeds each block, and a function for each rule of the network."""

from collections import defaultdict
from collections.abc import Iterator

from planets.network.model import Placement
from planets.scheduling.boolean_model import (
    COARSE,
    FALSE,
    TRUE,
    BooleanModel,
    Literal,
    Terms,
    Values,
    constant,
    holds,
    total,
)
from planets.scheduling.model.switches import fixed_dead_sections
from planets.scheduling.reduction.ac_check import Feeder
from planets.scheduling.reduction.linearisation import LinearisedLimit
from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.routes import Route, RouteSet


class SupplyVariables:
    """The base state is the hint, and must be valid. Where `strict`, no limit is used that is not sure to hold."""

    def __init__(self, model: BooleanModel, problem: Problem, routes: RouteSet, strict: bool) -> None:
        self.model, self.problem, self.map, self.strict = model, problem, routes, strict
        self.grid, self.base, self.slot = problem.grid, routes.free.base, routes.slot
        self._to_block: dict[int, list[Route]] = defaultdict(list)
        self._over_link: dict[int, list[Route]] = defaultdict(list)
        self.taken: dict[Route, Literal] = {}
        self.dead = self._choose_routes()
        self.dead_sections = fixed_dead_sections(self.grid, self.grid.dead(self.base))
        for block, dead in zip(routes.blocks, self.dead, strict=True):
            self.dead_sections[list(block.sections)] = dead
        self.closed = {link: self._position(link) for link in sorted(routes.free.links)}
        self.placed = self._place_generators()
        if problem.electrical.passive or not strict:
            self._limit_currents()
        for cut in problem.ac.recent_cuts(routes.block_of):
            self.add_cut(cut)

    def _choose_routes(self) -> list[Literal]:
        """Radiality and continuity: a block takes one route or is dead, and a route needs the one it extends."""
        model, blocks = self.model, self.map.blocks
        fed_in_base = set()
        for route in self.map.routes:
            hint = route.in_base and route.block not in fed_in_base  # parallel circuits give a block two
            hint = hint and (route.parent is None or model.hinted(self.taken[route.parent]))
            self.taken[route] = TRUE if blocks[route.block].sources else model.flag(hint)
            if route.parent:
                model.implies(self.taken[route], self.taken[route.parent])
            if hint:
                fed_in_base.add(route.block)
            self._to_block[route.block].append(route)
            self._over_link[route.link].append(route)
        return [~model.one_of(self.taken[route] for route in self._to_block[k]) for k in range(len(blocks))]

    def _position(self, link: int) -> Literal:
        """A switch on a route is closed. Any other is open, unless both sides are dead or it is a parallel circuit."""
        model = self.model
        used = model.one_of(self.taken[route] for route in self._over_link[link])
        one, other = (int(self.dead_sections[section]) for section in self.grid.ends[link])
        paralleled = bool(self.problem.case.paralleled[link])
        if FALSE in (one, other) and not paralleled:
            return used
        closed = model.flag(self.grid.is_closed(link, self.base))
        model.implies(used, closed)
        if paralleled:  # whether it closes more than its own mesh is for the AC check to find
            model.clause(~closed, ~one, other)
            model.clause(~closed, one, ~other)
        else:
            model.clause(~closed, used, one)
            model.clause(~closed, used, other)
        return closed

    def _place_generators(self) -> dict[Placement, Literal]:
        """A route that starts at a generator needs one unit there that can carry it; a unit has one place."""
        model, week = self.model, self.problem.case.week
        placed = {unit: TRUE for unit in sorted(self.base.generators) if self.grid.site(unit) not in self.map.block_of}
        for n, route in self.map.generator_routes.items():
            node = self.grid.network.nodes[n].id
            units = {Placement(unit.id, node): unit for unit in week.generators if not unit.nodes or node in unit.nodes}
            here = {place: model.flag(place in self.base.generators) for place in units}
            model.exactly_one([~self.taken[route], *here.values()])
            if self.problem.electrical.passive or not self.strict:
                ratings = [(here[place], -unit.rating_kva - 0.01) for place, unit in units.items()]
                self._limit([*self._loads(route), *ratings], 0.0)
            placed |= here
        for unit in week.generators:
            model.at_most_one(chosen for place, chosen in placed.items() if place.generator == unit.id)
        return placed

    def _limit_currents(self) -> None:
        """A branch's rating is a knapsack over the routes beyond it. Those that a tighter one implies are skipped."""
        t = self.slot - 1
        for route in self.map.routes:
            bottlenecks = route.equivalent.bottlenecks
            for bottleneck in bottlenecks if route.children else ():
                upstream = (
                    n.spare[t] for n in bottlenecks if n is not bottleneck and _covers(n.exits, bottleneck.exits)
                )
                if bottleneck.spare[t] < min(upstream, default=float("inf")) and bottleneck.spare[t] < route.headroom:
                    beyond = [
                        each for child in route.children if child.exit in bottleneck.exits for each in child.subtree()
                    ]
                    loads = {each.block: each.equivalent.load[t] for each in beyond}
                    if sum(load for load in loads.values() if load > 0) > bottleneck.spare[t]:
                        terms = [(self.taken[each], each.equivalent.load[t]) for each in beyond]
                        self._limit([*terms, (self.taken[route], -bottleneck.spare[t])], 0.0)

    def add_cut(self, cut: LinearisedLimit) -> None:
        """Kirchhoff's voltage law and the losses enter here, where the load flow has shown that they matter."""
        block = self.map.block_of.get(cut.section)
        if block is None or (self.strict and not cut.sure):
            return
        conditions = [~self._closed(link) for link in sorted(cut.open_links)]
        conditions += [self.placed.get(cut.generator, FALSE)] if cut.generator else []
        for top in dict.fromkeys(_top(route) for route in self._to_block[block]):
            anchors: list[Route] = []
            terms = list(self._cut_terms(cut, top, anchors))
            for anchor in anchors if cut.anchored else anchors[:1]:
                fed = [self.taken[anchor]] if cut.anchored else []
                self._limit(terms, float(cut.limit[self.slot - 1]), [*fed, *conditions])

    def _cut_terms(self, cut: LinearisedLimit, top: Route, anchors: list[Route]) -> Iterator[tuple[Literal, float]]:
        t = self.slot - 1
        stack = [(top, 0j, True)]
        while stack:
            route, slope, on_tree = stack.pop()
            share = cut.share(self.problem.electrical, route.equivalent) if on_tree else None
            if share:
                anchors += [route] if share.has_anchor else []
                yield self.taken[route], share.weight[t]
                stack += [(child, share.slopes[child.exit], share.on_tree[child.exit]) for child in route.children]
            elif slope:
                for each in route.subtree():
                    yield self.taken[each], (slope.conjugate() * each.equivalent.kva[t]).real

    def forbid(self, feeder: Feeder) -> None:
        """Rule out exactly this feeder: some switch or generator on it must differ."""
        component = feeder.component
        around = sorted({link for section in component.sections for link, _ in self.grid.links_at[section]})
        same = [self._closed(link) if link in component.links else ~self._closed(link) for link in around]
        self.model.clause(
            *(~each for each in same), *(~self.placed.get(unit, FALSE) for unit in sorted(feeder.generators))
        )

    def read(self, values: Values) -> SwitchState:
        off = {link for link, closed in self.closed.items() if holds(closed, values) == self.grid.is_tie[link]}
        running = frozenset(place for place, chosen in self.placed.items() if holds(chosen, values))
        return SwitchState(self.base.off.difference(self.closed) | off, running)

    def _closed(self, link: int) -> Literal:
        return self.closed.get(link, constant(self.grid.is_closed(link, self.base)))

    def _loads(self, route: Route) -> Terms:
        return [(self.taken[each], each.equivalent.load[self.slot - 1]) for each in route.subtree()]

    def _limit(self, terms: Terms, limit: float, when: list[Literal] | None = None) -> None:
        """A linear limit is only an estimate, so it gives way to the hint, which the load flow has passed."""
        conditions = when or []
        if all(map(self.model.hinted, conditions)):
            limit = max(limit, total(terms, self.model.hint))
        self.model.at_most(terms, limit, conditions, COARSE)


def _covers(outer: range, inner: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def _top(route: Route) -> Route:
    while route.parent:
        route = route.parent
    return route
