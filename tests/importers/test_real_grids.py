"""The grids that pandapower and SimBench ship: imported, solved and planned, with pandapower as the judge."""

import copy
from functools import cache

import networkx as nx
import numpy as np
import pytest

from planets.api import plan_week
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from planets.network.topology import feeder_heads
from scripts.generate import week_for

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
topology = pytest.importorskip("pandapower.topology")

pytestmark = pytest.mark.filterwarnings("ignore:tap_dependency_table is missing")  # pandapower, of its own grid

GRIDS = ["oberrhein", "cigre", "1-MV-rural--0-sw", "1-MV-semiurb--0-sw", "1-MV-urban--0-sw", "1-MV-comm--0-sw"]


@cache
def _shipped(name):
    if name.startswith("1-MV"):
        net = pytest.importorskip("simbench").get_simbench_net(name)
        del net["profiles"]  # a year of quarter hours, which is slow to write
        return net
    return networks.mv_oberrhein() if name == "oberrhein" else networks.create_cigre_network_mv(with_der="all")


def grid(name):
    return copy.deepcopy(_shipped(name))


def imported(net, path):
    (pp.to_json if path.suffix == ".json" else pp.to_excel)(net, str(path))
    return read_network(path)


def loops(net):
    graph = topology.create_nxgraph(net)
    graph.add_edges_from(("grid", bus) for bus in net.ext_grid.bus)
    live = graph.subgraph(nx.node_connected_component(graph, "grid"))
    return live.number_of_edges() - len(live) + 1


@pytest.mark.parametrize("name", GRIDS)
def test_the_load_flow_agrees_with_pandapower(name, tmp_path):
    net = grid(name)
    network = imported(net, tmp_path / "grid.json")
    flow = LoadFlow(network).solve(network.normal)
    pp.runpp(net, numba=False)
    assert flow.loss_kw == pytest.approx(1e3 * (net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()), rel=1e-3)
    assert flow.v_pu[[network.node_index[bus] for bus in net.bus.name]] == pytest.approx(net.res_bus.vm_pu, abs=2e-5)
    for table in ("line", "trafo"):
        loading = flow.loading[[network.branch_index[element] for element in net[table].name]]
        assert 100 * loading == pytest.approx(net[f"res_{table}"].loading_percent, abs=0.02)


@pytest.mark.parametrize("name", GRIDS)
def test_pandapower_confirms_every_slot_of_a_generated_week(name, tmp_path):
    net = grid(name)
    net.switch["name"] = [f"switch-{index}" for index in net.switch.index]
    network = imported(net, tmp_path / "grid.json")
    week = week_for(network, jobs=3, slots=6)
    plan = plan_week(network, week, time_limit=3)
    assert not plan.deferred

    pp.runpp(net, numba=False)
    normal, normal_loops, unserved_kwh = copy.deepcopy(net), loops(net), 0
    for slot, state in enumerate(plan.slots, 1):
        net.switch["closed"] = ~net.switch.name.isin(state.open)
        pp.runpp(net, numba=False)
        assert loops(net) <= normal_loops
        assert not (net.res_bus.vm_pu < np.minimum(normal.res_bus.vm_pu, 0.9) - 2e-5).any()
        assert not (net.res_bus.vm_pu > np.maximum(normal.res_bus.vm_pu, 1.1) + 2e-5).any()
        for table in ("res_line", "res_trafo"):
            assert not (net[table].loading_percent > np.maximum(normal[table].loading_percent, 100) + 0.02).any()
        worked_on = net.line.name.isin([job.places[0] for job in week.jobs if slot in plan.jobs[job.id]])
        assert not (net.res_line.i_ka[worked_on] > 0).any()
        for demand in (net.load, net.storage):
            dead = net.res_bus.vm_pu.isna()[demand.bus].to_numpy()
            unserved_kwh += 8e3 * (demand.p_mw * demand.scaling)[dead].sum()
    assert plan.score.unserved_kwh == pytest.approx(unserved_kwh)


def test_excel_gives_what_json_gives(tmp_path):
    from_json, from_excel = (imported(grid("cigre"), tmp_path / name) for name in ("cigre.json", "cigre.xlsx"))
    assert from_excel == from_json
    assert all(node.x is not None for node in from_excel.nodes)


def test_feeders_start_beyond_the_transformers_and_couplers(tmp_path):
    net = grid("1-MV-rural--0-sw")
    network = imported(net, tmp_path / "grid.json")
    heads = feeder_heads(network, network.normal)
    ours = {}
    for line in net.line[net.line.subnet.str.contains("Feeder")].itertuples():
        ours.setdefault(line.subnet, set()).add(heads[network.node_index[network.branch(line.name).from_node]])
    assert all(len(found) == 1 for found in ours.values())
    assert len(set().union(*ours.values()) - {-1}) == len(ours) == 8
