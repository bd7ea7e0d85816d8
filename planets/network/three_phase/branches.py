"""Every branch as 3×3 matrices in per unit, with zeros for the phases that it lacks.

A branch has up to three coupled series elements: conductors, or windings. `start` and `end` take the voltages at its
two nodes to the two sides of those elements, and so hold the ratio, the phase shift and the connection:

    series current = admittance (start V_from − end V_to)
"""

from collections import defaultdict
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from planets.network.equipment import LineCode, Regulator, positive_sequence
from planets.network.model import Branch, Complexes, Floats, Network
from planets.network.per_unit import PerUnit
from planets.network.three_phase.phases import earthed_ends, end_phases, is_across_phases, positions
from planets.network.topology import components

ROTATION = np.exp(-2j * np.pi / 3 * np.arange(3))  # the phases of a balanced voltage

_ZERO_SEQUENCE = np.full((3, 3), 1 / 3)
_LEAK_PU = 1e-5  # from a winding with no earth, or the voltages to earth behind it could be anything


class Branches:
    def __init__(self, per_unit: PerUnit) -> None:
        network = per_unit.network
        codes = {code.id: code for code in network.line_codes}
        self.regulators: dict[int, list[Regulator]] = defaultdict(list)
        for regulator in _in_service(network):
            self.regulators[network.branch_index[regulator.branch]].append(regulator)

        self.start, self.end = np.zeros((2, len(network.branches), 3, 3))
        impedance = np.zeros((len(network.branches), 3, 3), dtype=complex)
        self.boosts: dict[str, Floats] = {}  # by regulator: what one tap adds to `start`
        earthed_sides = earthed_ends(network)
        for b, branch in enumerate(network.branches):
            regulators = self.regulators.get(b, [])
            earthed = (bool(earthed_sides[b, 0]), bool(earthed_sides[b, 1]))
            start, self.end[b] = _sides(*end_phases(branch), earthed, branch.shift_deg)
            self.start[b] = start = start / branch.ratio
            for regulator in regulators:
                self.boosts[regulator.id] = _boost(regulator, branch, start)
                self.start[b] += regulator.tap * self.boosts[regulator.id]
            impedance[b] = _impedance(branch, complex(per_unit.series[b]), codes.get(branch.line_code), earthed)
        self.admittance = np.linalg.inv(impedance)

        # With V the voltages at both ends, `primitive` V are the currents that flow in there.
        across = np.concatenate([self.start, -self.end], axis=2)
        self.primitive = across.transpose(0, 2, 1) @ self.admittance @ across
        for side, (matrix, block) in enumerate(((self.start, slice(0, 3)), (self.end, slice(3, 6)))):
            wired = np.asarray(matrix.any(axis=1), dtype=float)
            leak = _LEAK_PU * ~earthed_sides[:, side, None, None] * wired[:, :, None] * wired[:, None, :]
            charging = per_unit.charging[:, None, None] * (matrix.transpose(0, 2, 1) @ matrix)
            self.primitive[:, block, block] += charging + leak
        # The same, from all phases of all nodes to the six terminals of every branch.
        at, row, column = np.nonzero(self.primitive)
        self.inflow = csr_array(
            (self.primitive[at, row, column], (6 * at + row, 3 * network.ends[at, column // 3] + column % 3)),
            shape=(6 * len(network.branches), 3 * len(network.nodes)),
        )


def _in_service(network: Network) -> list[Regulator]:
    """One whose bypass is normally closed stands at neutral: any other tap would short-circuit its winding."""
    links = np.array([b.zero_impedance and not (b.normally_open or b.phases) for b in network.branches], dtype=bool)
    regulated = [network.branch_index[each.branch] for each in network.regulators]
    links[regulated] = False
    sides = components(network, links & ~network.transformers)[network.ends[regulated]]
    return [each for each, (start, end) in zip(network.regulators, sides, strict=True) if start != end]


@cache
def _sides(start: str, end: str, earthed: tuple[bool, bool], shift_deg: float) -> tuple[Floats, Floats]:
    picks = [np.vstack([np.eye(3)[positions(phases)], np.zeros((3 - len(phases), 3))]) for phases in (start, end)]
    if len(start) == len(end) == 3:
        # The positive sequence lags by the shift, the negative one leads by it, and the zero one needs an earth.
        turned = 2 / 3 * (np.exp(-1j * np.radians(shift_deg)) * np.outer(ROTATION, ROTATION.conj())).real
        if shift_deg or not all(earthed):
            picks[0] = (turned + earthed[0] * _ZERO_SEQUENCE) @ picks[0]
            picks[1] = (np.eye(3) - (not earthed[1]) * _ZERO_SEQUENCE) @ picks[1]
    elif not all(earthed):
        for pick, phases in zip(picks, (start, end), strict=True):
            if len(phases) == 2:  # one winding, between the two
                pick[0], pick[1] = (pick[0] - pick[1]) / np.sqrt(3), 0
    return picks[0], picks[1]


def _boost(regulator: Regulator, branch: Branch, start: Floats) -> Floats:
    arriving = end_phases(branch)[1]
    moved = [arriving.index(phase) for phase in regulator.phases or arriving]
    boost = np.zeros((3, 3))
    if is_across_phases(regulator, branch):
        boost[moved[0]] = start[moved[0]] - start[moved[1]]
    else:
        boost[moved] = start[moved]
    return regulator.step_pu * boost


def _impedance(branch: Branch, z: complex, code: LineCode | None, earthed: tuple[bool, bool]) -> Complexes:
    """An element that is not there gets the impedance of the others: it has no voltage, so it carries nothing."""
    phases, matrix = end_phases(branch)[1], np.diag(np.full(3, z, dtype=complex))
    if len(phases) == 2 and not all(earthed):
        return np.asarray(matrix * 2 / 3)  # there and back, on the base of a voltage between phases
    if code is not None and len(phases) > 1:
        resistances, reactances = _proportions(code, phases)
        matrix[: len(phases), : len(phases)] = z.real * resistances + 1j * z.imag * reactances
    return matrix


@cache
def _proportions(code: LineCode, phases: str) -> tuple[Floats, Floats]:
    """A line code's resistances and reactances for a positive sequence of 1. Without one, the phases are uncoupled."""
    matrix = code.matrix(phases)
    size = positive_sequence(matrix)
    resistances, reactances = (
        part / unit if unit and part.diagonal().all() else np.eye(len(phases))
        for part, unit in ((matrix.real, size.real), (matrix.imag, size.imag))
    )
    return resistances, reactances
