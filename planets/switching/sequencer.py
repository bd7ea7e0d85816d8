"""The way in to the sequencer: ordered, safe and worded steps from one state to another."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planets.network.flow import LoadFlow
from planets.network.model import Complexes, Network, State
from planets.plan.model import Step
from planets.switching.errors import NoSafeOrderError
from planets.switching.groups import feeder_groups
from planets.switching.loading import LimitCheck
from planets.switching.order import Order
from planets.switching.sections import Sections
from planets.switching.strategies import best_order, hold_point
from planets.switching.wording import Isolations, describe, with_isolations
from planets.week.model import Generator, Settings
from planets.words import listing

_NO_JOBS = Isolations()


class Switching(NamedTuple):
    """The steps of one change of state, without times. The network may be left standing between the two runs."""

    restoring: tuple[Step, ...]
    isolating: tuple[Step, ...]

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.restoring + self.isolating


class Sequencer:
    """Make it once for a network and keep it. A call then costs what the feeders that it touches cost."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        generators: Iterable[Generator] = (),
        load_flow: LoadFlow | None = None,
    ) -> None:
        self.network, self.settings = network, settings
        self.sections = Sections(network)
        self.load_flow = load_flow or LoadFlow(network)
        self._ratings_kva = {unit.id: unit.rating_kva for unit in generators}

    def switching(
        self, before: State, after: State, demands: Complexes, isolations: Isolations = _NO_JOBS, *, held: bool = False
    ) -> Switching:
        """The operations from one state to the other. Raises NoSafeOrderError.

        `demands` has one or more rows of net kVA by node, and every step holds at each. With `held`, the state
        between the two runs stands for a long time, and so keeps to the continuous ratings.
        """
        network, slot = self.network, isolations.slot
        off_normal = (before.open ^ network.normal.open) | (after.open ^ network.normal.open)
        if locked := frozenset(switch for switch in off_normal if not network.branch(switch).operable):
            raise NoSafeOrderError(f"{listing(sorted(locked))} may not be operated.", locked, slot)
        limits = LimitCheck(self.sections, self.load_flow, self.settings, np.atleast_2d(demands), self._ratings_kva)
        restoring: list[Step] = []
        isolating: list[Step] = []
        for group in feeder_groups(self.sections, before, after):
            order = best_order(Order(limits, group.start, isolations.faults))
            if order.refusal and isolations.ganged:  # planned work can be declined; a fault cannot
                order = best_order(Order(limits, group.start, isolations.faults, isolations.ganged))
            if order.refusal:
                message = f"No safe order was found for {listing(link.id for link in order.pending)}: {order.refusal}."
                raise NoSafeOrderError(message, frozenset(k.id for k in order.pending if not k.placement), slot)
            steps, split = list(describe(order.operations, isolations)), hold_point(order, held=held)
            restoring += steps[:split]
            isolating += steps[split:]
        steps = with_isolations(restoring + isolating, isolations, network)
        return Switching(tuple(steps[: len(restoring)]), tuple(steps[len(restoring) :]))
