"""Each kind of element, on a small network, against pandapower's load flow; and files that must be refused."""

import copy
import inspect
import json
import random
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from planets.api import plan_week
from planets.errors import InputError
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from planets.week.model import Job
from tests.support import case_of

pp = pytest.importorskip("pandapower")

CABLE, TRANSFORMER = "NA2XS2Y 1x185 RM/25 12/20 kV", "25 MVA 110/20 kV"


@pytest.fixture(scope="module")
def _net():
    """grid =T1= bar -first- a -second- b, with a breaker at the head of `first`."""
    net = pp.create_empty_network()
    for name, kv in (("grid", 110), ("bar", 20), ("a", 20), ("b", 20)):
        pp.create_bus(net, kv, name=name, geodata=(len(net.bus), 5))
    pp.create_ext_grid(net, 0, vm_pu=1.02, va_degree=10)
    pp.create_transformer(net, 0, 1, TRANSFORMER, name="T1")
    pp.create_line(net, 1, 2, 4, CABLE, name="first")
    pp.create_line(net, 2, 3, 6, CABLE, name="second")
    pp.create_switch(net, 1, 0, "l", type="CB", name="head")
    pp.create_load(net, 2, 2, 0.6)
    pp.create_load(net, 3, 3, 1)
    return net


@pytest.fixture
def net(_net):
    return copy.deepcopy(_net)


@pytest.fixture
def read(tmp_path):
    def read(net):
        path = tmp_path / "net.json"
        path.write_text(net if isinstance(net, str) else pp.to_json(net), encoding="utf-8")
        return read_network(path)

    return read


def setting(table, **values):
    def change(net):
        for column, value in values.items():
            net[table][column] = value

    return change


def second_transformer(net, **coupler):
    bar = pp.create_bus(net, 20, name="other bar")
    pp.create_transformer(net, 0, bar, TRANSFORMER, name="T2")
    pp.create_switch(net, 1, bar, "b", type="CB", name="coupler", **coupler)
    pp.create_load(net, bar, 4)


def second_grid_on_the_busbar(net):
    bus = pp.create_bus(net, 110)
    pp.create_switch(net, 0, bus, "b", type="CB")
    pp.create_ext_grid(net, bus, vm_pu=1.02, va_degree=10)


def reactor(net):
    bus = pp.create_bus(net, 20)
    pp.create_impedance(net, 3, bus, 0.01, 0.02, 5)
    pp.create_load(net, bus, 1)


def three_windings(net):
    mv, lv = pp.create_bus(net, 20), pp.create_bus(net, 10)
    voltages, ratings, vk, vkr = (110, 21, 10.5), (40, 30, 20), (12, 8, 14), (0.4, 0.35, 0.3)
    tap = {"tap_side": "hv", "tap_neutral": 0, "tap_pos": 2, "tap_step_percent": 1.5, "tap_changer_type": "Ratio"}
    pp.create_transformer3w_from_parameters(net, 0, mv, lv, *voltages, *ratings, *vk, *vkr, 30, 0.1, 30, 150, **tap)
    pp.create_load(net, mv, 15, 4)
    pp.create_load(net, lv, 8, 3)


def together(*changes):
    return lambda net: [change(net) for change in changes]


def options(**values):
    return lambda net: pp.set_user_pf_options(net, **values)


def out_of_service(bus):
    return lambda net: net.bus.__setitem__("in_service", net.bus.index != bus)


def tap_table(net):
    rows = {"step": [0, 2], "voltage_ratio": [1, 1.04], "angle_deg": [0, 3], "vk_percent": [12, 15], "vkr_percent": 0.5}
    net["trafo_characteristic_table"] = pd.DataFrame(rows | {"id_characteristic": 0})
    setting("trafo", tap_pos=2, tap_dependency_table=True, id_characteristic_table=0, tap_changer_type="Tabular")(net)


def step_table(net):
    pp.create_shunt(net, 3, -0.1, step=2, max_step=2, step_dependency_table=True, id_characteristic_table=0)
    rows = {"id_characteristic": 0, "step": [1, 2], "q_mvar": [-0.1, -0.9], "p_mw": 0.0}
    net["shunt_characteristic_table"] = pd.DataFrame(rows)


def limited_generators(net):
    pp.create_gen(net, 3, 1, vm_pu=1.03, min_q_mvar=-0.3, max_q_mvar=0.3, max_p_mw=0.5)
    pp.create_gen(net, 2, 1, vm_pu=1.005, min_q_mvar=-30, max_q_mvar=30)
    pp.create_sgen(net, 3, 1, 2, max_q_mvar=0.5, max_p_mw=0.2)


def generator_on_an_island(net):
    pp.create_gen(net, 3, 2, vm_pu=1.01)
    pp.create_gen(net, pp.create_bus(net, 20), 1)


CHANGES = {
    "tap of a type that needs a table": setting("trafo", tap_pos=4, tap_changer_type="Tabular"),
    "symmetrical tap": setting("trafo", tap_pos=4, tap_changer_type="Symmetrical"),
    "tap table": tap_table,
    "step table": step_table,
    "tap at the star point": together(three_windings, setting("trafo3w", tap_at_star_point=True, tap_step_degree=0.0)),
    "star tap with no angle": together(three_windings, setting("trafo3w", tap_at_star_point=True, tap_side="mv")),
    "tertiary out of service": together(three_windings, out_of_service(5)),
    "secondary out of service": together(three_windings, out_of_service(4)),
    "iron loss on the tertiary": together(three_windings, options(trafo3w_losses="lv")),
    "cable to a bus out of service": out_of_service(3),
    "limits not enforced": limited_generators,
    "reactive limits": together(limited_generators, options(enforce_q_lims=True)),
    "active limits": together(limited_generators, options(enforce_p_lims=True)),
    "generator on an island": generator_on_an_island,
    "warm lines": together(setting("line", temperature_degree_celsius=80.0), options(consider_line_temperature=True)),
    "no angles": options(calculate_voltage_angles=False),
    "coupler of pure reactance": together(lambda net: second_transformer(net, z_ohm=0.009), options(switch_rx_ratio=0)),
    "impedance with shunts": together(reactor, setting("impedance", bf_pu=0.05, bt_pu=0.02)),
    "DC line": lambda net: pp.create_dcline(net, 2, 3, 1, 2, 0.01, 1.0, 0.995),
    "closed switch out of service": setting("switch", in_service=False),
    "open switch out of service": setting("switch", in_service=False, closed=False),
    "tap on the high side": setting("trafo", tap_pos=-3),
    "tap on the low side": setting("trafo", tap_pos=4, tap_side="lv"),
    "tap at an angle": setting("trafo", tap_pos=4, tap_step_degree=60),
    "phase shifter": setting("trafo", tap_pos=4, tap_step_degree=2, tap_step_percent=0, tap_changer_type="Ideal"),
    "tap without a type": setting("trafo", tap_pos=4, tap_changer_type=None),
    "rated off nominal": setting("trafo", vn_hv_kv=115, vn_lv_kv=21, pfe_kw=80, i0_percent=0.5),
    "parallel transformers": setting("trafo", parallel=2, df=0.8),
    "parallel lines": setting("line", parallel=3, df=0.7, g_us_per_km=2),
    "60 Hz": lambda net: net.update(f_hz=60),
    "scaling": setting("load", scaling=0.4),
    "load out of service": setting("load", in_service=[True, False]),
    "line out of service": setting("line", in_service=[True, False]),
    "cable open at its far end": lambda net: pp.create_switch(net, 3, 1, "l", closed=False, type="LBS"),
    "two switches at one end": lambda net: pp.create_switch(net, 1, 0, "l", closed=False, type="DS"),
    "transformer switch": lambda net: pp.create_switch(net, 1, 0, "t", closed=False, type="CB"),
    "static generator": lambda net: pp.create_sgen(net, 3, 8, -1, scaling=0.5),
    "generator": lambda net: pp.create_gen(net, 3, 2, vm_pu=1.01),
    "storage": lambda net: pp.create_storage(net, 3, -1, 5, q_mvar=0.2),
    "motor": lambda net: pp.create_motor(net, 3, 0.5, 0.85, efficiency_percent=90, loading_percent=80),
    "shunt": lambda net: pp.create_shunt(net, 3, -0.8, 0.01, vn_kv=21, step=2, max_step=3),
    "ward": lambda net: pp.create_ward(net, 3, 0.5, 0.1, 0.4, 0.2),
    "asymmetric load": lambda net: pp.create_asymmetric_load(net, 3, 0.1, 0.2, 0.3, 0.1),
    "impedance": reactor,
    "doubled line": lambda net: pp.create_line(net, 2, 3, 7, CABLE),
    "closed coupler": second_transformer,
    "coupler with contact resistance": lambda net: second_transformer(net, z_ohm=0.002),
    "two grids on one busbar": second_grid_on_the_busbar,
    "three windings": three_windings,
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_load_flow_agrees_with_pandapower(change, net, read):
    if change.endswith("active limits") and "enforce_p_lims" not in inspect.signature(pp.runpp).parameters:
        pytest.skip("this pandapower does not limit static generators")
    CHANGES[change](net)
    network = read(net)
    flow = LoadFlow(network).solve(network.normal)
    pp.runpp(net, numba=False)
    loss_mw = sum(net[f"res_{table}"].pl_mw.sum() for table in ("line", "trafo", "trafo3w", "impedance"))
    net.res_bus = net.res_bus[net.bus.in_service]
    net.bus = net.bus[net.bus.in_service]
    assert flow.loss_kw == pytest.approx(1e3 * loss_mw, rel=2e-3)
    assert flow.v_pu[: len(net.bus)] == pytest.approx(net.res_bus.vm_pu, abs=5e-5, nan_ok=True)
    turned = (net.res_bus.va_degree + 1) % 360  # so that no angle lies where 0 meets 360
    assert (flow.angle_deg[: len(net.bus)] + 1) % 360 == pytest.approx(turned, abs=0.01, nan_ok=True)
    for id, percent in (("first", net.res_line.loading_percent[0]), ("T1", net.res_trafo.loading_percent[0])):
        assert 100 * flow.loading[network.branch_index[id]] == pytest.approx(np.nan_to_num(percent), rel=5e-3, abs=0.01)


def test_a_switch_gets_a_node_of_its_own_and_keeps_its_type(net, read):
    for kind in ("LBS", "LS", "DS", None):
        pp.create_switch(net, 3, pp.create_bus(net, 20), "b", type=kind)
    network = read(net)
    assert (network.branch("head").from_node, network.branch("head").to_node) == ("bar", "first at bar")
    assert (network.branch("first").from_node, network.branch("first").to_node) == ("first at bar", "a")
    assert (network.node("a").x, network.node("a").y) == (2, 5)
    devices = [network.branch(id).switch for id in ("head", "Switch 1", "Switch 2", "Switch 3", "Switch 4")]
    assert devices == ["breaker", "load-break", "load-break", "disconnector", "load-break"]
    assert [warning.message.split(": ")[-1] for warning in network.warnings] == ["switch 4."]


def test_a_switch_out_of_service_stays_as_it_is_and_locked(net, read):
    tie = pp.create_line(net, 1, 3, 1, CABLE)
    pp.create_switch(net, 3, tie, "l", closed=False, type="LBS", name="tie")
    net.switch["in_service"] = False
    network = read(net)
    assert network.normal.open == {"tie"}
    assert network.branch("tie").locked and network.branch("head").locked


def test_short_circuit_powers_on_one_bus_add_up(net, read):
    net.ext_grid[["s_sc_max_mva", "rx_max"]] = 1000, 0.2
    pp.create_ext_grid(net, 0, vm_pu=1.02, va_degree=10, s_sc_max_mva=500, rx_max=0.2)
    net.switch["fault_rating_ka"] = 16
    network = read(net)
    assert (network.node("grid").sk_mva, network.node("grid").rx) == pytest.approx((1500, 0.2))
    assert network.branch("head").fault_rating_ka == 16


def test_options_are_read_from_a_workbook_too(net, read, tmp_path):
    together(limited_generators, options(enforce_q_lims=True))(net)
    pp.to_excel(net, str(tmp_path / "net.xlsx"))
    assert read_network(tmp_path / "net.xlsx").node("b").gen_kvar == read(net).node("b").gen_kvar == 800


def test_ids_are_names_where_those_are_unique(net, read):
    net.bus["name"] = ["Süd\u00a0 1", "twin", "twin", None]
    net.line["name"] = ["T1", 7]
    network = read(net)
    assert [node.id for node in network.nodes[:4]] == ["Süd 1", "twin (bus 1)", "twin (bus 2)", "Bus 3"]
    assert set(network.branch_index) == {"head", "T1 (line 0)", "7", "T1 (trafo 0)"}


def test_what_is_left_out_is_named(net, read):
    pp.create_dcline(net, 2, 3, 1, 1, 0, 1, 1, name="Link")
    pp.create_line(net, 1, 3, 1, CABLE, name="Abandoned", in_service=False)
    pp.create_switch(net, 1, 2, "l", type="LBS", name="Spare")
    pp.create_load(net, pp.create_bus(net, 20, name="Ruin", in_service=False), 1, name="Ghost")
    pp.create_load(net, 2, 1, const_z_p_percent=50, name="Heater")
    pp.create_sgen(net, 2, 1, scaling=0, name="Roof")
    network = read(net)
    said = " ".join(map(str, network.warnings))
    assert all(name in said for name in ("Link", "Abandoned", "Spare", "Ruin", "Ghost", "Heater", "Roof"))
    assert not {"Abandoned", "Spare"} & network.branch_index.keys()


def test_without_any_switch_lines_out_of_service_are_ties(net, read):
    net.switch = net.switch.iloc[:0]
    pp.create_line(net, 1, 3, 1, CABLE, name="tie", in_service=False)
    network = read(net)
    assert network.normal.open == {"tie"}
    assert "no switches" in network.warnings[0].message


@pytest.mark.parametrize("place", ["T1", "first"])
def test_a_job_on_one_of_two_parallel_circuits_cuts_nobody_off(place, net, read):
    pp.create_transformer(net, 0, 1, TRANSFORMER, name="T2")
    pp.create_line(net, 1, 2, 4, CABLE, name="twin")
    for name, bus, kind in (("up", 0, "t"), ("down", 1, "t"), ("tail", 2, "l")):
        pp.create_switch(net, bus, 0, kind, type="CB", name=name)
    case = case_of(read(net), [Job("J", (place,), 1)], slots=2)
    plan = plan_week(case.network, case.week, time_limit=10)
    assert plan.score.unserved_kwh == 0
    assert plan.slots[0].open == ({"up", "down"} if place == "T1" else {"head", "tail"})


def test_a_file_of_pandapower_2_reads_the_same(net, read):
    net.trafo["tap_pos"] = 3
    expected = read(net)
    net.trafo = net.trafo.drop(columns="tap_changer_type").assign(tap_phase_shifter=False)
    net["bus_geodata"] = net.bus[[]].assign(x=range(4), y=5)
    net.bus = net.bus.drop(columns="geo")
    assert read(net) == expected


def test_a_workbook_that_was_tidied_by_hand_reads_the_same(net, read, tmp_path):
    net.load["in_service"] = [True, False]
    path = tmp_path / "net.xlsx"
    pp.to_excel(net, str(path))
    book = openpyxl.load_workbook(path)
    book["load"].insert_rows(1, 2)
    book["load"]["A1"] = "Loads, as surveyed"
    for cell in book["load"][3]:
        cell.value = cell.value and cell.value.replace("_", " ").title()
    book["bus"].move_range("A1:A5", cols=book["bus"].max_column)
    book.save(path)
    assert read_network(path) == read(net)

    book["line"].delete_cols(1)
    book.save(path)
    with pytest.raises(InputError, match="sheet line, row 2: The row has no index"):
        read_network(path)


def test_nothing_that_a_file_names_is_imported(net, read, tmp_path, monkeypatch):
    (tmp_path / "named_by_the_file.py").write_text("class Controller: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    content = json.loads(pp.to_json(net))
    content["_object"]["extra"] = {"_module": "named_by_the_file", "_class": "Controller", "_object": {"a": 1}}
    content["_object"]["load"]["_module"] = "named_by_the_file"
    network = read(json.dumps(content))
    assert "named_by_the_file" not in sys.modules
    assert replace(network, warnings=()) == read(net)
    assert "extra" in str(network.warnings[0])


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("load", "p_mw", np.nan),
        ("load", "bus", 99),
        ("line", "max_i_ka", -1),
        ("line", "length_km", "far"),
        ("line", "parallel", 0),
        ("bus", "vn_kv", 0),
        ("trafo", "vkr_percent", 50),
        ("trafo", "tap_pos", 1000),
        ("switch", "bus", 3),
        ("switch", "et", "x"),
        ("switch", "closed", None),
    ],
)
def test_a_bad_value_is_named(table, column, value, net, read):
    net[table][column] = value
    with pytest.raises(InputError) as raised:
        read(net)
    assert {(problem.origin.sheet, problem.column) for problem in raised.value.problems} == {(table, column)}


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"bus": 1}', '{"bus": {"_class": "DataFrame"}}', "[" * 100_000], ids=len
)
def test_other_json_is_refused(text, read):
    with pytest.raises(InputError):
        read(text)


def test_any_damage_gives_a_network_or_a_message(net, read):
    for change in ("three windings", "generator", "shunt", "motor", "closed coupler", "impedance"):
        CHANGES[change](net)
    whole = {name: table for name, table in json.loads(pp.to_json(net))["_object"].items() if name != "std_types"}
    frames = {name: json.loads(table["_object"]) for name, table in whole.items() if "_object" in str(table)}
    frames = {name: frame for name, frame in frames.items() if frame["data"]}
    junk = [None, "", "x", -1, 0, 1, 2, 1e-300, 1e11, 1e308, 10**400, float("nan"), True, [], {}, "\ud800", "\x1b[2J"]
    outcomes = set()
    for seed in range(200):
        rng, damaged = random.Random(seed), copy.deepcopy(frames)
        for frame in rng.choices(list(damaged.values()), k=rng.randint(1, 3)):
            cells = rng.choice([frame["columns"], frame["index"], *frame["data"] * 4])
            cells[rng.randrange(len(cells))] = rng.choice(junk)
        text = json.dumps(
            {name: {"_class": "DataFrame", "_object": json.dumps(each)} for name, each in damaged.items()}
        )
        try:
            network = read(text if seed % 20 else text[: rng.randrange(len(text))])
            assert all(element.id.isprintable() for element in network.nodes + network.branches)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_columns_that_users_add_are_read_or_named(net, read):
    net.load["customers"], net.line["owner"], net.switch["status"] = [40, 7], "us", "defective"
    network = read(net)
    assert [network.node(id).customers for id in "ab"] == [40, 7]
    unread = {warning.what: warning.doubt for warning in network.warnings}
    assert unread.keys() == {"columns line.owner", "columns switch.status"}
    assert "status" in unread["columns switch.status"]


def test_a_generator_that_gives_no_power_is_still_a_back_feed(net, read):
    pp.create_sgen(net, 2, 0)
    pp.create_storage(net, 3, 0.5, 1)
    assert [node.id for node in read(net).nodes if node.generates] == ["a", "b"]
