"""A plan's losses of supply as plain data. On the clock, `slots` are minutes since the horizon began."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from planets.network.model import Mask, Network
from planets.plan.causes import Cause
from planets.plan.model import Step


@dataclass(frozen=True, slots=True, kw_only=True)
class Cut:
    """Load points that are off together, in consecutive slots, for one cause."""

    nodes: tuple[str, ...]
    slots: range
    start: datetime
    end: datetime
    cause: Cause
    customers: int
    customer_minutes: float  # with any gap between slots across which they stay off
    unserved_kwh: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Interruption:
    """Load points that a switching step cuts off briefly. On the clock every minute counts, so that is a `Cut`."""

    number: int  # of the step
    step: Step
    time: datetime
    nodes: tuple[str, ...]
    customers: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice:
    """One unbroken spell without supply at one load point, whatever its causes.

    On the clock, less than an hour back on does not break it.
    """

    node: str
    customers: int
    slots: range  # for a brief interruption: empty, and starting at the slot that it comes before
    start: datetime
    end: datetime
    hours: float
    jobs: tuple[str, ...]
    outlasts_week: bool = False  # then `end` is only the end of the week

    @property
    def brief(self) -> bool:
        return not self.slots


@dataclass(frozen=True, kw_only=True)
class Outages:
    cuts: tuple[Cut, ...]
    interruptions: tuple[Interruption, ...]
    notices: tuple[Notice, ...]  # in order of time
    customers: int  # off for a slot or more, each counted once
    load_points: int  # the same in nodes, for networks that do not count their customers
    customers_interrupted: int  # briefly, each counted once
    customer_minutes: float
    longest_hours: float


def load_points(network: Network) -> Mask:
    """The nodes at which somebody notices a cut."""
    return np.array([node.customers > 0 or node.has_demand or node.generates for node in network.nodes], dtype=bool)


def customers_at(network: Network, nodes: Iterable[str]) -> int:
    return sum(network.node(node).customers for node in nodes)
