"""Ohm's and Kirchhoff's laws for some balanced branches, solved for any currents that the nodes draw.

The series currents are unknowns beside the voltages (modified nodal analysis). No impedance is inverted, so the tiny
and the huge may stand side by side.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_array, diags_array, eye_array

from planets.network.linear import factorised
from planets.network.model import Complexes, Ints
from planets.network.per_unit import COLLAPSE_PU, PerUnit
from planets.network.results import NoSolutionError

_MOST_ITERATIONS = 1000
_TOLERANCE_PU = 1e-9


class Circuit:
    """Its results, in per unit: the nodes' voltages, the currents into the `from` ends, those out of the `to` ends."""

    def __init__(self, per_unit: PerUnit, nodes: Ints, branches: Ints, roots: Sequence[int]) -> None:
        self.is_held = held = np.isin(nodes, roots)
        self.ends = np.searchsorted(nodes, per_unit.network.ends[branches])
        tap, charging = per_unit.tap[branches], diags_array(per_unit.charging[branches])
        start, end = (eye_array(len(nodes), format="csr")[side] for side in self.ends.T)
        inner, series = diags_array(1 / tap) @ start, eye_array(len(branches))
        voltages = eye_array(len(nodes), len(nodes) + len(branches))
        entering = diags_array(1 / tap.conj()) @ block_array([[charging @ inner, series]])
        leaving = block_array([[-charging @ end, series]])
        kirchhoff = end.T @ leaving - start.T @ entering - diags_array(per_unit.shunt[nodes]) @ voltages
        at_nodes = diags_array(1.0 * held) @ voltages + diags_array(1.0 * ~held) @ kirchhoff
        ohm = block_array([[inner - end, -diags_array(per_unit.series[branches])]])
        try:
            self._solve = factorised(block_array([[at_nodes], [ohm]]))
        except RuntimeError as singular:  # reactances that cancel exactly
            raise NoSolutionError(collapsed=False) from singular
        self._results = block_array([[voltages], [entering], [leaving]], format="csr")
        given = np.zeros(len(nodes), dtype=complex)
        given[held] = [per_unit.held_voltage(n) for n in nodes[held]]
        self.unloaded = self.response(given)

    def response(self, drawn: Complexes) -> Complexes:
        """What these currents, drawn at nodes that are not held, add to `unloaded`. Each column is a case."""
        padded = np.zeros((self._results.shape[1], *drawn.shape[1:]), dtype=complex)
        padded[: len(drawn)] = drawn
        return np.asarray(self._results @ self._solve(padded))

    def loaded(self, power: Complexes) -> Complexes:
        """The results for a constant power at each node, by fixed-point iteration from no load."""
        results, size = self.unloaded, len(power)
        floor = COLLAPSE_PU * np.abs(results[:size])
        for _ in range(_MOST_ITERATIONS):
            before = results[:size]
            results = self.unloaded + self.response(np.where(self.is_held, 0, np.conj(power / before)))
            if np.abs(results[:size] - before).max() < _TOLERANCE_PU:
                return results
            if (np.abs(results[:size]) < floor).any():
                raise NoSolutionError(collapsed=True)
        raise NoSolutionError(collapsed=False)
