"""Which of a CIM model's grids and machines hold the voltage, and how strong they are."""

import math
from collections.abc import Mapping

from scipy.cluster.hierarchy import DisjointSet

from planets.files.importers.account import guessed
from planets.files.importers.builder import C_MAX, NetworkBuilder
from planets.files.importers.cim.injections import voltage_target_kv
from planets.files.importers.cim.model import Model, Resource, nearest_base_kv
from planets.files.importers.cim.nodes import Nodes, terminals
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.network.model import Branch, Node

_STIFF_MVA = 1e5  # a source this strong loses nothing by being ideal

_CHOSEN = guessed("The model names no source for its part of the network, so this is taken to be one")
_NOMINAL = guessed("No voltage is given, so 1 pu is held, by", "Give v_pu.")


def choose_sources(at: Mapping[Resource, str], nodes: Nodes, builder: NetworkBuilder) -> list[Resource]:
    """Every grid that says it is one. A part with none gets the likeliest of its grids and machines."""
    candidates = {each: _rank(each, nodes) for each, node in at.items() if builder.nodes[node].kv >= LOW_VOLTAGE_KV}
    parts = DisjointSet(builder.nodes)
    for branch in builder.branches.values():
        if not branch.normally_open:
            parts.merge(branch.from_node, branch.to_node)
    chosen = [each for each, rank in candidates.items() if rank == 0]
    fed = {parts[at[each]] for each in chosen}
    for each in sorted(candidates, key=lambda each: (candidates[each], -each.number("ratedS", 0))):
        if parts[at[each]] not in fed and candidates[each] <= (1 if chosen else 3):
            chosen.append(each)
            fed.add(parts[at[each]])
            builder.note(_CHOSEN, each.label)
    return chosen


def _rank(equipment: Resource, nodes: Nodes) -> int:
    """0 is a source for certain, and 4 never."""
    bus, is_reference = nodes.bus(terminals(equipment)[0]), equipment.number("referencePriority", 0) > 0
    if equipment.kind == "EnergySource":
        idle = not equipment.number("activePower", 0)
        return 0 if equipment.number("voltageMagnitude", 0) and idle else 2 if equipment.has("nominalVoltage") else 4
    if equipment.kind == "ExternalNetworkInjection":
        return 0 if is_reference or not (equipment.has("referencePriority") or equipment.number("p", 0)) else 1
    if equipment.kind not in ("SynchronousMachine", "EquivalentInjection"):
        return 4
    if is_reference or (bus and bus.part("AngleRefTopologicalNode", "TopologicalIsland")):
        return 1
    return 2 if equipment.kind == "EquivalentInjection" else 3


def add_source(equipment: Resource, node: str, nodes: Nodes, builder: NetworkBuilder) -> None:
    kv, model = builder.nodes[node].kv, equipment.model
    bus = nodes.bus(terminals(equipment)[0])
    solved = bus and bus.part("TopologicalNode", "SvVoltage")
    ohm = equipment.pair("r", "x") if equipment.kind in ("EnergySource", "EquivalentInjection") else 0
    if held := equipment.number("voltageMagnitude", 0, least=0) * model.kv:
        angle = math.degrees(equipment.number("voltageAngle", 0))
        if ohm and kv**2 / abs(ohm) < _STIFF_MVA:
            node, ohm = _behind_impedance(equipment, node, ohm, builder), 1j * kv**2 / (10 * _STIFF_MVA)
    else:
        held, angle = (solved.number("v", 0) * model.kv, solved.number("angle", 0)) if solved else (0, 0)
        held = held or voltage_target_kv(equipment)
    if not held:
        builder.note(_NOMINAL, equipment.label)
    builder.make_source(node, held / nearest_base_kv(held, kv) or 1.0, angle)
    if amperes := equipment.number("maxInitialSymShCCurrent", 0, least=0):
        builder.add_fault_infeed(
            node, math.sqrt(3) * kv * amperes / 1e3, equipment.number("maxR1ToX1Ratio", 0.1, least=0)
        )
    elif ohm.imag > 0:
        builder.add_fault_infeed(node, min(C_MAX * kv**2 / abs(ohm), 10 * _STIFF_MVA), max(ohm.real, 0) / ohm.imag)
    elif xdss := equipment.number("satDirectSubtransX", 0, least=0):
        builder.add_fault_infeed(node, equipment.number("ratedS", 0, least=0) * model.kw / 1e3 / xdss, 0.07)


def add_feeder_heads(model: Model, nodes: Nodes, builder: NetworkBuilder) -> None:
    """For a model of feeders that has no source at all."""
    for terminal in model.all("Terminal"):
        if (feeder := terminal.to("NormalHeadFeeder")) and (node := nodes.at(terminal)):
            builder.make_source(node, 1.0)
            builder.note(_CHOSEN, f"the head of {feeder.label}")
            builder.note(_NOMINAL, f"the head of {feeder.label}")


def _behind_impedance(equipment: Resource, node: str, ohm: complex, builder: NetworkBuilder) -> str:
    """Sources here are ideal, so the impedance of a weak one becomes a branch."""
    name, outer = as_id(equipment.name or equipment.key), builder.nodes[node]
    inner = builder.add_node(Node(f"{name} inner voltage", outer.kv, x=outer.x, y=outer.y))
    builder.add_branch(Branch(name, inner, node, max(ohm.real, 0), ohm.imag, origin=equipment.origin))
    return inner
