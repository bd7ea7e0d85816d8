"""Zones, supply, feeders, loops and parallel circuits."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from planets.network.model import Branch, Network, Node, Placement, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import components, feeder_heads, live_nodes, substation_nodes, zones
from planets.network.validation import network_problems
from scripts.generate import overhead_network
from tests.brute_grid import Grid
from tests.support import line, network_of, switch, tie, two_feeders
from tests.tiny import tiny_case


def ids(elements, mask):
    return {element.id for element, chosen in zip(elements, mask, strict=True) if chosen}


def drawn(text, loaded):
    """a-b is a line, and a=b a switch with no impedance."""
    branches = [
        switch(f"{k}", *word.split("="), r_ohm=0, x_ohm=0) if "=" in word else line(f"{k}", *word.split("-"))
        for k, word in enumerate(text.split())
    ]
    return network_of(branches, dict.fromkeys(loaded.split(), 100))


def test_zones_end_at_switches_that_can_be_operated():
    branches = [switch("1", "SUB", "a"), line("2", "a", "b"), switch("3", "b", "c", locked=True), switch("4", "c", "d")]
    network = network_of([*branches, tie("5", "d", "a", locked=True)], {})
    labels = zones(network)
    assert sorted(sorted(ids(network.nodes, labels == zone)) for zone in set(labels)) == [
        ["SUB"],
        ["a", "b", "c"],
        ["d"],
    ]


@pytest.mark.parametrize("nodes", [60, 400])
def test_components_agree_with_networkx(nodes):
    network = overhead_network(nodes)
    conducting = np.random.default_rng(0).random(len(network.branches)) < 0.8
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(network.ends[conducting].tolist())
    labels = components(network, conducting)
    assert [set(np.flatnonzero(labels == k)) for k in range(labels.max() + 1)] == list(nx.connected_components(graph))


def test_a_generator_keeps_its_island_live():
    network = two_feeders()
    state = State(frozenset({"S2", "S3", "T"}), frozenset({Placement("G", "f")}))
    assert ids(network.nodes, ~live_nodes(network, state)) == {"b"}


def test_feeders_follow_the_state():
    network = two_feeders()
    heads = feeder_heads(network, State(frozenset({"S2", "S3"})))
    assert ids(network.nodes, heads == network.branch_index["S4"]) == {"c", "d", "e", "f"}
    assert ids(network.nodes, heads == -1) == {"SUB1", "SUB2", "b"}


def test_a_substation_reaches_to_the_feeder_breakers_behind_its_transformers():
    """HV -T- bar =coupler= bar2, each bar with a breaker, a cable's end and a cable."""
    nodes = [Node("HV", 110, source=True), *(Node(id, 20) for id in ("bar", "bar2", "end", "end2", "a", "b"))]
    breakers = [("coupler", "bar", "bar2"), ("CB1", "bar", "end"), ("CB2", "bar2", "end2")]
    branches = [line("T", "HV", "bar"), line("1", "end", "a"), line("2", "end2", "b")]
    network = Network(tuple(nodes), (*branches, *(Branch(*each, switch="breaker") for each in breakers)))
    assert ids(nodes, substation_nodes(network)) == {"HV", "bar", "bar2"}
    assert [network.branches[b].id for b in feeder_heads(network, network.normal)[-2:]] == ["CB1", "CB2"]


@pytest.mark.parametrize(
    ("text", "loaded"),
    [
        ("SUB-a SUB-a", "a"),
        ("SUB-a SUB-a", ""),
        ("SUB-a SUB-a SUB-a a-b a-b", "a b"),
        ("SUB=p p-q q=a SUB=r r-s s=a", "a"),
        ("SUB-j j-a SUB-a", "a"),
        ("SUB-a SUB-b a=b", "a b"),
        ("SUB-a SUB-b a=b a-c b-c", "a b c"),
        ("SUB-a a=b b=c c=d d=a b-e c-f d-g", "e f g"),
    ],
    ids=["doubled", "unloaded", "in a row", "switched", "jointed", "coupler", "coupler, then doubled", "ring busbar"],
)
def test_parallel_circuits_are_no_loop(text, loaded):
    network = drawn(text, loaded)
    assert network_problems(network) == []
    assert loops(network, network.normal, parallel_circuits(network)) == []


@pytest.mark.parametrize(
    ("text", "loaded"),
    [
        ("SUB-a a-b b-SUB", "a b"),
        ("SUB-a a-b b-c c-a", "a"),
        ("SUB-j j-a SUB-a j-b", "a b"),
        ("SUB=a a=b b=c c=SUB", "a b c"),
        ("SUB1-a SUB2-a", "a"),
    ],
    ids=["a ring", "an unloaded ring", "a tee on one circuit", "a ring without impedance", "two sources"],
)
def test_loops_are_not_parallel_circuits(text, loaded):
    assert [problem.column for problem in network_problems(drawn(text, loaded))] == ["normal"]


def test_a_tie_beside_parallel_circuits_makes_a_loop_and_is_blamed():
    network = drawn("SUB-a SUB-a", "a")
    network = replace(network, branches=(tie("T", "SUB", "a"), *network.branches))
    (loop,) = loops(network, State(frozenset()), parallel_circuits(network))
    assert network.branches[loop[-1]].id == "T"


def test_supply_and_radiality_agree_with_brute_force():
    verdicts = set()
    for seed in range(40):
        case, rng = tiny_case(seed), random.Random(seed)
        unlimited = (replace(b, max_a=None, r_ohm=b.r_ohm / 9, x_ohm=b.x_ohm / 9) for b in case.network.branches)
        network = replace(case.network, branches=tuple(unlimited))
        grid = Grid(network, replace(case.week, settings=replace(case.week.settings, v_min=0, v_max=2)))
        for _ in range(10):
            state = State(grid.ties ^ {id for id in grid.switches if rng.random() < 0.3})
            assert ids(network.nodes, live_nodes(network, state)) == grid.live(state.open)
            radial = not loops(network, state, case.paralleled)
            assert radial == grid.sound_slots(state).all()
            verdicts.add(radial)
    assert verdicts == {True, False}
