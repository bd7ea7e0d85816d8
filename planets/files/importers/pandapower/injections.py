"""What pandapower connects to a bus: sources, loads, generation and shunts."""

import math
from dataclasses import replace

import numpy as np

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.held_voltages import Setpoint
from planets.files.importers.pandapower.tables import BadValue, Record, Tables

_CUSTOMERS = ("customers", "n_customers", "num_customers", "customer_count")  # columns that users add
_CONSTANT_POWER = guessed("Voltage dependence is not carried over, and the power is held constant, for")
_BALANCED = guessed("The three phases are added up and taken as balanced, for")
_DC_LINE = guessed("A DC line is taken as a fixed demand at one end and generation at the other, for")
_INNER_SOURCE = guessed("The inner voltage source is not carried over, for")


def _kva(record: Record, p: str = "p_mw", q: str = "q_mvar") -> complex:
    if "p_kw" in record.values and p not in record.values:
        raise record.bad(p, "Files of pandapower 1 give kW. Open this one in a newer pandapower, and save it again.")
    reactive = record.number(q) if q in record.values else 0
    return 1e3 * complex(record.number(p), reactive) * _scaling(record)


def _scaling(record: Record) -> float:
    return record.number("scaling") if "scaling" in record.values else 1


def _external_grid(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    angle = 0 if tables.options.says("calculate_voltage_angles", False) else record.number("va_degree", 0)
    builder.make_source(node, record.number("vm_pu"), angle)
    if record.number("s_sc_max_mva", 0, least=0):
        builder.add_fault_infeed(node, record.number("s_sc_max_mva"), record.number("rx_max", 0.1, least=0))


def _load(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    counted = next((column for column in _CUSTOMERS if record.has(column)), None)
    builder.add_demand(node, _kva(record), int(record.number(counted, least=0)) if counted else None)
    dependent = any(record.number(column, 0) for column in record.values if column.startswith(("const_z", "const_i")))
    if dependent and not tables.options.says("voltage_depend_loads", False):
        builder.note(_CONSTANT_POWER, record.label)


def _static_generator(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    if tables.options.says("enforce_p_lims"):
        record = _clipped(record, "p_mw", _limit(record, "min_p_mw", -math.inf), _limit(record, "max_p_mw", math.inf))
    if tables.options.says("enforce_q_lims") and record.table == "sgen":
        record = _clipped(record, "q_mvar", *_reactive_limits(record, tables))
    builder.add_generation(node, _kva(record))
    _fault_current(record, node, builder)
    if not _kva(record).real:
        builder.add_idle_generator(node, record.label)


def _fault_current(record: Record, node: str, builder: NetworkBuilder) -> None:
    """As IEC 60909 has it, where the fields for short circuits are filled in."""
    mva = record.number("sn_mva", 0, least=0) or abs(_kva(record)) / 1e3
    if xdss := record.number("xdss_pu", 0, least=0):
        builder.add_machine(node, mva, xdss, record.number("cos_phi", 1, least=0))
    elif record.text("generator_type") == "async" and record.has("lrc_pu"):
        builder.add_fault_current(node, machine_mva=mva * record.number("lrc_pu", least=0))
    else:
        builder.add_fault_current(node, converter_mva=mva * record.number("k", 0, least=0))


def _storage(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    builder.add_demand(node, _kva(record))
    if _kva(record).real >= 0:
        builder.add_idle_generator(node, record.label)


def _generator(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    if record.flag("slack", default=False):
        _external_grid(record, node, tables, builder)
    else:
        _static_generator(record, node, tables, builder)
        builder.hold_voltage(node, _setpoint(record.number("vm_pu"), _reactive_limits(record, tables), tables))


def dc_line(record: Record, start: str, end: str, tables: Tables, builder: NetworkBuilder) -> None:
    """As in pandapower: a demand at the sending end and generation at the other, each holding its voltage."""
    sent = abs(record.number("p_mw"))
    arriving = sent * (1 - record.number("loss_percent", 0) / 100) - record.number("loss_mw", 0)
    sender, receiver = (start, end) if record.number("p_mw") >= 0 else (end, start)
    builder.add_demand(sender, 1e3 * sent, customers=0)
    builder.add_generation(receiver, 1e3 * arriving)
    for side, node in (("from", start), ("to", end)):
        limits = _limit(record, f"min_q_{side}_mvar", -math.inf), _limit(record, f"max_q_{side}_mvar", math.inf)
        builder.hold_voltage(node, _setpoint(record.number(f"vm_{side}_pu"), limits, tables))
    builder.note(_DC_LINE, record.label)


def _setpoint(v_pu: float, mvar: tuple[float, float], tables: Tables) -> Setpoint:
    return Setpoint(v_pu, 1e3 * mvar[0], 1e3 * mvar[1], tables.options.says("enforce_q_lims"))


def _clipped(record: Record, column: str, low: float, high: float) -> Record:
    return replace(record, values={**record.values, column: min(max(record.number(column), low), high)})


def _limit(record: Record, column: str, none: float) -> float:
    try:
        return record.number(column, none)
    except BadValue:  # infinite
        return none


def _reactive_limits(record: Record, tables: Tables) -> tuple[float, float]:
    """In Mvar: from its capability curve if it has one."""
    own = record.text("id_q_capability_characteristic") if record.says("reactive_capability_curve") else None
    points = [row for row in tables["q_capability_curve_table"] if row.text("id_q_capability_curve") == own]
    if not points:
        return _limit(record, "min_q_mvar", -math.inf), _limit(record, "max_q_mvar", math.inf)
    mw, low, high = zip(
        *sorted([row.number(c) for c in ("p_mw", "q_min_mvar", "q_max_mvar")] for row in points), strict=True
    )
    return float(np.interp(record.number("p_mw"), mw, low)), float(np.interp(record.number("p_mw"), mw, high))


def _motor(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    share = record.number("loading_percent", 100) / record.number("efficiency_percent", 100, least=1)
    kw = 1e3 * record.number("pn_mech_mw") * share * _scaling(record)
    cos_phi = min(record.number("cos_phi", least=0.01), 1)
    builder.add_demand(node, complex(kw, kw * math.tan(math.acos(cos_phi))))
    rated = record.number("efficiency_n_percent", 100, least=1) / 100 * record.number("cos_phi_n", cos_phi, least=0.01)
    builder.add_fault_current(node, record.number("lrc_pu", 0, least=0) * record.number("pn_mech_mw") / rated)


def _asymmetric(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    add = builder.add_demand if record.table == "asymmetric_load" else builder.add_generation
    add(node, sum(_kva(record, f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc"))
    builder.note(_BALANCED, record.label)


def _shunt(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    if record.says("step_dependency_table"):
        kva = _kva(tables.characteristic("shunt_characteristic_table", record, "step"))
    else:
        kva = _kva(record) * record.number("step", 1)
    kv = builder.nodes[node].kv
    builder.add_shunt(node, kva * (kv / record.number("vn_kv", kv, least=0.01)) ** 2)


def _ward(record: Record, node: str, tables: Tables, builder: NetworkBuilder) -> None:
    builder.add_demand(node, _kva(record, "ps_mw", "qs_mvar"))
    builder.add_shunt(node, _kva(record, "pz_mw", "qz_mvar"))
    if record.table == "xward":
        builder.note(_INNER_SOURCE, record.label)


AT_A_BUS = {
    "ext_grid": _external_grid,
    "load": _load,
    "storage": _storage,
    "motor": _motor,
    "sgen": _static_generator,
    "gen": _generator,
    "asymmetric_load": _asymmetric,
    "asymmetric_sgen": _asymmetric,
    "shunt": _shunt,
    "ward": _ward,
    "xward": _ward,
}
