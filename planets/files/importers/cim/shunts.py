"""Capacitors and reactors: constant impedances, or on a three-phase feeder switched by their controls."""

from collections.abc import Mapping
from dataclasses import replace

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim.model import Resource, nearest_base_kv, phases
from planets.files.importers.cim.nodes import terminal_phases
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.phase_split import PAIRS, in_order
from planets.network.equipment import PHASES, Capacitor

KINDS = ("LinearShuntCompensator", "NonlinearShuntCompensator", "ShuntCompensator")

_FIXED = guessed("These shunts stay as they are in the export, and their control is not carried over")


def add_shunt(shunt: Resource, node: str, builder: NetworkBuilder, branch_ids: Mapping[str, str]) -> None:
    solved = shunt.part("ShuntCompensator", "SvShuntCompensatorSections") or shunt
    sections = solved.number("sections", shunt.number("normalSections", 1), least=0)
    kv, control = builder.nodes[node].kv, _control(shunt)
    if not shunt.model.three_phase or kv < LOW_VOLTAGE_KV:
        builder.add_shunt(node, _kva(shunt, sections, kv))
        if control:
            builder.note(_FIXED, shunt.label)
        return
    delta = shunt.word("phaseConnection") == "D"
    letters = "".join(phases(part.word("phase")) for part in _parts(shunt))
    if delta:
        letters = "".join(PAIRS[PHASES.index(letter)] for letter in letters)
    capacitor = Capacitor(
        as_id(shunt.name or shunt.key),
        node,
        -_kva(shunt, sections or shunt.number("maximumSections", 1), kv).imag,
        in_order(letters or terminal_phases(shunt)),
        delta,
        on=sections > 0,
        origin=shunt.origin,
    )
    if control:
        capacitor = _controlled(capacitor, shunt, control, builder, branch_ids)
    if capacitor.kvar:
        builder.add_capacitor(capacitor)


def _parts(shunt: Resource) -> list[Resource]:
    return shunt.parts("ShuntCompensator", "LinearShuntCompensatorPhase", "ShuntCompensatorPhase")


def _kva(shunt: Resource, sections: float, kv: float) -> complex:
    """What it draws at the node's nominal voltage."""
    if points := shunt.parts("NonlinearShuntCompensator", "NonlinearShuntCompensatorPoint"):
        siemens = sum((point.pair("g", "b") for point in points if point.number("sectionNumber") <= sections), 0j)
    else:
        of_phases = sum(part.pair("gPerSection", "bPerSection") for part in _parts(shunt))
        siemens = sections * (of_phases or shunt.pair("gPerSection", "bPerSection"))
    if _parts(shunt):
        kv = nearest_base_kv(shunt.number("nomU", 0) * shunt.model.kv, kv)
    return 1e3 * siemens.conjugate() * kv**2


def _control(shunt: Resource) -> Resource | None:
    control = shunt.to("RegulatingControl") or shunt.part("RegulatingCondEq", "RegulatingControl")
    return control if control and control.flag("enabled", True) and shunt.flag("controlEnabled", True) else None


def _controlled(
    capacitor: Capacitor, shunt: Resource, control: Resource, builder: NetworkBuilder, branch_ids: Mapping[str, str]
) -> Capacitor:
    watched = control.to("Terminal", "ConductingEquipment")
    branch = builder.branches.get(branch_ids.get(watched.key, "") if watched else "")
    if branch and min(builder.nodes[end].kv for end in (branch.from_node, branch.to_node)) < LOW_VOLTAGE_KV:
        branch = None
    target, half = control.number("targetValue", 0), abs(control.number("targetDeadband", 0)) / 2
    mode, kv = control.word("mode"), builder.nodes[branch.from_node if branch else capacitor.node].kv
    watching = replace(capacitor, branch=branch.id if branch else "", delay_s=shunt.number("aVRDelay", 15, least=0))
    per_unit = shunt.model.kv / nearest_base_kv(target * shunt.model.kv, kv)
    if mode == "voltage" and half and 0.8 < target * per_unit < 1.2:
        return replace(watching, control="voltage", on_at=(target - half) * per_unit, off_at=(target + half) * per_unit)
    if mode == "reactivePower" and half and branch:
        kvar = shunt.model.kw
        return replace(watching, control="kvar", on_at=(target + half) * kvar, off_at=(target - half) * kvar)
    if mode == "currentFlow" and half and branch:
        return replace(watching, control="current", on_at=target + half, off_at=target - half)
    builder.note(_FIXED, shunt.label)
    return capacitor
