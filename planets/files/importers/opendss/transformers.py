"""Transformers as branches, with their regulators. A bank of single-phase units is one branch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple, cast

from planets.errors import Problem
from planets.files.importers.account import guessed, left_out, lumped
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.opendss.controls import regulator
from planets.files.importers.opendss.engine import Element
from planets.files.importers.opendss.lines import banks, paired_phases
from planets.files.importers.opendss.windings import Unit, Winding
from planets.network.equipment import Connection, Regulator
from planets.network.model import Branch, Node

_BANK = lumped("Units on different phases between the same two buses are one branch, named after the first")
_OUT = guessed("These transformers are open or disabled, so each is an open, locked disconnector")
_MORE_WINDINGS = left_out("being a fourth or later winding of")


class Leg(NamedTuple):
    """A transformer of two windings, or the way from one of three windings to the point between them."""

    unit: Unit
    start: Winding
    end: Winding
    z_pu: complex
    shift_deg: float
    magnetised: bool = True


class Transformers:
    def __init__(self, builder: NetworkBuilder, nodes: dict[str, str], controls: Sequence[Element]) -> None:
        self.builder, self.nodes = builder, nodes
        self.controls = {each.text("transformer").rpartition(".")[2]: each for each in controls}
        self.branch_of: dict[str, str] = {}  # by label

    def add(self, units: Sequence[Unit], opened: set[Element], lines: list[Element]) -> None:
        """A line that takes a phase past a bank of regulators becomes part of it, and is taken out of `lines`."""
        between: dict[tuple[str, str, bool], list[Leg]] = defaultdict(list)
        for leg in (leg for unit in units for leg in self._legs(unit)):
            between[leg.start.bus, leg.end.bus, leg.unit.element in opened].append(leg)
        beside: dict[frozenset[str], list[Element]] = defaultdict(list)
        for line in (line for line in lines if line not in opened and line.phase_count < 3):
            beside[frozenset(end.bus for end in line.terminals)].append(line)
        for (start, end, is_open), legs in between.items():
            for bank in banks(legs, _windings_used):
                is_partial = not is_open and len(bank) * bank[0].unit.element.phase_count < 3
                jumpers = beside.pop(frozenset((start, end)), []) if is_partial else []
                for jumper in jumpers:
                    lines.remove(jumper)
                self._add_bank(bank, jumpers, is_open)

    def _legs(self, unit: Unit) -> Iterator[Leg]:
        first, *others = unit.windings[:3]
        z = unit.star_pu()
        if len(unit.windings) > 3:
            self.builder.note(_MORE_WINDINGS, unit.element.label)
        if len(others) == 1 or others[0].bus == others[1].bus:  # the halves of a centre-tapped winding share the load
            z_pu, control = z[0] + sum(z[1:]) / len(others) ** 2, self.controls.get(unit.element.name)
            backwards = control.number("winding") == 1 if control else first.line_kv < 0.98 * others[0].line_kv
            start, end = (others[0], first) if backwards else (first, others[0])
            yield Leg(unit, start, end, z_pu, _shift(unit, start, end))
            return
        bus = f"{unit.element.name} star"
        node = self.builder.nodes[self.nodes[first.bus]]
        self.nodes[bus] = self.builder.add_node(Node(as_id(bus), node.kv, x=node.x, y=node.y))
        connection = first.connection if len(first.phases) < 3 else "YN"
        star = replace(first, number=0, bus=bus, connection=connection, tap=1.0)
        yield Leg(unit, first, star, z[0], 0.0)
        for winding, z_pu in zip(others, z[1:], strict=True):
            yield Leg(unit, star, winding, z_pu, _shift(unit, first, winding), magnetised=False)

    def _add_bank(self, bank: list[Leg], jumpers: list[Element], is_open: bool) -> None:
        elements = [*(leg.unit.element for leg in bank), *jumpers]
        branch = self._branch(bank, "".join(jumper.terminals[0].phases for jumper in jumpers))
        if is_open:
            branch = replace(branch, switch="disconnector", normally_open=True, locked=True)
        regulators: list[Regulator] = []
        for leg in bank:
            control = self.controls.get(leg.unit.element.name)
            control = control if control and control.number("winding") == leg.end.number else None
            if control or len(bank) + len(jumpers) > 1:
                regulators += regulator(self.builder, self.nodes, leg.unit, leg.start, leg.end, control)
        if len(elements) == 1:  # what its regulator's whole steps do not give
            boost = 1 + sum(each.tap * each.step_pu for each in regulators)
            branch = replace(branch, ratio=branch.ratio * bank[0].start.tap / bank[0].end.tap * boost)
        id = self.builder.add_branch(replace(branch, ratio=1.0 if abs(branch.ratio - 1) < 1e-9 else branch.ratio))
        self.branch_of |= dict.fromkeys((each.label for each in elements), id)
        for each in regulators:
            self.builder.add_regulator(replace(each, branch=id))
        self.builder.note(_OUT, *[id] * is_open)
        if len(elements) > 1:
            self.builder.note(_BANK, "+".join(each.name for each in elements))

    def _branch(self, bank: list[Leg], passing: str) -> Branch:
        """With its taps in the middle."""
        unit, start, end, _, shift_deg, magnetised = bank[0]
        high, low = (self.builder.nodes[self.nodes[winding.bus]] for winding in (start, end))
        starts = "".join(leg.start.phases for leg in bank) + passing
        ends = "".join(leg.end.phases for leg in bank) + passing
        count = len(set(starts))
        is_lumped = min(high.kv, low.kv) < LOW_VOLTAGE_KV
        phases = paired_phases(starts, starts if is_lumped else ends)
        if not is_lumped and count != len(set(ends)) and max(count, len(set(ends))) == 3:
            message = f"{unit.element.label} joins {count} phases to {len(set(ends))}, which is not modelled."
            remedy = "Put a load in the place of it and of what it feeds."
            self.builder.problems.append(Problem(message, remedy, unit.element.origin))

        # The size of the three-phase transformer that has the same impedance in each phase.
        one_winding = len(bank) == 1 and unit.element.phase_count == 1 and end.connection == "D" and not is_lumped
        scale = 2 if one_winding else 3 / (count if is_lumped else len(set(ends)))
        mva, rating_kva = (scale * sum(getattr(leg.unit, kva) for leg in bank) for kva in ("kva", "rating_kva"))
        if passing:
            mva, rating_kva = (3 * kva / unit.element.phase_count for kva in (unit.kva, unit.rating_kva))
        base_ohm = (end.line_kv * end.tap) ** 2 / mva * 1e3
        z, y_us = sum(leg.z_pu for leg in bank) / len(bank) * base_ohm, magnetised * unit.no_load_pu / base_ohm * 1e6
        connection = start.connection + end.connection.lower()
        return Branch(
            as_id(unit.element.name) or "transformer",
            high.id,
            low.id,
            z.real,
            z.imag,
            max_a=rating_kva / (2 if one_winding else sqrt(3)) / end.line_kv or None,
            g_us=y_us.real,
            b_us=y_us.imag,
            ratio=start.line_kv / high.kv * low.kv / end.line_kv,
            shift_deg=shift_deg if count == 3 else 0.0,
            origin=unit.element.origin,
            connection=None if connection == "YNyn" else cast(Connection, connection),
            **phases,
        )


def _windings_used(leg: Leg) -> set[str]:
    single = leg.unit.element.phase_count == 1
    return {"".join(sorted(leg.start.phases))} if single else {"a", "b", "c", "ab", "bc", "ac"}


def _shift(unit: Unit, start: Winding, end: Winding) -> float:
    if (start.connection == "D") == (end.connection == "D"):
        return 0.0
    return 30.0 if (start.line_kv >= end.line_kv) != unit.leads else -30.0
