"""What a plan means for each job: its dates, its isolation, and how the customers beyond it are kept on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from planets.network.model import Network, State
from planets.network.topology import feeder_heads, live_nodes
from planets.plan.areas import WorkArea
from planets.plan.case import Case
from planets.plan.causes import pieces, reach
from planets.plan.model import Booking, Plan
from planets.plan.outages import Cut, customers_at, runs
from planets.switching.hazards import back_feeds
from planets.week.model import Job


@dataclass(frozen=True, slots=True)
class Transfer:
    """Nodes beyond a work area that stay on by another way."""

    ties: tuple[str, ...]  # the normally open switches closed for them
    feeder: str  # their new feeder, by the name or id of its first branch; empty at a substation or on a generator
    generator: str
    nodes: tuple[str, ...]
    customers: int
    slots: range


@dataclass(frozen=True, slots=True, kw_only=True)
class JobFacts:
    job: Job
    booking: Booking | None  # none if it is left out
    start: datetime | None
    end: datetime | None
    due: datetime | None  # the end of its `due` slot
    late_slots: int
    outlasts_week: bool
    left_out: str  # the reason; empty if it is planned
    isolated: range  # the slots in which its area is out: a fault's starts before its crew does
    follows: tuple[str, ...]  # the jobs that must end first, stated or upstream
    area: tuple[str, ...]
    border: tuple[str, ...]
    transfers: tuple[Transfer, ...]
    back_feeds: tuple[str, ...]  # nodes that generate into the dead area
    cuts: tuple[Cut, ...]
    customers: int  # cut off, each counted once
    load_points: int  # the same in nodes
    steps: tuple[int, ...]  # the numbers of the steps done for it


@dataclass(frozen=True, slots=True)
class SharedSwitching:
    """Switches that leave their normal state once for several jobs."""

    jobs: tuple[str, ...]
    switches: tuple[str, ...]

    @property
    def operations_saved(self) -> int:
        """Against each job having these switches changed and changed back for it alone."""
        return 2 * len(self.switches) * (len(self.jobs) - 1)


def job_facts(case: Case, plan: Plan, cuts: Sequence[Cut]) -> Iterator[JobFacts]:
    """The planned jobs in order of start, then those left out."""
    network, calendar = case.network, case.week.calendar
    hazards, supply = back_feeds(case, plan), _Supply(case, plan)
    follows, cuts_of, steps_of = defaultdict(list), defaultdict(list), defaultdict(list)
    for rule in case.precedences:
        follows[rule.then].append(rule.first)
    for cut in cuts:
        for name in cut.cause.jobs:
            cuts_of[name].append(cut)
    for number, step in enumerate(plan.steps or (), 1):
        for name in {step.job, *step.serves}:
            steps_of[name].append(number)

    never = Booking(len(calendar) + 1, 0)
    for job in sorted(case.week.jobs, key=lambda job: plan.jobs.get(job.id, never).start):
        booking, area, isolated = plan.jobs.get(job.id), case.areas[job.id], case.outage(plan, job)
        due = len(calendar) if job.due is None and job.soft_due else job.due
        off = {node for cut in cuts_of[job.id] for node in cut.nodes}
        yield JobFacts(
            job=job,
            booking=booking,
            start=calendar.start(max(booking.start, 1)) if booking else None,
            end=calendar.end(max(booking.end, 1)) if booking else None,
            due=None if due is None else calendar.end(due) if due >= 1 else calendar.start(1),
            late_slots=max(booking.end - due, 0) if booking and due is not None else 0,
            outlasts_week=len(calendar) + 1 in isolated,
            left_out="" if booking else plan.deferred.get(job.id) or "The plan gives no reason.",
            isolated=isolated,
            follows=tuple(follows[job.id]),
            area=tuple(network.nodes[n].id for n in sorted(area.nodes)),
            border=tuple(sorted(area.border)),
            transfers=tuple(supply.transfers(area, isolated)),
            back_feeds=hazards[job.id],
            cuts=tuple(cuts_of[job.id]),
            customers=customers_at(network, off),
            load_points=len(off),
            steps=tuple(steps_of[job.id]),
        )


def shared_switching(case: Case, plan: Plan, jobs: Sequence[JobFacts]) -> Iterator[SharedSwitching]:
    """Jobs share a switch if each needs it off normal, as a border or a tie, and it does not go back between them."""
    normal = case.network.normal.open
    users: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for slot, state in enumerate(plan.slots, 1):
        for switch in sorted(state.open ^ normal):
            users[switch][slot] = []
    for facts in jobs:
        needs = [(switch, facts.isolated) for switch in facts.border if switch not in normal]
        needs += [(tie, transfer.slots) for transfer in facts.transfers for tie in transfer.ties]
        for switch, slots in needs:
            for slot in users[switch].keys() & set(slots):
                users[switch][slot].append(facts.job.id)

    shared = defaultdict(list)
    for switch, by_slot in users.items():
        for slots in runs([*by_slot]):
            shared[tuple(sorted({job for slot in slots for job in by_slot[slot]}))].append(switch)
    return (SharedSwitching(names, tuple(switches)) for names, switches in shared.items() if len(names) > 1)


class _Supply:
    """How each node is fed in each state of a plan."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._network = network = case.network
        self._states = plan.slots
        self._closed = {state: network.closed(state).tolist() for state in {network.normal, *plan.slots}}
        self._live = {state: live_nodes(network, state) for state in set(plan.slots)}
        self._heads = {state: feeder_heads(network, state) for state in set(plan.slots)}

    def transfers(self, area: WorkArea, isolated: range) -> Iterator[Transfer]:
        beyond = _beyond(self._network, area, self._closed[self._network.normal])
        slots_of = defaultdict(list)
        for slot, state in enumerate(self._states, 1):
            for piece in pieces(self._network, beyond, self._closed[state].__getitem__) if slot in isolated else ():
                if self._live[state][min(piece)]:
                    slots_of[self._transfer(piece, state)].append(slot)
        return (replace(moved, slots=run) for moved, slots in slots_of.items() for run in runs(slots))

    def _transfer(self, piece: set[int], state: State) -> Transfer:
        network, closed = self._network, self._closed[state]
        around = [network.branches[b] for n in piece for b, _ in network.neighbours[n] if closed[b]]
        head = self._heads[state][list(piece)].min()
        island = reach(network, piece, lambda b, _: closed[b]) if head < 0 and state.generators else set()
        nodes = tuple(network.nodes[n].id for n in sorted(piece))
        return Transfer(
            ties=tuple(sorted({branch.id for branch in around if branch.normally_open})),
            feeder=(network.branches[head].name or network.branches[head].id) if head >= 0 else "",
            generator="".join(unit.generator for unit in state.generators if network.node_index[unit.node] in island),
            nodes=nodes,
            customers=customers_at(network, nodes),
            slots=range(0),
        )


def _beyond(network: Network, area: WorkArea, normally_closed: list[bool]) -> set[int]:
    """The nodes outside a work area that are normally fed through it alone."""
    sources = set(network.sources.tolist())
    outlets = {far for n in area.nodes for b, far in network.neighbours[n] if normally_closed[b]}
    beyond: set[int] = set()
    for outlet in outlets - area.nodes - sources:
        side = reach(network, [outlet], lambda b, far: normally_closed[b] and not (far in area.nodes or far in sources))
        if not any(normally_closed[b] and far in sources for n in side for b, far in network.neighbours[n]):
            beyond |= side
    return beyond
