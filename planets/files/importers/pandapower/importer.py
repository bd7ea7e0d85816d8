"""A network from pandapower's tables: its ids, its topology and its switches."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from planets.files.disk import refusal
from planets.files.importers.account import NO_COUNTERPART, OUT_OF_SERVICE, Import, guessed, left_out, not_read
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.pandapower import branches as electrical
from planets.files.importers.pandapower.injections import AT_A_BUS, dc_line
from planets.files.importers.pandapower.naming import element_ids, node_toward, position
from planets.files.importers.pandapower.tables import BadValue, Record, Tables, read_tables
from planets.files.sheets.sheet import key
from planets.network.model import Branch, Device, Node

_BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance", "switch")
_SWITCHED = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
_DEVICES: dict[str, Device] = {"cb": "breaker", "lbs": "load-break", "ls": "load-break", "ds": "disconnector"}
_DEVICES |= {"breaker": "breaker", "loadbreak": "load-break", "disconnector": "disconnector", "fuse": "fuse"}
_LOOKED_UP = ("trafo_characteristic_table", "shunt_characteristic_table", "q_capability_curve_table")
_UNUSED_OPTIONS = ("distributed_slack", "tdpf", "neglect_open_switch_branches", "run_control")
# pandapower fills these in by itself, and they change nothing in a balanced load flow.
_DESCRIPTIVE = re.compile(
    r"name|std_type|type|geo|coords|in_service|current_source|tap2?_.*|vector_group|slack_weight|max_step"
)
_OF_CONSEQUENCE = re.compile(r"(?i)status|state|service|lock|open|closed|rating|rated|amp|peak|demand|custom|_kw|_a$")

_UNREAD = not_read("Columns")
_RISKY = not_read("Columns", "They look like a status, a rating or a demand, which the plan then lacks.")
_ORPHANED = left_out("being on something that is out of service")
_UNKNOWN_DEVICE = guessed(
    "With no known type (CB, LBS, LS, DS or fuse), these are taken to be load-break switches",
    "Give the type of any that cannot break load.",
)
_LOCKED = guessed("These switches are out of service, so they are locked as they stand", "Empty locked to use one.")
_DEAD_END = guessed("These lines end at a bus that is out of service. Only their charging is kept, at the live end")
_OPTION = left_out("being options of the load flow that have no counterpart here")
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
        self.ids = element_ids(tables["bus"]) | element_ids(
            [record for table in _BRANCH_TABLES for record in tables[table]]
        )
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
        self._each("dcline", self._dc_line)
        for switch in (switch for unplaced in self.switches.values() for switch in unplaced):
            self.builder.note(_ORPHANED, switch.label)
        self._list_the_rest()
        return self.builder.finish()

    def _each(self, table: str, take: Callable[[Record], None]) -> None:
        self.builder.account.read[table] = len(self.tables[table])
        for record in self.tables[table]:
            try:
                kept = table == "switch" or (table == "line" and self.ties_are_lines)
                if kept or record.flag("in_service", default=True):
                    take(record)
                else:
                    self.builder.note(OUT_OF_SERVICE, record.label)
            except BadValue as error:
                self.builder.problems.append(error.problem)

    def _list_the_rest(self) -> None:
        read = {"bus", "bus_geodata", "line_geodata", "dcline", *_LOOKED_UP, *_BRANCH_TABLES, *AT_A_BUS}
        for table, records in self.tables.records.items():
            if table in read or not records:
                continue
            in_the_load_flow = "in_service" in records[0].values
            for name in [record.label for record in records] if in_the_load_flow else [f"the table {table}"]:
                self.builder.note(NO_COUNTERPART, name)
        for table in ("bus", *_BRANCH_TABLES, *AT_A_BUS):
            for column in self.tables.unread_columns(table):
                if not _DESCRIPTIVE.fullmatch(column):
                    self.builder.note(_RISKY if _OF_CONSEQUENCE.search(column) else _UNREAD, f"{table}.{column}")
        for name in self.tables.others:
            self.builder.note(NO_COUNTERPART, name)
        self.builder.note(_OPTION, *filter(self.tables.options.says, _UNUSED_OPTIONS))

    def _identity(self, record: Record) -> dict[str, Any]:
        id, name = self.ids[record.table, record.index], record.text("name")
        return {"id": id, "name": "" if name == id else name, "origin": record.origin}

    def _in_service(self, record: Record, *columns: str) -> list[str]:
        """The columns that name a bus in service."""
        for column in columns:
            if ("bus", record.text(column)) not in self.ids:
                raise record.bad(column, "Give the index of a bus.")
        return [column for column in columns if record.text(column) in self.buses]

    def _nodes(self, record: Record, *columns: str) -> list[Node]:
        """The nodes that an element is on; none if any is out of service."""
        if len(self._in_service(record, *columns)) == len(columns):
            return [self.builder.nodes[self.buses[record.text(column)]] for column in columns]
        self.builder.note(_ORPHANED, record.label)
        return []

    def _bus(self, record: Record) -> None:
        x, y = position(self.positions.get(record.index, record))
        node = Node(kv=record.number("vn_kv", least=0.1), x=x, y=y, **self._identity(record))
        self.buses[record.index] = self.builder.add_node(node)

    def _appliance(self, record: Record) -> None:
        for node in self._nodes(record, "bus"):
            AT_A_BUS[record.table](record, node.id, self.tables, self.builder)

    def _dc_line(self, record: Record) -> None:
        if ends := self._nodes(record, "from_bus", "to_bus"):
            dc_line(record, ends[0].id, ends[1].id, self.tables, self.builder)

    def _sort_switch(self, record: Record) -> None:
        table = _SWITCHED.get(record.text("et"))
        if table is None:
            raise record.bad("et", "Give b, l, t or t3.")
        if (table, record.text("element")) not in self.ids:
            raise record.bad("element", f"Give the index of a {table}.")
        if table != "bus":
            self.switches[table, record.text("element")].append(record)
        elif ends := self._nodes(record, "bus", "element"):
            rx = self.tables.options.number("switch_rx_ratio", 2, least=0)
            ohm = record.number("z_ohm", 0, least=0) / math.hypot(rx, 1)
            self.builder.add_branch(replace(self._switch(record, ends[0].id, ends[1].id), r_ohm=rx * ohm, x_ohm=ohm))

    def _switch(self, record: Record, start: str, end: str) -> Branch:
        device = _DEVICES.get(key(record.text("type")))
        if device is None:
            self.builder.note(_UNKNOWN_DEVICE, record.label)
        if locked := record.says("in_service", False):
            self.builder.note(_LOCKED, record.label)
        return Branch(
            from_node=start,
            to_node=end,
            max_a=electrical.rating_a(record, "in_ka"),
            switch=device or "load-break",
            normally_open=not record.flag("closed"),
            locked=locked,
            remote=record.says("remote"),
            fault_rating_ka=record.number("fault_rating_ka", 0, least=0) or None,
            **self._identity(record),
        )

    def _terminals(self, record: Record, *columns: str) -> list[Node]:
        """Where a line or transformer ends: at its bus, or at a node of its own behind each switch there."""
        ends = self._nodes(record, *columns)
        buses, at_buses = [record.text(column) for column in columns], list(ends)
        for switch in self.switches.pop((record.table, record.index), ()) if ends else ():
            if ("bus", switch.text("bus")) in self.ids and switch.text("bus") not in self.buses:
                self.builder.note(_ORPHANED, switch.label)
                continue
            if switch.text("bus") not in buses:
                raise switch.bad("bus", f"Give a bus at which {record.label} ends.")
            k = buses.index(switch.text("bus"))
            id = f"{self.ids[record.table, record.index]} at {at_buses[k].id}"
            behind = self.builder.add_node(node_toward(id, ends[k], at_buses[k - 1], switch))
            self.builder.add_branch(self._switch(switch, ends[k].id, behind))
            ends[k] = self.builder.nodes[behind]
        return ends

    def _add(self, record: Record, branch: Branch) -> None:
        self.builder.add_branch(replace(branch, **self._identity(record)))

    def _line(self, record: Record) -> None:
        if len(self._in_service(record, "from_bus", "to_bus")) == 1:
            self._charge(record)
        elif ends := self._terminals(record, "from_bus", "to_bus"):
            line = electrical.line(record, ends[0], ends[1], self.tables)
            if self.ties_are_lines:
                line = replace(line, switch="load-break", normally_open=not record.flag("in_service"))
            if line.normally_open:
                self.builder.note(_LINES_AS_SWITCHES, record.label)
            self._add(record, line)

    def _charge(self, record: Record) -> None:
        """pandapower leaves such a line live, and open at its far end."""
        bus = record.text(self._in_service(record, "from_bus", "to_bus")[0])
        switches = self.switches.get((record.table, record.index), ())
        if not record.flag("in_service", default=True) or any(
            s.text("bus") == bus and not s.flag("closed") for s in switches
        ):
            self.builder.note(_ORPHANED, record.label)
            return
        node = self.builder.nodes[self.buses[bus]]
        line = electrical.line(record, node, node, self.tables)
        self.builder.add_shunt(node.id, complex(line.g_us, -line.b_us) * node.kv**2 / 1e3)
        self.builder.note(_DEAD_END, record.label)

    def _transformer(self, record: Record) -> None:
        if ends := self._terminals(record, "hv_bus", "lv_bus"):
            tapped = electrical.at_its_tap(record, self.tables, self.builder)
            self._add(record, electrical.transformer(tapped, ends[0], ends[1], self.tables.options, self.builder))

    def _impedance(self, record: Record) -> None:
        if ends := self._nodes(record, "from_bus", "to_bus"):
            self._add(record, electrical.impedance(record, ends[0], ends[1], self.builder))

    def _three_windings(self, record: Record) -> None:
        """A winding whose bus is out of service is left off, and the other two stay."""
        columns = [f"{side}_bus" for side in electrical.WINDINGS]
        used = self._in_service(record, *columns)
        if not (ends := self._terminals(record, *(used if len(used) > 1 else columns))):
            return
        id, options = self.ids[record.table, record.index], self.tables.options
        star = node_toward(f"{id} star point", ends[0], ends[1], record)
        star = star if "hv_bus" in used else replace(star, kv=record.number("vn_hv_kv", least=0.1))
        star = self.builder.nodes[self.builder.add_node(star)]
        windings = electrical.star_equivalent(
            electrical.at_its_tap(record, self.tables, self.builder), options, self.builder
        )
        for side, column, winding in zip(electrical.WINDINGS, columns, windings, strict=True):
            if column not in used:
                self.builder.note(_ORPHANED, f"the {side} winding of {record.label}")
                continue
            end = ends[used.index(column)]
            high, low = (end, star) if side == "hv" else (star, end)
            branch = electrical.transformer(winding, high, low, options, self.builder)
            self.builder.add_branch(replace(branch, id=f"{id} {side}", origin=record.origin))
