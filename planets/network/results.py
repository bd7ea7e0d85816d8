"""What a load flow gives. On a three-phase network, each figure is that of the worst phase."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from planets.network.model import Complexes, Floats, Ints, Mask


@dataclass(frozen=True)
class Flow:
    """One solved state. Dead nodes have no voltage (NaN), nor has any node if the load flow did not converge."""

    converged: bool
    v_pu: Floats  # of the lowest phase; 0 where a live node lacks a phase that it normally has
    angle_deg: Floats
    current_a: Floats  # of the more loaded end, referred to the `to` side
    loading: Floats  # 1.0 is the rating; 0 without one
    from_kva: Complexes  # power into each branch at its `from` end
    infeed_kva: Mapping[int, complex]  # by node, for sources and generators
    loss_kw: float
    v_high_pu: Floats = field(default_factory=lambda: np.empty(0))  # of the highest phase; if not given, `v_pu`
    collapsed: bool = False  # there is no solution. A failure without this is numerical, and proves nothing

    def __post_init__(self) -> None:
        if not len(self.v_high_pu):
            object.__setattr__(self, "v_high_pu", self.v_pu)

    @property
    def min_v_pu(self) -> float:
        return float(np.fmin.reduce(self.v_pu, initial=np.nan))

    @property
    def max_v_pu(self) -> float:
        return float(np.fmax.reduce(self.v_high_pu, initial=np.nan))

    @property
    def max_loading(self) -> float:
        return float(self.loading.max(initial=0.0))


@dataclass(frozen=True)
class PartFlow:
    """A part of the network under several demands: a row for each demand, a column for each element of the part."""

    nodes: Ints
    branches: Ints
    v_pu: Floats  # a row is NaN where the load flow did not converge
    angle_deg: Floats
    current_a: Floats
    from_kva: Complexes
    infeed_kva: Complexes
    loss_kw: Floats
    v_high_pu: Floats
    collapsed: Mask

    @classmethod
    def blank(cls, nodes: Ints, branches: Ints, roots: Sequence[int], rows: int) -> Self:
        v_pu, angle_deg, v_high_pu = np.zeros((3, rows, len(nodes)))
        amps, kva = np.zeros((rows, len(branches))), np.zeros((rows, len(branches)), dtype=complex)
        infeed_kva, collapsed = np.zeros((rows, len(roots)), dtype=complex), np.zeros(rows, dtype=bool)
        return cls(nodes, branches, v_pu, angle_deg, amps, kva, infeed_kva, np.zeros(rows), v_high_pu, collapsed)

    def fail(self, row: int, collapsed: bool) -> None:
        """Take every figure from a row that has no solution."""
        self.collapsed[row] = collapsed
        for values in (self.v_pu, self.v_high_pu, self.angle_deg, self.current_a, self.from_kva, self.infeed_kva):
            values[row] = np.nan
        self.loss_kw[row] = np.nan


class NoSolutionError(Exception):
    """An iteration failed: because the voltage `collapsed`, or else for numerical reasons."""

    def __init__(self, collapsed: bool) -> None:
        self.collapsed = collapsed
