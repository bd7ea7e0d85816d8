"""A network from a MATPOWER case. The format has no switches, so every line is taken to be one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from planets.errors import Origin, Problem
from planets.files.disk import decode, read_bytes, refusal
from planets.files.importers.account import NO_COUNTERPART, OUT_OF_SERVICE, Import, guessed, not_read
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.held_voltages import Setpoint
from planets.files.importers.matpower.arithmetic import NotData
from planets.files.importers.matpower.case_file import BRANCH, BUS, BUS_TYPES, GEN, CaseFile
from planets.network.model import Branch, Node

Row = dict[str, float]

_USED = {
    "bus": {name: BUS[name] for name in ("BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "VM", "VA", "BASE_KV")},
    "gen": {name: GEN[name] for name in ("GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "GEN_STATUS")},
    "branch": {name: k for name, k in BRANCH.items() if k <= BRANCH["BR_STATUS"] and name not in ("RATE_B", "RATE_C")},
}
_COLUMNS = {"bus": BUS, "gen": GEN, "branch": BRANCH}
_UNREAD = not_read("Columns")
_NO_IMPEDANCE_OHM = 1e-6  # MATPOWER cannot solve a zero impedance, so its cases write a tiny one
_NO_LIMIT = 1e9
_NOT_A_SOURCE = guessed("As in MATPOWER, a reference bus with no generator in service is a load bus")
_FIRST_PV = guessed("As in MATPOWER, with no reference bus in service, the source is the first PV bus")
_NO_GENERATOR = guessed("No generator holds a voltage, so the reference bus is taken to be a source all the same")
_ALL_SWITCHES = guessed(
    "MATPOWER has no switches, so each line is taken to be a load-break switch. Out of service, and so the ties",
    "Before planning real work, convert the case and correct the switch column.",
)


def read_matpower(path: Path) -> Import:
    case, builder = _case_file(path), NetworkBuilder(path)
    builder.account.read.update({f"mpc.{field}": len(case.fields.get(field, ())) for field in _USED})
    buses = _buses(case, builder)
    for origin, row in _rows(case, "gen", builder):
        if (bus := _bus_of(row, "GEN_BUS", buses, origin, builder)) is not None:
            _generator(row, buses[row["GEN_BUS"]], bus, builder)
    _settle_references(buses, builder)
    for origin, row in _rows(case, "branch", builder):
        start, end = (_bus_of(row, column, buses, origin, builder) for column in ("F_BUS", "T_BUS"))
        if start in builder.nodes and end in builder.nodes:
            base_mva = float(case.fields["baseMVA"][0, 0])
            builder.add_branch(_branch(row, builder.nodes[start], builder.nodes[end], base_mva, origin))
        else:
            builder.note(OUT_OF_SERVICE, f"branch {start}-{end}")
    for tie in [id for id, branch in builder.branches.items() if branch.normally_open] or ["none"]:
        builder.note(_ALL_SWITCHES, tie)
    for field in case.unread:
        builder.note(NO_COUNTERPART, field)
    return builder.finish()


def _case_file(path: Path) -> CaseFile:
    found = decode(read_bytes(path))
    try:
        case = CaseFile(found.text if found else "")
    except NotData as error:
        remedy = "Correct it; or load the case in MATPOWER and write it with savecase, which leaves only data."
        raise refusal(path, f"Line {error.line} cannot be read as data: {error.why}.", remedy) from error
    for field in ("baseMVA", "bus", "branch"):
        if field not in case.fields or not case.fields[field].size:
            raise refusal(path, f"This is not a MATPOWER case: it gives no mpc.{field}.", "Check the file.")
    if case.fields["baseMVA"].size > 1 or not 1e-6 <= case.fields["baseMVA"][0, 0] <= 1e6:
        raise refusal(path, f"In line {case.lines['baseMVA']}, mpc.baseMVA is not a usable power.", "Give it in MVA.")
    return case


def _rows(case: CaseFile, field: str, builder: NetworkBuilder) -> Iterator[tuple[Origin, Row]]:
    matrix, columns = case.fields.get(field), _USED[field]
    if matrix is None or not matrix.size:
        return
    if matrix.shape[1] < max(columns.values()):
        message = f"In line {case.lines[field]}, mpc.{field} has only {matrix.shape[1]} columns."
        raise refusal(builder.path, message, f"It needs at least {max(columns.values())}.")
    named = _COLUMNS[field].items()
    filled = [name for name, k in named if name not in columns and k <= matrix.shape[1] and matrix[:, k - 1].any()]
    builder.note(_UNREAD, *filled)
    for number, values in enumerate(matrix.tolist(), 1):
        origin = Origin(str(builder.path), f"mpc.{field}", number)
        row = {name: values[k - 1] for name, k in columns.items()}
        if row.get("RATE_A") == math.inf:
            row["RATE_A"] = 0
        if field == "gen":  # its limits may be infinite, or not given
            row["QMIN"] = row["QMIN"] if abs(row["QMIN"]) < _NO_LIMIT else -_NO_LIMIT
            row["QMAX"] = row["QMAX"] if abs(row["QMAX"]) < _NO_LIMIT else _NO_LIMIT
        for name, value in row.items():
            least = {"BASE_KV": 0.1, "RATE_A": 0, "BR_R": 0}.get(name, -1e12)
            if not least <= value <= 1e12:
                remedy = f"Give a number of at least {least}." if value < least else "Give an ordinary number."
                builder.problems.append(Problem(f"{name} is {value:g}.", remedy, origin, str(columns[name])))
                row[name] = 1
        yield origin, row


def _id(number: float) -> str:
    return f"{number:.15g}"


def _buses(case: CaseFile, builder: NetworkBuilder) -> dict[float, Row]:
    buses: dict[float, Row] = {}
    names = case.bus_names if len(case.bus_names) == len(case.fields["bus"]) else []
    for k, (origin, row) in enumerate(_rows(case, "bus", builder)):
        id = _id(row["BUS_I"])
        if buses.setdefault(row["BUS_I"], row) is not row:
            builder.problems.append(Problem(f"Bus {id} is there twice.", "Give each a number of its own.", origin, "1"))
        elif row["BUS_TYPE"] == BUS_TYPES["NONE"]:
            builder.note(OUT_OF_SERVICE, f"bus {id}")
        else:
            builder.add_node(Node(id, row["BASE_KV"], name=names[k].strip() if names else "", origin=origin))
            builder.add_demand(id, 1e3 * complex(row["PD"], row["QD"]))
            builder.add_shunt(id, 1e3 * complex(row["GS"], -row["BS"]))
    return buses


def _bus_of(row: Row, column: str, buses: Mapping[float, Row], origin: Origin, builder: NetworkBuilder) -> str | None:
    if row[column] in buses:
        return _id(row[column])
    builder.problems.append(Problem(f"{column} is {_id(row[column])}, which is no bus.", "Correct it.", origin))
    return None


def _generator(row: Row, bus: Row, id: str, builder: NetworkBuilder) -> None:
    if row["GEN_STATUS"] <= 0 or id not in builder.nodes:
        builder.note(OUT_OF_SERVICE, f"a generator at bus {id}")
    elif bus["BUS_TYPE"] == BUS_TYPES["REF"]:
        builder.make_source(id, row["VG"], bus["VA"])
    else:
        builder.add_generation(id, 1e3 * complex(row["PG"], row["QG"]))
        if not row["PG"]:
            builder.add_idle_generator(id, f"a generator at bus {id}")
        if bus["BUS_TYPE"] == BUS_TYPES["PV"]:
            low, high = (1e3 * (row[limit] - row["QG"]) for limit in ("QMIN", "QMAX"))
            builder.hold_voltage(id, Setpoint(row["VG"], low, high, enforced=False))


def _settle_references(buses: Mapping[float, Row], builder: NetworkBuilder) -> None:
    """MATPOWER's `bustypes`: a bus holds its voltage only while a generator runs there."""
    by_id = {_id(number): row for number, row in buses.items() if _id(number) in builder.nodes}
    idle = [id for id, row in by_id.items() if row["BUS_TYPE"] == BUS_TYPES["REF"] and not builder.nodes[id].source]
    if any(node.source for node in builder.nodes.values()):
        builder.note(_NOT_A_SOURCE, *idle)
    elif first := next((id for id in by_id if id in builder.setpoints), None):
        builder.nodes[first] = replace(builder.nodes[first], gen_kw=0.0, gen_kvar=0.0)
        builder.make_source(first, builder.setpoints[first].v_pu, by_id[first]["VA"])
        builder.note(_NOT_A_SOURCE, *idle)
        builder.note(_FIRST_PV, first)
    else:
        for id in idle:
            builder.make_source(id, by_id[id]["VM"], by_id[id]["VA"])
            builder.note(_NO_GENERATOR, id)


def _branch(row: Row, start: Node, end: Node, base_mva: float, origin: Origin) -> Branch:
    base_ohm = end.kv**2 / base_mva
    ohm = complex(row["BR_R"], row["BR_X"]) * base_ohm
    ohm *= abs(ohm) > _NO_IMPEDANCE_OHM
    is_tie = row["BR_STATUS"] <= 0
    return Branch(
        f"{start.id}-{end.id}",
        start.id,
        end.id,
        ohm.real,
        ohm.imag,
        max_a=1e3 * row["RATE_A"] / (math.sqrt(3) * end.kv) or None,
        switch="load-break" if is_tie or start.kv == end.kv else None,
        normally_open=is_tie,
        b_us=1e6 * row["BR_B"] / base_ohm,
        ratio=row["TAP"] or 1.0,
        shift_deg=row["SHIFT"],
        origin=origin,
    )
