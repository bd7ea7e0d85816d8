"""What the network tells the master problem. Cuts hold for every valid plan; penalties only guide."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from planets.network.model import Floats
from planets.scheduling.reduction.linearisation import LinearisedLimit
from planets.scheduling.reduction.network import Component, ReducedNetwork, SwitchState
from planets.scheduling.reduction.problem import Problem


@dataclass(frozen=True, slots=True)
class Cut:
    """With these links closed and those open, the `sections` are dead; with no sections, that cannot be.

    Where it has `weights`, those of the live sections need only keep within `limit`.
    """

    closed: frozenset[int]
    opened: frozenset[int]
    sections: tuple[int, ...] = ()
    weights: Floats | None = field(default=None, compare=False)  # by section and slot
    limit: tuple[float, ...] = ()  # by slot
    harmless: frozenset[int] = frozenset()  # the slots in which it cannot be broken

    def binds(self, slot: int) -> bool:
        return slot not in self.harmless


@dataclass(frozen=True, slots=True)
class Shortfall:
    """While these jobs are all out in a slot, these feeders lose at least so much more energy than they strand."""

    jobs: frozenset[str]
    slot: int
    feeders: frozenset[int]
    kwh: float


@dataclass(frozen=True, slots=True)
class Penalty:
    """What ratings or voltages cost when these jobs are all out in a slot: sections shed, and further energy.

    It is what a subproblem achieved, not what it proved, so a relaxation with penalties is a guide and not a bound.
    """

    jobs: frozenset[str]
    slot: int
    sections: frozenset[int] = frozenset()
    kwh: float = 0.0  # infinite if no valid state was found at all


def separate(problem: Problem, state: SwitchState, slot: int, dead: Collection[int]) -> Iterator[Cut]:
    """Cuts against a state that is said to leave only these sections dead."""
    grid, ac = problem.grid, problem.ac
    for component in grid.changed_components(state):
        if loops := list(_loops(grid, component)):
            yield from loops
        elif problem.case.week.generators:  # one could supply any part
            continue
        elif component.sources:
            limits = ac.result(ac.feeder(component, state), slot).cuts
            yield from (_overload(problem, component, limit, slot) for limit in limits if limit.sure)
        elif any(grid.has_demand[section] and section not in dead for section in component.sections):
            yield Cut(
                frozenset(), _open_around(grid, component, component.sections), _with_demand(grid, component.sections)
            )


def _with_demand(grid: ReducedNetwork, sections: Collection[int]) -> tuple[int, ...]:
    return tuple(sorted(section for section in sections if grid.has_demand[section]))


def _open_around(grid: ReducedNetwork, component: Component, sections: Collection[int]) -> frozenset[int]:
    """The open links that lead out of these sections."""
    leaving = (link for section in sections for link, far in grid.links_at[section] if far not in sections)
    return frozenset(leaving) - component.links


def _loops(grid: ReducedNetwork, component: Component) -> Iterator[Cut]:
    """A path between two sources cannot be closed. A ring can, but only while it is dead."""
    if len(component.links) <= len(component.sections):
        return
    queue = [int(grid.section_of[source]) for source in sorted(component.sources)]
    paths: dict[int, frozenset[int]] = dict.fromkeys(queue, frozenset())
    seen: set[int] = set()
    for section in queue:
        for link, far in grid.links_at[section]:
            if link not in component.links or link in seen:
                continue
            seen.add(link)
            if far not in paths:
                paths[far] = paths[section] | {link}
                queue.append(far)
            elif not grid.case.paralleled[link]:
                ring = paths[section] ^ paths[far] | {link}
                on_ring = set(grid.sections_at(ring))
                if on_ring.isdisjoint(grid.source_at) and (loaded := _with_demand(grid, on_ring)):
                    yield Cut(ring & grid.operable, frozenset(), loaded)
                else:
                    yield Cut((ring | paths[section]) & grid.operable, frozenset())


def _overload(problem: Problem, component: Component, limit: LinearisedLimit, slot: int) -> Cut:
    """While the path to the broken limit stays closed, what hangs on it weighs on it unless it is fed another way.

    The lightest parts are not counted, as far as the limit stays broken without them: their ties then bring no relief.
    """
    grid, tree, t = problem.grid, limit.tree, slot - 1
    sections, kva = grid.section_of[tree.nodes], problem.electrical.kva[tree.nodes]
    entries = [k for k, branch in enumerate(tree.branches.tolist()) if branch in component.links]
    path = [k for k in entries if k <= limit.anchor < tree.end[k]]
    on_path = set(sections[[0, *path]].tolist())
    parts = [slice(k, tree.end[k]) for k in entries if k not in path and sections[tree.parents[k]] in on_path]

    # If it is broken even with each part's load where the part joins the path, no switching within a part can help.
    slope = limit.slope.copy()
    for part in parts:
        slope[part] = slope[tree.parents[part.start]]
    lumped = (slope.conj() @ kva[:, t]).real > limit.limit[t]
    by_node = ((slope if lumped else limit.slope).conj()[:, None] * kva).real

    counted, opened = by_node.any(axis=1), frozenset[int]()
    excess = by_node[:, t].sum() - limit.limit[t]
    for part in sorted(parts, key=lambda part: by_node[part, t].sum()):
        members = set(sections[part].tolist())
        ways = [members] if lumped else [{section} for section in members]
        ties = frozenset[int]().union(*(_open_around(grid, component, each) for each in ways))
        if ties and (weight := by_node[part, t].sum()) < excess / 2:
            counted[part], excess = False, excess - weight
        else:
            opened |= ties
    loaded, rows = np.unique(sections[counted], return_inverse=True)
    weights = np.zeros((len(loaded), kva.shape[1]))
    np.add.at(weights, rows, by_node[counted])
    closed = grid.operable.intersection(tree.branches[path].tolist())
    harmless = frozenset((np.flatnonzero(weights.sum(axis=0) <= limit.limit) + 1).tolist())
    return Cut(closed, opened, tuple(loaded.tolist()), weights, tuple(limit.limit.tolist()), harmless)
