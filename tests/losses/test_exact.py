"""The two methods that use SCIP, and their radiality constraints."""

import itertools
from dataclasses import replace

import networkx as nx
import pytest

pyscipopt = pytest.importorskip("pyscipopt")

from planets.losses import spanning, steiner  # noqa: E402
from planets.losses.exact import Programme  # noqa: E402
from planets.losses.reconfigure import reconfigure  # noqa: E402
from planets.losses.reduction import Reduction  # noqa: E402
from planets.losses.study import Study  # noqa: E402
from planets.week.model import Settings  # noqa: E402
from tests.losses.grids import awkward, is_spanning_tree, losses_within_limits, radial_states  # noqa: E402
from tests.support import network_of, switch, tie  # noqa: E402

# Ahmadi and Martí's nine nodes (their section 2.4); the source is node 1.
NINE = ["12", "23", "34", "45", "16", "67", "78", "89", "25", "69", "59", "48"]
# Eight closed branches, and a parent for each node, but 4, 5, 9 and 8 feed one another in a ring.
RING_APART = {"12", "23", "16", "67", "45", "59", "89", "48"}
# Eight closed branches, with a loop through the source and node 7 cut off.
LOOP_AND_ISLAND = {"12", "25", "59", "69", "16", "23", "34", "48"}


def graph_network(pairs, loads=None):
    tree = {frozenset(pair) for pair in nx.bfs_edges(nx.Graph(map(tuple, pairs)), "1")}
    branches = [
        (switch if frozenset(pair) in tree else tie)(pair, *("SUB" if end == "1" else end for end in pair))
        for pair in pairs
    ]
    return network_of(branches, dict.fromkeys("".join(pairs), 300) if loads is None else loads)


def grid_of(network):
    return Reduction(Study(network, network.normal, Settings())).grid


RULES = {
    "planar dual": lambda p: spanning.planar_dual(p.model, p.arcs, spanning.faces(p.grid)),
    "single commodity": lambda p: spanning.single_commodity(p.model, p.arcs, p.grid),
    "connectivity cuts": lambda p: steiner.Connectivity(p.grid, p.arcs).join(p),
}


def admits(grid, rule, ties):
    programme = Programme(grid, limits=False)
    programme.arcs = spanning.one_parent(programme.model, grid)
    rule(programme)
    for edge in range(grid.edge_count):
        programme.model.addCons(programme.closed[edge] == (edge not in ties))
    programme.model.optimize()
    return programme.model.getStatus() == "optimal"


def opening(closed):
    return {edge for edge, pair in enumerate(NINE) if pair not in closed}


def test_one_parent_each_is_too_weak():
    assert admits(grid_of(graph_network(NINE)), lambda _: None, opening(RING_APART))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("closed", [RING_APART, LOOP_AND_ISLAND])
def test_both_counterexamples_are_rejected(rule, closed):
    grid = grid_of(graph_network(NINE))
    assert len(closed) == grid.node_count - 1
    assert not admits(grid, RULES[rule], opening(closed))


@pytest.mark.parametrize("rule", RULES)
def test_admits_the_spanning_trees_and_nothing_else(rule):
    network = graph_network(["12", "23", "34", "42", "13", "45"])
    network = replace(network, branches=(*network.branches, tie("twin", "3", "4")))
    grid = grid_of(network)
    for ties in itertools.combinations(range(7), 3):
        assert admits(grid, RULES[rule], ties) == is_spanning_tree(grid, ties)


def test_a_network_that_is_not_planar_is_solved_another_way_and_says_so():
    network = graph_network([a + b for a in "123" for b in "456"], {"2": 900, "3": 200, "4": 500, "5": 300, "6": 700})
    result = reconfigure(network, method="linear-flow")
    assert "not planar" in result.notes[0]
    assert result.loss_kw == pytest.approx(min(losses_within_limits(network, radial_states(network)).values()))


def flat_loss_kw(network, state):
    """Each closed branch carries all the demand beyond it, at nominal voltage."""
    graph = nx.Graph((b.from_node, b.to_node, {"r": b.r_ohm}) for b in network.branches if b.id not in state.open)
    tree = nx.bfs_tree(graph, "SUB")
    beyond = {n: sum(network.node(k).p_kw for k in {n, *nx.descendants(tree, n)}) for n in tree}
    return sum(graph.edges[edge]["r"] * beyond[edge[1]] ** 2 / 11**2 / 1e3 for edge in tree.edges)


@pytest.mark.parametrize("most", [None, 2])
def test_steiner_proves_the_optimum_of_its_own_model(most):
    network = graph_network(NINE, {"3": 700, "5": 100, "7": 400, "8": 900})
    states = [s for s in radial_states(network) if len(s.open ^ network.normal.open) <= (most or 99)]

    result = reconfigure(network, method="steiner", max_operations=most)

    assert result.state in states
    assert (result.proof.model, result.proof.gap) == ("flows at nominal voltage", 0)
    assert result.proof.loss_kw == pytest.approx(min(flat_loss_kw(network, state) for state in states), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_linear_load_flow_is_close_to_the_true_one(seed):
    network = awkward(seed, size=8)
    plain = tuple(replace(branch, g_us=0, b_us=0) for branch in network.branches)
    result = reconfigure(replace(network, branches=plain), method="linear-flow")
    assert result.proof.loss_kw == pytest.approx(result.loss_kw, rel=0.03)


@pytest.mark.parametrize("method", ["steiner", "linear-flow"])
def test_keeps_to_a_voltage_limit_and_says_when_it_cannot(method):
    """
    SUB -A- a -B- b :T: SUB     The tie loses less, but its reactance pulls b down.
    """
    branches = [switch("A", "SUB", "a", r_ohm=1), switch("B", "a", "b", r_ohm=1), tie("T", "b", "SUB", x_ohm=12)]
    network = network_of(branches, {"a": 100, "b": 1000})
    network = replace(network, nodes=tuple(replace(node, q_kvar=node.p_kw / 2) for node in network.nodes))

    assert reconfigure(network, method=method).state.open != {"T"}
    held = reconfigure(network, method=method, v_min=0.97)
    assert (held.state.open, held.notes) == ({"T"}, ())
    hopeless = reconfigure(network, method=method, v_min=0.999)
    assert "solved without them" in hopeless.notes[0]
    assert hopeless.breaches
