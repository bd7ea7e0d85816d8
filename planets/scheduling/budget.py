"""The search's clock, and its means to be stopped."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event

# The reproducible clock counts work. These bring it roughly into line with a real one.
SECONDS_PER_SOLVER_UNIT = 3.0
_SECONDS_PER_SOLVE, _SECONDS_PER_VARIABLE = 0.01, 3e-5


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Budget:
    """`seconds` is shared out among the stages, by the clock or, to be `reproducible`, by the solver's count of work.

    A `strict` budget also ends when that many seconds have passed on the clock.
    """

    seconds: float
    strict: bool = True
    seed: int = 0
    reproducible: bool = False
    stop: Event = field(default_factory=Event)
    on_tick: Callable[[], None] = lambda: None
    reserve: float = field(default=0.0, init=False)  # seconds that are not to be spent yet
    _began: float = field(default_factory=time.monotonic, init=False)
    _work: float = field(default=0.0, init=False)

    @property
    def workers(self) -> int:
        return 1 if self.reproducible else usable_cores()

    @property
    def wall_seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def spent(self) -> float:
        return self._work if self.reproducible else self.wall_seconds

    @property
    def left(self) -> float:
        if self.stop.is_set() or (self.strict and self.wall_seconds >= self.seconds - self.reserve):
            return 0.0
        return max(self.seconds - self.reserve - self.spent, 0.0)

    def share(self, seconds: float) -> "Budget":
        """A budget for one piece of the work, starting now."""
        return replace(self, seconds=seconds)

    def afterwards(self, seconds: float) -> "Budget":
        """A budget for finishing off, which a request to stop does not cut short."""
        return replace(self, seconds=seconds, stop=Event())

    def charge(self, variables: int, solver_units: float = 0.0) -> None:
        """Count the work of building a model, and of solving it."""
        self._work += _SECONDS_PER_SOLVE + _SECONDS_PER_VARIABLE * variables + SECONDS_PER_SOLVER_UNIT * solver_units
