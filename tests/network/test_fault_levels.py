"""Fault levels against pandapower's IEC 60909, and against a calculation by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from planets.commands import flow
from planets.files.reading import read_network
from planets.files.tables.writing import write_network
from planets.network.fault_levels import FaultLevels
from planets.network.model import State
from tests.support import network_of, switch, tie

ONE_OHM_KA = 1.1 * 11 / math.sqrt(3)


def two_sources(rating_ka=None, sk_mva=(133.1, 133.1)):
    """SUB1 -S1- a :T: b -S2- SUB2. The grids and the two closed switches are 1 Ω each, all of it reactance."""
    ohm = {"r_ohm": 0, "x_ohm": 1}
    branches = [
        switch("S1", "SUB1", "a", **ohm),
        switch("S2", "SUB2", "b", **ohm),
        tie("T", "a", "b", r_ohm=0, x_ohm=0, fault_rating_ka=rating_ka),
    ]
    network, given = network_of(branches, {"a": 100}, rx=0), dict(zip(("SUB1", "SUB2"), sk_mva, strict=True))
    return replace(network, nodes=tuple(replace(node, sk_mva=given.get(node.id)) for node in network.nodes))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_cigre_network_with_its_generation_radial_and_meshed(tmp_path):
    pp, sc = pytest.importorskip("pandapower"), pytest.importorskip("pandapower.shortcircuit")
    net = pytest.importorskip("pandapower.networks").create_cigre_network_mv(with_der="pv_wind")
    net.sgen["k"] = 1.2
    pp.create_gen(net, 13, 1, sn_mva=2, vn_kv=20, xdss_pu=0.2, rdss_ohm=2.8, cos_phi=0.8)
    pp.to_json(net, tmp_path / "cigre.json")
    network = read_network(tmp_path / "cigre.json")
    for state in (network.normal, State(frozenset())):
        sc.calc_sc(net, case="max")
        assert FaultLevels(network).solve(state)[: len(net.bus)] == pytest.approx(net.res_bus_sc.ikss_ka, rel=2e-3)
        net.switch["closed"] = True


def test_a_parallel_doubles_the_level_at_the_tie():
    network = two_sources(rating_ka=5)
    levels, closed = FaultLevels(network), State(frozenset())
    assert levels.solve(network.normal) == pytest.approx(ONE_OHM_KA * np.array([1, 1 / 2, 1, 1 / 2]))
    assert levels.at_switch(closed, 2) == pytest.approx(ONE_OHM_KA)
    assert not levels.breaches(network.normal) and not levels.unchecked
    assert [str(each) for each in levels.breaches(closed)] == [
        "the fault level at T is 6.99 kA, over its limit of 5.00 kA"
    ]


def test_what_the_normal_state_breaks_may_get_no_worse():
    network = two_sources(rating_ka=1)
    levels = FaultLevels(network)
    assert not levels.breaches(network.normal) and levels.breaches(network.normal, as_rated=True)
    assert levels.breaches(State(frozenset()))[0].limit == pytest.approx(ONE_OHM_KA / 2)


def test_without_a_source_s_power_its_feeders_have_no_level():
    network = two_sources(rating_ka=5, sk_mva=(133.1, None))
    levels = FaultLevels(network)
    assert np.isnan(levels.solve(network.normal)).tolist() == [False, False, True, True]
    assert "no sk_mva for SUB2" in levels.unchecked


def test_flow_shows_them(tmp_path, capsys):
    folder = write_network(two_sources(rating_ka=5), tmp_path / "net")
    flow.run(folder, closed=["T"], fault_levels=True, as_json=True)
    facts = json.loads(capsys.readouterr().out)
    assert facts["ik_ka"]["a"] == pytest.approx(ONE_OHM_KA) and facts["breaches"][0]["kind"] == "fault level"
    flow.run(folder, closed=["T"], fault_levels=True)
    assert "6.99 kA, 100% over its normal 3.49 kA" in capsys.readouterr().out
