"""A network and a week together, with what follows from the two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planets.network.fault_levels import FaultLevels
from planets.network.flow import Flow, LoadFlow
from planets.network.limits import Limits
from planets.network.model import Floats, Mask, Network, When
from planets.network.radiality import parallel_circuits
from planets.network.topology import live_nodes
from planets.network.upstream import UpstreamGrid, upstream_grid
from planets.plan.areas import WorkArea, feeding_pairs, work_areas
from planets.plan.model import Plan
from planets.plan.risk import Risk
from planets.week.horizon import Horizon, Period
from planets.week.model import Job, Week


@dataclass(frozen=True, slots=True, order=True)
class Precedence:
    """`first` ends before `then` starts: `stated` in the job sheet, or else because of `upstream_first`."""

    first: str
    then: str
    stated: bool


@dataclass(frozen=True)
class Case:
    """Everything here is worked out when first asked for, and kept. Mappings by slot count from 1."""

    network: Network
    week: Week

    @property
    def slots(self) -> range:
        return self.week.calendar.numbers

    @property
    def horizon(self) -> Horizon:
        """Of a week on the clock."""
        assert self.week.horizon is not None
        return self.week.horizon

    @cached_property
    def periods(self) -> list[Period]:
        """Of a week on the clock: its demand, from the first minute to the last."""
        return self.horizon.periods(self.week.forecast)

    @cached_property
    def areas(self) -> dict[str, WorkArea]:
        return work_areas(self.network, self.week.jobs)

    @cached_property
    def paralleled(self) -> Mask:
        return parallel_circuits(self.network)

    @cached_property
    def normally_live(self) -> Mask:
        return live_nodes(self.network, self.network.normal)

    @cached_property
    def upstream(self) -> UpstreamGrid:
        return upstream_grid(self.network)

    @cached_property
    def load_flow(self) -> LoadFlow:
        return LoadFlow(self.network)

    @cached_property
    def fault_levels(self) -> FaultLevels:
        return FaultLevels(self.network)

    @cached_property
    def risk(self) -> Risk:
        return Risk(self.network)

    @cached_property
    def normal_flows(self) -> dict[int, Flow]:
        flows = self.load_flow.solve_demands(self.network.normal, [self.network.net_kva(slot) for slot in self.slots])
        return dict(zip(self.slots, flows, strict=True))

    @cached_property
    def rated_limits(self) -> Limits:
        return Limits.rated(self.network, self.week.settings.v_min, self.week.settings.v_max)

    @cached_property
    def limits(self) -> dict[int, Limits]:
        """What a plan must keep to: an element that breaks its limit in the normal state may get no worse."""
        return {slot: self.rated_limits.admitting(flow) for slot, flow in self.normal_flows.items()}

    @cached_property
    def weights(self) -> Floats:
        return np.array([node.weight for node in self.network.nodes], dtype=float)

    def owed_kw(self, when: When) -> Floats:
        """The demand that counts as unserved if its node is dead."""
        return np.where(self.normally_live, np.maximum(self.network.demand_kva(when).real, 0.0), 0.0)

    @cached_property
    def precedences(self) -> list[Precedence]:
        stated = {(first, job.id) for job in self.week.jobs for first in job.after}
        implied: set[tuple[str, str]] = set()
        if self.week.settings.upstream_first:
            planned = {job.id: self.areas[job.id] for job in self.week.jobs if not job.fault}
            feeds = feeding_pairs(self.network, planned, meshed=bool(self.paralleled.any()))
            together = {frozenset(pair) for pair in self.together}
            implied = {pair for pair in feeds if pair[::-1] not in feeds and frozenset(pair) not in together}
        return sorted(Precedence(*pair, stated=pair in stated) for pair in stated | implied)

    @cached_property
    def apart(self) -> list[tuple[str, str]]:
        """The pairs of jobs that must not overlap."""
        return sorted({(min(job.id, other), max(job.id, other)) for job in self.week.jobs for other in job.not_with})

    @cached_property
    def together(self) -> list[tuple[str, str]]:
        """The pairs of jobs that must run together."""
        jobs = self.week.jobs
        return sorted({(min(job.id, other), max(job.id, other)) for job in jobs for other in job.together_with})

    def change_cost(self, switch: str) -> float:
        own = self.network.branch(switch).change_cost
        return self.week.settings.change_cost if own is None else own

    def away_cost(self, switch: str) -> float:
        own = self.network.branch(switch).away_cost
        return self.week.settings.away_cost if own is None else own

    def outage(self, plan: Plan, job: Job) -> range:
        """The slots in which a job's area is isolated. One past the last slot means that it outlasts the week.

        A fault is out while it waits for a crew, and for good if it is left out.
        """
        booking = plan.jobs.get(job.id)
        if booking is None and self.areas[job.id].sources:  # no plan can isolate it
            return range(0)
        beyond = len(self.slots) + 1
        if job.fault:
            since = plan.history.faults_from.get(job.id, job.earliest) if plan.history else job.earliest
            if booking is None:
                return range(max(since, 1), beyond + 1 if since < beyond else 0)
            return range(max(min(since, booking.start), 1), min(booking.end, beyond) + 1)
        return range(max(booking.start, 1), min(booking.end, beyond) + 1) if booking else range(0)
