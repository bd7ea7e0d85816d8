"""What a plan means for each slot: its load flow, its resources and its generators."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import fsum

import numpy as np

from planets.network.flow import Flow
from planets.network.model import Mask, State
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.plan.outages import runs
from planets.plan.score import dead_nodes, operations, unserved_kwh
from planets.week.model import Generator, Resource


@dataclass(frozen=True, slots=True)
class Extreme:
    """The highest loading (1.0 is the rating) or the lowest voltage (per unit), with where and when it is."""

    value: float
    element: str
    slot: int


@dataclass(frozen=True, kw_only=True)
class SlotFacts:
    number: int
    start: datetime
    end: datetime
    state: State
    flow: Flow
    dead: Mask  # by node: supplied in the normal state, and not here
    running: tuple[str, ...]  # jobs
    isolated: tuple[str, ...]  # jobs whose area is out: those running, and faults that wait
    changed: frozenset[str]  # switches that differ from the slot before
    off_normal: frozenset[str]
    loading: Extreme | None  # none without ratings
    voltage: Extreme | None
    normal_loss_kw: float  # what the normal state would lose at this demand
    customers_off: int
    unserved_kwh: float


@dataclass(frozen=True, slots=True)
class ResourceUse:
    """Both tuples start at slot 1."""

    resource: Resource
    used: tuple[float, ...]
    capacity: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class GeneratorRun:
    generator: Generator
    node: str
    slots: range
    peak_kva: float


def slot_facts(case: Case, plan: Plan) -> Iterator[SlotFacts]:
    network, calendar = case.network, case.week.calendar
    flows, dead, changed = _flows(case, plan), dead_nodes(case, plan), operations(case, plan)
    lost = unserved_kwh(case, dead)
    customers = np.array([node.customers for node in network.nodes], dtype=int)
    outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
    rated = np.flatnonzero(np.isfinite(network.max_a))
    for slot, state in enumerate(plan.slots, 1):
        flow, loading, voltage = flows[slot], None, None
        if flow.converged and rated.size:
            loading = Extreme(flow.max_loading, network.branches[rated[flow.loading[rated].argmax()]].id, slot)
        if flow.converged:
            voltage = Extreme(flow.min_v_pu, network.nodes[np.nanargmin(flow.v_pu)].id, slot)
        yield SlotFacts(
            number=slot,
            start=calendar.start(slot),
            end=calendar.end(slot),
            state=state,
            flow=flow,
            dead=dead[slot - 1],
            running=tuple(job for job in outages if job in plan.jobs and slot in plan.jobs[job]),
            isolated=tuple(job for job, slots in outages.items() if slot in slots),
            changed=changed[slot - 1],
            off_normal=state.open ^ network.normal.open,
            loading=loading,
            voltage=voltage,
            normal_loss_kw=case.normal_flows[slot].loss_kw,
            customers_off=int(customers[dead[slot - 1]].sum()),
            unserved_kwh=float(lost[slot - 1].sum()),
        )


def resource_use(case: Case, slots: Sequence[SlotFacts]) -> Iterator[ResourceUse]:
    jobs = case.week.job_by_id
    for resource in case.week.resources:
        used = tuple(fsum(jobs[job].needs.get(resource.id, 0) for job in slot.running) for slot in slots)
        yield ResourceUse(resource, used, tuple(map(resource.capacity_in, case.slots)))


def generator_runs(case: Case, slots: Sequence[SlotFacts]) -> Iterator[GeneratorRun]:
    output_kva = defaultdict[tuple[str, str], dict[int, float]](dict)
    for slot in slots:
        for placed in sorted(slot.state.generators):
            infeed = slot.flow.infeed_kva[case.network.node_index[placed.node]]
            output_kva[placed.generator, placed.node][slot.number] = abs(infeed)
    for (unit, node), by_slot in output_kva.items():
        for run in runs([*by_slot]):
            yield GeneratorRun(case.week.generator_by_id[unit], node, run, max(by_slot[slot] for slot in run))


def _flows(case: Case, plan: Plan) -> dict[int, Flow]:
    slots_of = defaultdict(list)
    for slot, state in enumerate(plan.slots, 1):
        slots_of[state].append(slot)
    flows = {slot: case.normal_flows[slot] for slot in slots_of.pop(case.network.normal, [])}
    for state, slots in slots_of.items():
        solved = case.load_flow.solve_demands(state, [case.network.net_kva(slot) for slot in slots])
        flows.update(zip(slots, solved, strict=True))
    return flows
