"""The way in to the sequencer: ordered, safe and worded steps from one state to another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np

from planets.network.fault_levels import FaultLevels
from planets.network.flow import LoadFlow
from planets.network.model import Complexes, Network, Placement, State
from planets.plan.case import Case
from planets.plan.model import Step
from planets.switching.decomposition import safe_order
from planets.switching.devices import inoperable
from planets.switching.errors import NoSafeOrderError
from planets.switching.groups import feeder_groups
from planets.switching.loading import LimitCheck
from planets.switching.order import Order
from planets.switching.sections import Sections
from planets.switching.strategies import hold_point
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


class Judged(NamedTuple):
    step: Step
    brief: bool  # it leaves a parallel, or a current above a continuous rating, which may stand only for a short time


class Sequencer:
    """Make it once for a network and keep it. A call then costs what the feeders that it touches cost."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        generators: Iterable[Generator] = (),
        load_flow: LoadFlow | None = None,
        fault_borders: frozenset[str] = frozenset(),
    ) -> None:
        """A fault cannot be declined, so the switches on `fault_borders` are operated even if they are inoperable."""
        self.network, self.settings = network, settings
        self.sections = Sections(network)
        self.load_flow = load_flow or LoadFlow(network)
        self.fault_levels = FaultLevels(network)
        self._ratings_kva = {unit.id: unit.rating_kva for unit in generators}
        self._unrelieved = fault_borders and (fault_borders & inoperable(network)) - network.normal.open

    @classmethod
    def of(cls, case: Case) -> Self:
        borders = frozenset(switch for job in case.week.jobs if job.fault for switch in case.areas[job.id].border)
        return cls(case.network, case.week.settings, case.week.generators, case.load_flow, borders)

    def switching(
        self,
        before: State,
        after: State,
        demands: Complexes,
        isolations: Isolations = _NO_JOBS,
        *,
        held: bool = False,
        fixed: frozenset[str] = frozenset(),
        no_parallel: str = "",
    ) -> Switching:
        """The operations from one state to the other. Raises NoSafeOrderError.

        Args:
            demands: one or more rows of net kVA by node. Every step holds at each.
            held: the state between the two runs stands for a long time, and so keeps to the continuous ratings.
            fixed: switches that may not be moved, not even for a moment.
            no_parallel: a reason, as a clause, for which every transfer is to break before it makes.
        """
        self._refuse_locked((before.open ^ self.network.normal.open) | (before.open ^ after.open), isolations)
        limits = self.limits(demands)
        restoring: list[Step] = []
        isolating: list[Step] = []
        for group in feeder_groups(self.sections, before, after):
            start = Order(limits, group.start, isolations.faults, frozenset(), fixed, self._unrelieved, no_parallel)
            order = safe_order(start)
            if order.refusal and isolations.ganged:  # planned work can be declined; a fault cannot
                order = safe_order(replace(start, ganged=isolations.ganged))
            _refuse_unfinished(order, isolations)
            steps, split = _worded(order, isolations), hold_point(order, held=held)
            restoring += steps[:split]
            isolating += steps[split:]
        steps = with_isolations(restoring + isolating, isolations, self.network)
        return Switching(tuple(steps[: len(restoring)]), tuple(steps[len(restoring) :]))

    def follow(
        self, before: State, after: State, demands: Complexes, steps: Sequence[Step], isolations: Isolations = _NO_JOBS
    ) -> list[Judged]:
        """Judge just these operations, in just this order, and word them afresh. Raises NoSafeOrderError."""
        moved = frozenset(step.switch for step in steps if step.switch)
        self._refuse_locked(moved, isolations)
        limits, judged = self.limits(demands), {}
        for group in feeder_groups(self.sections, before, after, moved):
            links = {link.placement or link.id: link for link in group.links}
            own = [(k, link) for k, step in enumerate(steps) if (link := links.get(_operated(step)))]
            order = Order(limits, group.start, isolations.faults, isolations.ganged, unrelieved=self._unrelieved)
            for k, link in own:
                if not order.refusal and (link in order.supply.closed) == (steps[k].action in ("close", "connect")):
                    order = replace(order, refusal=f"{link.id} is in that position already")
                order = order.then(link, reason=steps[k].reason.removesuffix(".") or "the steps come in this order")
            _refuse_unfinished(order, isolations)
            for (k, _), operation, step in zip(own, order.operations, _worded(order, isolations), strict=True):
                judged[k] = Judged(
                    replace(step, serves=steps[k].serves or step.serves), not order.can_stand(operation.after)
                )
        worded = with_isolations([judged[k].step for k in sorted(judged)], isolations, self.network)
        return [Judged(step, judged[k].brief) for k, step in zip(sorted(judged), worded, strict=True)]

    def limits(self, demands: Complexes) -> LimitCheck:
        return LimitCheck(
            self.sections, self.load_flow, self.fault_levels, self.settings, np.atleast_2d(demands), self._ratings_kva
        )

    def _refuse_locked(self, switches: frozenset[str], isolations: Isolations) -> None:
        if locked := frozenset(switch for switch in switches if not self.network.branch(switch).operable):
            raise NoSafeOrderError(f"{listing(sorted(locked))} may not be operated.", locked, isolations.slot)


def _worded(order: Order, isolations: Isolations) -> list[Step]:
    steps = []
    for _, run in groupby(order.operations, key=lambda operation: operation.before.group):
        operations = list(run)
        for operation, step in zip(operations, describe(operations, isolations), strict=True):
            parallels = operation.after.parallels > operation.before.parallels
            level = order.limits.fault_level_ka(operation.after, operation.link) if parallels else None
            steps.append(replace(step, fault_level_ka=level))
    return steps


def _operated(step: Step) -> Placement | str:
    return step.switch or Placement(step.generator, step.node)


def _refuse_unfinished(order: Order, isolations: Isolations) -> None:
    if order.refusal or order.pending:
        switches, why = listing(link.id for link in order.pending), order.refusal or "the steps leave that undone"
        at_fault = frozenset(link.id for link in order.pending if not link.placement)
        raise NoSafeOrderError(
            f"No safe order was found for {switches or 'these steps'}: {why}.", at_fault, isolations.slot
        )
