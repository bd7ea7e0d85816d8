"""What a replan inherits from the plan that is being carried out."""

from collections.abc import Iterator
from dataclasses import dataclass

from planets.errors import InputError, Problem
from planets.plan.case import Case
from planets.plan.model import History, Plan, Step
from planets.week.model import Job
from planets.words import counted, listing


@dataclass(frozen=True)
class Replanning:
    history: History
    previous: Plan

    @property
    def steps_done(self) -> list[Step]:
        return [step for step in self.previous.steps or () if step.before_slot < self.history.now]


def history_of(case: Case, previous: Plan, now: int) -> History:
    """Raises InputError if the previous plan and the present tables contradict each other."""
    if problems := list(_plan_problems(case, previous, now)) or list(_fact_problems(case, previous, now)):
        raise InputError(problems)
    faults = {job.id: _isolated_from(case, previous, job, now) for job in case.week.jobs if job.fault}
    return History(now, dict(previous.jobs), faults)


def history_notes(case: Case, history: History) -> Iterator[str]:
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
    if known and since < now and case.areas[fault.id].border <= previous.slots[since - 1].open:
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
