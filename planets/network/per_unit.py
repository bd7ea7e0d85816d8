"""The network's electrical data in per unit, on a base of 1 MVA and each node's nominal voltage."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.network.model import Complexes, Floats, Network

BASE_KVA = 1000.0
COLLAPSE_PU = 0.3  # an iteration that starts at no load and falls this far has passed every solution
_LINK_PU = 1 / (1e8 + 1e8j)  # what power-grid-model takes for zero impedance: 3 µΩ at 20 kV


@dataclass(frozen=True)
class PerUnit:
    network: Network

    @cached_property
    def base_a(self) -> Floats:
        """By node."""
        return np.asarray(BASE_KVA / np.sqrt(3) / self.network.kv)

    @cached_property
    def base_ohm(self) -> Floats:
        """By branch, at its `to` side."""
        return np.asarray(self.network.kv[self.network.ends[:, 1]] ** 2 * 1e3 / BASE_KVA)

    @cached_property
    def series(self) -> Complexes:
        """Each branch's impedance. One too small to compute with, and far too small to matter, is that of a link."""
        z = np.array([complex(b.r_ohm, b.x_ohm) for b in self.network.branches], dtype=complex) / self.base_ohm
        return np.where(np.abs(z) < abs(_LINK_PU), _LINK_PU, z)

    @cached_property
    def charging(self) -> Complexes:
        """The admittance at each end of a branch's pi section."""
        whole_us = np.array([complex(b.g_us, b.b_us) for b in self.network.branches], dtype=complex)
        return np.asarray(whole_us * self.base_ohm / 2e6)

    @cached_property
    def tap(self) -> Complexes:
        return np.array([b.ratio * np.exp(1j * np.radians(b.shift_deg)) for b in self.network.branches], dtype=complex)

    @cached_property
    def shunt(self) -> Complexes:
        """Each node's admittance."""
        return np.array([complex(node.shunt_kw, -node.shunt_kvar) / BASE_KVA for node in self.network.nodes])

    def held_voltage(self, n: int) -> complex:
        """Of a source, or of a generator that is placed at the node."""
        node = self.network.nodes[n]
        return complex((node.v_pu if node.source else 1.0) * np.exp(1j * np.radians(node.angle_deg)))
