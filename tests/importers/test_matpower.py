"""MATPOWER cases, read as data."""

import math
import random

import numpy as np
import pytest

from planets.errors import InputError
from planets.files.importers.matpower.arithmetic import Arithmetic
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from tests.support import SHARED, needs_shared

IN_OHMS = """function mpc = mill_lane
%MILL_LANE  It's a made-up feeder; 100% so.
mpc.version = '2';
mpc.baseMVA = 10;
%{
mpc.baseMVA = 999;
%}
mpc.bus = [ %% kW and kvar here
    1  3    0   0  0 0  1 1 0 11 1 1.1 0.9;
    2  1  300 100  0 0  1 1 0 11 1 1.1 0.9;  % the mill [old]
    7  1  200  50  0 0.2 1 1 0 11 1 1.1 0.9
];
mpc.gen = [1, 0, 0, 10, -10, 1.03, 100, 1, 10, 0];
mpc.branch = [
    1 2 0.5 0.3 0 4 0 0 0 0 1 -360 360;
    2 7 0.8 0.4 0 0 0 0 0 0 1 ...
        -360 360;
    7 1 2   2   0 0 0 0 0 0 0 -360 360;
];
mpc.bus_name = {'Grid'; 'Miller''s; 50%'; 'End'};
mpc.gencost = [2 0 0 3 0 20 0];
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", name="case.m"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_network(tmp_path / name)

    return read


def case_text(base_mva, **matrices):
    rows = {name: ";\n".join(" ".join(map(repr, row)) for row in matrix) for name, matrix in matrices.items()}
    return f"mpc.baseMVA = {base_mva};\n" + "".join(f"mpc.{name} = [\n{text}\n];\n" for name, text in rows.items())


def test_ohms_and_kilowatts_converted_at_the_end_come_back_as_written(read):
    network = read(IN_OHMS)
    assert [(node.id, node.p_kw, node.q_kvar) for node in network.nodes] == [
        ("1", 0, 0),
        ("2", 300, 100),
        ("7", 200, 50),
    ]
    assert [(b.id, b.r_ohm, b.x_ohm) for b in network.branches] == [("1-2", 0.5, 0.3), ("2-7", 0.8, 0.4), ("7-1", 2, 2)]
    assert network.normal.open == {"7-1"}
    assert (network.node("1").source, network.node("1").v_pu, network.node("7").shunt_kvar) == (True, 1.03, -200)
    assert [branch.max_a for branch in network.branches] == [pytest.approx(4000 / math.sqrt(3) / 11), None, None]
    assert network.node("2").name == "Miller's; 50%"
    assert "mpc.gencost" in str(network.warnings)


def test_apparent_power_split_by_a_power_factor(read):
    split = "pf = 0.8;\nmpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\nmpc.bus(:, 3:3) = mpc.bus(:, PD) .* pf;\n"
    mill = read(IN_OHMS + split).node("2")
    assert (mill.p_kw, mill.q_kvar) == (240, 180)


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_as_windows_saves_it(encoding, line_end, read):
    assert read(IN_OHMS.replace("made-up", "café").replace("\n", line_end), encoding) == read(IN_OHMS)


def test_it_is_known_by_its_content(read):
    assert read(IN_OHMS, name="case.m.txt") == read(IN_OHMS)


@needs_shared
def test_baran_and_wu_s_losses(read):
    """202.68 kW, as in the literature on their 33-node feeder."""
    ours = read_network(SHARED / "networks" / "baran-33")
    number, base_ohm = {node.id: n for n, node in enumerate(ours.nodes, 1)}, 12.66**2 / 10
    bus = [(number[n.id], 3 if n.source else 1, n.p_kw / 1e3, n.q_kvar / 1e3, 0, 0, 1, 1, 0, n.kv) for n in ours.nodes]
    branch = [
        (number[b.from_node], number[b.to_node], b.r_ohm / base_ohm, b.x_ohm / base_ohm, *[0] * 6, 1 - b.normally_open)
        for b in ours.branches
    ]
    network = read(case_text(10, bus=bus, branch=branch))
    assert LoadFlow(network).solve(network.normal).loss_kw == pytest.approx(202.68, abs=0.01)


def test_taps_charging_shunts_and_generators_agree_with_pandapower(read):
    pp = pytest.importorskip("pandapower")
    converter = pytest.importorskip("pandapower.converter.pypower")
    bus = [(1, 3, 0, 0, 0, 0, 1, 1, 0, 33), (2, 1, 1, 0.3, 0.05, 0.4, 1, 1, 0, 11), (3, 2, 2, 0.5, 0, 0, 1, 1, 0, 11)]
    bus = [(*row, 1, 1.1, 0.9) for row in bus]
    gen = [(1, 0, 0, 9, -9, 1.02, 10, 1, 9, 0), (3, 0.5, 0, 9, -9, 1.03, 10, 1, 9, 0)]
    branch = [(1, 2, 0.005, 0.08, 0, 10, 0, 0, 0.975, 30, 1), (2, 3, 0.06, 0.05, 0.01, 5, 0, 0, 0, 0, 1)]
    matrices = {"bus": bus, "gen": gen, "branch": [(*row, -360, 360) for row in branch]}
    network = read(case_text(10, **matrices))
    net = converter.from_ppc({"baseMVA": 10, **{name: np.array(rows, dtype=float) for name, rows in matrices.items()}})
    pp.runpp(net, numba=False)
    flow = LoadFlow(network).solve(network.normal)
    assert flow.v_pu == pytest.approx(net.res_bus.vm_pu, abs=1e-5)
    assert flow.angle_deg == pytest.approx(net.res_bus.va_degree, abs=1e-3)


@pytest.mark.parametrize(
    "statement",
    [
        "delete('week.xlsx');",
        "x = fopen('week.xlsx');",
        "for k = 1:3, mpc.bus(k, PD) = 0; end",
        "if 0, mpc.baseMVA = 1; end",
        "mpc = scale_load(2, mpc);",
        "mpc.bus(9, PD) = 1;",
        "mpc.bus(:, PD) = [1 2];",
        "mpc.bus = mpc.bus';",
        "mpc.bus = mpc.bus * mpc.bus;",
        "x = [1 2; 3];",
        "x = [1 2",
        "x = " + "(" * 450 + "1" + ")" * 450,
    ],
    ids=lambda statement: statement[:20],
)
def test_what_is_not_data_is_refused_by_its_line(statement, read):
    with pytest.raises(InputError, match=f"Line {IN_OHMS.count(chr(10)) + 1} cannot be read as data"):
        read(IN_OHMS + statement)


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("300 100", "NaN 100", "row 2, column 3: PD is nan"),
        ("0.3 0 4", "0.3 0 -4", "row 1, column 6: RATE_A is -4"),
        ("2 7 0.8", "2 8 0.8", "T_BUS is 8, which is no bus"),
        ("7  1  200", "2  1  200", "Bus 2 is there twice"),
        ("0 0 0 0 0 0 0 -360", "0 0 0 0 0 0 1 -360", "has a loop"),
        ("1  3    0", "1  1    0", "No node is a source"),
    ],
)
def test_a_bad_value_is_named(good, bad, message, read):
    with pytest.raises(InputError, match=message):
        read(IN_OHMS.replace(good, bad))


def test_arithmetic_agrees_with_python():
    def expression(rng, depth):
        if not depth:
            return rng.choice(["2.0", "0.5", "1e1", ".25", "3.", "-1.5", "-2.0^2", "4.0^-1", "sqrt(2.0)"])
        text = f"{expression(rng, depth - 1)}{rng.choice(['+', ' - ', '*', ' / '])}{expression(rng, depth - 1)}"
        return f"({text} + 0.123)" if rng.random() < 0.4 else text

    for seed in range(300):
        text = expression(random.Random(seed), 3)
        expected = eval(text.replace("^", "**"), {"sqrt": math.sqrt})
        assert Arithmetic({}).evaluate(text)[0, 0] == pytest.approx(expected), text


def test_any_damage_gives_a_network_or_a_message(read):
    pieces = [*"[](){};,'\"%=:^*/-.0 \n", "...", "1e999", "end", "mpc.bus", "[]", "é", "\0", "9" * 400]
    outcomes = set()
    for seed in range(400):
        rng, text = random.Random(seed), IN_OHMS
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(["", *pieces]) + text[at + rng.choice([0, 1, 1, 8]) :]
        try:
            read(text)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("types", "running", "source"),
    [((3, 3), (1, 0), "1"), ((3, 3), (0, 1), "2"), ((3, 2), (0, 1), "2"), ((3, 1), (0, 0), "1")],
    ids=["second is off", "first is off", "a PV bus takes over", "no generator runs"],
)
def test_a_bus_is_a_source_only_while_its_generator_runs(types, running, source, read):
    buses = [[k, kind, 1, 0, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9] for k, kind in enumerate(types, 1)]
    generators = [[k, 0, 0, math.inf, -math.inf, 1, 10, on, 9, 0] for k, on in enumerate(running, 1)]
    network = read(case_text(10, bus=buses, gen=generators, branch=[[1, 2, 0.01, 0.01, 0, 0, 0, 0, 0, 0, 1]]))
    assert [node.id for node in network.nodes if node.source] == [source]
    assert any("reference bus" in warning.message for warning in network.warnings)
