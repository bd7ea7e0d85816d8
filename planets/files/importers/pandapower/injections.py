"""What pandapower connects to a bus: sources, loads, generation and shunts."""

import math

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.pandapower.tables import Record

_CONSTANT_POWER = guessed("Voltage dependence is not carried over, and the power is held constant, for")
_BALANCED = guessed("The three phases are added up and taken as balanced, for")
_IDLE = guessed(
    "No back-feed hazard will be shown for generators and batteries that are set to give no power",
    "Raise their scaling, or give gen_kw in the converted network.",
)
_STEP_TABLE = guessed("Step tables are not carried over, and the power of one step is multiplied, for")
_INNER_SOURCE = guessed("The inner voltage source is not carried over, for")


def _kva(record: Record, p: str = "p_mw", q: str = "q_mvar") -> complex:
    if "p_kw" in record.values and p not in record.values:
        raise record.bad(p, "Files of pandapower 1 give kW. Open this one in a newer pandapower, and save it again.")
    reactive = record.number(q) if q in record.values else 0
    return 1e3 * complex(record.number(p), reactive) * _scaling(record)


def _scaling(record: Record) -> float:
    return record.number("scaling") if "scaling" in record.values else 1


def _external_grid(record: Record, node: str, builder: NetworkBuilder) -> None:
    builder.make_source(node, record.number("vm_pu"), record.number("va_degree", 0))


def _load(record: Record, node: str, builder: NetworkBuilder) -> None:
    builder.add_demand(node, _kva(record))
    if any(record.number(column, 0) for column in record.values if column.startswith(("const_z", "const_i"))):
        builder.note(_CONSTANT_POWER, record.label)


def _static_generator(record: Record, node: str, builder: NetworkBuilder) -> None:
    builder.add_generation(node, _kva(record))
    if not _kva(record).real:
        builder.note(_IDLE, record.label)


def _storage(record: Record, node: str, builder: NetworkBuilder) -> None:
    builder.add_demand(node, _kva(record))
    if _kva(record).real >= 0:
        builder.note(_IDLE, record.label)


def _generator(record: Record, node: str, builder: NetworkBuilder) -> None:
    if record.flag("slack", default=False):
        _external_grid(record, node, builder)
    else:
        _static_generator(record, node, builder)
        builder.setpoints[node] = record.number("vm_pu")


def _motor(record: Record, node: str, builder: NetworkBuilder) -> None:
    share = record.number("loading_percent", 100) / record.number("efficiency_percent", 100, least=1)
    kw = 1e3 * record.number("pn_mech_mw") * share * _scaling(record)
    cos_phi = min(record.number("cos_phi", least=0.01), 1)
    builder.add_demand(node, complex(kw, kw * math.tan(math.acos(cos_phi))))


def _asymmetric(record: Record, node: str, builder: NetworkBuilder) -> None:
    add = builder.add_demand if record.table == "asymmetric_load" else builder.add_generation
    add(node, sum(_kva(record, f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc"))
    builder.note(_BALANCED, record.label)


def _shunt(record: Record, node: str, builder: NetworkBuilder) -> None:
    kv = builder.nodes[node].kv
    builder.add_shunt(
        node, _kva(record) * record.number("step", 1) * (kv / record.number("vn_kv", kv, least=0.01)) ** 2
    )
    if record.says("step_dependency_table"):
        builder.note(_STEP_TABLE, record.label)


def _ward(record: Record, node: str, builder: NetworkBuilder) -> None:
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
