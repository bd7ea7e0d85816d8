"""What the phases, line codes, regulators and capacitors of a network must be."""

from collections.abc import Collection, Iterator
from itertools import islice

from planets.errors import Origin, Problem, did_you_mean
from planets.network.equipment import Capacitor, Regulator
from planets.network.model import Network
from planets.network.three_phase.phases import end_phases, is_across_phases

_MOST_REPORTED = 50  # each may search all ids for a hint, and a wrong table would have thousands


def equipment_problems(network: Network) -> Iterator[Problem]:
    return islice(_problems(network), _MOST_REPORTED)


def _problems(network: Network) -> Iterator[Problem]:
    codes = {code.id for code in network.line_codes}
    for branch in (each for each in network.branches if each.line_code or each.to_phases):
        yield from _reference("line code", branch.line_code, codes, branch.origin)
        counts = [len(phases) for phases in end_phases(branch)]
        is_one_winding = sorted(counts) == [1, 2] and branch.connection not in (None, "YNyn")
        if counts[0] != counts[1] and not is_one_winding:
            message = f"Branch {branch.id} joins {counts[0]} phases to {counts[1]}."
            yield Problem(message, "Give as many at each end, or empty to_phases.", branch.origin, "to_phases")
    for part in network.phase_loads:
        yield from _reference("node", part.node, network.node_index, part.origin)
    moved_by: dict[tuple[str, str], Regulator] = {}
    for regulator in network.regulators:
        yield from _regulator_problems(network, regulator, moved_by)
    for capacitor in network.capacitors:
        yield from _capacitor_problems(network, capacitor)


def _regulator_problems(
    network: Network, regulator: Regulator, moved_by: dict[tuple[str, str], Regulator]
) -> Iterator[Problem]:
    id, origin, low, high = regulator.id, regulator.origin, regulator.tap_min, regulator.tap_max
    yield from _reference("branch", regulator.branch, network.branch_index, origin)
    yield from _reference("node", regulator.node, network.node_index, origin)
    if not low <= regulator.tap <= high:
        message = f"Regulator {id} stands at tap {regulator.tap}, outside {low} to {high}."
        yield Problem(message, "Correct tap, tap_min or tap_max.", origin, "tap")
    if max(-low, high) * regulator.step_pu > 0.5:
        message = f"The taps of regulator {id} would change the voltage by more than half."
        yield Problem(message, "Give one step in per unit, such as 0.00625.", origin, "step_pu")
    if regulator.branch not in network.branch_index:
        return
    branch = network.branch(regulator.branch)
    arriving = end_phases(branch)[1]
    if not set(regulator.phases) <= set(arriving):
        message = f"Regulator {id} is on phase {regulator.phases}, but {branch.id} has only {arriving}."
        yield Problem(message, "Correct its phases.", origin, "phases")
    moved = regulator.phases[:1] if is_across_phases(regulator, branch) else regulator.phases or arriving
    firsts = [moved_by.setdefault((branch.id, phase), regulator) for phase in moved]
    if other := next((each for each in firsts if each is not regulator), None):
        message = f"Regulator {id} moves the same phase of {branch.id} as {other.id} does."
        yield Problem(message, "Give each unit of a bank its own phase.", origin, "phases")


def _capacitor_problems(network: Network, capacitor: Capacitor) -> Iterator[Problem]:
    yield from _reference("node", capacitor.node, network.node_index, capacitor.origin)
    yield from _reference("branch", capacitor.branch, network.branch_index, capacitor.origin)
    if capacitor.control in ("kvar", "current") and not capacitor.branch:
        message = f"Capacitor {capacitor.id} is switched by {capacitor.control}, but has no branch."
        yield Problem(message, "Give the branch in which its control measures.", capacitor.origin, "branch")
    elif capacitor.control and capacitor.on_at == capacitor.off_at:
        message = f"Capacitor {capacitor.id} goes on and off at the same reading."
        yield Problem(message, "Give on_at and off_at, or empty control.", capacitor.origin, "on_at")


def _reference(noun: str, id: str, known: Collection[str], origin: Origin | None) -> Iterator[Problem]:
    if id and id not in known:
        remedy = f"{did_you_mean(id, known)}Use the id of a {noun}."
        yield Problem(f"There is no {noun} {id}.", remedy, origin, noun.replace(" ", "_"))
