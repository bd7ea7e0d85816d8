"""A network as it is put together from another program's elements, with a record of what did not carry over."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from planets.errors import InputError, Origin, Problem
from planets.files.importers.held_voltages import doubled_sources, holding_kvar
from planets.files.tables.columns import BRANCHES, NODES
from planets.files.tables.layout import Layout
from planets.network.model import Branch, Network, Node
from planets.words import listing

Element = TypeVar("Element", Node, Branch)


class Note(NamedTuple):
    """A warning that many elements may share. Their names follow the message."""

    message: str
    remedy: str = ""
    most: int = 12  # names to show


def left_out(why: str, remedy: str = "") -> Note:
    """What is not carried over is named in full."""
    return Note(f"Not carried over, {why}", remedy, most=10**9)


OUT_OF_SERVICE = left_out("being out of service")
NO_COUNTERPART = left_out("having no counterpart here")

_DOUBLED = Note("One source is enough for a busbar, so these are ordinary nodes")
_FROZEN = Note("Voltage control is not carried over. The reactive power that it needs in the normal state is held at")
_UNCONTROLLED = Note("Voltage control is not carried over at", "Set gen_kvar to what each generator gives.")


class Draft:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes: dict[str, Node] = {}
        self.branches: dict[str, Branch] = {}
        self.setpoints: dict[str, float] = {}  # the voltages that generators hold, by node
        self.problems: list[Problem] = []
        self._notes: dict[Note, dict[str, None]] = defaultdict(dict)

    def add_node(self, node: Node) -> str:
        return _add(self.nodes, node)

    def add_branch(self, branch: Branch) -> str:
        return _add(self.branches, branch)

    def add_demand(self, id: str, kva: complex) -> None:
        """Neither program knows of customers, so each load counts as one. A negative one is generation."""
        node = self.nodes[id]
        if kva.real < 0:
            self.add_generation(id, -kva)
        else:
            customers = node.customers + (kva.real > 0)
            self.nodes[id] = replace(
                node, p_kw=node.p_kw + kva.real, q_kvar=node.q_kvar + kva.imag, customers=customers
            )

    def add_generation(self, id: str, kva: complex) -> None:
        node = self.nodes[id]
        if kva.real < 0:
            self.add_demand(id, -kva)
        else:
            self.nodes[id] = replace(node, gen_kw=node.gen_kw + kva.real, gen_kvar=node.gen_kvar + kva.imag)

    def add_shunt(self, id: str, kva: complex) -> None:
        node = self.nodes[id]
        self.nodes[id] = replace(node, shunt_kw=node.shunt_kw + kva.real, shunt_kvar=node.shunt_kvar + kva.imag)

    def make_source(self, id: str, v_pu: float, angle_deg: float) -> None:
        self.nodes[id] = replace(self.nodes[id], source=True, v_pu=v_pu, angle_deg=angle_deg)

    def note(self, note: Note, name: str) -> None:
        self._notes[note][name] = None

    def network(self) -> Network:
        """Raises InputError with every problem met, and with every value that our own tables would refuse."""
        network = self._checked()
        doubled = doubled_sources(network)
        for id in doubled:
            self.nodes[id] = replace(self.nodes[id], source=False, v_pu=1.0, angle_deg=0.0)
            self.note(_DOUBLED, id)
        if setpoints := {id: v_pu for id, v_pu in self.setpoints.items() if not network.node(id).source}:
            kvar = holding_kvar(self._checked(), setpoints)
            for id in setpoints:
                self.add_generation(id, 1j * kvar.get(id, 0))
                self.note(_FROZEN if kvar else _UNCONTROLLED, id)
        return self._checked() if doubled or setpoints else network

    def _checked(self) -> Network:
        nodes = tuple(_rounded(node, NODES) for node in self.nodes.values())
        branches = tuple(_rounded(branch, BRANCHES) for branch in self.branches.values())
        problems = self.problems + [problem for node in nodes for problem in _out_of_range(node, NODES)]
        problems += [problem for branch in branches for problem in _out_of_range(branch, BRANCHES)]
        if problems:
            raise InputError(dict.fromkeys(problems))
        warnings = tuple(
            Problem(f"{note.message}: {listing(names, note.most)}.", note.remedy, Origin(str(self.path)))
            for note, names in self._notes.items()
        )
        return Network(nodes, branches, name=self.path.stem, warnings=warnings)


def _add(elements: dict[str, Element], element: Element) -> str:
    """Returns the id, which gets a number if it is taken."""
    id, copy = element.id, 1
    while id in elements:
        copy = copy + 1 if copy < 9 else max(copy + 1, len(elements))
        id = f"{element.id} ({copy})"
    elements[id] = element if copy == 1 else replace(element, id=id)
    return id


def _rounded(element: Element, layout: Layout) -> Element:
    """Without the last digits that a change of units leaves, so that 0.3 is not 0.30000000000000004."""
    values = ((column.field, getattr(element, column.field)) for column in layout.columns if column.kind == "number")
    rounded = {field: short for field, value in values if value and (short := float(f"{value:.12g}")) != value}
    return replace(element, **rounded) if rounded else element  # type: ignore[arg-type]


def _out_of_range(element: Node | Branch, layout: Layout) -> Iterator[Problem]:
    for column in layout.columns:
        value = getattr(element, column.field) if column.numeric else None
        if value is not None and (not column.low <= value <= column.high or (column.above_low and value == column.low)):
            message = f"{element.id} would have {column.name} {value:g}, outside {column.low:g} to {column.high:g}."
            yield Problem(message, "Correct its data, and mind the units.", element.origin)
