from random import Random

import networkx as nx
import pytest

from planets.network.topology import live_nodes, zones
from planets.plan.areas import work_areas
from planets.plan.risk import Risk
from planets.week.model import Job
from tests.support import network_of, switch, tie, two_feeders
from tests.switching.random_weeks import random_network


def areas(network, *places):
    return list(work_areas(network, [Job(place, (place,), 1) for place in places]).values())


def at_risk(network, *places):
    mask = Risk(network).nodes(areas(network, *places))
    return {node.id for node, risky in zip(network.nodes, mask, strict=True) if risky}


def test_an_outage_on_a_ring_leaves_both_halves_on_a_single_supply():
    assert at_risk(two_feeders(), "b") == {"a", "c", "d", "e", "f"}
    assert Risk(two_feeders()).customers(areas(two_feeders(), "b")) == 50


def test_an_outage_at_the_end_of_a_spur_puts_nobody_at_risk():
    assert at_risk(two_feeders(), "f") == set()


def test_two_outages_that_back_each_other_up_are_a_risk_only_together():
    """Three feeders meet at x."""
    heads = [switch(f"S{k}", f"SUB{k}", f"n{k}") for k in (1, 2, 3)]
    network = network_of([*heads, switch("S", "n1", "x"), tie("T2", "n2", "x"), tie("T3", "n3", "x")], {"x": 100})
    risk = Risk(network)
    assert [risk.customers(areas(network, *out)) for out in (["n1"], ["n2"], ["n1", "n2"])] == [0, 0, 10]


def reachable(network, gone):
    graph = nx.Graph(("grid", n) for n in network.sources.tolist())
    usable = [branch.operable or not branch.normally_open for branch in network.branches]
    graph.add_edges_from(network.ends[usable].tolist())
    graph.remove_nodes_from(gone)
    return nx.node_connected_component(graph, "grid") - {"grid"}


@pytest.mark.parametrize("seed", range(25))
def test_the_count_is_that_of_trying_every_fault(seed):
    rng = Random(seed)
    network = random_network(rng)
    out = areas(network, *(node.id for node in rng.sample(network.nodes[-4:], rng.randint(1, 2))))
    gone, zone_of = {n for area in out for n in area.nodes}, zones(network)
    expected = set()
    for zone in set(zone_of.tolist()):
        fault = {n for n in range(len(zone_of)) if zone_of[n] == zone}
        expected |= (reachable(network, gone) & reachable(network, fault)) - reachable(network, gone | fault)
    live = live_nodes(network, network.normal)
    assert Risk(network).customers(out) == sum(network.nodes[n].customers for n in expected if live[n])
