"""A network from a CIM model: each piece of equipment goes to the module for its class."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from planets.errors import InputError
from planets.files.disk import refusal
from planets.files.importers.account import NO_COUNTERPART, OUT_OF_SERVICE, Import, guessed, left_out, not_read
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim import injections, lines, shunts, sources, switches
from planets.files.importers.cim.model import Resource
from planets.files.importers.cim.nodes import Nodes, terminals
from planets.files.importers.cim.ratings import least, limit_a
from planets.files.importers.cim.rdf import read_model
from planets.files.importers.cim.transformers import Transformers
from planets.files.importers.ids import unique_ids
from planets.files.importers.lumping import LOW_VOLTAGE_KV, lump_low_voltage
from planets.network.model import Branch, Node

_BRANCHES = (*switches.DEVICES, *lines.KINDS, "PowerTransformer")
_AT_A_NODE = (*injections.GRIDS, *injections.GENERATORS, *injections.LOADS, *shunts.KINDS)
_PART_OF_A_NODE = ("BusbarSection", "Junction", "Connector")
_HIGHEST_MEDIUM_KV = 52

_LOOSE = left_out("having a terminal on no node")
_SHORTED = left_out("having both ends on one node", "To keep such switches, export the model as node-breaker.")
_DISCONNECTED = guessed(
    "A terminal that is not connected is taken as an open, locked disconnector",
    "If it is a tie that may be closed, give its kind of switch and empty locked.",
)
_LINES_AS_SWITCHES = guessed(
    "The model has no closed switch, so nothing could be isolated. These lines are taken to be load-break switches",
    "Before planning real work, export it with its switchgear, or convert it and correct the switch column.",
)
_UNUSED = not_read("Classes")


def read_cim(path: Path) -> Import:
    return _Importer(path).run()


class _Importer:
    def __init__(self, path: Path) -> None:
        self.builder = NetworkBuilder(path)
        self.model = read_model(path, self.builder.account)
        if not any(terminal.has("ConductingEquipment") for terminal in self.model.all("Terminal")):
            remedy = "Give a folder or a zip with all the profiles: EQ, TP, SSH and SV."
            raise refusal(path, "This CIM model has no equipment, so its EQ profile is missing.", remedy)
        self.nodes = Nodes(self.model, self.builder)
        self.ids = unique_ids({each.key: each.name for each in self.model.all(*_BRANCHES)})
        self.lines, self.transformers = lines.Lines(self.builder), Transformers(self.nodes, self.builder, self._end_at)
        self.open_ends: dict[Resource, str] = {}
        self.lines_are_switches = False

    def run(self) -> Import:
        for each in self._each(*switches.DEVICES):
            with self._collecting():
                self._add_switch(each)
        self.lines_are_switches = all(
            branch.normally_open or self.builder.nodes[branch.to_node].kv < LOW_VOLTAGE_KV
            for branch in self.builder.branches.values()
        )
        for each in self._each(*lines.KINDS, "PowerTransformer"):
            with self._collecting():
                if not switches.in_service(each):
                    self.builder.note(OUT_OF_SERVICE, each.label)
                elif each.kind == "PowerTransformer":
                    self.transformers.add(each, self.ids[each.key])
                else:
                    self._add_line(each)
        self._add_injections()
        self._list_the_rest()
        lump_low_voltage(self.builder)
        return self.builder.finish()

    def _each(self, *kinds: str) -> Iterator[Resource]:
        """Those that have all their terminals on nodes."""
        for each in self.model.all(*kinds):
            self.builder.account.read[each.kind] += 1
            ends = [self.nodes.at(terminal) for terminal in terminals(each)]
            if len(ends) < (2 if each.kind in _BRANCHES else 1) or not all(ends):
                self.builder.note(_LOOSE, each.label)
            elif each.kind in _BRANCHES and len(set(ends if each.kind == "PowerTransformer" else ends[:2])) == 1:
                self.builder.note(_SHORTED, each.label)
            else:
                yield each

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        """So that one run names every bad value."""
        try:
            yield
        except InputError as error:
            self.builder.problems += error.problems

    def _link(self, equipment: Resource) -> Branch:
        """A branch with its id, its ends and its limit. Base voltages may differ a little at a border."""
        ends = terminals(equipment)[:2]
        start, end = (self.builder.nodes[self.nodes.at(terminal) or ""] for terminal in ends)
        return Branch(
            self.ids[equipment.key],
            start.id,
            end.id,
            max_a=least(*(limit_a(equipment, terminal, end.kv) for terminal in ends)),
            ratio=end.kv / start.kv if equipment.kind in lines.KINDS and 0.8 < end.kv / start.kv < 1.25 else 1.0,
            origin=equipment.origin,
        )

    def _add_switch(self, equipment: Resource) -> None:
        self.builder.add_branch(switches.switch(equipment, self._link(equipment), self.nodes, self.builder))

    def _add_line(self, equipment: Resource) -> None:
        branch, ends = self._link(equipment), terminals(equipment)[:2]
        kv = self.builder.nodes[branch.to_node].kv
        if kv >= LOW_VOLTAGE_KV:
            branch = self.lines.line(equipment, branch)
        if self.lines_are_switches and equipment.kind == "ACLineSegment" and LOW_VOLTAGE_KV <= kv <= _HIGHEST_MEDIUM_KV:
            is_open = not all(end.flag("connected", True) for end in ends)
            self.builder.note(_LINES_AS_SWITCHES, branch.id)
            self.builder.add_branch(replace(branch, switch="load-break", normally_open=is_open))
        else:
            start, end = (self._end_at(terminal, branch.id) for terminal in ends)
            self.builder.add_branch(replace(branch, from_node=start, to_node=end))

    def _end_at(self, terminal: Resource, branch_id: str) -> str:
        """A terminal's node; or, where it is not connected, a node of its own behind an open switch."""
        node = self.builder.nodes[self.nodes.at(terminal) or ""]
        if terminal.flag("connected", True):
            return node.id
        if terminal not in self.open_ends:
            id = f"{branch_id} at {node.id}"
            behind = self.open_ends[terminal] = self.builder.add_node(Node(id, node.kv, x=node.x, y=node.y))
            gap = Branch(id, node.id, behind, switch="disconnector", normally_open=True, locked=True)
            self.builder.note(_DISCONNECTED, self.builder.add_branch(gap))
        return self.open_ends[terminal]

    def _add_injections(self) -> None:
        at: dict[Resource, str] = {}
        for each in self._each(*_AT_A_NODE):
            with self._collecting():
                if switches.in_service(each) and terminals(each)[0].flag("connected", True):
                    at[each] = self.nodes.at(terminals(each)[0]) or ""
                else:
                    self.builder.note(OUT_OF_SERVICE, each.label)
        chosen = sources.choose_sources(at, self.nodes, self.builder)
        if not chosen:
            sources.add_feeder_heads(self.model, self.nodes, self.builder)
        for each in chosen:
            with self._collecting():
                sources.add_source(each, at.pop(each), self.nodes, self.builder)
        for each, node in at.items():
            with self._collecting():
                if each.kind in injections.LOADS:
                    injections.add_load(each, node, self.builder)
                elif each.kind in shunts.KINDS:
                    shunts.add_shunt(each, node, self.builder, self.ids)
                else:
                    injections.add_generator(each, node, self.builder)

    def _list_the_rest(self) -> None:
        owners = filter(None, (terminal.to("ConductingEquipment") for terminal in self.model.all("Terminal")))
        known = {*_BRANCHES, *_AT_A_NODE, *_PART_OF_A_NODE}
        self.builder.note(NO_COUNTERPART, *(each.label for each in owners if each.kind not in known))
        self.builder.note(_UNUSED, *sorted(kind[:80] for kind in self.model.by_kind.keys() - self.model.used))
