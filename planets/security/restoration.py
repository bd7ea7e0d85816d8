"""A fault as it happens: protection trips, control restores whom it can from afar, and operators restore the rest."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planets.network.model import Complexes, State
from planets.network.topology import infeeds, inseparable, live_nodes
from planets.plan.areas import WorkArea
from planets.plan.model import Step
from planets.security.backfeed import Backfeeds, Feeders
from planets.security.protection import border, spread, trip
from planets.security.search import Effort
from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Sequencer
from planets.switching.wording import Isolations, location
from planets.words import counted, listing

EFFORT = 400_000  # of the search, in each stage: under half a second
_ATTEMPTS = 8


@dataclass(frozen=True)
class Restoration:
    """Three runs of steps, without times, each with the state that it leaves."""

    trips: tuple[Step, ...]
    remote: tuple[Step, ...]
    manual: tuple[Step, ...]  # remote switches take part in these too
    tripped: State
    after_remote: State
    state: State  # the border of the fault is open

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.trips + self.remote + self.manual


@dataclass(frozen=True)
class _Fault:
    area: WorkArea
    job: str
    demands: Complexes
    owed: list[int]  # the nodes that it took supply from, outside any area
    fixed: frozenset[str]


class Restorer:
    """Make it once for a network and keep it. A customer counts as much as the `weight` of their node."""

    def __init__(self, sequencer: Sequencer, effort: float = EFFORT) -> None:
        self.sequencer, self.network, self._effort = sequencer, sequencer.network, Effort(effort, effort)
        self.backfeeds = Backfeeds(self.network, sequencer.settings, sequencer.load_flow)

    def restore(
        self,
        state: State,
        fault_area: WorkArea,
        demands: Complexes,
        out: Iterable[WorkArea] = (),
        fixed: frozenset[str] = frozenset(),
        job: str = "",
    ) -> Restoration:
        """Bring back the most customers within the limits, with the fewest operations.

        Raises NoSafeOrderError if no switch that may be moved parts the fault from a source.

        Args:
            state: that of the moment of the fault.
            demands: one or more rows of net kVA by node. Every step, and each state, holds at each.
            out: other work areas. Their borders stay as they are.
            fixed: switches that will not move. One that is closed on the fault's border stays so, and more is isolated.
            job: the repair, for the wording of the steps.
        """
        out = list(out)
        area = self._behind(fault_area.nodes, state, fixed)
        if sources := area.nodes.intersection(self.network.sources.tolist()):
            source = listing(self.network.nodes[n].id for n in sorted(sources))
            raise NoSafeOrderError(f"No switch that can be operated parts the fault from {source}.", area.border, 0)
        trips, tripped = self._trips(state, area, fixed, job)
        lost = np.flatnonzero(live_nodes(self.network, state) & ~live_nodes(self.network, tripped)).tolist()
        owed = sorted(set(lost).difference(area.nodes, *(other.nodes for other in out)))
        fault = _Fault(area, job, demands, owed, fixed.union(*(other.border for other in out)))
        remote, after_remote = self._stage(fault, tripped, by_hand=False)
        manual, final = self._stage(fault, after_remote, by_hand=True)
        return Restoration(trips, remote, manual, tripped, after_remote, final)

    def _trips(self, state: State, area: WorkArea, fixed: frozenset[str], job: str) -> tuple[tuple[Step, ...], State]:
        network, backfeeds = self.network, self.backfeeds
        live, stuck = live_nodes(network, state), backfeeds.positions(fixed)
        faulted, opened = [n for n in area.nodes if live[n]], backfeeds.positions(state.open)
        # Where a feeder has no breaker of its own, its first switch stands for the one in the substation.
        heads = border(
            network,
            spread(network, backfeeds.tracer.sources, lambda b: self._rigid[b] or (b in stuck and b not in opened)),
        )
        cleared = trip(network, opened, set(infeeds(network, state)), faulted, stuck, stand_ins=set(heads))
        steps = [
            Step(action="trip", switch=switch, location=location(network, switch))
            for switch in sorted(backfeeds.ids(cleared.devices))
        ]
        units = [placed for placed in sorted(state.generators) if network.node_index[placed.node] in cleared.infeeds]
        steps += [Step(action="disconnect", generator=u.generator, node=u.node, location=u.node) for u in units]
        customers = sum(network.nodes[n].customers for n in cleared.dead)
        effects = ["Trips on the fault."] * len(steps)
        if customers:
            effects[-1] = f"Trips on the fault; cuts off {counted(customers, 'customer')}."
        worded = (
            replace(step, by="protection", serves=(job,) if job else (), effect=effect)
            for step, effect in zip(steps, effects, strict=True)
        )
        return tuple(worded), State(state.open | backfeeds.ids(cleared.devices), state.generators.difference(units))

    def _stage(self, fault: _Fault, before: State, *, by_hand: bool) -> tuple[tuple[Step, ...], State]:
        """One run of steps. A switch for which the sequencer finds no safe order is left alone in the next attempt."""
        barred = frozenset() if by_hand else self._manual
        area = self._behind(fault.area.nodes, before, barred | (fault.fixed - fault.area.border))
        feeders = Feeders(self.backfeeds, before, self.backfeeds.capacity(fault.demands), self.backfeeds.weighted_worth)
        if not by_hand and any(feeders.live[n] for n in area.nodes):
            return (), before
        fixed, refused = (fault.fixed | barred) - area.border, frozenset[str]()
        for _ in range(_ATTEMPTS):
            after = self._backfed(fault, feeders, before, area, fixed | refused)
            if not by_hand:
                after = self._without_idle_openings(before, after)
            try:
                return self._steps(fault, before, after, area, fixed), after
            except NoSafeOrderError as error:
                if not (new := error.switches - area.border - refused):
                    break
                refused |= new
        after = replace(before, open=before.open | area.border) if by_hand else before
        return self._steps(fault, before, after, area, fixed), after

    def _backfed(self, fault: _Fault, feeders: Feeders, before: State, area: WorkArea, fixed: frozenset[str]) -> State:
        backfeeds = self.backfeeds
        owed = [n for n in fault.owed if not feeders.live[n] and n not in area.nodes]
        cuts = backfeeds.positions(area.border)
        solution = feeders.backfeed(cuts, owed, backfeeds.positions(fixed), area.nodes, self._effort)
        return replace(before, open=(before.open | area.border) ^ backfeeds.ids(solution.moved))

    def _without_idle_openings(self, before: State, after: State) -> State:
        """A switch with both sides dead in the end restores nobody, and can wait for the operator."""
        network, live = self.network, live_nodes(self.network, after)
        idle = {s for s in after.open - before.open if not live[network.ends[network.branch_index[s]]].any()}
        return replace(after, open=after.open - idle)

    def _steps(
        self, fault: _Fault, before: State, after: State, area: WorkArea, fixed: frozenset[str]
    ) -> tuple[Step, ...]:
        isolated = {fault.job: fault.area} if fault.job and fault.area.border <= after.open else {}
        isolations = Isolations(beginning=isolated, faults=(area.border,))
        steps = self.sequencer.switching(before, after, fault.demands, isolations, fixed=fixed).steps
        return tuple(replace(step, serves=(fault.job,) if fault.job else ()) for step in steps)

    def _behind(self, nodes: Collection[int], state: State, fixed: frozenset[str]) -> WorkArea:
        """The area that can be isolated around some nodes, when some switches stay as they are."""
        closed = self.backfeeds.positions(fixed - state.open)
        inside = spread(self.network, nodes, lambda b: self._rigid[b] or b in closed)
        return WorkArea(frozenset(inside), self.backfeeds.ids(border(self.network, inside)), frozenset())

    @cached_property
    def _rigid(self) -> list[bool]:
        return list(inseparable(self.network).tolist())

    @cached_property
    def _manual(self) -> frozenset[str]:
        return frozenset(branch.id for branch in self.network.branches if branch.operable and not branch.remote)
