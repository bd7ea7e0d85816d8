"""A network from pandapower's tables: its ids, its topology and its switches."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from planets.files.cells.values import is_nothing
from planets.files.disk import refusal
from planets.files.importers.account import NO_COUNTERPART, OUT_OF_SERVICE, Import, guessed, left_out
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.pandapower import branches as electrical
from planets.files.importers.pandapower.injections import AT_A_BUS
from planets.files.importers.pandapower.tables import BadValue, Record, Tables, read_tables
from planets.files.sheets.sheet import key
from planets.network.model import Branch, Device, Node

_BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance", "switch")
_SWITCHED = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
_DEVICES: dict[str, Device] = {"cb": "breaker", "lbs": "load-break", "ls": "load-break", "ds": "disconnector"}
_DEVICES |= {"breaker": "breaker", "loadbreak": "load-break", "disconnector": "disconnector", "fuse": "fuse"}
_LONGEST_NAME = 80  # two of them make the id of a line's end
_END_SHARE = 0.15  # how far along its line a switch is drawn

_ORPHANED = left_out("being on something that is out of service")
_UNKNOWN_DEVICE = guessed(
    "With no known type (CB, LBS, LS, DS or fuse), these are taken to be load-break switches",
    "Give the type of any that cannot break load.",
)
_LINES_AS_SWITCHES = guessed(
    "The network has no switches, so each line is taken to be a load-break switch. Out of service, and so the ties",
    "Before planning real work, convert it and correct the switch column.",
)


def read_pandapower(path: Path) -> Import:
    tables = read_tables(path)
    if not tables["bus"]:
        raise refusal(tables.path, "This pandapower network has no buses.", "Check the file, or save it again.")
    return _Importer(tables).run()


class _Importer:
    def __init__(self, tables: Tables) -> None:
        self.tables, self.builder = tables, NetworkBuilder(tables.path)
        self.ids = _ids(tables["bus"]) | _ids([record for table in _BRANCH_TABLES for record in tables[table]])
        self.positions = {record.index: record for record in tables["bus_geodata"]}
        self.buses: dict[str, str] = {}  # the node of each bus that is in service
        self.switches: dict[tuple[str, str], list[Record]] = defaultdict(list)  # by the table and index they are on
        # As in a case that came from MATPOWER.
        self.ties_are_lines = not tables["switch"] and any(line.says("in_service", False) for line in tables["line"])

    def run(self) -> Import:
        self._each("bus", self._bus)
        for table in AT_A_BUS:
            self._each(table, self._appliance)
        self._each("switch", self._sort_switch)
        self._each("line", self._line)
        self._each("trafo", self._transformer)
        self._each("trafo3w", self._three_windings)
        self._each("impedance", self._impedance)
        for switch in (switch for unplaced in self.switches.values() for switch in unplaced):
            self.builder.note(_ORPHANED, switch.label)
        self._list_the_rest()
        return self.builder.finish()

    def _each(self, table: str, take: Callable[[Record], None]) -> None:
        self.builder.account.read[table] = len(self.tables[table])
        for record in self.tables[table]:
            try:
                if record.flag("in_service", default=True) or (table == "line" and self.ties_are_lines):
                    take(record)
                else:
                    self.builder.note(OUT_OF_SERVICE, record.label)
            except BadValue as error:
                self.builder.problems.append(error.problem)

    def _list_the_rest(self) -> None:
        read = {"bus", "bus_geodata", "line_geodata", *_BRANCH_TABLES, *AT_A_BUS}
        for table, records in self.tables.records.items():
            if table in read or not records:
                continue
            in_the_load_flow = "in_service" in records[0].values
            for name in [record.label for record in records] if in_the_load_flow else [f"the table {table}"]:
                self.builder.note(NO_COUNTERPART, name)
        for name in self.tables.others:
            self.builder.note(NO_COUNTERPART, name)

    def _identity(self, record: Record) -> dict[str, Any]:
        id, name = self.ids[record.table, record.index], record.text("name")
        return {"id": id, "name": "" if name == id else name, "origin": record.origin}

    def _nodes(self, record: Record, *columns: str) -> list[Node]:
        """The nodes that an element is on; none if any is out of service."""
        for column in columns:
            if ("bus", record.text(column)) not in self.ids:
                raise record.bad(column, "Give the index of a bus.")
        if all(record.text(column) in self.buses for column in columns):
            return [self.builder.nodes[self.buses[record.text(column)]] for column in columns]
        self.builder.note(_ORPHANED, record.label)
        return []

    def _bus(self, record: Record) -> None:
        x, y = _position(self.positions.get(record.index, record))
        node = Node(kv=record.number("vn_kv", least=0.1), x=x, y=y, **self._identity(record))
        self.buses[record.index] = self.builder.add_node(node)

    def _appliance(self, record: Record) -> None:
        for node in self._nodes(record, "bus"):
            AT_A_BUS[record.table](record, node.id, self.builder)

    def _sort_switch(self, record: Record) -> None:
        table = _SWITCHED.get(record.text("et"))
        if table is None:
            raise record.bad("et", "Give b, l, t or t3.")
        if (table, record.text("element")) not in self.ids:
            raise record.bad("element", f"Give the index of a {table}.")
        if table != "bus":
            self.switches[table, record.text("element")].append(record)
        elif ends := self._nodes(record, "bus", "element"):
            ohm = record.number("z_ohm", 0, least=0) / math.sqrt(5)  # pandapower splits it with R twice X
            self.builder.add_branch(replace(self._switch(record, ends[0].id, ends[1].id), r_ohm=2 * ohm, x_ohm=ohm))

    def _switch(self, record: Record, start: str, end: str) -> Branch:
        device = _DEVICES.get(key(record.text("type")))
        if device is None:
            self.builder.note(_UNKNOWN_DEVICE, record.label)
        return Branch(
            from_node=start,
            to_node=end,
            max_a=electrical.rating_a(record, "in_ka"),
            switch=device or "load-break",
            normally_open=not record.flag("closed"),
            **self._identity(record),
        )

    def _terminals(self, record: Record, *columns: str) -> list[Node]:
        """Where a line or transformer ends: at its bus, or at a node of its own behind each switch there."""
        ends = self._nodes(record, *columns)
        buses, at_buses = [record.text(column) for column in columns], list(ends)
        for switch in self.switches.pop((record.table, record.index), ()) if ends else ():
            if switch.text("bus") not in buses:
                raise switch.bad("bus", f"Give a bus at which {record.label} ends.")
            k = buses.index(switch.text("bus"))
            id = f"{self.ids[record.table, record.index]} at {at_buses[k].id}"
            behind = self.builder.add_node(_toward(id, ends[k], at_buses[k - 1], switch))
            self.builder.add_branch(self._switch(switch, ends[k].id, behind))
            ends[k] = self.builder.nodes[behind]
        return ends

    def _add(self, record: Record, branch: Branch) -> None:
        self.builder.add_branch(replace(branch, **self._identity(record)))

    def _line(self, record: Record) -> None:
        if ends := self._terminals(record, "from_bus", "to_bus"):
            line = electrical.line(record, ends[0], ends[1], self.tables.parameters.number("f_hz", 50, least=1))
            if self.ties_are_lines:
                line = replace(line, switch="load-break", normally_open=not record.flag("in_service"))
            if line.normally_open:
                self.builder.note(_LINES_AS_SWITCHES, record.label)
            self._add(record, line)

    def _transformer(self, record: Record) -> None:
        if ends := self._terminals(record, "hv_bus", "lv_bus"):
            self._add(record, electrical.transformer(record, ends[0], ends[1], self.builder))

    def _impedance(self, record: Record) -> None:
        if ends := self._nodes(record, "from_bus", "to_bus"):
            self._add(record, electrical.impedance(record, ends[0], ends[1], self.builder))

    def _three_windings(self, record: Record) -> None:
        if not (ends := self._terminals(record, "hv_bus", "mv_bus", "lv_bus")):
            return
        id = self.ids[record.table, record.index]
        star = self.builder.nodes[self.builder.add_node(_toward(f"{id} star point", ends[0], ends[1], record))]
        for side, winding, end in zip(
            electrical.WINDINGS, electrical.star_equivalent(record, self.builder), ends, strict=True
        ):
            high, low = (end, star) if side == "hv" else (star, end)
            branch = electrical.transformer(winding, high, low, self.builder)
            self.builder.add_branch(replace(branch, id=f"{id} {side}", origin=record.origin))


def _ids(records: Iterable[Record]) -> dict[tuple[str, str], str]:
    """An element's name is its id, unless it has none or shares it: then its table and index say which it is."""
    names = {(each.table, each.index): " ".join(each.text("name")[:_LONGEST_NAME].split()) for each in records}
    names = {at: "" if is_nothing(name) else name for at, name in names.items()}
    plain = {at: name or f"{at[0].capitalize()} {at[1][:20]}" for at, name in names.items()}
    count = Counter(plain.values())
    return {at: f"{id} ({at[0]} {at[1][:20]})" if names[at] and count[id] > 1 else id for at, id in plain.items()}


def _position(record: Record) -> tuple[float, float] | tuple[None, None]:
    """From x and y, or from a GeoJSON point, which Excel files quote twice. The map can do without one."""
    try:
        point = record.values.get("geo") or {"coordinates": [record.values["x"], record.values["y"]]}
        while isinstance(point, str):
            point = json.loads(point)
        x, y = map(float, point["coordinates"][:2])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        return None, None
    return (x, y) if math.isfinite(x + y) else (None, None)


def _toward(id: str, near: Node, far: Node, record: Record) -> Node:
    x, y = near.x, near.y
    if x is not None and y is not None and far.x is not None and far.y is not None:
        x, y = x + _END_SHARE * (far.x - x), y + _END_SHARE * (far.y - y)
    return Node(id, near.kv, x=x, y=y, origin=record.origin)
