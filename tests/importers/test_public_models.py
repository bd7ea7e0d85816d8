"""Public CIM and GIS models, from their converted workbooks, against the answers of other engines."""

import numpy as np
import pytest

from planets.files.importers.conversion import convert
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from planets.network.model import State
from planets.network.topology import components, live_nodes
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def converted(model, tmp_path):
    return read_network(convert(next((SHARED / "models").glob(model)), tmp_path / "network.xlsx").workbook)


@pytest.mark.parametrize(
    ("model", "lowest_pu"),
    [("cim-cigre-mv-pf", 0.888), ("cim-simbench-hvmv/*.zip", 1.039), ("cim-simbench-hvmv/*.json", 1.039)],
)
def test_cgmes_gives_the_lowest_voltage_of_powerfactory_and_pandapower(model, lowest_pu, tmp_path):
    network = converted(model, tmp_path)
    v_pu = LoadFlow(network).solve(network.normal).v_pu
    assert v_pu[live_nodes(network, network.normal) & (network.kv < 40)].min() == pytest.approx(lowest_pu, abs=0.001)


def test_the_123_node_feeder_gives_what_opendss_gives(tmp_path):
    network = converted("cim-ieee123/IEEE123.xml", tmp_path)
    for opened, lowest_pu, amperes in (({"sw7", "sw8"}, 0.979, 631), ({"sw3", "sw8"}, 0.962, 645)):
        flow = LoadFlow(network).solve(State(frozenset(opened)))
        assert np.nanmin(flow.v_pu) == pytest.approx(lowest_pu, abs=0.001)
        assert flow.current_a[network.branch_index["sw1"]] == pytest.approx(amperes, abs=1)


def test_mux_is_radial_and_its_five_ties_join_its_two_feeders(tmp_path):
    pytest.importorskip("pyogrio")
    network = converted("gis-mux/mux.gpkg", tmp_path)
    live, feeder = live_nodes(network, network.normal), components(network, network.closed(network.normal))
    assert sum(node.customers for node, fed in zip(network.nodes, live, strict=True) if fed) == 13_340
    both = set(feeder[network.sources])
    ties = {branch.id for branch, ends in zip(network.branches, network.ends, strict=True) if set(feeder[ends]) == both}
    assert len(both) == 2 and ties == {"1CS_34", "1CS_62", "1CS_73", "1CF_116", "1CF_130"}
