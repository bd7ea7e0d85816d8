"""The load flow against pandapower's, and against the closed form for one line."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planets.network.flow import LoadFlow
from planets.network.limits import Limits
from planets.network.model import Placement, State
from scripts.generate import cable_network, overhead_network
from tests.support import line, network_of, two_feeders
from tests.tiny import tiny_case


def by_pandapower(network, state, slot):
    """The solved pandapower network, and which branches are its lines."""
    pp = pytest.importorskip("pandapower")
    net, at = pp.create_empty_network(), network.node_index
    buses = pp.create_buses(net, len(network.nodes), network.kv)
    for sign, kw, kvar, profile in ((1, "p_kw", "q_kvar", "profile"), (-1, "gen_kw", "gen_kvar", "gen_profile")):
        factors = [network.profiles[name][slot - 1] if (name := getattr(n, profile)) else 1 for n in network.nodes]
        mw, mvar = ([sign * getattr(node, column) / 1e3 for node in network.nodes] for column in (kw, kvar))
        pp.create_loads(net, buses, mw, mvar, scaling=factors)
    for node in network.nodes:
        if node.source or any(placed.node == node.id for placed in state.generators):
            pp.create_ext_grid(net, at[node.id], node.v_pu)
    closed = [branch for branch in network.branches if branch.id not in state.open]
    lines = [branch for branch in closed if not branch.zero_impedance]
    rows = [(at[b.from_node], at[b.to_node], 1, b.r_ohm, b.x_ohm, b.b_us * 1e3 / (100 * math.pi), 1) for b in lines]
    pp.create_lines_from_parameters(net, *map(list, zip(*rows, strict=True)))
    if links := [(at[branch.from_node], at[branch.to_node]) for branch in closed if branch.zero_impedance]:
        pp.create_switches(net, *map(list, zip(*links, strict=True)), et="b")
    pp.runpp(net, numba=False, init="flat")
    return net, [network.branch_index[branch.id] for branch in lines]


def assert_agrees(network, state, slot):
    flow = LoadFlow(network).solve(state, slot)
    net, lines = by_pandapower(network, state, slot)
    assert flow.v_pu == pytest.approx(net.res_bus.vm_pu, abs=2e-5, nan_ok=True)
    assert flow.current_a[lines] == pytest.approx(1e3 * net.res_line.i_ka.fillna(0), abs=0.01)
    assert flow.loss_kw == pytest.approx(1e3 * net.res_line.pl_mw.sum(), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_tiny_networks(seed):
    network = tiny_case(seed).network
    assert_agrees(network, network.normal, 2)


@pytest.mark.parametrize(
    "build", [lambda: overhead_network(120, generation=0.5), lambda: cable_network(80, 6)], ids=["overhead", "cable"]
)
def test_generated_networks_radial_and_meshed(build):
    network = build()
    assert_agrees(network, network.normal, 4)
    assert_agrees(network, State(frozenset()), 2)


def test_a_dead_zone_and_an_island_on_a_generator():
    assert_agrees(two_feeders(), State(frozenset({"S2", "S3", "T"}), frozenset({Placement("G", "f")})), 1)


def test_one_resistive_line_up_to_and_past_its_limit():
    """V = (1 + √(1 − 4PR)) / 2 per unit, which has no solution past PR = 1/4."""
    network = network_of([line("L", "SUB", "a", r_ohm=12.1, x_ohm=0, max_a=100)], {"a": 1600})
    flow = LoadFlow(network).solve(network.normal)
    assert (flow.min_v_pu, flow.loss_kw) == pytest.approx((0.8, 400))
    assert flow.max_loading == pytest.approx(2000 / math.sqrt(3) / 11 / 100)

    heavy = replace(network, nodes=(network.nodes[0], replace(network.nodes[1], p_kw=2600)))
    collapsed = LoadFlow(heavy).solve(heavy.normal)
    assert not collapsed.converged and np.isnan(collapsed.v_pu).all()
    assert collapsed.collapsed


@pytest.mark.parametrize("tiny_ohm", [1e-300, 1e-12, 1e-9, 1e-7, 1e-5])
@pytest.mark.parametrize("far_ohm", [12.1, 1.21e7])
def test_a_tiny_impedance_beside_a_large_one_changes_nothing(tiny_ohm, far_ohm):
    """The same line at 0.8 pu, between two that are next to nothing."""
    tiny = {"r_ohm": tiny_ohm, "x_ohm": tiny_ohm}
    branches = [
        line("L1", "SUB", "a", **tiny),
        line("L2", "a", "b", r_ohm=far_ohm, x_ohm=0),
        line("L3", "b", "c", **tiny),
    ]
    network = network_of(branches, {"c": 1600 * 12.1 / far_ohm})
    flow = LoadFlow(network).solve(network.normal)
    assert flow.v_pu == pytest.approx([1, 1, 0.8, 0.8], abs=1e-4)
    assert flow.current_a == pytest.approx(2000 / math.sqrt(3) / 11 * 12.1 / far_ohm, abs=0.02)


def test_reactances_that_cancel_are_a_numerical_failure_and_no_collapse():
    network = network_of(
        [line("L", "SUB", "a", r_ohm=0, x_ohm=1), line("C", "SUB", "a", r_ohm=0, x_ohm=-1)], {"a": 100}
    )
    flow = LoadFlow(network).solve(network.normal)
    assert not flow.converged and not flow.collapsed
    assert [breach.kind for breach in Limits.rated(network, 0.9, 1.1).breaches(flow)] == ["unsolved"]
