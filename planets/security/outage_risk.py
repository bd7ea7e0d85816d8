"""What each outage of a plan puts at risk: who is on a single supply, the worst next fault, and what to do then."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from planets.network.model import Complexes, Mask, Network, State
from planets.network.topology import feeder_heads, live_nodes
from planets.plan.areas import WorkArea
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.risk import Risk
from planets.plan.timeline import Timeline
from planets.security.contingencies import Contingencies
from planets.security.protection import border, zone_name
from planets.security.restoration import Restorer
from planets.security.search import Effort
from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Sequencer
from planets.words import counted, listing

Key = TypeVar("Key", bound=Hashable)

_EFFORT = 2_000  # of the search for each fault. It is the same for every outage, so that a replan changes no sheet
_SCREENING = Effort(_EFFORT, 0, screening=True)
_CANDIDATES = 3  # faults studied of each kind: those that cut most paths, and those at the heads of the fullest feeders
_MOST_STEPS_SAID = 12


class Exposure(NamedTuple):
    """An outage at one moment."""

    jobs: tuple[str, ...]
    state: State
    demand: Complexes  # net kVA by node
    others: tuple[str, ...] = ()  # the other jobs whose areas are out then


@dataclass(frozen=True)
class NextFault:
    """Where the network counts no customers, each node with demand counts as one."""

    place: str
    nodes: tuple[int, ...]  # of its zone, as positions in the network
    interrupted: int
    stranded: int  # outside the zone, after the steps
    steps: tuple[Step, ...]  # the trips, then the switching
    recall: tuple[str, ...]  # the jobs to hand back, where that would bring more customers back
    recall_minutes: int | None  # None if a job does not say
    stranded_after_recall: int


@dataclass(frozen=True)
class OutageRisk:
    customers: int  # whom one more fault would leave with no path to a source, though normally it would not
    single_supply: frozenset[int]  # their nodes, as positions in the network
    worst: NextFault | None  # None if the outage weakens no feeder
    sentences: tuple[str, ...]  # all of this, ready to print


def outage_risks_of_plan(case: Case, plan: Plan, outages: Mapping[Key, Collection[str]]) -> dict[Key, OutageRisk]:
    """For each outage, given by its jobs, at the moment when it puts most at risk. One that never happens has none."""
    study = RiskStudy(case)
    moments = list(_moments_on_the_clock(case, plan) if case.week.horizon else _moments_in_slots(case, plan))
    risks = {}
    for key, jobs in outages.items():
        exposures = [
            Exposure(own, moment.state, moment.demand, tuple(job for job in moment.jobs if job not in jobs))
            for moment in moments
            if (own := tuple(job for job in moment.jobs if job in jobs))
        ]
        if exposures:
            risks[key] = study.assess(max(exposures, key=study.severity))
    return risks


class RiskStudy:
    def __init__(self, case: Case) -> None:
        self._case, self._network, self._risk = case, case.network, Risk(case.network)
        self._restorer = Restorer(Sequencer.of(case), effort=_EFFORT)

    def severity(self, exposure: Exposure) -> tuple[int, float]:
        return self._customers(self._at_risk(exposure)), float(exposure.demand.real.sum())

    def assess(self, exposure: Exposure) -> OutageRisk:
        at_risk = self._at_risk(exposure) & live_nodes(self._network, exposure.state)
        customers, worst = self._customers(at_risk), self._worst(exposure, at_risk)
        sentences = tuple(_sentences(self._network, customers, worst))
        return OutageRisk(customers, frozenset(np.flatnonzero(at_risk).tolist()), worst, sentences)

    def _at_risk(self, exposure: Exposure) -> Mask:
        own, others = self._areas(exposure.jobs), self._areas(exposure.others)
        return self._risk.nodes(own) | self._risk.nodes(own + others, beyond=others)

    def _worst(self, exposure: Exposure, at_risk: Mask) -> NextFault | None:
        """The fault that strands most of those whom it would not strand without this outage."""
        own, out = self._areas(exposure.jobs), self._areas(exposure.jobs + exposure.others)
        faults = Contingencies(self._restorer.backfeeds, exposure.state, exposure.demand, out, as_found=False)

        def harm(zone: int) -> tuple[int, int, int]:
            fault = faults.of_zone(zone, _SCREENING)
            stranded = self._customers(fault.stranded)
            anyway = stranded and self._customers(faults.of_zone(zone, _SCREENING, own).stranded)
            return max(stranded - anyway, 0), stranded, self._customers(fault.interrupted)

        zone = max(self._candidates(exposure, at_risk), key=harm, default=None)
        return None if zone is None else self._response(exposure, faults, zone)

    def _candidates(self, exposure: Exposure, at_risk: Mask) -> list[int]:
        """Zones to study, on the feeders that the outage has changed or left on a single supply."""
        network, risk = self._network, self._risk
        heads = feeder_heads(network, exposure.state)
        own = self._areas(exposure.jobs)
        inside = [n for area in own for n in area.nodes]
        normal_heads = np.array(self._restorer.sequencer.sections.normal_heads)
        touched = at_risk | (np.isin(normal_heads, normal_heads[inside]) & (normal_heads >= 0))
        touched[network.ends[[network.branch_index[switch] for area in own for switch in area.border]]] = True
        feeders = [b for b in np.unique(heads[touched]).tolist() if b >= 0]
        feeders.sort(key=lambda b: -self._customers(heads == b))
        first_zones = [int(risk.zone_of[n]) for b in feeders for n in network.ends[b].tolist() if heads[n] == b]

        others = self._areas(exposure.others)
        cut_off = risk.dependence(own + others).behind(risk.zone_customers)
        cut_off -= risk.dependence(others).behind(risk.zone_customers)
        on_feeders = np.unique(risk.zone_of[np.isin(heads, feeders)])
        cut_vertices = [
            z for z in on_feeders[np.argsort(-cut_off[on_feeders], kind="stable")].tolist() if cut_off[z] > 0
        ]
        at_sources = set(risk.zone_of[network.sources].tolist())
        kinds = ([z for z in zones if z not in at_sources][:_CANDIDATES] for zones in (cut_vertices, first_zones))
        return list(dict.fromkeys(zone for kind in kinds for zone in kind))

    def _response(self, exposure: Exposure, faults: Contingencies, zone: int) -> NextFault:
        fault = faults.of_zone(zone, _SCREENING)
        network, nodes = self._network, frozenset(fault.nodes)
        area = WorkArea(nodes, self._restorer.backfeeds.ids(border(network, nodes)), frozenset())
        out = self._areas(exposure.jobs + exposure.others)
        try:
            restoration = self._restorer.restore(exposure.state, area, exposure.demand, out)
            steps, live = restoration.steps, live_nodes(network, restoration.state)
            stranded = self._customers([n for n in fault.interrupted - nodes if not live[n]])
        except NoSafeOrderError:
            steps, stranded = (), self._customers(fault.interrupted - nodes)
        jobs = [self._case.week.job_by_id[job] for job in exposure.jobs]
        anyway = stranded
        if stranded and not any(job.fault for job in jobs):
            anyway = self._customers(faults.of_zone(zone, Effort(_EFFORT, 0), self._areas(exposure.jobs)).stranded)
        helps = anyway < stranded
        minutes = [job.recall for job in jobs if job.recall is not None]
        return NextFault(
            place=zone_name(network, fault.nodes),
            nodes=fault.nodes,
            interrupted=self._customers(fault.interrupted),
            stranded=stranded,
            steps=steps,
            recall=exposure.jobs if helps else (),
            recall_minutes=max(minutes) if helps and len(minutes) == len(jobs) else None,
            stranded_after_recall=anyway if helps else stranded,
        )

    def _areas(self, jobs: Collection[str]) -> list[WorkArea]:
        return [self._case.areas[job] for job in jobs]

    def _customers(self, nodes: Mask | Collection[int]) -> int:
        return int(self._risk.node_customers[nodes if isinstance(nodes, np.ndarray) else list(nodes)].sum())


def _moments_in_slots(case: Case, plan: Plan) -> Iterator[Exposure]:
    out = {job.id: case.outage(plan, job) for job in case.week.jobs}
    for slot, state in zip(case.slots, plan.slots, strict=False):
        if jobs := tuple(job for job, slots in out.items() if slot in slots):
            yield Exposure(jobs, state, case.network.net_kva(slot))


def _moments_on_the_clock(case: Case, plan: Plan) -> Iterator[Exposure]:
    """The start of each sitting, with the highest demand that the sitting sees."""
    timeline, week = Timeline(case, plan.steps or ()), case.week
    sittings = {job: own for job, own in timeline.sittings.items() if own and job in week.job_by_id}
    since = {job: own[0].start for job, own in sittings.items()} | {j.id: j.earliest for j in week.jobs if j.fault}
    until = {job: sittings[job][-1].end if job in sittings else np.inf for job in since}
    demands: dict[int, Complexes] = {}
    for start, end in sorted({sitting for own in sittings.values() for sitting in own}):
        state, periods = timeline.stage_at(start).state, timeline.periods_between(start, end)
        demands |= {k: case.network.net_kva(case.periods[k].factors) for k in periods if k not in demands}
        jobs = tuple(job for job in since if since[job] <= start < until[job] and case.areas[job].border <= state.open)
        yield Exposure(jobs, state, max((demands[k] for k in periods), key=lambda kva: kva.real.sum()))


def _sentences(network: Network, customers: int, worst: NextFault | None) -> Iterator[str]:
    noun = "customer" if any(node.customers for node in network.nodes) else "load point"
    if customers:
        yield f"{counted(customers, noun)} {'is' if customers == 1 else 'are'} on a single supply during this outage."
    else:
        yield "This outage leaves nobody on a single supply who normally has two."
    if worst is None:
        return
    left = (
        f"{worst.stranded:,} outside it cannot be switched back"
        if worst.stranded
        else "all outside it can be switched back"
    )
    yield f"The worst next fault is in {worst.place}: it interrupts {counted(worst.interrupted, noun)}, and {left}."
    if moves := [f"{step.action} {step.switch or step.generator}" for step in worst.steps if step.by != "protection"]:
        rest = f", and {len(moves) - _MOST_STEPS_SAID} more steps" * (len(moves) > _MOST_STEPS_SAID + 1)
        yield f"Switching then: {', '.join(moves[:_MOST_STEPS_SAID] if rest else moves)}{rest}."
    if worst.recall:
        notice = "" if worst.recall_minutes is None else f" (recall time {worst.recall_minutes} min)"
        gain = counted(worst.stranded - worst.stranded_after_recall, f"more {noun}")
        yield f"Recall the crew of {listing(worst.recall)}{notice}: with the area back, {gain} can be supplied."
