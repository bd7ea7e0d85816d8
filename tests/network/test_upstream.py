"""Meshed above, radial below."""

from dataclasses import replace

import numpy as np
import pytest

from planets.network.model import Network, Node, Placement, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import feeder_heads
from planets.network.upstream import upstream_grid, with_upstream_locked
from planets.network.validation import network_problems, network_warnings
from tests.support import line, switch, tie


def ring_above(*more, kv=110, sources=("G",), ring_kw=0):
    """
    G -H1- P -H2- Q -H3- G, and a spare line H4 from G to Q
           |T1    |T2
           A      B
           |S1    |S2
           a ..T..b
    """
    nodes = [Node(id, kv, source=id in sources, p_kw=ring_kw * (id == "P")) for id in "GPQ"]
    nodes += [Node(id, 11, p_kw=500 * id.islower(), customers=10 * id.islower()) for id in "ABab"]
    ring = [switch("H1", "G", "P"), switch("H2", "P", "Q"), switch("H3", "Q", "G"), tie("H4", "G", "Q")]
    feeders = [line("T1", "P", "A"), line("T2", "Q", "B"), switch("S1", "A", "a"), switch("S2", "B", "b")]
    return Network(tuple(nodes), (*ring, *feeders, tie("T", "a", "b"), *more))


def ids(elements, mask):
    return {elements[k].id for k in np.flatnonzero(mask)}


@pytest.mark.parametrize("sources", ["G", "GQ"])
@pytest.mark.parametrize("kv", [110, 33])
def test_a_ring_above_the_feeders_is_accepted_named_and_locked(kv, sources):
    network = ring_above(kv=kv, sources=sources)
    assert not network_problems(network)
    assert ids(network.nodes, upstream_grid(network).nodes) == set("GPQ")
    assert f"The grid at {kv} kV is meshed" in str(network_warnings(network)[0])
    assert {branch.id for branch in with_upstream_locked(network).branches if branch.operable} == {"S1", "S2", "T"}


@pytest.mark.parametrize("sources", ["G", "GQ"])
def test_radiality_holds_below_it(sources):
    network = ring_above(sources=sources)
    paralleled = parallel_circuits(network)
    assert not loops(network, network.normal, paralleled)
    assert not loops(network, State(frozenset({"H4", "S1"})), paralleled)
    [loop] = loops(network, State(frozenset({"H4"})), paralleled)
    assert network.branches[loop[-1]].id == "T"
    assert loops(network, State(network.normal.open, frozenset({Placement("unit", "P")})), paralleled)


def test_a_loop_among_the_feeders_is_still_refused_and_alone_is_blamed():
    [problem] = network_problems(ring_above(switch("X", "a", "b")))
    assert "has a loop" in problem.message and "X" in problem.message


def test_transformers_from_two_parts_of_the_grid_may_share_a_busbar():
    assert not network_problems(ring_above(line("T3", "Q", "A")))


def test_a_radial_high_voltage_network_is_planned_like_the_feeders():
    network = ring_above()
    radial = replace(network, branches=tuple(b for b in network.branches if b.id != "H2"))
    assert not upstream_grid(radial) and with_upstream_locked(radial) is radial


def test_a_medium_voltage_ring_that_has_most_of_the_demand_is_a_loop():
    assert network_problems(ring_above(kv=33, ring_kw=5000))
    assert not network_problems(ring_above(kv=110, ring_kw=5000))


def test_a_radial_level_between_the_mesh_and_the_feeders_stays_free():
    network = ring_above()
    nodes = [replace(node, kv=33) if node.id in "AB" else node for node in network.nodes]
    assert ids(nodes, upstream_grid(replace(network, nodes=tuple(nodes))).nodes) == set("GPQ")


def test_feeders_start_below_it():
    network = ring_above()
    heads = feeder_heads(network, network.normal)
    assert [network.branches[b].id for b in heads[-2:]] == ["S1", "S2"]
