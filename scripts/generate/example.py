"""The example in data/: a generated district with invented names, and a week in which two jobs share a tie."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np

from planets.network.model import Network, State
from planets.network.topology import feeder_heads, live_nodes, zones
from planets.plan.areas import work_areas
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
    crew = {"crew": 1}
    jobs = [
        Job(STORY[0], (upper,), 1, "Replace insulators", priority=4, due=12, needs=crew),
        Job(STORY[1], (lower,), 1, "Divert the line for road works", priority=2, fixed=8, needs=crew),
    ]
    elsewhere = light_places(rng, network, but_not_near=upper)
    jobs += [draft_job(rng, f"J{number:02}", place) for number, place in enumerate(elsewhere[:13], 3)]
    jobs = [located(network, job) for job in jobs]
    week = Week(tuple(jobs), Calendar.regular(MONDAY), settings=Settings(move_kwh=100))
    week = with_dates(rng, Case(network, week))
    return network, replace(week, jobs=tuple(replace(job, soft_due=False) for job in week.jobs))


def _border(network: Network, line: str) -> frozenset[str]:
    return work_areas(network, [Job("", (line,), 1)])[""].border


def _dead_kw(network: Network, open_switches: frozenset[str]) -> float:
    return float(network.demand_kva().real[~live_nodes(network, State(open_switches))].sum())


def _neighbouring_sections(network: Network) -> tuple[str, str]:
    """A line in each of two zones on a trunk, one feeding the other, with customers and a tie beyond both."""
    sides = zones(network)[network.ends].tolist()
    line_in = {sides[b][0]: branch.id for b, branch in enumerate(network.branches) if not branch.switch}
    ties, found = network.normal.open, []
    for pair in ((line_in[a], line_in[b]) for a, b in sides if a != b and a in line_in and b in line_in):
        upper, lower = (_border(network, line) for line in pair)
        on_trunk = all(network.branch(switch).breaks_load and switch not in ties for switch in upper | lower)
        cut_off_kw = _dead_kw(network, ties | upper | lower) - _dead_kw(network, upper | lower)
        if on_trunk and len(upper) == len(lower) == 2 and cut_off_kw > 400:
            found.append((cut_off_kw, pair))
    return min(found)[1]


def light_places(rng: random.Random, network: Network, but_not_near: str) -> list[str]:
    """Up to three lines of each other feeder whose isolation strands few customers, and never two in one zone."""
    heads = feeder_heads(network, network.normal)[network.ends[:, 1]]
    taken = Counter({heads[network.branch_index[but_not_near]]: 3})
    places: dict[frozenset[str], str] = {}
    for place in choose_places(rng, network, 130, per_feeder=2):
        head, border = heads[network.branch_index[place]], _border(network, place)
        if taken[head] < 3 and border not in places and _dead_kw(network, border) < 350:
            taken[head] += 1
            places[border] = place
    return list(places.values())


def _without_customers(network: Network, lines: tuple[str, str]) -> Network:
    zone_of = zones(network)
    bare = np.isin(zone_of, [zone_of[network.ends[network.branch_index[line], 0]] for line in lines])
    nodes = (
        replace(node, p_kw=0, q_kvar=0, profile="", customers=0, gen_kw=0, gen_profile="") if is_bare else node
        for node, is_bare in zip(network.nodes, bare, strict=True)
    )
    return replace(network, nodes=tuple(nodes))


def _named(rng: random.Random, network: Network) -> Network:
    """Each feeder serves one village. The largest shop becomes a hospital, whose energy counts five times.

    One group of homes in seven has a customer on life support.
    """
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
            nodes.append(replace(node, name=f"{_SUBSTATIONS[n]} substation", sk_mva=250))
        elif node is hospital:
            nodes.append(replace(node, name=f"{village[head]} Hospital", weight=5, customers=1))
        else:
            sites = unused.get((head, node.profile))
            name = f"{village[head]} {sites.pop() if sites else f'pole {n + 1}'}"
            nodes.append(replace(node, name=name, life_support=int(node.profile == "homes" and n % 7 == 0)))
    return replace(network, nodes=tuple(nodes), name="example")


def located(network: Network, job: Job) -> Job:
    near = network.node(network.branch(job.places[0]).to_node)
    return replace(job, description=f"{job.description} at {near.name}")
