"""What CIM connects to one node: loads and generators."""

import math

from planets.files.importers.account import guessed
from planets.files.importers.builder import C_MAX, NetworkBuilder
from planets.files.importers.cim.model import Resource, phases
from planets.files.importers.cim.nodes import terminal_phases, terminals
from planets.files.importers.held_voltages import Setpoint
from planets.files.importers.phase_split import PAIRS, legs
from planets.network.equipment import PHASES

LOADS = ("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply")
GENERATORS = ("SynchronousMachine", "AsynchronousMachine", "PowerElectronicsConnection", "StaticVarCompensator")
GRIDS = ("EnergySource", "ExternalNetworkInjection", "EquivalentInjection")  # those that are not made sources

_NO_POWER = guessed("No power is given, so it is taken as zero, for", "Add the SSH or the SV profile, or give p_kw.")
_CONSTANT_POWER = guessed("Voltage dependence is not carried over, and the power is held constant, for")
_FIXED_GRID = guessed("These links to other grids are taken as fixed powers, and not as sources")


def add_load(load: Resource, node: str, builder: NetworkBuilder) -> None:
    exponents = _exponents(load.to("LoadResponse"))
    if exponents and not load.model.three_phase:
        builder.note(_CONSTANT_POWER, load.label)
        exponents = 0
    kva = _drawn_kva(load, builder)
    customers = load.number("customerCount", len(load.parts("Equipments", "UsagePoint")) or kva.real > 0, least=0)
    builder.add_demand(node, 0, int(customers))
    for across, share in _shares(load, "EnergyConsumer", kva):
        builder.add_demand(node, share, 0, across, exponents)


def add_generator(machine: Resource, node: str, builder: NetworkBuilder) -> None:
    kva, solved = _drawn_kva(machine, builder), _solved_flow(machine)
    target = voltage_target_kv(machine)
    if target and solved:
        kva = complex(kva.real, solved.number("q", 0) * machine.model.kw)
    if _gives_its_output(machine, kva):
        kva = -kva
    for across, share in _shares(machine, "PowerElectronicsConnection", kva):
        if share.real > 0:
            builder.add_demand(node, share, 0 if machine.kind in GRIDS else None, across)
        else:
            builder.add_generation(node, -share, across)
    if target and not solved and 0.8 < (v_pu := target / builder.nodes[node].kv) < 1.2:
        low, high = (machine.number(name, 0) * machine.model.kw + kva.imag for name in ("minQ", "maxQ"))
        builder.hold_voltage(node, Setpoint(v_pu, low, high) if low < high else Setpoint(v_pu))
    if machine.kind in ("ExternalNetworkInjection", "EquivalentInjection"):
        builder.note(_FIXED_GRID, machine.label)
    if _is_idle(machine, kva.real):
        builder.add_idle_generator(node, machine.label)
    _add_fault_current(machine, node, builder)


def _is_idle(machine: Resource, drawn_kw: float) -> bool:
    """A battery that charges, a machine that pumps, or a grid that takes power, can give some the next minute."""
    if machine.kind in ("SynchronousMachine", "PowerElectronicsConnection", "ExternalNetworkInjection"):
        return drawn_kw >= 0
    return not drawn_kw and machine.kind != "StaticVarCompensator"


def voltage_target_kv(equipment: Resource) -> float:
    """Zero where it holds no voltage."""
    if equipment.flag("regulationStatus"):
        return equipment.number("regulationTarget", 0) * equipment.model.kv
    control = equipment.to("RegulatingControl")
    if not (control and control.word("mode") == "voltage"):
        return 0
    acts = control.flag("enabled", True) and equipment.flag("controlEnabled", True)
    return acts * control.number("targetValue", 0) * equipment.model.kv


def _solved_flow(equipment: Resource) -> Resource | None:
    return terminals(equipment)[0].part("Terminal", "SvPowerFlow")


def _drawn_kva(equipment: Resource, builder: NetworkBuilder) -> complex:
    """From SSH, or else from SV, or else from EQ."""
    given = [(equipment, "p", "q"), (equipment, "activePower", "reactivePower")]
    given += [(_solved_flow(equipment) or equipment, "p", "q"), (equipment, "pfixed", "qfixed")]
    for holder, p, q in given:
        if holder.has(p, q):
            return holder.pair(p, q) * equipment.model.kw
    if unit := equipment.to("GeneratingUnit"):
        return -unit.number("initialP", 0) * equipment.model.kw
    parts = equipment.parts("EnergyConsumer", "EnergyConsumerPhase")
    if not parts:
        builder.note(_NO_POWER, equipment.label)
    return sum(part.pair("p", "q") or part.pair("pfixed", "qfixed") for part in parts) * equipment.model.kw


def _gives_its_output(machine: Resource, kva: complex) -> bool:
    """CIM counts what equipment draws, but feeder exports write what a generator gives."""
    unit = machine.to("PowerElectronicsUnit") or machine.part("PowerElectronicsConnection", "BatteryUnit")
    if not machine.model.in_volts or machine.kind not in ("SynchronousMachine", "PowerElectronicsConnection"):
        return False
    return kva.real < 0 if unit and unit.word("batteryState") == "charging" else kva.real > 0


def _shares(equipment: Resource, link: str, kva: complex) -> list[tuple[tuple[str, ...], complex]]:
    """Its power by what it is connected across. In delta, phase A stands for the leg from A to B."""
    if not equipment.model.three_phase:
        return [((), kva)]
    delta = equipment.word("phaseConnection") == "D"
    parts = [(phases(part.word("phase")), part.pair("p", "q")) for part in equipment.parts(link, f"{link}Phase")]
    if not parts or not all(len(letter) == 1 for letter, _ in parts):
        letters = terminal_phases(equipment)
        return [(legs(letters, delta) if delta or letters else (), kva)]
    whole = sum(power for _, power in parts)
    return [
        ((PAIRS[PHASES.index(letter)] if delta else letter,), kva * (power / whole if whole else 1 / len(parts)))
        for letter, power in parts
    ]


def _exponents(response: Resource | None) -> complex:
    """A mix of constant impedance, current and power is, near 1 pu, the mean of the exponents 2, 1 and 0."""
    if not response:
        return 0
    if response.flag("exponentModel"):
        return response.pair("pVoltageExponent", "qVoltageExponent")
    mixes = [[response.number(f"{s}Constant{kind}", 0) for kind in ("Power", "Current", "Impedance")] for s in "pq"]
    return complex(*(min(max((mix[1] + 2 * mix[2]) / (sum(mix) or 1), 0), 2) for mix in mixes))


def _add_fault_current(machine: Resource, node: str, builder: NetworkBuilder) -> None:
    mva = machine.number("ratedS", 0, least=0) * machine.model.kw / 1e3
    if xdss := machine.number("satDirectSubtransX", 0, least=0):
        builder.add_machine(node, mva, xdss, machine.number("ratedPowerFactor", 1, least=0))
    elif amperes := machine.number("maxInitialSymShCCurrent", 0, least=0):
        builder.add_fault_current(node, math.sqrt(3) * builder.nodes[node].kv * amperes / 1e3 / C_MAX)
    else:
        times = (machine.number(name, 0, least=0) for name in ("iaIrRatio", "maxIFault"))
        builder.add_fault_current(node, *(mva * each for each in times))
