"""Small OpenDSS models: the load flow of the converted workbook against OpenDSS's own, bus by bus and line by line."""

import math

import numpy as np
import pytest

from planets.files.reading import read_network
from planets.files.tables.writing import write_network
from planets.network.fault_levels import FaultLevels
from planets.network.flow import LoadFlow
from planets.network.limits import Limits
from planets.network.model import State
from tests.support import SHARED, needs_shared

opendssdirect = pytest.importorskip("opendssdirect")

from planets.files.importers.opendss.importer import import_model  # noqa: E402

#  sub -head- a ---- b -s1- c ---- d        a has a lateral on phase b, to e
#   |                              :tie
#   +---other- f ----------------- g
FEEDERS = """
clear
new circuit.small basekv=12.47 bus1=sub pu=1.02 mvasc3=50000 mvasc1=50000
new linecode.three nphases=3 units=km normamps=300 rmatrix=[.29|.10 .30|.09 .10 .28] xmatrix=[.67|.31 .65|.24 .26 .66]
new linecode.one nphases=1 units=km rmatrix=[.8] xmatrix=[.85]
new line.head bus1=sub bus2=a switch=y
new line.ab bus1=a bus2=b linecode=three length=3 units=km
new line.s1 bus1=b bus2=c switch=y
new line.cd bus1=c bus2=d linecode=three length=2 units=km
new line.ae phases=1 bus1=a.2 bus2=e.2 linecode=one length=2 units=km
new line.other bus1=sub bus2=f switch=y
new line.fg bus1=f bus2=g linecode=three length=4 units=km
new line.tie bus1=d bus2=g switch=y
new load.b bus1=b kv=12.47 kw=900 pf=0.9 numcust=40
new load.d bus1=d.1 phases=1 kv=7.2 kw=700 kvar=300 numcust=7
new load.e bus1=e.2 phases=1 kv=7.2 kw=200 kvar=50
new load.g bus1=g.2.3 phases=1 conn=delta kv=12.47 kw=600 kvar=200
open line.tie 1
"""
FAR = "new line.hi bus1=h bus2=i linecode=three length=3 units=km\nnew load.i bus1=i kv=12.47 kw=1500 pf=0.9\n"
UNIT = "new transformer.{0} phases=1 buses=[{1} {2}] kvs=[{3} {3}] kvas=[2000 2000] xhl=.01 %loadloss=.0001 {4}\n"
CONTROL = "new regcontrol.{0} transformer={0} winding=2 vreg=124 band=2 ptratio={1} ctprim=200 r=2 x=3\n"
STEP_DOWN = """
new transformer.t buses=[d h] conns=[{}] kvs=[12.47 4.16] kvas=[2000 2000] xhl=6 %loadloss=1 %imag=1 taps=[1.025 1]
new line.hi bus1=h bus2=i linecode=three length=.5 units=km
new load.i bus1=i.{} phases=1 kv={} kw=300 pf=0.9
new load.j bus1=i conn=delta kv=4.16 kw=500 pf=0.9
"""
VARIANTS = {
    "plain": "",
    "load models": "load.b.model=2\nload.d.model=5\nload.g.model=4 cvrwatts=.7 cvrvars=3\nset loadmult=1.3",
    "under vminpu": "batchedit load..* vminpu=1.0",
    "swapped phases": "new line.x phases=2 bus1=d.1.3 bus2=h.3.2 length=1\nnew load.h bus1=h.3 phases=1 kv=7.2 kw=300",
    "a line for each phase": FAR
    + "".join(f"new line.p{k} phases=1 bus1=d.{k} bus2=h.{k} linecode=one length={k} units=km\n" for k in (1, 2, 3)),
    "geometry and a neutral": """
        new wiredata.w rac=.3 runits=km gmrac=.5 gmrunits=cm diam=1.4 radunits=cm normamps=250
        new linegeometry.pole nconds=4 nphases=3 reduce=y units=m
        ~ cond=1 wire=w x=-1 h=10 cond=2 wire=w x=0 h=10 cond=3 wire=w x=1.3 h=10 cond=4 wire=w x=0 h=8
        line.ab.geometry=pole length=3 units=km""",
    "single-phase regulators": FAR
    + "".join(UNIT.format(f"r{k}", f"d.{k}", f"h.{k}", 7.2, "") + CONTROL.format(f"r{k}", 60) for k in (1, 2, 3)),
    "fixed taps": FAR + "".join(UNIT.format(f"r{k}", f"d.{k}", f"h.{k}", 7.2, f"taps=[1 1.0{k}1]") for k in (1, 2, 3)),
    "open delta": FAR.replace("pf=0.9", "pf=0.9 conn=delta")
    + "".join(UNIT.format(f"r{k}", f"d.{k}.2", f"h.{k}.2", 12.47, "conns=[delta delta]") for k in (1, 3))
    + "".join(CONTROL.format(f"r{k}", 104) for k in (1, 3))
    + "new line.jumper phases=1 bus1=d.2 bus2=h.2 r1=.001 x1=0 r0=.001 x0=0 c1=0 c0=0",
    "delta-star": STEP_DOWN.format("delta wye", 1, 2.4),
    "star-star": STEP_DOWN.format("wye wye", 1, 2.4),
    "delta-delta": STEP_DOWN.format("delta delta", 1.2, 4.16),
    "tap changer": STEP_DOWN.format("delta wye", 1, 2.4)
    + "new regcontrol.ltc transformer=t winding=2 vreg=122 band=1 ptratio=20 ptphase=2",
    "tap changer on the high side": STEP_DOWN.format("delta wye", 1, 2.4)
    + "new regcontrol.ltc transformer=t winding=2 tapwinding=1 vreg=122 band=1 ptratio=20",
    "three windings": """
        new transformer.t windings=3 buses=[d h i] conns=[delta wye wye] kvs=[12.47 4.16 6.6] kvas=[2000 2000 2000]
        ~ xhl=6 xht=9 xlt=4 %rs=[.4 .5 .6]
        new load.h bus1=h kv=4.16 kw=500
        new load.i bus1=i.1 phases=1 kv=3.81 kw=200""",
    "single-phase step-down": """
        new transformer.t phases=1 buses=[d.1.2 h.1] kvs=[12.47 2.4] kvas=[500 500] xhl=4 %loadloss=1
        new load.h bus1=h.1 phases=1 kv=2.4 kw=300""",
    "capacitors": """
        new capacitor.fixed bus1=b kv=13.2 kvar=600 conn=delta
        new capacitor.one bus1=d.1 phases=1 kv=7.2 kvar=200 states=[0]
        new capcontrol.one capacitor=one element=line.cd terminal=2 type=voltage ptratio=60 on=118 off=126
        new capacitor.var bus1=g kv=12.47 kvar=300 states=[0]
        new capcontrol.var capacitor=var element=line.fg type=kvar on=350 off=-100
        new reactor.shunt bus1=c kv=12.47 kvar=100""",
    "generation": """
        new generator.m bus1=d kv=12.47 kw=800 pf=0.95
        new pvsystem.p bus1=e.2 phases=1 kv=7.2 kva=500 pmpp=400 irradiance=0.8""",
    "weak source": "vsource.source.mvasc3=40 mvasc1=40",
    "fair source": "vsource.source.mvasc3=400 mvasc1=400",
    "low voltage": """
        new transformer.pole phases=1 windings=3 buses=[d.3 x.1.0 x.0.2] kvs=[7.2 .12 .12] kvas=[100 100 100]
        ~ xhl=2 xht=2 xlt=1.4 %rs=[.6 1.2 1.2] %noloadloss=.2
        new line.drop phases=2 bus1=x.1.2 bus2=y.1.2 r1=.003 x1=.001 r0=.003 x0=.001
        new load.y bus1=y.1.2 phases=1 kv=.24 kw=80 numcust=5 vminpu=.8
        new transformer.pad buses=[b z] conns=[delta wye] kvs=[12.47 .48] kvas=[500 500] xhl=5
        new load.z bus1=z kv=.48 kw=300 vminpu=.8""",
}
BASES = "\nset voltagebases=[12.47 6.6 4.16 .48 .208]\ncalcv\nset maxcontroliter=50 tolerance=1e-7 maxiter=50\n"


def imported(tmp_path, text):
    (tmp_path / "model.dss").write_text(text)
    return import_model(tmp_path / "model.dss", lambda origin: None)


def said(account):
    return "\n".join(entry.sentence(99) for entry in account.entries)


@pytest.fixture(scope="module")
def oracle():
    return opendssdirect.dss.NewContext()


def assert_as_opendss(network, state, dss, pu, share, floating=()):
    flow = LoadFlow(network).solve(state)
    for n, node in enumerate(network.nodes):
        if dss.Circuit.SetActiveBus(node.id) >= 0:
            volts = np.array(dss.Bus.Voltages()).view(complex) * math.sqrt(3) / 1e3 / node.kv
            sizes = np.abs(volts - np.roll(volts, 1)) / math.sqrt(3) if node.id in floating else np.abs(volts)
            assert (flow.v_pu[n], flow.v_high_pu[n]) == pytest.approx((sizes.min(), sizes.max()), abs=pu), node.id
    for line in ("head", "other", "ae", "cd"):
        dss.Circuit.SetActiveElement(f"line.{line}")
        amps = max(dss.CktElement.CurrentsMagAng()[::2])
        assert flow.current_a[network.branch_index[line]] == pytest.approx(amps, rel=share, abs=0.05), line


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_load_flow_is_that_of_opendss_before_and_after_a_transfer(variant, tmp_path, oracle):
    text = FEEDERS + VARIANTS[variant] + BASES
    write_network(imported(tmp_path, text).network, tmp_path / "tables")
    network = read_network(tmp_path / "tables")
    loose = variant in ("under vminpu", "low voltage") or "source" in variant or "tap changer" in variant
    limits = (0.003, 0.01) if loose else (0.0005, 0.003)
    floating = "hi" * (variant == "delta-delta")
    oracle.Text.Commands(text + "solve")
    assert_as_opendss(network, network.normal, oracle, *limits, floating)
    oracle.Text.Commands("close line.tie 1\nopen line.s1 1\nsolve")
    assert_as_opendss(network, State(frozenset({"s1"})), oracle, *limits, floating)


def test_a_tie_that_lacks_a_phase_breaks_the_limits(tmp_path):
    network = imported(tmp_path, FEEDERS + "line.tie.phases=1 bus1=d.1 bus2=g.1\nopen line.tie 1").network
    breaches = Limits.rated(network, 0, 2).breaches(LoadFlow(network).solve(State(frozenset({"s1"}))))
    assert {str(breach) for breach in breaches} == {f"{id} lacks a phase that it normally has" for id in "cd"}


def test_what_lies_below_1_kv_is_lumped_with_its_customers(tmp_path):
    network = imported(tmp_path, FEEDERS + VARIANTS["low voltage"]).network
    assert {node.id: node.kv for node in network.nodes} == dict.fromkeys(["sub", *"abcdefg"], 12.47)
    assert (network.node("d").customers, network.node("b").customers) == (12, 41)


def test_switches_ratings_and_positions(tmp_path):
    (tmp_path / "Where.csv").write_text("bus, lat, lon\nSUB, 46.5, -119.1\n")
    more = """
        new relay.r monitoredobj=line.head
        new fuse.f monitoredobj=line.ae ratedcurrent=1
        new swtcontrol.c switchedobj=line.s1 lock=y
        new line.spare bus1=b bus2=g length=2 enabled=no
        new line.tie2 bus1=c bus2=g switch=y enabled=no normamps=400
        new line.held bus1=a bus2=f switch=y
        new swtcontrol.held switchedobj=line.held normal=open state=open
        latlongcoords where.CSV"""
    network = imported(tmp_path, FEEDERS + more).network
    assert {b.id: (b.switch, b.normally_open, b.locked) for b in network.branches if b.switch} == {
        "head": ("breaker", False, False),
        "ae": ("fuse", False, False),
        "s1": ("load-break", False, True),
        "other": ("load-break", False, False),
        "spare": ("disconnector", True, True),
        **dict.fromkeys(("tie", "tie2", "held"), ("load-break", True, False)),
    }
    assert [network.branch(id).max_a for id in ("ab", "ae", "head", "tie2")] == [300, None, None, 400]
    assert (network.node("sub").x, network.node("sub").y) == (-119.1, 46.5)


@pytest.mark.parametrize("mva", [40, 400])
def test_the_source_s_short_circuit_power_comes_across(tmp_path, mva):
    network = imported(tmp_path, f"{FEEDERS}vsource.source.mvasc3={mva} mvasc1={mva}").network
    levels = FaultLevels(network).solve(network.normal)
    assert levels[network.node_index["sub"]] == pytest.approx(mva / math.sqrt(3) / 12.47, rel=1e-4)


def test_what_is_not_carried_over_is_named(tmp_path):
    more = "new load.off bus1=b enabled=no\nnew upfc.u bus1=e.2 bus2=q.2 enabled=no\nnew loadshape.day npts=1 mult=[1]"
    account = said(imported(tmp_path, FEEDERS + more).account)
    assert all(name in account for name in ("load.off", "upfc.u", "day"))


@needs_shared
def test_the_ieee_123_node_feeder():
    network = import_model(SHARED / "models/dss-ieee123/IEEE123Switches.dss", lambda origin: None).network
    flows = [LoadFlow(network).solve(state) for state in (network.normal, State(frozenset({"sw3", "sw8"})))]
    assert [flow.min_v_pu for flow in flows] == pytest.approx([0.979, 0.962], abs=0.001)
    assert [flow.current_a[network.branch_index["sw1"]] for flow in flows] == pytest.approx([631, 645], abs=1)
