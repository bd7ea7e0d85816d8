"""What a replan inherits from the plan that is being carried out."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Self

from planets.errors import InputError, Problem
from planets.plan.case import Case
from planets.plan.model import History, Plan, Step
from planets.scheduling.reduction import problem as reduced
from planets.scheduling.reduction.loops import TieLoops
from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.tasks import Dates
from planets.week.model import Job
from planets.words import counted, listing


@dataclass(frozen=True)
class Replanning:
    history: History
    previous: Plan  # less what did not happen
    notes: tuple[str, ...]

    @classmethod
    def of(cls, case: Case, previous: Plan, now: int) -> Self:
        """Raises InputError if the previous plan and the present tables contradict each other."""
        if problems := list(_plan_problems(case, previous, now)):
            raise InputError(problems)
        begun = {job for job, booking in previous.jobs.items() if booking.start < now}
        missed = [job for job in case.week.jobs if job.missed and job.id in begun]
        faults = {job.id: _isolated_from(case, previous, job, now) for job in case.week.jobs if job.fault}
        previous, notes = _without(case, previous, now, missed) if missed else (previous, [])
        if problems := list(_fact_problems(case, previous, now)):
            raise InputError(problems)
        history = History(now, dict(previous.jobs), faults)
        return cls(history, previous, (*notes, *_history_notes(case, history)))

    @property
    def steps_done(self) -> list[Step]:
        return [step for step in self.previous.steps or () if step.before_slot < self.history.now]


def repair_notes(problem: reduced.Problem, dates: Dates) -> Iterator[str]:
    """Each repair that leaves customers off and yet has to wait."""
    label = problem.case.week.calendar.label
    for job in problem.policies.urgent:
        if (booking := dates[job]) and booking.start > problem.tasks[job].bookings[0].start:
            yield (
                f"{job} leaves customers off, but its repair waits until {label(booking.start)}. Work that has begun "
                "or cannot move goes first, and so does a larger fault. Add crews, or free the other jobs' dates."
            )


def _without(case: Case, previous: Plan, now: int, missed: Collection[Job]) -> tuple[Plan, list[str]]:
    """The plan less these jobs, and less the switching that served only them. A fault stays isolated all the same."""
    problem = reduced.Problem(case, {}, None, previous)
    grid, loops, states = problem.grid, TieLoops(problem), list(previous.slots)
    gone = {job.id for job in missed}
    undone = {job.id for job in missed if not job.fault}
    shared: set[str] = set()
    for slot, state in enumerate(problem.previous[: now - 1], start=1):
        out = [job.id for job in case.week.jobs if job.id not in undone and slot in case.outage(previous, job)]
        out += [job for job, booking in previous.jobs.items() if job not in problem.tasks and slot in booking]
        # Where a job that was out is no longer in the sheet, what served it cannot be told.
        known = problem.tasks.keys() >= set(out)
        needed = _serving(loops, state, out) if known else state.off
        spare = _serving(loops, state, undone) - needed
        shared.update(job for job in undone if slot in previous.jobs[job] and problem.tasks[job].border & needed)
        feeders = problem.feeders(spare) - problem.feeders(needed)
        units = frozenset(unit for unit in state.generators if grid.feeder_of[grid.site(unit)] not in feeders)
        states[slot - 1] = grid.to_state(SwitchState(state.off - spare, units))
    notes = [
        f"The switching for {job} is taken as done, because it was shared with other work. Make sure that it was."
        if job in shared
        else f"The switching for {job} is taken as not done. Make sure that its switches are in their normal position."
        for job in sorted(undone)
    ]
    jobs = {job: booking for job, booking in previous.jobs.items() if job not in gone}
    return replace(previous, jobs=jobs, slots=tuple(states), steps=None), notes


def _serving(loops: TieLoops, state: SwitchState, jobs: Collection[str]) -> frozenset[int]:
    problem = loops.problem
    return loops.related(state, problem.feeders(link for job in jobs for link in problem.tasks[job].border))


def _history_notes(case: Case, history: History) -> Iterator[str]:
    """Where work that has begun no longer agrees with the job sheet. It goes on all the same."""
    calendar, running = case.week.calendar, []
    for job in case.week.jobs:
        before = history.jobs.get(job.id)
        if before and before.start < history.now <= (end := before.start + job.duration - 1):
            running.append((job, end))
            if job.due is not None and not job.soft_due and end > job.due:
                yield f"{job.id} is under way and will miss its due date."
        if before and before.start < history.now and job.fixed not in (None, before.start):
            yield f"{job.id} began at {calendar.label(before.start)}, so its `fixed` date is ignored."
    for resource in case.week.resources:
        for slot in case.slots[history.now - 1 :]:
            users = [job for job, end in running if end >= slot and job.needs.get(resource.id)]
            if (need := sum(job.needs[resource.id] for job in users)) > resource.capacity_in(slot):
                yield (
                    f"Work under way ({listing(job.id for job in users)}) needs {need:g} of `{resource.id}` at "
                    f"{calendar.label(slot)}, but there are {resource.capacity_in(slot):g}."
                )
                break


def _isolated_from(case: Case, previous: Plan, fault: Job, now: int) -> int:
    """A fault is out from its `earliest`, but not from before the first plan that knew of it took effect."""
    since = max(previous.history.faults_from.get(fault.id, 1) if previous.history else 1, fault.earliest)
    known = fault.id in previous.jobs or fault.id in previous.deferred
    checked = previous.slots[since - 1 : now - 1 if fault.missed else since]
    if known and since < now and all(case.areas[fault.id].border <= state.open for state in checked):
        return since
    return max(fault.earliest, now)


def _plan_problems(case: Case, previous: Plan, now: int) -> Iterator[Problem]:
    network, calendar = case.network, case.week.calendar
    if len(previous.slots) != len(calendar):
        message = f"The previous plan has {counted(len(previous.slots), 'slot')}, but the week has {len(calendar)}."
        yield Problem(message, "Replan with the calendar that the plan was made for.")
    if previous.starts_at not in (None, calendar.start(1)):
        message = f"The previous plan starts on {previous.starts_at:%Y-%m-%d %H:%M}, but this week does not."
        yield Problem(message, f"Set week_start to {previous.starts_at:%Y-%m-%d} in the settings.")
    if now not in calendar.numbers:
        yield Problem(f"Slot {now} is not in the week.", f"Give --now a slot from 1 to {len(calendar)}.")
    elif now < previous.now:
        message = f"The previous plan was itself made for slot {previous.now}, and slot {now} had passed by then."
        yield Problem(message, f"Give --now {previous.now} or later, or start from the plan before it.")
    opened = frozenset[str]().union(*(state.open for state in previous.slots))
    unknown = [s for s in opened if s not in network.branch_index or network.branch(s).switch is None]
    placed = {unit for state in previous.slots for unit in state.generators}
    unknown += [unit.node for unit in placed if unit.node not in network.node_index]
    if unknown:
        message = f"The previous plan uses {listing(sorted(set(unknown)))}, which this network does not have."
        yield Problem(message, "Replan with the network that the plan was made for.")
    used = {unit.generator for state in previous.slots[: max(now - 1, 0)] for unit in state.generators}
    if withdrawn := sorted(used - case.week.generator_by_id.keys()):
        yield Problem(f"Generator {listing(withdrawn)} has already run this week.", "Keep its row in the table.")


def _fact_problems(case: Case, previous: Plan, now: int) -> Iterator[Problem]:
    network = case.network
    for job in case.week.jobs:
        before = previous.jobs.get(job.id)
        if before and before.end < now - 1 and before.start + job.duration > now:
            message = f"{job.id} was handed back after slot {before.end}, so it cannot still be running in slot {now}."
            remedy = f"Add the rest of the work as a new job, or replan with --now {before.end + 1}."
            yield Problem(message, remedy, job.origin, "duration")
    for switch in sorted(previous.slots[now - 2].open ^ network.normal.open) if now > 1 else ():
        if network.branch(switch).locked:
            message = f"{switch} is locked, but the previous plan has it out of its normal position now."
            remedy = "Unlock it, or make its present position the normal one."
            yield Problem(message, remedy, network.branch(switch).origin, "locked")
