"""What a map can fill: the tables that a layer may hold, and their columns."""

from dataclasses import replace

from planets.files import units
from planets.files.cells.column import Column
from planets.files.tables.columns import BRANCHES, NODES
from planets.files.tables.layout import Layout

_METRES = {"m": 1, "km": 1e3, "ft": 0.3048, "kft": 304.8, "mi": 1609.344, "mile": 1609.344}
_OHM_KM = {f"{ohm}/{unit}": 1e3 / metres for ohm in ("ohm", "ω") for unit, metres in _METRES.items()}


def _of(layout: Layout, names: str) -> tuple[Column, ...]:
    return tuple(replace(layout.by_name[name], required=False, lenient=False) for name in names.split())


def _node(name: str, note: str, also: str) -> Column:
    return Column(name, "reference", f"{note} Without it, the geometry tells.", also=also)


# fmt: off
ONLY = Column("only", "text", "Read only the features whose field has one of the values under codes.")
_COMMON = (
    Column("id", "id", "Its name.", also="facility id, asset id, code, name, global id, object id"),
    Column("in_service", "flag", "no if it is out of service.", also="active, enabled"),
    ONLY,
)
_ENDS = (
    _node("from", "The node at one end.", "from node, from bus, node 1, bus 1, start node, from id"),
    _node("to", "The node at the other end.", "to node, to bus, node 2, bus 2, end node, to id"),
)
_NODE = _node("node", "The node that it is on.", "node id, bus, bus id")
_TRANSFORMER = Column("transformer", "reference", "The id of the transformer that feeds it.", also="transformer id")
_PHASES = replace(_of(BRANCHES, "phases")[0], also="phase, phasing, phase designation", note="Such as B or ABC.")
_KVA = Column("kva", "number", "Its rated power.", above_low=True, high=1e7, units=units.KVA, also="rated kva, rating")
_KWH = Column("kwh", "number", "The energy of a year, which gives the mean power.", low=-1e12, high=1e12,
              units=units.KWH, also="annual kwh, energy")
_POWER_FACTOR = Column("power_factor", "number", "Gives q_kvar, where that is empty.", low=0.1, high=1, also="pf")
_DEMAND = (*_of(NODES, "p_kw q_kvar"), _KWH, _POWER_FACTOR, *_of(NODES, "customers life_support weight"))
_PER_KM = (
    Column("r_ohm_km", "number", "Resistance per km.", high=1e4, units=_OHM_KM, also="r per km, r1"),
    Column("x_ohm_km", "number", "Reactance per km.", high=1e4, units=_OHM_KM, also="x per km, x1"),
    Column("b_us_km", "number", "Susceptance per km, in µS.", high=1e5, also="b per km"),
)
_SWITCHGEAR = _of(BRANCHES, "switch normal remote locked fault_rating_ka")
_SOURCE = _of(NODES, "kv v_pu sk_mva rx")

TABLES = {layout.name: layout for layout in (
    Layout("sources", "Substation busbars, or the starts of feeders.", (*_COMMON, _NODE, *_SOURCE),
           also="substations, feeders"),
    Layout("nodes", "Poles, joints and busbars.", (*_COMMON, *_of(NODES, "name source"), *_SOURCE, *_DEMAND),
           also="buses, busbars, poles, junctions"),
    Layout("lines", "Overhead lines and cables.", (
        *_COMMON, *_ENDS,
        Column("length", "number", "Without it, the geometry tells.", high=1e6, units=_METRES, also="shape length"),
        Column("conductor", "reference", "Its id in the conductors table.", also="conductor type, cable type"),
        *_PER_KM, *_of(BRANCHES, "r_ohm x_ohm max_a name"), _PHASES, *_of(NODES, "kv"), *_SWITCHGEAR,
    ), also="cables, segments, branches, sections, overhead, underground"),
    Layout("conductors", "Kinds of line.", (*_COMMON, *_PER_KM, *_of(BRANCHES, "max_a")), also="line codes, wires"),
    Layout("switches", "Breakers, switches and fuses.", (
        *_COMMON, *_ENDS, _NODE,
        Column("line", "reference", "The id of the line that it is in, where several meet.", also="line id"),
        *_SWITCHGEAR, *_of(BRANCHES, "max_a name"), _PHASES,
    ), also="breakers, fuses, reclosers, switchgear, disconnectors"),
    Layout("transformers", "Distribution transformers, and those between two medium voltages.", (
        *_COMMON, _NODE, _KVA, _PHASES, *_DEMAND,
        Column("to", "reference", "The node on its lower side, if that is medium voltage too."),
        replace(NODES.by_name["kv"], name="to_kv", note="The voltage of its lower side.", required=False, also=""),
        Column("uk_percent", "number", "Its short-circuit voltage.", above_low=True, high=50),
    ), also="trafos"),
    Layout("customers", "Customers, or other loads.", (*_COMMON, _NODE, _TRANSFORMER, *_DEMAND, _PHASES),
           also="loads, consumers, meters, service points"),
    Layout("generators", "Generation of any size.", (
        *_COMMON, _NODE, _TRANSFORMER, *_of(NODES, "gen_kw gen_kvar"), _KWH, _KVA, _PHASES,
    ), also="generation, der, pv"),
    Layout("regulators", "Step-voltage regulators.", (
        *_COMMON, *_ENDS, _NODE, replace(NODES.by_name["v_pu"], note="The voltage that it holds."),
        *_of(BRANCHES, "max_a"), _PHASES,
    )),
    Layout("controls", "Regulators' settings, where they have a layer of their own.", (
        *_COMMON, Column("regulator", "reference", "The regulator's id."),
        replace(NODES.by_name["v_pu"], note="The voltage that it holds."),
    )),
    Layout("capacitors", "Shunt capacitors.", (
        *_COMMON, _NODE, Column("kvar", "number", "Its rated power.", low=-1e6, high=1e6, units=units.KVAR), _PHASES,
    )),
    Layout("settings", "These need no layer: give the value under default.", (
        Column("snap_m", "number", "Points this near to each other are one.", above_low=True, high=100, units=_METRES),
    )),
)}
# fmt: on
