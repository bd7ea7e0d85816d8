"""Work areas, and which of them feeds which."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from planets.network.model import Network, State
from planets.network.topology import live_nodes, zones
from planets.week.model import Job


@dataclass(frozen=True, slots=True)
class WorkArea:
    """Every zone that touches one of a job's places."""

    nodes: frozenset[int]
    border: frozenset[str]  # the switches with one end inside, those normally open too
    locked_inside: frozenset[str]  # switches locked closed, which pushed the border further out
    sources: frozenset[str] = frozenset()  # inside it; with any, it cannot be isolated


def place_nodes(network: Network, place: str) -> list[int]:
    """The nodes that a place touches. Where a branch and a node share the id, it means the branch."""
    if place in network.branch_index:
        return list(network.ends[network.branch_index[place]].tolist())
    return [network.node_index[place]]


def work_areas(network: Network, jobs: Iterable[Job]) -> dict[str, WorkArea]:
    zone_of = zones(network).tolist()
    members = defaultdict(list)
    for n, zone in enumerate(zone_of):
        members[zone].append(n)

    def area(job: Job) -> WorkArea:
        touched = {zone_of[n] for place in job.places for n in place_nodes(network, place)}
        nodes = frozenset(n for zone in touched for n in members[zone])
        around = [(network.branches[b], far in nodes) for n in nodes for b, far in network.neighbours[n]]
        return WorkArea(
            nodes,
            border=frozenset(branch.id for branch, inside in around if not inside),
            locked_inside=frozenset(b.id for b, _ in around if b.switch and b.locked and not b.normally_open),
            sources=frozenset(network.nodes[n].id for n in nodes if network.nodes[n].source),
        )

    return {job.id: area(job) for job in jobs}


def feeding_pairs(network: Network, areas: Mapping[str, WorkArea], meshed: bool) -> set[tuple[str, str]]:
    """The pairs of separate work areas in which the first feeds the second in the normal state.

    Where the normal state is `meshed`, one of two parallel circuits does not count as feeding what lies beyond.
    """
    jobs_at = defaultdict(list)
    for job, area in areas.items():
        for n in area.nodes:
            jobs_at[n].append(job)

    closed = network.closed(network.normal).tolist()
    above: dict[int, frozenset[str]] = dict.fromkeys(network.sources.tolist(), frozenset())
    pairs: set[tuple[str, str]] = set()
    queue = list(above)
    for n in queue:
        passed = above[n]
        if n in jobs_at:
            pairs.update((upper, lower) for upper in passed for lower in jobs_at[n])
            passed = passed.union(jobs_at[n])
        for b, far in network.neighbours[n]:
            if closed[b] and far not in above:
                above[far] = passed
                queue.append(far)

    pairs = {(upper, lower) for upper, lower in pairs if areas[upper].nodes.isdisjoint(areas[lower].nodes)}
    if not meshed:
        return pairs
    normally_live = live_nodes(network, network.normal)
    lost = {
        upper: normally_live & ~live_nodes(network, State(network.normal.open | areas[upper].border))
        for upper in {upper for upper, _ in pairs}
    }
    return {(upper, lower) for upper, lower in pairs if np.any(lost[upper][list(areas[lower].nodes)])}
