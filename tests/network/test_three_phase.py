"""The three-phase load flow against the balanced one and closed forms. OpenDSS's answers are with its importer."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planets.network.equipment import Capacitor, LineCode, PhaseLoad, Regulator
from planets.network.flow import LoadFlow
from planets.network.limits import Limits
from planets.network.model import Placement, State
from scripts.generate import overhead_network
from tests.support import line, network_of, two_feeders


def by_phases(network):
    """The same network: a capacitor that is off changes only how it is solved."""
    return replace(network, capacitors=(Capacitor("off", network.nodes[-1].id, 100, on=False),))


def assert_as_balanced(network, state):
    balanced, phased = (LoadFlow(each).solve(state) for each in (network, by_phases(network)))
    for figure, within in (("v_pu", 1e-6), ("v_high_pu", 1e-6), ("current_a", 2e-3), ("loss_kw", 1e-2)):
        assert getattr(phased, figure) == pytest.approx(getattr(balanced, figure), abs=within, nan_ok=True), figure
    assert phased.infeed_kva == pytest.approx(balanced.infeed_kva, abs=0.05)


def test_a_balanced_network_gives_the_same_radial_meshed_and_on_a_generator():
    network = overhead_network(120, generation=0.5)
    assert_as_balanced(network, network.normal)
    assert_as_balanced(network, State(frozenset()))
    assert_as_balanced(two_feeders(), State(frozenset({"S2", "S3", "T"}), frozenset({Placement("G", "f")})))


@pytest.mark.parametrize("tiny_ohm", [0, 1e-9, 1e-5])
def test_all_the_load_on_one_phase_up_to_and_past_its_limit(tiny_ohm):
    """A third of the power takes that phase to V = (1 + √(1 − 4PR)) / 2 = 0.8, and leaves the others alone."""
    branches = [line("L", "SUB", "a", r_ohm=12.1, x_ohm=0), line("link", "a", "b", r_ohm=tiny_ohm, x_ohm=0)]
    network = replace(network_of(branches, {"b": 1600 / 3}), phase_loads=(PhaseLoad("b", "c", 1),))
    flow, heavy = LoadFlow(network).solve_demands(network.normal, [network.net_kva(), 2 * network.net_kva()])
    assert (flow.min_v_pu, flow.v_high_pu[2]) == pytest.approx((0.8, 1), abs=1e-5)
    assert flow.current_a == pytest.approx(2000 / math.sqrt(3) / 11, abs=0.01)
    assert heavy.collapsed and np.isnan(heavy.v_pu).all()


def test_a_regulator_holds_its_band_until_its_taps_run_out():
    branches = [line("L", "SUB", "a", r_ohm=12.1, x_ohm=0), line("R", "a", "b", r_ohm=0, x_ohm=0)]
    network = replace(network_of(branches, {"b": 1600}), regulators=(Regulator("R", "R", v_pu=1.0),))
    light, heavy = LoadFlow(network).solve_demands(network.normal, [0.3 * network.net_kva(), network.net_kva()])
    assert light.v_pu[1] < 0.95 and light.v_pu[2] == pytest.approx(1, abs=1 / 120)
    assert heavy.v_pu[2] == pytest.approx(0.8 * 1.1, abs=1e-5)


def test_only_lines_whose_phases_differ_call_for_it():
    network = network_of([line("L", "SUB", "a", line_code="c")], {"a": 100})
    even = LineCode.of_sequences("c", 1 + 1j, 3 + 4j)
    assert not replace(network, line_codes=(even,)).three_phase
    assert replace(network, line_codes=(replace(even, x_ab=1.5),)).three_phase


@pytest.mark.parametrize("normally_open", [False, True])
def test_a_bypassed_regulator_is_at_neutral_and_a_working_one_cannot_be_bypassed(normally_open):
    """With its tap off neutral, the bypass would short-circuit its series winding."""
    bypass = line("by", "a", "b", r_ohm=0, x_ohm=0, switch="disconnector", normally_open=normally_open)
    branches = [line("L", "SUB", "a", r_ohm=12.1, x_ohm=0), line("R", "a", "b", r_ohm=0, x_ohm=0), bypass]
    network = replace(network_of(branches, {"b": 1600}), regulators=(Regulator("R", "R", v_pu=1.0),))
    flow = LoadFlow(network).solve(State(frozenset()))
    if normally_open:
        assert Limits.rated(network, 0.5, 1.5).breaches(flow)
    else:
        assert flow.v_pu[1:] == pytest.approx([0.8, 0.8], abs=1e-5)
