"""Hull-consistency narrowing on one feeder, radial or meshed (after Díaz and others, CRE2).

There are two kinds of constraint. Each load draws `i = conj(S / V)`. Ohm's and Kirchhoff's laws are linear, and are
solved beforehand to `x = x0 + M i`: each current then occurs once, so interval arithmetic gives the exact hull.
Every quantity is turned to its own nominal angle, so that a rectangle fits it closely.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from planets.network.circuit import Circuit
from planets.network.interval_arithmetic import Box, Interval, spread
from planets.network.model import Complexes, Ints
from planets.network.per_unit import BASE_KVA, COLLAPSE_PU, PerUnit

_MOST_ROUNDS = 200
_COLUMNS = 256  # of M at a time, so that a large feeder fits in memory


class Feeder:
    """Some closed branches, between the `roots`, which hold a voltage, and nodes that do not."""

    def __init__(self, per_unit: PerUnit, branches: Ints, roots: Sequence[int]) -> None:
        ends = per_unit.network.ends[branches]
        self.nodes = np.unique(ends)
        self._circuit = Circuit(per_unit, self.nodes, branches, roots)
        self._units = np.concatenate([np.ones(len(self.nodes)), *[per_unit.base_a[ends[:, 1]]] * 2])

    def magnitudes(self, kva: Box) -> Interval | None:
        """The nodes' voltages in per unit, then the amperes at each branch's `from` end, then at its `to` end.

        None if no box was found that holds a solution for every demand.
        """
        centre, radius = kva.centre[self.nodes] / BASE_KVA, kva.radius[self.nodes] / BASE_KVA
        loads = np.flatnonzero(((centre != 0) | (radius != 0)) & ~self._circuit.is_held)
        among = np.hstack([np.empty((len(loads), 0)), *(block[loads] for _, block in self._responses(loads))])
        unloaded = self._circuit.unloaded
        turn = _nominal_angles(unloaded[loads], among, centre[loads])
        drawn = _narrow(unloaded[loads] / turn, among * turn / turn[:, None], Box(centre[loads], radius[loads]))
        if drawn is None:
            return None

        central = np.zeros(len(self.nodes), dtype=complex)
        central[loads] = drawn.centre * turn
        middle = unloaded + self._circuit.response(central)
        back = np.exp(-1j * np.angle(middle))[:, None]
        half = np.zeros_like(middle)
        for part, block in self._responses(loads):
            half += spread(block * turn[part] * back, drawn.radius[part])
        return abs(Box(np.abs(middle) * self._units + 0j, half * self._units))

    def _responses(self, loads: Ints) -> Iterator[tuple[slice, Complexes]]:
        for first in range(0, len(loads), _COLUMNS):
            part = slice(first, first + _COLUMNS)
            units = (np.arange(len(self.nodes))[:, None] == loads[part]).astype(complex)
            yield part, self._circuit.response(units)


def _nominal_angles(unloaded: Complexes, among: Complexes, power: Complexes) -> Complexes:
    """Only the tightness of the ranges rests on these, not their truth."""
    voltage = unloaded
    for _ in range(5):
        voltage = unloaded + among @ np.conj(power / voltage)
    return np.asarray(np.exp(1j * np.angle(voltage)))


def _narrow(unloaded: Complexes, among: Complexes, power: Box) -> Box | None:
    """Boxes for the loads' currents.

    A box of voltages that the constraints map into itself holds a solution for every demand (Brouwer's theorem).
    Widen until there is one, then narrow it: no solution in it is ever lost.
    """

    def revised(voltage: Box) -> Box:
        drawn = _drawn(power, voltage)
        return Box(unloaded + among @ drawn.centre, spread(among, drawn.radius))

    voltage, proven = Box(unloaded, np.zeros_like(unloaded)), False
    for _ in range(_MOST_ROUNDS):
        if not (voltage.real.low > np.maximum(abs(voltage.imag).high, COLLAPSE_PU)).all():
            return None
        image = revised(voltage)
        proven = proven or voltage.holds(image)
        if proven and np.abs(voltage.radius - image.radius).max(initial=0) < 1e-8:
            break
        voltage = image if proven else Box(image.centre, 1.05 * image.radius + (1e-5 + 1e-5j))
    return _drawn(power, voltage) if proven else None


def _drawn(power: Box, voltage: Box) -> Box:
    """`conj(S / V) = conj(S) V / |V|²`, for voltages within 45° of the real axis."""
    real, size = voltage.real, abs(voltage)
    along = Interval(real.high / size.high**2, real.low / size.low**2)
    across = voltage.imag * Interval(size.high**-2, size.low**-2)
    return Box.of(power.real * along + power.imag * across, power.real * across - power.imag * along)
