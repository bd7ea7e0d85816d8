"""What every method is given, and what it gives back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from planets.losses.grid import Grid, Ties

OUT_OF_TIME = "Time ran out before the method had finished; this is the best state it had."


@dataclass(frozen=True, kw_only=True)
class Options:
    max_operations: int | None = None
    deadline: float = math.inf  # on the clock of time.monotonic
    seed: int = 0
    candidates: int = 4  # how many openings newton-b tries at each step

    @classmethod
    def within(cls, seconds: float | None, *, seed: int = 0, max_operations: int | None = None) -> Self:
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        return cls(max_operations=max_operations, deadline=deadline, seed=seed)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


@dataclass(frozen=True)
class Proof:
    """What an exact method has shown. It holds for the method's own model of the losses, not for the AC load flow."""

    model: str
    loss_kw: float  # of the best state found, in that model
    bound_kw: float  # no state loses less in that model

    @property
    def gap(self) -> float:
        """0 if the state is proven optimal in the model."""
        return max(1 - self.bound_kw / self.loss_kw, 0.0) if self.loss_kw > 0 else 0.0


@dataclass(frozen=True)
class Answer:
    """The method's choice comes first. The rest are to fall back on, should the AC load flow find fault with it."""

    states: tuple[Ties, ...]
    proof: Proof | None = None
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))


Method = Callable[[Grid, Options], Answer]
