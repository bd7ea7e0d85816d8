"""The search's clock, and its means to be stopped."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from threading import Event, Lock
from typing import Any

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
    _turn: "Lock | None" = field(default=None, init=False)  # held by the one of two searches that runs Python
    _ended: Callable[[], bool] = field(default_factory=lambda: bool, init=False)
    _began: float = field(default_factory=time.monotonic, init=False)
    _work: float = field(default=0.0, init=False)

    @property
    def workers(self) -> int:
        return 1 if self.reproducible else max(usable_cores() // (2 if self._turn else 1), 1)

    @property
    def wall_seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def spent(self) -> float:
        return self._work if self.reproducible else self.wall_seconds

    @property
    def left(self) -> float:
        if self.stop.is_set() or self._ended() or (self.strict and self.wall_seconds >= self.seconds - self.reserve):
            return 0.0
        return max(self.seconds - self.reserve - self.spent, 0.0)

    def share(self, seconds: float) -> "Budget":
        """A budget for one piece of the work, starting now."""
        return replace(self, seconds=seconds)

    def afterwards(self, seconds: float) -> "Budget":
        """A budget for finishing off, which a request to stop does not cut short."""
        return replace(self, seconds=seconds, stop=Event())

    def side_by_side(self, one: Callable[[], None], other: Callable[[], None], until: Callable[[], bool]) -> None:
        """Run two searches on half of the workers each, until one ends or `until` holds.

        They take turns, and change only where one waits for the solver. So what they share needs no further lock.
        """
        turn, over = Lock(), Event()

        def run(search: Callable[[], None]) -> None:
            try:
                with turn:
                    search()
            finally:
                over.set()

        self._turn, self._ended = turn, lambda: over.is_set() or until()
        try:
            with ThreadPoolExecutor(max_workers=1) as pool:
                second = pool.submit(run, other)
                run(one)
            second.result()
        finally:
            self._turn, self._ended = None, bool

    def wait(self, solving: Future[Any], seconds: float) -> bool:
        """Whether the solver has finished within this time. Meanwhile it is the other search's turn."""
        if not (turn := self._turn):
            return bool(wait([solving], seconds).done)
        turn.release()
        try:
            return bool(wait([solving], seconds).done)
        finally:
            turn.acquire()

    def charge(self, variables: int, solver_units: float = 0.0) -> None:
        """Count the work of building a model, and of solving it."""
        self._work += _SECONDS_PER_SOLVE + _SECONDS_PER_VARIABLE * variables + SECONDS_PER_SOLVER_UNIT * solver_units
