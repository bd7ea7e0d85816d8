"""Small CIM models of each kind, against pandapower and worked examples; and files that must be refused.

grid =T= bar -CB- head -L1- a -S- b -L2- c :TIE: bar
"""

import io
import random
import re
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest

from planets.errors import InputError
from planets.files import limits
from planets.files.importers.cim import rdf
from planets.files.importers.conversion import convert
from planets.files.reading import read_network
from planets.network.flow import LoadFlow
from scripts.benchmark.imports.exports import CIM16, CIM100, Cim

FOOT, MILE = 0.3048, 1609.344


def cgmes(namespace=CIM16, link="ConnectivityNode"):
    """The EQ and the SSH profile."""
    eq, ssh = Cim(namespace), Cim(namespace)
    for kv in (110, 20):
        eq.add("BaseVoltage", f"kv{kv}", nominalVoltage=kv)
        eq.add("VoltageLevel", f"level{kv}", BaseVoltage=f"kv{kv}")
    for node in ("grid", "bar", "head", "a", "b", "c"):
        eq.add(link, node, name=node, ConnectivityNodeContainer="level110" if node == "grid" else "level20")
    strength = {"maxInitialSymShCCurrent": 10_000, "maxR1ToX1Ratio": 0.2}
    eq.connect("ExternalNetworkInjection", "infeed", "grid", link=link, RegulatingControl="control", **strength)
    eq.add("RegulatingControl", "control", mode="RegulatingControlModeKind.voltage")
    ssh.add("RegulatingControl", "control", defines=False, enabled=True, targetValue=112.2)
    eq.connect("PowerTransformer", "T", "grid", "bar", link=link)
    for k, kv, ohm in ((1, 110, 2.42 + 58.03j), (2, 21, 0j)):  # 0.5% and 12% on 25 MVA
        rating = {"ratedU": kv, "ratedS": 25, "r": ohm.real, "x": ohm.imag}
        eq.add("PowerTransformerEnd", f"end{k}", PowerTransformer="T", Terminal=f"T.{k}", endNumber=k, **rating)
    eq.add("RatioTapChanger", "tap", TransformerEnd="end1", neutralStep=10, normalStep=10, stepVoltageIncrement=1.5)
    ssh.add("RatioTapChanger", "tap", defines=False, step=12)
    eq.connect("Breaker", "CB", "bar", "head", link=link, breakingCapacity=16_000, ratedCurrent=630)
    eq.add("Command", "remote", PowerSystemResource="CB")
    eq.connect("LoadBreakSwitch", "S", "a", "b", link=link, normalOpen=False)
    eq.connect("Disconnector", "TIE", "c", "bar", link=link, normalOpen=True)
    eq.connect("ACLineSegment", "L1", "head", "a", link=link, r=1.2, x=0.8, bch=2e-4)
    eq.connect("ACLineSegment", "L2", "b", "c", link=link, r=2.0, x=1.0)
    eq.add("OperationalLimitSet", "limits", Terminal="L1.1")
    for kind, amperes in (("patl", 300), ("tatl", 250)):
        eq.add("OperationalLimitType", kind, **{"kind" if namespace == CIM100 else "limitType": f"LimitKind.{kind}"})
        value = {"normalValue" if namespace == CIM100 else "value": amperes}
        eq.add("CurrentLimit", f"limit {kind}", OperationalLimitSet="limits", OperationalLimitType=kind, **value)
    for name, node, p in (("works", "a", 3.0), ("town", "c", 2.0)):
        eq.connect("ConformLoad", name, node, link=link, customerCount=round(100 * p))
        ssh.add("ConformLoad", name, defines=False, p=p, q=p / 4)
    eq.connect("SynchronousMachine", "mill", "b", link=link, ratedS=1.7976931348623157e308)
    ssh.add("SynchronousMachine", "mill", defines=False, p=-0.5, q=0)
    eq.connect("LinearShuntCompensator", "bank", "c", link=link, bPerSection=1e-3, normalSections=1)
    eq.add("Location", "where", PowerSystemResources="L1")
    for k, x in ((2, 10.2), (1, 10.1)):
        eq.add("PositionPoint", f"point{k}", Location="where", sequenceNumber=k, xPosition=x, yPosition=50)
    return eq, ssh


def feeder():
    """In CIM100's volts and watts: the line of Kersting's example 4.1, then a lateral on phase B with a house."""
    cim = Cim(CIM100)
    for volts in (12_470, 208):
        cim.add("BaseVoltage", f"v{volts}", nominalVoltage=volts)
    for node in ("sub", "r", "a", "b", "c", "house"):
        cim.add("ConnectivityNode", node, name=node)
    cim.connect("EnergySource", "source", "sub", BaseVoltage="v12470", voltageMagnitude=12_470, x=1e-4)
    cim.connect("Recloser", "R", "sub", "r", BaseVoltage="v12470")
    cim.connect("ACLineSegment", "main", "r", "a", length=MILE, WireSpacingInfo="spacing")
    cim.add("WireSpacingInfo", "spacing", name="500")
    for name, gmr, ohm in (("336", 0.0244, 0.306), ("4/0", 0.00814, 0.592)):
        cim.add("OverheadWireInfo", name, gmr=gmr * FOOT, rAC50=ohm / MILE, ratedCurrent=530)
    for k, (phase, x, y) in enumerate((("A", 0, 29), ("B", 2.5, 29), ("C", 7, 29), ("N", 4, 25)), 1):
        cim.add("WirePosition", f"at{k}", WireSpacingInfo="spacing", sequenceNumber=k, xCoord=x * FOOT, yCoord=y * FOOT)
        wire = {"phase": f"SinglePhaseKind.{phase}", "WireInfo": "4/0" if phase == "N" else "336"}
        cim.add("ACLineSegmentPhase", f"main{k}", ACLineSegment="main", sequenceNumber=k, **wire)
    cim.connect("Fuse", "F", "a", "b")
    cim.add("SwitchPhase", "pole", Switch="F", phaseSide1="SinglePhaseKind.B", phaseSide2="SinglePhaseKind.B")
    cim.connect("ACLineSegment", "lateral", "b", "c", length=500, PerLengthImpedance="code")
    cim.add("ACLineSegmentPhase", "lateral1", ACLineSegment="lateral", sequenceNumber=1, phase="SinglePhaseKind.B")
    cim.add("PerLengthPhaseImpedance", "code", conductorCount=1)
    cim.add("PhaseImpedanceData", "cell", PhaseImpedance="code", row=1, column=1, r=0.002, x=0.001)
    cim.connect("PowerTransformer", "pole top", "c", "house")
    cim.add("TransformerTank", "tank", PowerTransformer="pole top", TransformerTankInfo="sheet")
    cim.add("TransformerTankInfo", "sheet")
    for k, phase, volts, base in ((1, "B", 7200, "v12470"), (2, "s1N", 120, "v208")):
        end = {"Terminal": f"pole top.{k}", "BaseVoltage": base, "phases": f"PhaseCode.{phase}"}
        cim.add("TransformerTankEnd", f"end{k}", TransformerTank="tank", endNumber=k, **end)
        cim.add("TransformerEndInfo", f"info{k}", TransformerTankInfo="sheet", endNumber=k, ratedU=volts, ratedS=5e4)
    cim.connect("EnergyConsumer", "homes", "house", p=30_000, q=0, customerCount=6)
    cim.connect("PowerElectronicsConnection", "roof", "house", p=0, q=0)
    cim.connect("EnergyConsumer", "pump", "a", p=90_000, q=0, phaseConnection="PhaseShuntConnectionKind.D")
    cim.add("EnergyConsumerPhase", "leg", EnergyConsumer="pump", phase="SinglePhaseKind.C", p=90_000, q=0)
    return cim


@pytest.fixture
def folder(tmp_path):
    def folder(*profiles):
        (tmp_path / "model").mkdir(exist_ok=True)
        for name, profile in zip(("EQ", "SSH", "SV"), profiles, strict=False):
            (tmp_path / "model" / f"{name}.xml").write_text(str(profile), encoding="utf-8")
        return tmp_path / "model"

    return folder


def zipped(files):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def warned(network, words):
    return " ".join(warning.message for warning in network.warnings if words in warning.message)


@pytest.fixture(scope="module")
def solved():
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    grid, bar, a, c = (pp.create_bus(net, kv) for kv in (110, 20, 20, 20))
    pp.create_ext_grid(net, grid, 1.02)
    tap = {"tap_side": "hv", "tap_neutral": 0, "tap_pos": 2, "tap_step_percent": 1.5, "tap_changer_type": "Ratio"}
    pp.create_transformer_from_parameters(net, grid, bar, 25, 110, 21, 0.5, 12, 0, 0, **tap)
    pp.create_line_from_parameters(net, bar, a, 1, 1.2, 0.8, 2e5 / (100 * np.pi), 0.3)
    pp.create_line_from_parameters(net, a, c, 1, 2, 1, 0, 1)
    pp.create_loads(net, [a, c], [3, 2], [0.75, 0.5])
    pp.create_sgen(net, a, 0.5)
    pp.create_shunt(net, c, -0.4)
    pp.runpp(net, numba=False)
    return list(net.res_bus.vm_pu)


@pytest.mark.parametrize("namespace", [CIM16, CIM100])
@pytest.mark.parametrize("link", ["ConnectivityNode", "TopologicalNode"])
def test_cgmes_agrees_with_pandapower(namespace, link, folder, solved):
    network = read_network(folder(*cgmes(namespace, link)))
    v_pu = LoadFlow(network).solve(network.normal).v_pu
    assert [v_pu[network.node_index[id]] for id in ("grid", "bar", "a", "c")] == pytest.approx(solved, abs=1e-5)
    assert network.branch("L1").max_a == 300


def test_switchgear_customers_positions_and_strength_survive_the_workbook(folder, tmp_path):
    source = folder(*cgmes())
    network = read_network(convert(source, tmp_path / "network.xlsx").workbook)
    assert network == read_network(source)
    switches = [(b.id, b.switch, b.remote, b.normally_open, b.fault_rating_ka) for b in network.branches if b.switch]
    assert switches == [
        ("CB", "breaker", True, False, 16),
        ("S", "load-break", False, False, None),
        ("TIE", "disconnector", False, True, None),
    ]
    assert (network.node("grid").sk_mva, network.node("grid").rx) == pytest.approx((1905.26, 0.2), abs=0.01)
    assert (network.node("a").customers, network.node("head").x, network.node("a").x) == (300, 10.1, 10.2)


def test_a_file_a_folder_and_zips_in_a_zip_read_the_same(folder, tmp_path):
    eq, ssh = map(str, cgmes())
    inner = {"day/EQ.zip": zipped({"EQ.xml": eq}), "day/SSH.xml": ssh.replace("UTF-8", "UTF-16").encode("utf-16")}
    (tmp_path / "model.zip").write_bytes(zipped(inner | {"read me.txt": "Hello"}))
    (tmp_path / "all.rdf").write_text(eq.removesuffix("</rdf:RDF>") + ssh.split("\n", 2)[2], encoding="utf-8")
    from_zip = read_network(tmp_path / "model.zip")
    assert from_zip == read_network(folder(eq, ssh)) == read_network(tmp_path / "all.rdf")
    assert "read me.txt" in warned(from_zip, "no CIM file")


def test_without_ssh_the_demand_comes_from_sv(folder):
    sv = Cim()
    sv.add("SvPowerFlow", "flow", Terminal="town.1", p=1.5, q=0.25)
    network = read_network(folder(cgmes()[0], sv))
    assert (network.node("c").p_kw, network.node("c").q_kvar) == (1500, 250)
    assert "works" in warned(network, "No power is given")
    assert network.node("b").generates  # the machine is idle, but it can still feed a work area


def test_states_and_what_has_no_counterpart_are_named(folder):
    eq, ssh = cgmes(CIM100)
    ssh.add("Switch", "S", defines=False, open=True)
    ssh.add("Equipment", "TIE", defines=False, inService=False)
    ssh.add("Terminal", "L2.2", defines=False, connected=False)
    eq.connect("VsConverter", "link", "a")
    eq.add("ControlArea", "area")
    for key in ("first", "second"):
        eq.connect("Fuse", key, "a", "head", name="F; 1", normalOpen=True)
    network = read_network(folder(eq, ssh))
    assert network.normal.open == {"S", "TIE", "L2 at c", "F, 1 (first)", "F, 1 (second)"}
    assert network.branch("TIE").locked and network.branch("L2 at c").locked and not network.branch("S").locked
    assert ": S." in warned(network, "not in their normalOpen position")
    assert "VsConverter link" in warned(network, "no counterpart") and "ControlArea" in warned(network, "not read")


def test_a_feeder_has_its_phases_and_kersting_s_impedances(folder, tmp_path):
    source = folder(feeder())
    network = read_network(convert(source, tmp_path / "network.xlsx").workbook)
    assert network == read_network(source)
    main, lateral = network.branch("main"), network.branch("lateral")
    assert (main.r_ohm, main.x_ohm, main.max_a) == pytest.approx((0.3061, 0.6270, 530), abs=2e-4)
    matrix = network.line_codes[0].matrix("abc")
    assert matrix[0, 1] / matrix[0, 0] == pytest.approx((0.1560 + 0.5017j) / (0.4576 + 1.0780j), abs=2e-4)
    assert (lateral.phases, lateral.r_ohm, lateral.x_ohm, network.branch("F").phases) == ("b", 1, 0.5, "b")
    assert [(each.node, each.phases, each.p_kw) for each in network.phase_loads] == [("a", "ca", 90)]

    lumped = network.node("c")
    assert "house" not in network.node_index
    assert (lumped.p_kw, lumped.customers, lumped.name, lumped.generates) == (30, 6, "pole top", True)
    current_a = LoadFlow(network).solve(network.normal).current_a[network.branch_index["lateral"]]
    assert current_a == pytest.approx(30 / 7.2, rel=0.005)


def test_a_model_without_a_source_is_converted_to_be_mended(folder, tmp_path):
    source = folder(str(feeder()).replace("EnergySource", "Junction"))
    with pytest.raises(InputError, match=r"No node is a source.*convert it"):
        read_network(source)
    assert convert(source, tmp_path / "network.xlsx").workbook.is_file()


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("<rdf:RDF", '<!DOCTYPE r [<!ENTITY name "L1">]><rdf:RDF', "DOCTYPE or entities"),
        ("</rdf:RDF>", "", "damaged or cut short in line"),
        (">1.2<", ">1,2<", "EQ.xml: For ACLineSegment L1, r is 1,2. Give a number"),
        (">true<", ">perhaps<", "For Disconnector TIE, normalOpen is perhaps"),
        ("Terminal.ConductingEquipment", "Terminal.Other", "EQ profile is missing"),
        ("Terminal.ConnectivityNode", "Terminal.Other", "EQ or its TP profile is missing"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(good, bad, message, folder, tmp_path):
    eq, ssh = cgmes()
    with pytest.raises(InputError, match=message):
        convert(folder(str(eq).replace(good, bad), ssh), tmp_path / "network.xlsx")
    assert not (tmp_path / "network.xlsx").exists()


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(rdf, "XML_BYTES", 5000), (rdf, "RESOURCES", 20), (limits, "UNPACKED_BYTES", 5000), (limits, "FILE_BYTES", 5000)],
)
def test_the_limits_hold_for_what_is_unpacked(module, limit, value, tmp_path, monkeypatch):
    (tmp_path / "model.zip").write_bytes(zipped({"feeder.xml": str(feeder())}))
    assert (tmp_path / "model.zip").stat().st_size < 5000
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(InputError, match="than the limit"):
        read_network(tmp_path / "model.zip")


def test_any_damage_gives_a_network_or_a_message(folder):
    rng, outcomes = random.Random(0), set()
    for profiles in (cgmes(), (feeder(), Cim())):
        for _ in range(60):
            lines = str(profiles[0]).split("\n")
            properties = [k for k, line in enumerate(lines) if line.startswith("  ")]
            keys = re.findall(r'"#_[^"]*"', str(profiles[0]))
            for k in rng.sample(properties, 3):
                value = rng.choice(["0", "-1", "1e-9", "1e14", "NaN", "INF", "x"])
                changed = re.sub(r'"#_[^"]*"', rng.choice(keys), re.sub(">.+<", f">{value}<", lines[k]))
                lines[k] = rng.choice([changed, changed, ""])
            try:
                outcomes.add(type(read_network(folder("\n".join(lines), profiles[1]))).__name__)
            except InputError:
                outcomes.add("refused")
    assert outcomes == {"Network", "refused"}
