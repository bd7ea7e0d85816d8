"""CIM's transformers and regulators as branches. Single-phase units between the same two nodes make one bank."""

import cmath
import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim import taps
from planets.files.importers.cim.model import Resource
from planets.files.importers.cim.nodes import Nodes
from planets.files.importers.cim.ratings import least, limit_a
from planets.files.importers.cim.windings import Winding, tank_windings, transformer_windings
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.phase_split import in_order
from planets.network.equipment import Connection
from planets.network.model import Branch, Node

_FIXED_TAPS = guessed("Taps stay where they are in the export, and their control is not carried over, for")
_NEGATIVE_STAR = guessed("A negative resistance in the star equivalent is taken as zero, for")
_BANKED = guessed("These single-phase units are joined to the bank beside them, and share its id and impedance")


class Transformers:
    """`end_at` gives the node where a terminal of a branch ends."""

    def __init__(self, nodes: Nodes, builder: NetworkBuilder, end_at: Callable[[Resource, str], str]) -> None:
        self._nodes, self._builder, self._end_at = nodes, builder, end_at
        self._banks: dict[tuple[str, str], tuple[str, set[str]]] = {}  # by its two nodes: the id, and the legs filled

    def add(self, transformer: Resource, id: str) -> None:
        units = [tank_windings(tank) for tank in transformer.parts("PowerTransformer", "TransformerTank")]
        for unit in units or [transformer_windings(transformer)]:
            # The two halves of a centre-tapped secondary end at one node.
            at: dict[str, Winding] = {}
            for winding in unit:
                if (terminal := winding.end.to("Terminal")) and self._nodes.at(terminal):
                    at.setdefault(self._end_at(terminal, id), winding)
            ends = sorted(((self._builder.nodes[node], each) for node, each in at.items()), key=lambda end: -end[0].kv)
            if len(ends) < 2:
                raise transformer.bad("TransformerEnd", "It needs two ends, each with a terminal on a node of its own.")
            if len(ends) == 2:
                self._add_branch(transformer, id, *ends)
            else:
                self._add_star(transformer, id, ends)

    def _add_star(self, transformer: Resource, id: str, ends: list[tuple[Node, Winding]]) -> None:
        high, first = ends[0]
        name = f"{id} star point"
        if name not in self._builder.nodes:
            self._builder.add_node(Node(name, high.kv, x=high.x, y=high.y, origin=transformer.origin))
        plain = Resource(transformer.model, name)
        for k, end in enumerate(ends):
            star = self._builder.nodes[name], replace(first, end=plain, z_pu=0, y_pu=0, mva=end[1].mva)
            self._add_branch(transformer, f"{id} winding {k + 1}", *((star, end) if k else (end, star)))

    def _add_branch(
        self, transformer: Resource, id: str, start: tuple[Node, Winding], end: tuple[Node, Winding]
    ) -> None:
        (high, primary), (low, secondary) = start, end
        regulates = transformer.model.three_phase and low.kv >= LOW_VOLTAGE_KV
        tap_from = taps.ratio_factor(primary.end) * taps.phase_factor(primary.end)
        tap_to = (1 if regulates else taps.ratio_factor(secondary.end)) * taps.phase_factor(secondary.end)
        to_kv = secondary.kv * abs(tap_to)
        ohm, siemens = (primary.z_pu + secondary.z_pu) * to_kv**2, (primary.y_pu + secondary.y_pu) / to_kv**2
        if ohm.real < 0:
            self._builder.note(_NEGATIVE_STAR, transformer.label)
        branch = Branch(
            id,
            high.id,
            low.id,
            max(ohm.real, 0),
            ohm.imag,
            max_a=_rating_a(transformer, start, end),
            g_us=1e6 * siemens.real,
            b_us=1e6 * siemens.imag,
            ratio=(primary.kv * abs(tap_from) / high.kv) / (to_kv / low.kv),
            shift_deg=30 * _clock(primary, secondary) + math.degrees(cmath.phase(tap_from / tap_to)),
            origin=transformer.origin,
        )
        if transformer.model.three_phase:
            branch = replace(branch, phases=in_order(primary.phases), connection=_connection(primary, secondary))
        id = self._bank(branch, primary.phases, transformer)
        for winding in (primary, secondary):
            changer = taps.ratio_changer(winding.end)
            control = changer and taps.voltage_control(changer)
            if (
                changer
                and regulates
                and changer.number("stepVoltageIncrement", 0)
                and (control or winding is secondary)
            ):
                node = self._builder.nodes[(control and self._nodes.at(control.to("Terminal"))) or low.id]
                node = low if node.kv < LOW_VOLTAGE_KV or node is high else node
                made = taps.regulator(
                    changer, winding.phases, winding is secondary, node.kv, "" if node is low else node.id
                )
                self._builder.add_regulator(replace(made, branch=id))
            elif control:
                self._builder.note(_FIXED_TAPS, transformer.label)

    def _bank(self, unit: Branch, leg: str, transformer: Resource) -> str:
        """Adds the unit, as a branch of its own or to its bank, and returns that branch's id."""
        ends = unit.from_node, unit.to_node
        id, legs = self._banks.get(ends, ("", {leg}))
        if len(leg) not in (1, 2) or leg in legs:
            id = self._builder.add_branch(unit)
            if len(leg) in (1, 2):
                self._banks[ends] = id, {leg}
            return id
        legs.add(leg)
        bank = self._builder.branches[id]
        rating = least(bank.max_a, unit.max_a)
        if len(leg) == 2 == len(legs) - 1 and rating:  # a closed delta
            rating *= math.sqrt(3)
        self._builder.branches[id] = replace(bank, phases=in_order("".join(legs)), max_a=rating)
        if unit.id != id:
            self._builder.note(_BANKED, f"{transformer.label} to {id}")
        return id


def _rating_a(transformer: Resource, start: tuple[Node, Winding], end: tuple[Node, Winding]) -> float | None:
    """Referred to the `to` side. Feeder exports write limits that disagree with the rated power, so there it wins."""
    rated, limits = [], []
    for node, winding in (start, end):
        referred = node.kv / end[0].kv
        rated.append(1e3 * winding.mva / (3 if len(winding.phases) == 2 else math.sqrt(3)) / winding.kv * referred)
        if terminal := winding.end.to("Terminal"):
            limits.append((limit_a(transformer, terminal, node.kv) or 0) * referred)
    return (least(*rated) or least(*limits)) if transformer.model.three_phase else (least(*limits) or least(*rated))


def _clock(primary: Winding, secondary: Winding) -> int:
    """A delta and a star are always an odd number of hours apart, whether or not the export says so."""
    if len(primary.phases) in (1, 2):
        return 0
    hours = (secondary.clock - primary.clock) % 12
    mixed = (primary.connection == "D") != (secondary.connection == "D")
    return 1 if mixed and not hours and primary.end.model.three_phase else hours


def _connection(primary: Winding, secondary: Winding) -> Connection | None:
    name = primary.connection + secondary.connection.lower()
    return None if name == "YNyn" else cast(Connection, name)
