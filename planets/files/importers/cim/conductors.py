"""A line's impedances from its wires and their spacing, by the modified Carson's equations.

As in Kersting, Distribution System Modeling and Analysis, chapters 4 and 5. All lengths are in metres.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planets.files.importers.cim.model import Resource
from planets.network.model import Complexes

EARTH_OHM_M = 100.0
_COPPER_OHM_M = 2.3715e-8  # at 50 °C
_EPSILON_0 = 8.8542e-12
_TINY = 1e-6


class Wire(NamedTuple):
    info: Resource
    at: complex  # across + j height


def series_ohm_per_m(wires: Sequence[Wire], f_hz: float) -> Complexes:
    """The wires in their order, and then the screens of those that are cables."""
    conductors = [(wire.at, _resistance(wire.info), wire.info.number("gmr", least=_TINY)) for wire in wires]
    screens = {k: screen for k, wire in enumerate(wires) if (screen := _screen(wire.info))}
    conductors += [(wires[k].at, ohm, gmr) for k, (ohm, gmr, _) in screens.items()]
    at, ohms, gmrs = map(np.array, zip(*conductors, strict=True))
    distances = abs(at[:, None] - at)
    np.fill_diagonal(distances, gmrs)
    for row, (k, (_, _, radius)) in enumerate(screens.items(), len(wires)):
        distances[row, k] = distances[k, row] = radius
    if distances.min() < _TINY / 2:
        raise wires[0].info.bad("gmr", "Two wires of one line have the same position. Correct their spacing.")
    depth = 658.5 * math.sqrt(EARTH_OHM_M / f_hz)  # of the return path in the earth
    series: Complexes = np.diag(ohms) + math.pi * f_hz * 1e-7 * (math.pi + 4j * np.log(depth / distances))
    return series


def shunt_siemens_per_m(wires: Sequence[Wire], f_hz: float) -> Complexes:
    """The susceptances of the wires in their order."""
    farads = np.diag([_cable_farads(wire.info) for wire in wires])
    bare = [k for k, wire in enumerate(wires) if not farads[k, k] and wire.at.imag > 0 and wire.info.has("radius")]
    if bare:
        at = np.array([wires[k].at for k in bare])
        distances = abs(at[:, None] - at) + np.diag([wires[k].info.number("radius", least=_TINY) for k in bare])
        potentials = np.log(abs(at[:, None] - at.conj()) / distances) / (math.tau * _EPSILON_0)
        farads[np.ix_(bare, bare)] = np.linalg.pinv(potentials)
    return np.asarray(math.tau * f_hz * farads, dtype=complex)


def kron(matrix: Complexes, kept: Sequence[int], earthed: Sequence[int]) -> Complexes:
    """With the earthed conductors folded into the others."""
    reduced = matrix[np.ix_(kept, kept)]
    if earthed:
        coupling = matrix[np.ix_(kept, earthed)]
        reduced = reduced - coupling @ np.linalg.pinv(matrix[np.ix_(earthed, earthed)]) @ coupling.T
    return reduced


def _resistance(info: Resource) -> float:
    return info.number(next((name for name in ("rAC50", "rAC25", "rAC75") if info.number(name, 0)), "rDC20"), least=0)


def _screen(info: Resource) -> tuple[float, float, float] | None:
    """Its resistance, its geometric mean radius, and its distance from the core."""
    if info.kind == "ConcentricNeutralCableInfo":
        strands = info.number("neutralStrandCount", least=1)
        radius = max(info.number("diameterOverNeutral") / 2 - info.number("neutralStrandRadius", 0), _TINY)
        gmr = radius * (info.number("neutralStrandGmr", least=_TINY) * strands / radius) ** (1 / strands)
        return info.number("neutralStrandRDC20", least=0) / strands, gmr, radius
    if info.kind == "TapeShieldCableInfo":
        diameter, tape = info.number("diameterOverScreen", least=_TINY), info.number("tapeThickness", least=_TINY)
        return _COPPER_OHM_M / (math.pi * diameter * tape), diameter / 2, diameter / 2
    return None


def _cable_farads(info: Resource) -> float:
    outer = info.number("diameterOverInsulation", 0) / 2
    inner = outer - info.number("insulationThickness", 0)
    if not 0 < inner < outer:
        return 0.0
    return math.tau * _EPSILON_0 * info.number("relativePermittivity", 2.3) / math.log(outer / inner)
