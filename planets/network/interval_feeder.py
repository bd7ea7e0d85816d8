"""Hull-consistency narrowing on one feeder, radial or meshed (after Díaz and others, CRE2).

There are two kinds of constraint. Each load draws `i = conj(S / V)`. Ohm's and Kirchhoff's laws are linear, and are
solved beforehand to `x = x0 + M i`: each current then occurs once, so interval arithmetic gives the exact hull.
Every quantity is turned to its own nominal angle, so that a rectangle fits it closely.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from planets.network.interval_arithmetic import Box, Interval, spread
from planets.network.linear import factorised
from planets.network.model import Complexes, Ints, Mask, Network

_BASE_KVA = 1000.0
_LINK_PU = 1 / (1e8 + 1e8j)  # what the load flow takes for zero impedance
_COLLAPSE_PU = 0.3
_MOST_ROUNDS = 200
_COLUMNS = 256  # of M at a time, so that a large feeder fits in memory


class Feeder:
    """Some closed branches, between nodes that `held` keeps at a voltage and nodes that it does not."""

    def __init__(self, network: Network, branches: Ints, held: Mapping[int, complex]) -> None:
        self.nodes, ends = np.unique(network.ends[branches], return_inverse=True)
        self._is_held = np.isin(self.nodes, list(held))
        laws, self._outputs = _circuit(network, self.nodes, branches, ends.reshape(-1, 2), self._is_held)
        self._solve = factorised(laws)
        given = np.zeros(laws.shape[0], dtype=complex)
        given[: len(self.nodes)] = [held.get(node, 0) for node in self.nodes.tolist()]
        self._unloaded = self._outputs @ self._solve(given)

    def magnitudes(self, kva: Box) -> Interval | None:
        """The nodes' voltages in per unit, then the amperes at each branch's `from` end, then at its `to` end.

        None if no box was found that holds a solution for every demand.
        """
        centre, radius = kva.centre[self.nodes] / _BASE_KVA, kva.radius[self.nodes] / _BASE_KVA
        loads = np.flatnonzero(((centre != 0) | (radius != 0)) & ~self._is_held)
        among = np.hstack([np.empty((len(loads), 0)), *(block[loads] for _, block in self._responses(loads))])
        turn = _nominal_angles(self._unloaded[loads], among, centre[loads])
        drawn = _narrow(self._unloaded[loads] / turn, among * turn / turn[:, None], Box(centre[loads], radius[loads]))
        if drawn is None:
            return None

        central = np.zeros(self._outputs.shape[1], dtype=complex)
        central[loads] = drawn.centre * turn
        middle = self._unloaded + self._outputs @ self._solve(central)
        back = np.exp(-1j * np.angle(middle))[:, None]
        half = np.zeros_like(middle)
        for part, block in self._responses(loads):
            half += spread(block * turn[part] * back, drawn.radius[part])
        return abs(Box(np.abs(middle) + 0j, half))

    def _responses(self, loads: Ints) -> Iterator[tuple[slice, Complexes]]:
        for first in range(0, len(loads), _COLUMNS):
            part = slice(first, first + _COLUMNS)
            units = (np.arange(self._outputs.shape[1])[:, None] == loads[part]).astype(complex)
            yield part, self._outputs @ self._solve(units)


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
        if not (voltage.real.low > np.maximum(abs(voltage.imag).high, _COLLAPSE_PU)).all():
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


def _circuit(network: Network, nodes: Ints, branches: Ints, ends: Ints, held: Mask) -> tuple[csr_array, csr_array]:
    """Over the voltages and the series currents: the linear laws, and the quantities whose magnitudes are wanted."""
    chosen, kv = [network.branches[b] for b in branches], network.kv[network.ends[branches, 1]]
    base_ohm, base_a = kv**2 * 1e3 / _BASE_KVA, diags_array(_BASE_KVA / np.sqrt(3) / kv)
    z = np.array([complex(b.r_ohm, b.x_ohm) for b in chosen]) / base_ohm
    charging = diags_array(np.array([complex(b.g_us, b.b_us) for b in chosen]) * base_ohm / 2e6)
    tap = np.array([b.ratio * np.exp(1j * np.radians(b.shift_deg)) for b in chosen])
    shunt = np.array([complex(network.nodes[n].shunt_kw, -network.nodes[n].shunt_kvar) for n in nodes]) / _BASE_KVA

    start, end = (eye_array(len(nodes), format="csr")[side] for side in ends.T)
    inner, series, behind_tap = diags_array(1 / tap) @ start, eye_array(len(branches)), diags_array(1 / tap.conj())
    voltages = eye_array(len(nodes), len(nodes) + len(branches))
    entering = behind_tap @ block_array([[charging @ inner, series]])
    leaving = block_array([[-charging @ end, series]])
    kirchhoff = end.T @ leaving - start.T @ entering - diags_array(shunt) @ voltages
    at_nodes = diags_array(1.0 * held) @ voltages + diags_array(1.0 * ~held) @ kirchhoff
    ohm = block_array([[inner - end, -diags_array(np.where(z == 0, _LINK_PU, z))]])
    return (
        block_array([[at_nodes], [ohm]], format="csr"),
        block_array([[voltages], [base_a @ entering], [base_a @ leaving]], format="csr"),
    )
