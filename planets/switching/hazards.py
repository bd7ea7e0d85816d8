"""What can make a work area live: its points of isolation, and generation in it or near it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from planets.network.model import Network, State
from planets.network.topology import components, live_nodes
from planets.plan.areas import WorkArea
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.switching.register import Register


class IsolationPoint(NamedTuple):
    """A switch on the border of a work area, with the node on each side."""

    switch: str
    inside: int
    outside: int


def isolation_points(network: Network, area: WorkArea) -> list[IsolationPoint]:
    ends = {switch: network.ends[network.branch_index[switch]].tolist() for switch in sorted(area.border)}
    return [IsolationPoint(switch, *(pair if pair[0] in area.nodes else pair[::-1])) for switch, pair in ends.items()]


def sources_to_isolate(case: Case, job: str) -> tuple[str, ...]:
    """The nodes of a job's work area that generate. Every other source lies beyond a point of isolation."""
    nodes = (case.network.nodes[n] for n in sorted(case.areas[job].nodes))
    return tuple(node.id for node in nodes if node.generates)


def earth_positions(case: Case, job: str) -> tuple[str, ...]:
    """One between the work and each infeed."""
    at_switches = (earth_at_switch(case.network, point) for point in isolation_points(case.network, case.areas[job]))
    return (*at_switches, *map(earth_at_generation, sources_to_isolate(case, job)))


def earths_on(case: Case, register: Register, job: str) -> tuple[str, ...]:
    """The positions that an earthed job relies on. An earth in an older plan has none: it stands on every side."""
    return register.earths.get(job) or (earth_positions(case, job) if job in case.areas else ())


def earth_at_switch(network: Network, point: IsolationPoint) -> str:
    return f"{network.nodes[point.inside].id} side of {point.switch}"


def earth_at_generation(node: str) -> str:
    return f"generation at {node}"


def back_feeds_in(case: Case, state: State, jobs: Collection[str]) -> dict[str, tuple[str, ...]]:
    """For each job, the generating nodes in its work area, or in the dead network that adjoins it."""
    network = case.network
    generating = np.flatnonzero([node.generates for node in network.nodes])
    if not generating.size or not jobs:
        return dict.fromkeys(jobs, ())
    # A previous plan may name switches and nodes that the network no longer has.
    running = frozenset(placed for placed in state.generators if placed.node in network.node_index)
    dead = ~live_nodes(network, State(frozenset(filter(network.branch_index.__contains__, state.open)), running))
    region = components(network, np.logical_and(*dead[network.ends].T))
    near = {job: np.isin(region[generating], region[list(case.areas[job].nodes)]) for job in jobs}
    return {job: tuple(network.nodes[n].id for n in generating[near[job]]) for job in jobs}


def back_feeds(case: Case, plan: Plan) -> dict[str, tuple[str, ...]]:
    """For each job, the generation that is in or next to its dead area at any time while it is out."""
    found: defaultdict[str, set[str]] = defaultdict(set)
    if any(node.generates for node in case.network.nodes):
        for state, jobs in _states_on_clock(case, plan) if case.week.horizon else _states_by_slot(case, plan):
            for job, nodes in back_feeds_in(case, state, jobs).items():
                found[job].update(nodes)
    return {job.id: tuple(sorted(found[job.id], key=case.network.node_index.__getitem__)) for job in case.week.jobs}


def _states_by_slot(case: Case, plan: Plan) -> Iterator[tuple[State, list[str]]]:
    outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
    for slot, state in enumerate([*plan.slots, *filter(None, [plan.after_week])], 1):
        yield state, [job for job, slots in outages.items() if slot in slots]


def _states_on_clock(case: Case, plan: Plan) -> Iterator[tuple[State, list[str]]]:
    register = Register(case.network.normal)
    for step in plan.steps or ():
        register.enter(step)
        if step.action in ("open", "trip", "disconnect", "earth", "permit"):
            yield register.state, [job for job in register.permits.union(register.earths) if job in case.areas]
