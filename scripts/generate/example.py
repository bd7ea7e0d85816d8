"""The example in data/: a generated district with invented names, and a week in which two jobs share a tie."""

import random
from dataclasses import replace
from itertools import product

import numpy as np

from planets.network.model import Network, State
from planets.network.topology import feeder_heads, live_nodes, zones
from planets.plan.case import Case
from planets.week.calendar import Calendar
from planets.week.model import Job, Settings, Week
from scripts.generate.overhead import overhead_network
from scripts.generate.weeks import MONDAY, choose_places, draft_job, with_dates

SEED = 3
STORY = ("J01", "J02")

_SUBSTATIONS = ("Northfield", "Kingsmoor", "Elmbridge")
_VILLAGES = "Ashby Brook Cotes Denholm Eastry Farley Glenby Hartop Ivybank Kelby Lydden Marsh".split()  # noqa: SIM905
_SITES = {
    "homes": "Green Lane Road Hill Close Park Rise End Common Cottages Farm Court Grove Meadows Row View Gardens Way",
    "shops": "Market School Inn Parade Square Garage Hall Surgery Station Stores Hotel Library",
    "works": "Mill Dairy Quarry Works Depot Pumps Sawmill Foundry Brewery Yard",
}


def example_case() -> tuple[Network, Week]:
    rng = random.Random(SEED)
    network = overhead_network(270, SEED, substations=3, loading=0.55, generation=0.06)
    upper, lower = _neighbouring_sections(network)
    network = _named(rng, _without_customers(network, (upper, lower)))

    # Alone, J01 would be done on Monday. Done just before J02, it finds the tie and a border switch already set.
    crew = {"crew": 1, "vehicle": 1}
    jobs = [
        Job(STORY[0], (upper,), 1, "Replace insulators", priority=4, due=12, needs=crew),
        Job(STORY[1], (lower,), 2, "Divert the line for road works", priority=2, fixed=7, needs=crew),
    ]
    heads = feeder_heads(network, network.normal)[network.ends[:, 1]]
    elsewhere = [
        place
        for place in choose_places(rng, network, 18, per_feeder=2)
        if heads[network.branch_index[place]] != heads[network.branch_index[upper]]
    ]
    jobs += [draft_job(rng, f"J{number:02}", place) for number, place in enumerate(elsewhere[:13], 3)]
    located = tuple(_located(network, job) for job in jobs)
    week = Week(located, Calendar.regular(MONDAY), settings=Settings(move_kwh=100))
    return network, with_dates(rng, Case(network, week))


def _neighbouring_sections(network: Network) -> tuple[str, str]:
    """A line in each of two small zones, one feeding the other, such that one tie supplies all beyond either."""
    zone_of = zones(network)
    sides = zone_of[network.ends]
    line_in = {sides[b, 0]: branch.id for b, branch in enumerate(network.branches) if not branch.switch}
    ties = [branch.id for branch in network.branches if branch.normally_open]
    found = []
    for (upper, lower), tie in product(sides.tolist(), ties):
        border = [network.branches[b] for b in np.flatnonzero(np.isin(sides, (upper, lower)).any(axis=1))]
        switches = frozenset(branch.id for branch in border if branch.switch)
        if upper != lower and {upper, lower} <= line_in.keys() and len(switches) == 3 and switches.isdisjoint(ties):
            inside = np.isin(zone_of, (upper, lower))
            cut_off = ~live_nodes(network, State(network.normal.open | switches)) & ~inside
            if (
                cut_off.sum() >= 4
                and (live_nodes(network, State(network.normal.open - {tie} | switches)) | inside).all()
            ):
                found.append((cut_off.sum(), line_in[upper], line_in[lower]))
    return min(found)[1:]


def _without_customers(network: Network, lines: tuple[str, str]) -> Network:
    zone_of = zones(network)
    bare = np.isin(zone_of, [zone_of[network.ends[network.branch_index[line], 0]] for line in lines])
    nodes = (
        replace(node, p_kw=0, q_kvar=0, profile="", customers=0, gen_kw=0, gen_profile="") if is_bare else node
        for node, is_bare in zip(network.nodes, bare, strict=True)
    )
    return replace(network, nodes=tuple(nodes))


def _named(rng: random.Random, network: Network) -> Network:
    """Each feeder serves one village. The largest shop becomes a hospital, whose energy counts five times."""
    heads = feeder_heads(network, network.normal).tolist()
    village = dict(zip(sorted(set(heads) - {-1}), _VILLAGES, strict=False))
    unused = {
        (head, kind): rng.sample(sites.split(), len(sites.split()))
        for head in village
        for kind, sites in _SITES.items()
    }
    hospital = max((node for node in network.nodes if node.profile == "shops"), key=lambda node: node.p_kw)
    nodes = []
    for n, (node, head) in enumerate(zip(network.nodes, heads, strict=True)):
        if node.source:
            nodes.append(replace(node, name=f"{_SUBSTATIONS[n]} substation"))
        elif node is hospital:
            nodes.append(replace(node, name=f"{village[head]} Hospital", weight=5, customers=1))
        else:
            sites = unused.get((head, node.profile))
            nodes.append(replace(node, name=f"{village[head]} {sites.pop() if sites else f'pole {n + 1}'}"))
    return replace(network, nodes=tuple(nodes), name="example")


def _located(network: Network, job: Job) -> Job:
    near = network.node(network.branch(job.places[0]).to_node)
    return replace(job, description=f"{job.description} at {near.name}")
