"""The tables of a network."""

from planets.files import limits, units
from planets.files.cells.column import Column
from planets.files.tables.columns.kinds import cost, identifier, signed, spelt
from planets.files.tables.columns.three_phase import BRANCH_COLUMNS, NODE_COLUMNS
from planets.files.tables.layout import Layout
from planets.network.model import Branch, Node

_DEVICES = spelt(
    breaker="circuit breaker, cb, recloser",
    load_break="load break switch, load switch, lbs, ls, switch disconnector",
    disconnector="isolator, disconnect, disconnect switch, ds",
    fuse="fused, cutout, fuse cutout",
)
_PLAIN = dict.fromkeys(("no", "false", "line", "cable", "plain"), "")
_STATES = spelt(open="opened, normally open, no, o, off", closed="close, normally closed, nc, c, on")

# One column to a line or two reads as the table that it is.
# fmt: off
NODES = Layout("nodes", "Busbars, joints and load points.", (
    identifier("The node's name in the other tables.", "node id, bus id, node, bus, node no, bus no, no, number"),
    Column("kv", "number", "Nominal line-to-line voltage.", required=True, low=0.1, high=1200, units=units.KV,
           also="nominal voltage, voltage, nominal kv, base kv, vn, un", stand_in=1.0),
    Column("source", "flag", "yes for a substation busbar: an ideal source.", also="is source, slack",
           near="substation"),
    Column("v_pu", "number", "The voltage that a source holds.", low=0.5, high=1.5, units=units.PER_UNIT,
           also="vm pu, source voltage, setpoint"),
    signed("angle_deg", "A source's voltage angle.", units.DEGREE, "angle", 360),
    signed("p_kw", "Three-phase demand, at constant power. Negative is net generation.", units.KW,
            "p, active power, demand, load, kw, mw",
           exported="peak demand, peak load, peak, max demand, maximum demand, max load, pload, real power"),
    signed("q_kvar", "Reactive demand.", units.KVAR, "q, reactive power, kvar, mvar",
           exported="reactive demand, reactive load, qload"),
    Column("profile", "reference", "The column of profiles that scales the demand. Empty is flat.",
           also="load profile, demand profile"),
    signed("gen_kw", "Generation, where the node has demand as well.", units.KW, "generation, gen",
           exported="generation p, gen p, p gen"),
    signed("gen_kvar", "Reactive generation.", units.KVAR, exported="generation q, gen q, q gen"),
    Column("gen_profile", "reference", "The column of profiles that scales the generation.", also="generation profile"),
    signed("shunt_kw", "What a constant impedance draws at nominal voltage.", units.KW),
    signed("shunt_kvar", "Its reactive part: negative for a capacitor.", units.KVAR),
    Column("customers", "whole", "How many are connected.", high=1e7,
           also="number of customers, no of customers, customer count, consumers",
           exported="no of consumers, num customers, cust, connections, meters"),
    Column("weight", "number", "How much their energy counts: more for a hospital.", high=1e4, also="weighting"),
    signed("x", "Position on the map, eastwards.", {}, "easting, longitude, lon", limits.NUMBER),
    signed("y", "Position on the map, northwards.", {}, "northing, latitude, lat", limits.NUMBER),
    Column("name", "text", "What people call it.", also="label, description"),
    Column("life_support", "whole", "How many of its customers depend on supply for medical equipment.", high=1e7,
           also="life support customers, medical customers, medical baseline", near="vulnerable, medical"),
    Column("sk_mva", "number", "A source's three-phase short-circuit power, for fault levels.", above_low=True,
           high=1e6, units=units.MVA, also="sk, short circuit power, s sc max"),
    Column("rx", "number", "The R/X of that short-circuit power.", high=100, also="rx ratio, rx max"),
    *NODE_COLUMNS,
), Node, required=True, also="buses, busbars")

BRANCHES = Layout("branches", "Lines, switches and transformers.", (
    identifier("The branch's name in jobs and switching steps.", "branch id, line id, branch, line, no, number"),
    Column("from", "reference", "The node at one end; a transformer's high-voltage side.", required=True,
           also="from node, from bus, node 1, bus 1", attribute="from_node", stand_in=""),
    Column("to", "reference", "The node at the other end. Impedance and rating are referred to this side.",
           required=True, also="to node, to bus, node 2, bus 2", attribute="to_node", stand_in=""),
    Column("r_ohm", "number", "Resistance of the whole branch. Zero is ordinary.", high=1e6, units=units.OHM,
           also="r, resistance"),
    signed("x_ohm", "Reactance of the whole branch.", units.OHM, "x, reactance", 1e6),
    Column("max_a", "number", "Current rating. Empty is unlimited.", above_low=True, units=units.AMPERE,
           also="rating, ampacity, max current, rated current, i max, max i, max",
           exported="current rating, current limit, thermal limit, normamps", near="limit, capacity"),
    Column("switch", "choice", "The kind of switch. Empty for a plain line.",
           choices={"": None} | {device: device for device in _DEVICES.values()}, spellings=_DEVICES | _PLAIN,
           also="switch type, device", near="type, kind", stand_in="breaker"),
    Column("normal", "choice", "A switch's normal state.", choices={"closed": False, "open": True}, spellings=_STATES,
           also="normal state, normal position, normally, state, status", near="open, normally open, closed",
           attribute="normally_open", stand_in=True),
    cost("change_cost", "Overrides the setting for this switch."),
    cost("away_cost", "Overrides the setting for this switch."),
    Column("locked", "flag", "yes if the switch must not be operated.", exported="do not operate, inoperable",
           near="lock"),
    Column("in_service", "flag", "no if it is out of service: it is then never operated, and a line carries nothing.",
           exported="service, service status, operable, available, active, enabled, operational", read_only=True),
    Column("out_of_service", "flag", "The opposite of in_service.", exported="oos, defective, faulty, unavailable",
           read_only=True),
    Column("transformer", "flag", "yes if a switch between two voltages is a transformer with its switch.",
           read_only=True, lenient=True),
    Column("remote", "flag", "yes if the control room can operate it.", also="remote control, remote controlled"),
    Column("parallel", "flag", "no if closing it must never make a parallel, however short.", also="may parallel"),
    Column("g_us", "number", "Shunt conductance of the whole branch: iron loss.", units=units.MICROSIEMENS),
    signed("b_us", "Shunt susceptance: positive for a cable, negative for magnetising.", units.MICROSIEMENS,
            most=limits.NUMBER),
    Column("ratio", "number", "A transformer's off-nominal ratio. Above 1 lowers the voltage on the to side.",
           low=0.1, high=10, units=units.PER_UNIT, also="tap ratio"),
    signed("shift_deg", "By how much a transformer's to side lags.", units.DEGREE, "shift, phase shift", 720),
    Column("name", "text", "What people call it.", also="label, description"),
    Column("fault_rating_ka", "number", "The fault current that it, or its switch, may carry or break.", high=1000,
           above_low=True, units=units.KILOAMPERE, also="fault rating, breaking capacity, short circuit rating"),
    *BRANCH_COLUMNS,
), Branch, required=True, also="lines, edges")

PROFILES = Layout("profiles", "How demand and generation vary from slot to slot.", (
    Column("slot", "whole", "1, 2, 3 and so on, with none left out.", required=True, low=1, high=limits.PROFILE_SLOTS,
           also="slot no, slot number"),
), also="load profiles, demand profiles", extras="One column for each profile, with its factor in each slot.",
    only="slots")
FACTOR = Column("factor", "number", "Scales the powers of the nodes that name it.", high=1000, units=units.PER_UNIT,
                required=True, stand_in=1.0)

# fmt: on
