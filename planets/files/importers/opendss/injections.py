"""What stands at one bus: sources, loads, generators, and shunt capacitors and reactors."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import sqrt

import numpy as np

from planets.files.importers.account import guessed, lumped
from planets.files.importers.builder import C_MAX, NetworkBuilder
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.opendss.engine import Element
from planets.files.importers.phase_split import in_order, legs
from planets.network.equipment import PHASES, Capacitor, LineCode
from planets.network.model import Branch, Node
from planets.network.three_phase.branches import ROTATION

GENERATORS = ("generator", "pvsystem", "storage")
OTHERS = ("isource", "indmach012", "vccs", "vsconverter")

_EXPONENTS = {2: 2 + 2j, 3: 2j, 5: 1 + 1j, 7: 2j}  # by load model, for P and for Q
_CONVERTER_FACTOR, _CONVERTER_MODEL = 1.2, 7
_MOST_MVA = 1e6
_MOST_DROP_PU, _MOST_ERROR_PU = 0.02, 0.003

_HELD = lumped("These sources hold the voltage that they have at the model's load, whatever the load")
_WEAK = lumped(
    "These sources are too weak to be taken as ideal. Each is an ideal one behind a branch of its impedance, with the "
    "sk_mva that gives its bus the model's short-circuit power"
)
_WRONG_KV = guessed("The kV of these loads is far from that of their bus. They draw their kW all the same")
_AS_SOLVED = guessed("These are taken as the constant power that they have in the normal state")


def source_kv(source: Element) -> float:
    return source.number("basekv") * (sqrt(3) if source.phase_count == 1 else 1)


class Injections:
    """Use it while the engine still holds the solution of the normal state, if it is `solved`."""

    def __init__(self, builder: NetworkBuilder, nodes: Mapping[str, str], solved: bool) -> None:
        self.builder, self.nodes, self.solved = builder, nodes, solved
        self._z_below: dict[str, list[tuple[float, float]]] = defaultdict(list)  # by node: kW, and the voltage

    def add_source(self, source: Element, alone: bool) -> None:
        node, kv = self._node(source), source_kv(source)
        phase = PHASES.index(source.terminals[0].phases[:1] or "a")
        v_pu, angle = source.number("pu") * kv / node.kv, (source.number("angle") + 120 * phase + 180) % 360 - 180
        z1, z0 = (complex(source.number(f"r{k}"), source.number(f"x{k}")) for k in "10")
        sk_mva, rx = kv**2 / max(abs(z1), 1e-12), min(z1.real / z1.imag, 100) if z1.imag > 0 else 100
        held = (
            np.abs(source.volts()[: source.phase_count]) * sqrt(3) / 1e3 / node.kv if self.solved else np.array([v_pu])
        )
        drop = float(np.abs(held - v_pu).max())
        # A transfer changes the load of a source only if there is another one.
        if drop > _MOST_DROP_PU or (np.ptp(held) / 2 if alone else drop) > _MOST_ERROR_PU:
            node = self._behind_impedance(source, node, z1, z0)
            sk_mva *= C_MAX / (C_MAX - 1)
        elif drop > 1e-4:
            self.builder.note(_HELD, f"{node.id} at {held.mean():.4f} pu")
            v_pu = round(float(held.mean()), 6)
        self.builder.make_source(node.id, v_pu, angle)
        if source.phase_count > 1 or not node.source:
            self.builder.add_fault_infeed(node.id, min(sk_mva, _MOST_MVA / 2), max(rx, 0))

    def _behind_impedance(self, source: Element, bus: Node, z1: complex, z0: complex) -> Node:
        name = as_id(f"{source.name} {bus.id}")
        id = self.builder.add_node(Node(name, bus.kv, x=bus.x, y=bus.y, origin=source.origin))
        self.builder.line_codes.append(LineCode.of_sequences(id, z1, z0))
        self.builder.add_branch(Branch(name, id, bus.id, z1.real, z1.imag, line_code=id, origin=source.origin))
        self.builder.note(_WEAK, id)
        return self.builder.nodes[id]

    def add_load(self, load: Element, multiplier: float) -> None:
        node, across, exponents = self._node(load), _legs(load), _exponents(load)
        kva = complex(load.number("kw"), load.number("kvar")) * (multiplier if load.text("status") == "variable" else 1)
        rated_pu = load.number("kv") / node.kv * (sqrt(3) if load.phase_count == 1 and len(across[0]) == 1 else 1)
        if not 0.8 < rated_pu < 1.25:
            self.builder.note(_WRONG_KV, *[load.name] * (node.kv >= LOW_VOLTAGE_KV))
            rated_pu = 1.0
        kva = complex(kva.real / rated_pu**exponents.real, kva.imag / rated_pu**exponents.imag)
        self.builder.add_demand(node.id, kva, int(load.number("numcust")), across, exponents)
        if kva.real > 0 and exponents != _EXPONENTS[2]:
            self._z_below[node.id].append((kva.real, load.number("vminpu") * rated_pu))

    def add_generator(self, unit: Element) -> None:
        node, mva = self._node(unit), unit.number("kva") / 1e3
        kva = self._solved_output(unit)
        if kva is None and unit.kind == "pvsystem":
            kva = complex(min(unit.number("pmpp") * unit.number("irradiance"), mva * 1e3))
        elif kva is None:
            kva = complex(unit.number("kw"), unit.number("kvar"))
        self._inject(unit, kva)
        if kva.real <= 0:
            self.builder.add_idle_generator(node.id, unit.label)
        if unit.kind == "generator" and unit.number("model") != _CONVERTER_MODEL and unit.number("xdpp") > 0:
            self.builder.add_machine(node.id, mva, unit.number("xdpp"), abs(unit.number("pf")))
        else:
            self.builder.add_fault_current(node.id, converter_mva=_CONVERTER_FACTOR * mva)
        if unit.kind == "generator" and unit.number("model") == 3:  # it holds a voltage
            self.builder.note(_AS_SOLVED, unit.label)

    def add_other(self, element: Element) -> None:
        self._inject(element, self._solved_output(element) or 0j)
        self.builder.note(_AS_SOLVED, element.label)

    def set_low_voltage_behaviour(self, feeding: Mapping[str, str]) -> None:
        """Each node's `z_below_pu`: the mean of its loads', and of those that are lumped at it."""
        loads: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for id, found in self._z_below.items():
            loads[feeding.get(id, id)] += found
        for id in loads.keys() & self.builder.nodes.keys():
            kw, volts = np.array(loads[id]).T
            self.builder.nodes[id] = replace(self.builder.nodes[id], z_below_pu=round(float(kw @ volts / kw.sum()), 4))

    def _solved_output(self, element: Element) -> complex | None:
        if not self.solved or np.abs(element.volts()).max() < 1:
            return None
        kva = -element.kva()
        return complex(round(kva.real, 3), round(kva.imag, 3))

    def _inject(self, element: Element, kva: complex) -> None:
        if kva.real < 0:
            self.builder.add_demand(self._node(element).id, -kva, 0, _legs(element))
        else:
            self.builder.add_generation(self._node(element).id, kva, _legs(element))

    def _node(self, element: Element) -> Node:
        return self.builder.nodes[self.nodes[element.terminals[0].bus]]


def shunt(element: Element, node: Node, on: bool) -> Capacitor:
    """A capacitor or a reactor, by what its admittances give at the nominal voltage."""
    conductors = [number for end in element.terminals for number in end.nodes]
    volts = np.array([ROTATION[n - 1] if 1 <= n <= 3 else 0 for n in conductors]) * node.kv / sqrt(3)
    kvar = -1e3 * float((volts @ (element.admittances() @ volts).conj()).imag)
    phases = in_order("".join(end.phases for end in element.terminals))
    return Capacitor(as_id(element.name), node.id, float(f"{kvar:.6g}"), phases, _is_delta(element, conductors), on)


def _is_delta(element: Element, conductors: Iterable[int]) -> bool:
    """A star with no earth counts as one."""
    return len(set(conductors) & {1, 2, 3}) > 1 and (element.text("conn") == "delta" or 0 not in conductors)


def _legs(element: Element) -> tuple[str, ...]:
    phases = element.terminals[0].phases
    if element.phase_count == 1:
        return legs(phases, delta=True)
    is_delta = element.kind in ("load", *GENERATORS) and element.text("conn") == "delta"
    if is_delta and element.phase_count == 2 and len(phases) == 3:
        return legs(phases[:2], True) + legs(phases[1:], True)
    return legs(phases, is_delta)


def _exponents(load: Element) -> complex:
    model = int(load.number("model"))
    if model == 4:
        return complex(load.number("cvrwatts"), load.number("cvrvars"))
    if model == 8 and len(shares := [float(word) for word in load.words("zipv")]) >= 6:
        return complex(2 * shares[0] + shares[1], 2 * shares[3] + shares[4])
    return _EXPONENTS.get(model, 0j)
