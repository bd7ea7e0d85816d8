"""One slot on some feeders, as a flow of power without losses. Every switch is free, and no route need be listed.

As it stands it bounds what some jobs must shed. With the AC load flow's cuts it finds chains of transfers.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from math import ceil, floor

import numpy as np

from planets.scheduling.boolean_model import FALSE, Literal, Terms, Values, holds
from planets.scheduling.model.lexicographic import LexicographicModel
from planets.scheduling.reduction.equivalents import BlockEquivalent
from planets.scheduling.reduction.linearisation import LinearisedLimit
from planets.scheduling.reduction.network import Component, SwitchState
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.tasks import Task

_STEPS = 100_000  # into which the load of all the feeders is divided
_MARGIN = 0.004  # of a cut's limit, for each state that the load flow has refused


@dataclass(frozen=True, slots=True)
class Arc:
    """A link that feeds a section. Flows are in steps."""

    taken: Literal
    tail: int  # the section that it comes from
    equivalent: BlockEquivalent
    heads: list[tuple[int, int]]  # for each exit, its link and the section beyond
    outflows: list[Terms] = field(default_factory=list)  # by exit
    inflow: Terms = field(default_factory=list)


class FlowRelaxation(LexicographicModel):
    """A tie from any other feeder is taken for a source, so every valid state fits. `base` is the hint."""

    from_outside = True

    def __init__(
        self, problem: Problem, out: Sequence[Task], slot: int, feeders: Collection[int], base: SwitchState
    ) -> None:
        super().__init__()
        self.problem, self.grid, self.slot, self.base = problem, problem.grid, slot, base
        self._equivalents = (self.from_outside and problem.sure_equivalents) or problem.equivalents
        grid, lost = problem.grid, problem.unreachable(out)
        sections = [s for s, feeder in enumerate(grid.feeder_of) if feeder in feeders and s not in lost]
        ends = {*(range(grid.size) if self.from_outside else [*sections, *grid.source_at])} - lost
        self.around = {s: [(link, far) for link, far in grid.links_at[s] if far in ends and far != s] for s in sections}
        self._spurs = self._find_spurs()
        self._fed = self._feeds_in_base()
        self.arcs = {
            (link, section): self._arc(link, section, far)
            for section, around in self.around.items()
            for link, far in around
            if (link, far) not in self._spurs and (self.from_outside or not grid.lacks_phases(link, section))
        }
        loads = {section: arc.equivalent.load[slot - 1] for (_, section), arc in self.arcs.items()}
        self._step = sum(map(abs, loads.values())) / _STEPS or 1.0
        self.dead = self._choose_arcs()
        self._conserve_flow()
        self._limit_currents()
        self.energy: Terms = [(dead, grid.lost_kwh([section], slot)) for section, dead in self.dead.items()]

    def _find_spurs(self) -> dict[tuple[int, int], None]:
        """The arcs to parts that have no other way in, the outermost first."""
        spurs: dict[tuple[int, int], None] = {}
        degree = {section: len(around) for section, around in self.around.items()}
        leaves = [section for section in degree if degree[section] == 1]
        for section in leaves:
            for link, far in self.around[section]:
                if (link, far) not in spurs and far in degree:
                    spurs[link, section] = None
                    degree[far] -= 1
                    leaves += [far] if degree[far] == 1 else []
        return spurs

    def _feeds_in_base(self) -> dict[tuple[int, int], None]:
        """The arcs that the base state takes, each after the one that feeds it."""
        fed: dict[tuple[int, int], None] = {}
        queue, seen = list(self.grid.source_at), set(self.grid.source_at)
        for section in queue:
            for link, far in self.grid.links_at[section]:
                if far not in seen and self.grid.is_closed(link, self.base):
                    seen.add(far)
                    queue.append(far)
                    fed[link, far] = None
        return fed

    def _arc(self, link: int, section: int, tail: int) -> Arc:
        grid, block = self.grid, Component(frozenset([section]), frozenset(), frozenset())
        boundary = frozenset(each for each, far in self.around[section] if far in self.around)
        node = int(grid.network.ends[link, grid.ends[link].index(section)])
        equivalent = self._equivalents.through(block, boundary, node, link)
        heads = [(way.link, int(grid.section_of[way.far_node])) for way in equivalent.exits]
        return Arc(self.model.flag((link, section) in self._fed), tail, equivalent, heads)

    def _taken(self, link: int, section: int) -> Literal:
        return self.arcs[link, section].taken if (link, section) in self.arcs else FALSE

    def _choose_arcs(self) -> dict[int, Literal]:
        """Radiality and continuity: a section takes one arc or is dead, and an arc comes from a live section."""
        model, grid = self.model, self.grid
        dead = {s: ~model.one_of(self._taken(link, s) for link, _ in around) for s, around in self.around.items()}
        for (link, _), arc in self.arcs.items():
            back, tail_dead = self._taken(link, arc.tail), dead.get(arc.tail, FALSE)
            model.at_most_one([arc.taken, back, tail_dead])
            if link not in grid.operable and not grid.case.paralleled[link]:
                model.clause(arc.taken, back, tail_dead)
        return dead

    def _conserve_flow(self) -> None:
        """Kirchhoff's current law. Each way into a section has flows of its own, which keeps the relaxation tight."""
        model, t = self.model, self.slot - 1
        hints: dict[tuple[int, int], int] = defaultdict(int)
        for key in (key for key in reversed(self._fed) if key in self.arcs):
            arc = self.arcs[key]
            hints[key] = max(floor(arc.equivalent.load[t] / self._step) + sum(hints[head] for head in arc.heads), 0)
        offered: dict[tuple[int, int], Terms] = defaultdict(list)
        for key in (key for key in self._spurs | self.arcs if key in self.arcs):
            arc = self.arcs[key]
            for way, head in zip(arc.equivalent.exits, arc.heads, strict=True):
                if head not in self.arcs or key in self._spurs:
                    arc.outflows.append(self.arcs[head].inflow if head in self.arcs else [])
                else:
                    most = self._steps(way.headroom[t])
                    flow = model.amount(most, min(hints[head], most) * model.hinted(arc.taken))
                    arc.outflows.append([(flow, 1)])
                    offered[head].append((flow, -1))
            arc.inflow.append((arc.taken, floor(arc.equivalent.load[t] / self._step)))
            arc.inflow.extend(term for outflow in arc.outflows for term in outflow)
        for head, flows in offered.items():
            model.at_most(self.arcs[head].inflow + flows, 0)

    def _limit_currents(self) -> None:
        """A spur carries no more than it does in the normal state, so it needs no limit."""
        for key, arc in self.arcs.items():
            if (self.from_outside or self.problem.electrical.passive) and arc.equivalent.spare[self.slot - 1] < 0:
                self.model.clause(~arc.taken)
            for bottleneck in arc.equivalent.bottlenecks if key not in self._spurs else ():
                beyond = [term for k in bottleneck.exits for term in arc.outflows[k]]
                self.model.at_most([*beyond, (arc.taken, -self._steps(bottleneck.spare[self.slot - 1]))], 0)

    def _steps(self, kva: float) -> int:
        return ceil(min(max(kva / self._step, 0), _STEPS))


class FlowModel(FlowRelaxation):
    """Within the feeders alone, which no closed tie may join to any other. Its solutions pass the AC load flow."""

    from_outside = False

    def __init__(
        self, problem: Problem, out: Sequence[Task], slot: int, feeders: Collection[int], base: SwitchState
    ) -> None:
        super().__init__(problem, out, slot, feeders, base)
        self.tried: list[SwitchState] = []  # the states that the load flow refused
        for cut in problem.ac.recent_cuts(self.around):
            self._add_cut(cut)

    def ties(self) -> list[tuple[int, Literal]]:
        return [(link, arc.taken) for (link, _), arc in self.arcs.items() if self.grid.is_tie[link]]

    def read(self, values: Values) -> SwitchState:
        """A switch that feeds nothing is open, unless it is a parallel circuit or both of its sides are dead."""
        grid, off = self.grid, set(self.base.off)
        for section, around in self.around.items():
            for link, far in around:
                dead = [holds(self.dead.get(end, FALSE), values) for end in (section, far)]
                used = holds(self._taken(link, section), values) or holds(self._taken(link, far), values)
                as_normal = all(dead) or link not in grid.operable or (grid.case.paralleled[link] and not any(dead))
                off.discard(link)
                off.update([link] if not as_normal and used == grid.is_tie[link] else [])
        kept = (unit for unit in self.base.generators if grid.site(unit) not in self.around)
        return SwitchState(frozenset(off), frozenset(kept))

    def accepts(self, values: Values) -> bool:
        ac, state = self.problem.ac, self.read(values)
        broken = ac.broken(state, self.slot)
        for feeder in broken:
            on_feeder = (arc.taken for (link, _), arc in self.arcs.items() if link in feeder.component.links)
            self.model.clause(*(~taken for taken in on_feeder if holds(taken, values)))
            for cut in ac.result(feeder, self.slot).cuts:
                self._add_cut(cut)
        self.tried += [state] if broken else []
        return not broken

    def _add_cut(self, cut: LinearisedLimit) -> None:
        """On the path to the cut's anchor, each outflow weighs what its loads weighed on average when it was broken."""
        electrical, tree, t = self.problem.electrical, cut.tree, self.slot - 1
        kva, sections = electrical.kva[tree.nodes, t], self.grid.section_of[tree.nodes].tolist()
        weight, load = tree.beyond((cut.slope.conj() * kva).real), tree.beyond((kva / electrical.direction).real)
        entries = {(b, sections[k]): k for k, b in enumerate(tree.branches.tolist()) if k and not self.grid.inside[b]}
        path = {key: self.arcs.get(key) for key, k in entries.items() if k <= cut.anchor < tree.end[k]}
        terms: Terms = []
        for arc in path.values():
            if not (arc and (share := cut.share(electrical, arc.equivalent))) or cut.generator or cut.open_links:
                return
            terms.append((arc.taken, share.weight[t]))
            for head, outflow, slope in zip(arc.heads, arc.outflows, share.slopes, strict=True):
                k = entries.get(head)
                each = weight[k] / load[k] if k and load[k] > 0 else (np.conj(slope) * electrical.direction).real
                terms += [(flow, float(each) * self._step * n) for flow, n in outflow if head not in path]
        # The averages can err on the unsafe side again and again, so each refusal widens a margin.
        limit = float(cut.limit[t] - _MARGIN * len(self.tried) * abs(cut.limit[t]))
        self.model.at_most(terms, limit, [arc.taken for arc in path.values() if arc])
