"""A network as it is put together from another program's elements, with the account of how that went."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from planets.errors import InputError, Problem
from planets.files.importers.account import Account, Import, Note, guessed
from planets.files.importers.held_voltages import Setpoint, doubled_sources, holding_kvar
from planets.files.importers.phase_split import PhaseSplit
from planets.files.tables.columns import BRANCHES, NODES
from planets.files.tables.layout import Layout
from planets.network.equipment import Capacitor, LineCode, PhaseLoad, Regulator
from planets.network.model import Branch, Network, Node

Element = TypeVar("Element", Node, Branch)

C_MAX = 1.1  # IEC 60909's voltage factor
_IDLE_KW = 0.001

_IDLE = guessed("These generators and batteries give no power. Their nodes get 1 W, so that they count as back-feeds")
_DOUBLED = guessed("One source is enough for a busbar, so these are ordinary nodes")
_FROZEN = guessed(
    "Voltage control is not carried over. The reactive power that it needs in the normal state is held at"
)
_UNCONTROLLED = guessed("Voltage control is not carried over at", "Set gen_kvar to what each generator gives.")
_PAST_LIMIT = guessed(
    "As in the source's own load flow, that is more reactive power than the generator's limits allow, at",
    "Set gen_kvar to what it can give.",
)
_ADDITIVE: tuple[str, ...] = (
    "p_kw",
    "q_kvar",
    "gen_kw",
    "gen_kvar",
    "shunt_kw",
    "shunt_kvar",
    "customers",
    "life_support",
)
_ADDITIVE += ("machine_sk_mva", "converter_sk_mva")


class NetworkBuilder:
    """`add_node` and `add_branch` return the id, which gets a number if it is taken."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes: dict[str, Node] = {}
        self.branches: dict[str, Branch] = {}
        self.line_codes: list[LineCode] = []
        self.regulators: list[Regulator] = []
        self.capacitors: list[Capacitor] = []
        self.phase_loads: list[PhaseLoad] = []  # for an importer that splits the powers by itself
        self.split = PhaseSplit()
        self.setpoints: dict[str, Setpoint] = {}  # by node
        self.problems: list[Problem] = []
        self.account = Account()

    def add_node(self, node: Node) -> str:
        return _add(self.nodes, node)

    def add_branch(self, branch: Branch) -> str:
        return _add(self.branches, branch)

    def add_regulator(self, regulator: Regulator) -> None:
        self.regulators.append(replace(regulator, id=_free(regulator.id, {each.id for each in self.regulators})))

    def add_capacitor(self, capacitor: Capacitor) -> None:
        self.capacitors.append(replace(capacitor, id=_free(capacitor.id, {each.id for each in self.capacitors})))

    def add_demand(
        self, id: str, kva: complex, customers: int | None = None, legs: Sequence[str] = (), exponents: complex = 0
    ) -> None:
        """Where the source knows no customers, each load counts as one. A negative load is generation.

        `legs` are the phases, or pairs of them, that share it. `exponents` is `p_exponent + j q_exponent`.
        """
        count = int(kva.real > 0) if customers is None else customers
        if kva.real < 0:
            self.add_generation(id, -kva, legs)
            kva = 0
        load = Node("", 0, p_kw=kva.real, q_kvar=kva.imag, customers=count)
        self.absorb(id, replace(load, p_exponent=exponents.real, q_exponent=exponents.imag) if exponents else load)
        self.split.add(id, legs, demand=kva)

    def add_generation(self, id: str, kva: complex, legs: Sequence[str] = ()) -> None:
        node = self.nodes[id]
        if kva.real < 0:
            self.add_demand(id, -kva, legs=legs)
        else:
            self.nodes[id] = replace(node, gen_kw=node.gen_kw + kva.real, gen_kvar=node.gen_kvar + kva.imag)
            self.split.add(id, legs, generation=kva)

    def add_idle_generator(self, id: str, label: str) -> None:
        """One that gives no power today can still feed a work area, and only a node that generates is isolated."""
        if not self.nodes[id].gen_kw:
            self.add_generation(id, _IDLE_KW)
        self.note(_IDLE, label)

    def add_fault_current(self, id: str, machine_mva: float | None = None, converter_mva: float | None = None) -> None:
        """What a machine or a converter feeds into a fault at its terminals."""
        self.absorb(id, Node("", 0, machine_sk_mva=machine_mva, converter_sk_mva=converter_mva))

    def add_machine(self, id: str, mva: float, xdss_pu: float, cos_phi: float) -> None:
        """What a synchronous machine feeds into a fault, with the correction K_G of IEC 60909."""
        sine = math.sqrt(1 - min(cos_phi, 1) ** 2)
        self.add_fault_current(id, machine_mva=mva / xdss_pu * (1 + xdss_pu * sine) / C_MAX)

    def add_shunt(self, id: str, kva: complex) -> None:
        node = self.nodes[id]
        self.nodes[id] = replace(node, shunt_kw=node.shunt_kw + kva.real, shunt_kvar=node.shunt_kvar + kva.imag)

    def absorb(self, id: str, other: Node) -> None:
        """Adds another node's powers and customers to this one's."""
        node = self.nodes[id]
        sums = {name: (getattr(node, name) or 0) + more for name in _ADDITIVE if (more := getattr(other, name))}
        for name, power in (("p_exponent", "p_kw"), ("q_exponent", "q_kvar")):
            own, added = abs(getattr(node, power)), abs(getattr(other, power))
            if added:
                sums[name] = (own * getattr(node, name) + added * getattr(other, name)) / (own + added)
        self.nodes[id] = replace(node, **sums)

    def remove_nodes(self, ids: Collection[str]) -> None:
        """With every branch that ends at one of them."""
        self.nodes = {id: node for id, node in self.nodes.items() if id not in ids}
        self.branches = {id: b for id, b in self.branches.items() if b.from_node not in ids and b.to_node not in ids}
        self.regulators = [each for each in self.regulators if each.branch in self.branches]
        self.capacitors = [each for each in self.capacitors if each.node in self.nodes]

    def make_source(self, id: str, v_pu: float, angle_deg: float = 0.0) -> None:
        self.nodes[id] = replace(self.nodes[id], source=True, v_pu=v_pu, angle_deg=angle_deg)

    def add_fault_infeed(self, id: str, sk_mva: float, rx: float) -> None:
        """A source's short-circuit power. Several grids on one node feed a fault in parallel."""
        node = self.nodes[id]
        mva = sum(sk * complex(r, 1) / abs(complex(r, 1)) for sk, r in ((sk_mva, rx), (node.sk_mva or 0, node.rx)))
        if mva:
            self.nodes[id] = replace(node, sk_mva=abs(mva), rx=round(mva.real / mva.imag, 9))

    def hold_voltage(self, id: str, setpoint: Setpoint) -> None:
        """Generators on one node share the work, so their limits add up."""
        if other := self.setpoints.get(id):
            low, high = setpoint.min_kvar + other.min_kvar, setpoint.max_kvar + other.max_kvar
            setpoint = setpoint._replace(min_kvar=low, max_kvar=high)
        self.setpoints[id] = setpoint

    def note(self, note: Note, *names: str) -> None:
        self.account.note(note, *names)

    def finish(self) -> Import:
        """Raises InputError with every problem met, and with every value that our own tables would refuse."""
        network = self._checked()
        doubled = doubled_sources(network)
        for id in doubled:
            self.nodes[id] = replace(self.nodes[id], source=False, v_pu=1.0, angle_deg=0.0)
            self.note(_DOUBLED, id)
        if setpoints := {id: each for id, each in self.setpoints.items() if not network.node(id).source}:
            kvar = holding_kvar(self._checked(), setpoints)
            for id, setpoint in setpoints.items():
                self.add_generation(id, 1j * kvar.get(id, 0))
                self.note(_FROZEN if id in kvar else _UNCONTROLLED, id)
                if id in kvar and setpoint.exceeded(kvar[id]):
                    self.note(_PAST_LIMIT, id)
        return Import(self._checked() if doubled or setpoints else network, self.account)

    def _checked(self) -> Network:
        nodes = tuple(_rounded(node, NODES) for node in self.nodes.values())
        branches = tuple(_rounded(branch, BRANCHES) for branch in self.branches.values())
        problems = self.problems + [problem for node in nodes for problem in _out_of_range(node, NODES)]
        problems += [problem for branch in branches for problem in _out_of_range(branch, BRANCHES)]
        if problems:
            raise InputError(dict.fromkeys(problems))
        used = {branch.line_code for branch in branches}
        return Network(
            nodes,
            branches,
            name=self.path.stem,
            warnings=self.account.warnings(self.path),
            line_codes=tuple(code for code in self.line_codes if code.id in used),
            phase_loads=tuple(self.phase_loads or self.split.loads(self.nodes, branches)),
            regulators=tuple(self.regulators),
            capacitors=tuple(self.capacitors),
        )


def _add(elements: dict[str, Element], element: Element) -> str:
    id = _free(element.id, elements)
    elements[id] = element if id == element.id else replace(element, id=id)
    return id


def _free(wanted: str, taken: Collection[str]) -> str:
    id, copy = wanted, 1
    while id in taken:
        copy = copy + 1 if copy < 9 else max(copy + 1, len(taken))
        id = f"{wanted} ({copy})"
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
