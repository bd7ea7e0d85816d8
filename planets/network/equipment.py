"""What a three-phase network has besides nodes and branches, as plain data.

Phases are written as letters: "a", "ca", "abc". Voltages are per unit of the nominal voltage of their node.
"""

from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from planets.errors import Origin

PHASES = "abc"
LOAD_PHASES = ("a", "b", "c", "ab", "bc", "ca")  # from a phase to neutral, or between two phases

# The `from` winding, then the `to` winding: D is delta, YN an earthed star, and Y a star with no earth.
Connection = Literal["YNyn", "YNy", "YNd", "Yyn", "Yy", "Yd", "Dyn", "Dy", "Dd"]

_PAIRS = ("aa", "bb", "cc", "ab", "bc", "ca")


@dataclass(frozen=True, slots=True)
class LineCode:
    """The self and mutual impedances of a kind of line, with its neutral and the earth folded in.

    Only the proportions count: each branch's own `r_ohm` and `x_ohm` give the size. See `positive_sequence`.
    """

    id: str
    r_aa: float = 0.0
    r_bb: float = 0.0
    r_cc: float = 0.0
    r_ab: float = 0.0
    r_bc: float = 0.0
    r_ca: float = 0.0
    x_aa: float = 0.0
    x_bb: float = 0.0
    x_cc: float = 0.0
    x_ab: float = 0.0
    x_bc: float = 0.0
    x_ca: float = 0.0
    origin: Origin | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of_matrix(cls, name: str, phases: str, matrix: NDArray[np.complex128]) -> Self:
        """From a matrix whose rows are these phases, in this order."""
        present = (pair for pair in _PAIRS if set(pair) <= set(phases))
        ohms = {pair: complex(matrix[phases.index(pair[0]), phases.index(pair[1])]) for pair in present}
        cells = {f"r_{p}": z.real for p, z in ohms.items()} | {f"x_{p}": z.imag for p, z in ohms.items()}
        return cls(name, origin=None, **cells)

    @classmethod
    def of_sequences(cls, name: str, positive: complex, zero: complex) -> Self:
        return cls.of_matrix(name, PHASES, positive * np.eye(3) + (zero - positive) / 3)

    @property
    def transposed(self) -> bool:
        """Whether its phases are alike, so that balanced currents give balanced voltages."""
        matrix = self.matrix(PHASES)
        return all(np.allclose(terms, terms[0]) for terms in (matrix.diagonal(), matrix[np.triu_indices(3, 1)]))

    def matrix(self, phases: str) -> NDArray[np.complex128]:
        ohms = {frozenset(p): complex(getattr(self, f"r_{p}"), getattr(self, f"x_{p}")) for p in _PAIRS}
        return np.array([[ohms[frozenset(row + column)] for column in phases] for row in phases])


def positive_sequence(matrix: NDArray[np.complex128]) -> complex:
    """A line's `r_ohm + j x_ohm`, from its matrix: the mean self impedance less the mean mutual one."""
    size, own = len(matrix), np.trace(matrix)
    return complex(own / size - (matrix.sum() - own) / max(size * (size - 1), 1))


@dataclass(frozen=True, slots=True)
class PhaseLoad:
    """The part of a node's demand and generation that is on one phase, or between two.

    Only the proportions count: the node's own powers are the totals. A node with no parts loads its phases equally.
    """

    node: str
    phases: str  # one of LOAD_PHASES
    p_kw: float = 0.0
    q_kvar: float = 0.0
    gen_kw: float = 0.0
    gen_kvar: float = 0.0
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Regulator:
    """A tap changer on a branch. A higher tap raises the `to` side. A bank has one for each of its units."""

    id: str
    branch: str
    phases: str = ""  # those that it moves together, the one that it measures first; two for a unit between phases
    tap: int = 0  # where it stands before its control acts
    tap_min: int = -16
    tap_max: int = 16
    step_pu: float = 0.00625
    v_pu: float | None = None  # what it holds; without it the tap is fixed
    band_pu: float = 2 / 120  # the whole width
    r_ohm: float = 0.0  # line-drop compensation, in ohms of the line
    x_ohm: float = 0.0
    node: str = ""  # where it measures, if not at the `to` end
    between_phases: bool = False  # it measures from its first phase to the next, not to neutral
    reverse: Literal["regulate", "neutral"] | None = None  # what it does when power flows backwards; None: as before
    reverse_v_pu: float | None = None  # what it then holds at the `from` end, if not `v_pu`
    reverse_kw: float = 0.0  # the backward power above which it does so
    delay_s: float = 15.0  # the control with the least delay acts first
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Capacitor:
    """A shunt capacitor, switched as a whole."""

    id: str
    node: str
    kvar: float  # of all its phases, at the node's nominal voltage; negative for a reactor
    phases: str = ""  # the one that its control measures first
    delta: bool = False
    on: bool = True  # before its control acts
    control: Literal["voltage", "kvar", "current"] | None = None
    branch: str = ""  # where the control measures: at this branch's `from` end; for a voltage, else at `node`
    on_at: float = 0.0  # in per unit, kvar (of its own phases) or amperes
    off_at: float = 0.0
    v_min: float | None = None  # below this it is on, whatever the control says
    v_max: float | None = None  # and above this, off
    delay_s: float = 15.0
    origin: Origin | None = field(default=None, compare=False, repr=False)
