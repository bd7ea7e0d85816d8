"""Current and voltage limits, widened where the normal state already breaks them."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from planets.network.flow import Flow
from planets.network.model import Floats, Network

# Room for the load flow's own numerical error, far below anything measurable.
CURRENT_TOLERANCE_A = 2e-3
VOLTAGE_TOLERANCE_PU = 1e-6


@dataclass(frozen=True, slots=True)
class Breach:
    """A branch or node outside its limit, in amperes, per unit or kiloamperes; or a load flow that failed."""

    kind: Literal["current", "low voltage", "high voltage", "fault level", "collapse", "unsolved"]
    element: str = ""
    value: float = 0.0
    limit: float = 0.0

    @classmethod
    def failure(cls, collapsed: bool) -> Self:
        return cls("collapse" if collapsed else "unsolved")

    def __str__(self) -> str:
        if self.kind == "unsolved":
            return "the load flow failed for numerical reasons, so the state cannot be shown to be safe"
        if self.kind == "collapse":
            return "the load flow has no solution (voltage collapse)"
        if self.kind == "current":
            return f"{self.element} carries {self.value:.1f} A, over its limit of {self.limit:.1f} A"
        if self.kind == "fault level":
            return f"the fault level at {self.element} is {self.value:.2f} kA, over its limit of {self.limit:.2f} kA"
        if self.value == 0:
            return f"{self.element} lacks a phase that it normally has"
        side = "under" if self.kind == "low voltage" else "over"
        return f"{self.element} stands at {self.value:.4f} pu, {side} its limit of {self.limit:.4f} pu"


@dataclass(frozen=True)
class Limits:
    """What each branch and node may see at one demand."""

    network: Network
    max_a: Floats
    v_min: Floats
    v_max: Floats

    @classmethod
    def rated(cls, network: Network, v_min: float, v_max: float, overload: float = 1.0) -> Self:
        """The limits as written, with the ratings multiplied by `overload`."""
        size = len(network.nodes)
        v_min = max(v_min, 10 * VOLTAGE_TOLERANCE_PU)  # a missing phase stands at 0, and must break any limit
        return cls(network, network.max_a * overload, np.full(size, v_min), np.full(size, v_max))

    def admitting(self, flow: Flow) -> "Limits":
        """These limits, widened just enough that what `flow` breaks may stay as it is."""
        return Limits(
            self.network,
            np.fmax(self.max_a, flow.current_a),
            np.fmin(self.v_min, flow.v_pu),
            np.fmax(self.v_max, flow.v_high_pu),
        )

    def breaches(self, flow: Flow) -> list[Breach]:
        """Everything outside its limit: currents, then low and high voltages, the worst of each first."""
        if not flow.converged:
            return [Breach.failure(flow.collapsed)]
        branches, nodes = self.network.branches, self.network.nodes
        amps, lowest, highest = flow.current_a, flow.v_pu, flow.v_high_pu
        over = _worst_first((amps - CURRENT_TOLERANCE_A) / self.max_a - 1)
        low = _worst_first(self.v_min - lowest - VOLTAGE_TOLERANCE_PU)
        high = _worst_first(highest - self.v_max - VOLTAGE_TOLERANCE_PU)
        return [
            *(Breach("current", branches[b].id, float(amps[b]), float(self.max_a[b])) for b in over),
            *(Breach("low voltage", nodes[n].id, float(lowest[n]), float(self.v_min[n])) for n in low),
            *(Breach("high voltage", nodes[n].id, float(highest[n]), float(self.v_max[n])) for n in high),
        ]


def _worst_first(excess: Floats) -> list[int]:
    return sorted(np.flatnonzero(excess > 0).tolist(), key=lambda k: -excess[k])
