"""CIM's switches: their kind, their state, their ratings and their remote control."""

from dataclasses import replace

from planets.files.importers.account import guessed, left_out
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim.model import Resource, phases
from planets.files.importers.cim.nodes import Nodes, terminal_phases, terminals
from planets.files.importers.cim.ratings import least, plausible
from planets.files.importers.phase_split import in_order
from planets.network.model import Branch, Device

DEVICES: dict[str, Device | None] = {
    **dict.fromkeys(("Breaker", "Recloser", "DisconnectingCircuitBreaker"), "breaker"),
    "LoadBreakSwitch": "load-break",
    "Disconnector": "disconnector",
    "Fuse": "fuse",
    **dict.fromkeys(("Switch", "ProtectedSwitch", "Sectionaliser", "Jumper", "Cut")),
}
_LEAST_FAULT_RATING_A = 2000

_UNKNOWN = guessed(
    "Their class does not say whether they can break load, so these are taken to be disconnectors",
    "Correct the switch column of those that can.",
)
_NOT_NORMAL = guessed(
    "These switches are not in their normalOpen position. The position in the export is taken as normal",
    "Correct the normal column of any that will be switched back before the week.",
)
_LOCKED = guessed("These switches are out of service, so they are open and locked")
_PARTLY_OPEN = guessed("These switches are open on some phases only, and are taken as closed")
_LOAD_CURRENT = left_out("being a load current and no fault rating: the breakingCapacity of", "Give fault_rating_ka.")


def switch(resource: Resource, branch: Branch, nodes: Nodes, builder: NetworkBuilder) -> Branch:
    poles, sheet = resource.parts("Switch", "SwitchPhase"), resource.datasheet() or resource
    rated_a = plausible(resource.number("ratedCurrent", sheet.number("ratedCurrent", 0)))
    breaking_a = resource.number("breakingCapacity", sheet.number("breakingCapacity", 0))
    breaks_faults = breaking_a >= _LEAST_FAULT_RATING_A and breaking_a > (rated_a or 0)
    if breaking_a and not breaks_faults:
        builder.note(_LOAD_CURRENT, branch.id)
    is_link = resource.kind in ("Jumper", "Cut")  # moved by a line crew, and not by an operator
    if not DEVICES[resource.kind] and not is_link:
        builder.note(_UNKNOWN, branch.id)
    if out := not in_service(resource):
        builder.note(_LOCKED, branch.id)
    is_open = out or _is_open(resource, nodes)
    if not out and resource.has("normalOpen") and is_open != resource.flag("normalOpen"):
        builder.note(_NOT_NORMAL, branch.id)
    if not is_open and any(not pole.flag("closed", True) for pole in poles):
        builder.note(_PARTLY_OPEN, branch.id)
    sides = sorted((phases(pole.word("phaseSide1")), phases(pole.word("phaseSide2", "phaseSide1"))) for pole in poles)
    start, end = ("".join(side[k] for side in sides if all(side)) for k in (0, 1))
    return replace(
        branch,
        switch=DEVICES[resource.kind] or "disconnector",
        normally_open=is_open,
        locked=out or is_link or resource.flag("locked"),
        remote=sheet.flag("remote") or bool(resource.parts("PowerSystemResource", "Command", "Control")),
        max_a=least(branch.max_a, rated_a),
        fault_rating_ka=breaking_a / 1e3 if breaks_faults and breaking_a < 1e6 else None,
        phases=start if start != end else in_order(start or terminal_phases(resource)),
        to_phases=end if start != end else "",
    )


def in_service(equipment: Resource) -> bool:
    status = equipment.part("ConductingEquipment", "SvStatus") or equipment
    return equipment.flag("inService", status.flag("inService", equipment.flag("normallyInService", True)))


def _is_open(resource: Resource, nodes: Nodes) -> bool:
    """As the export found it: by SSH, or else by what the topology made of it, or else as it normally is."""
    ends, poles = terminals(resource), resource.parts("Switch", "SwitchPhase")
    if not all(end.flag("connected", True) for end in ends):
        return True
    if resource.has("open"):
        return resource.flag("open")
    if poles and not any(pole.flag("closed", True) for pole in poles):
        return True
    buses = [nodes.bus(end) for end in ends]
    if all(buses) and not resource.flag("retained", True):
        return buses[0] is not buses[1]
    return resource.flag("normalOpen")
