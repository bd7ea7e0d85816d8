"""The plan that is being carried out, as the courses of its outages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy.cluster.hierarchy import DisjointSet

from planets.errors import InputError, Problem
from planets.network.radiality import loops
from planets.plan.case import Case
from planets.plan.model import History, Plan, Step
from planets.plan.timeline import with_sittings
from planets.scheduling.clock.commitments.course import PRECAUTIONS, Course, Timed
from planets.scheduling.clock.outages.outage import OPERATIONS
from planets.scheduling.clock.problem import whole
from planets.sheets.outages import outages_of
from planets.sheets.replay import Replay
from planets.words import listing


def history_of(case: Case, previous: Plan, now: int) -> History:
    """Raises InputError if the previous plan does not suit these inputs."""
    if problems := list(_problems(case, previous, now)):
        raise InputError(problems)
    missed = {job.id for job in case.week.jobs if job.missed}
    booked = with_sittings(case.week, previous).jobs
    return History(now, {job: at for job, at in booked.items() if job not in missed or at.start >= now})


def courses_of(case: Case, previous: Plan, history: History) -> list[Course]:
    """With every step still to come. A job that did not happen has none, and nor has an outage of such jobs alone."""
    replay = Replay(case, previous)
    together = DisjointSet(range(len(replay.steps)))
    for first, *others in (*(outage.steps for outage in outages_of(replay)), *replay.departures.items()):
        for other in others:
            together.merge(first, first if other is None else other)

    courses, last = [], {step.job: k for k, step in enumerate(replay.steps) if step.action == "permit"}
    missed = last.keys() - history.jobs.keys()
    for positions in sorted(map(sorted, together.subsets())):
        steps = [Timed(replay.steps[k], whole(replay.timeline.minutes[k])) for k in _in_whole_runs(replay, positions)]
        jobs = {step.job for step, _ in steps if step.action == "permit"}
        if jobs and jobs <= missed:
            continue
        named = {job for step, _ in steps for job in (step.job, *(step.serves if step.action == "trip" else ()))}
        course = Course(
            to_come=tuple(each for each in steps if each.step.action in OPERATIONS or each.step.job not in missed),
            faults=frozenset(job.id for job in case.week.jobs if job.fault and job.id in named - missed),
            unfinished=frozenset(job for job in jobs if last[job] not in positions or job in previous.deferred),
        )
        courses += [course] if course.steps else []
    return courses


def _in_whole_runs(replay: Replay, positions: Sequence[int]) -> Iterator[int]:
    """The precautions that a second operator takes during a run of operations are put after it."""
    case, between, last = replay.case, list[int](), None
    for k in (k for k in positions if replay.steps[k].action in (*OPERATIONS, *PRECAUTIONS)):
        if replay.steps[k].action in PRECAUTIONS:
            between.append(k)
            continue
        only_locks = all(replay.steps[j].action == "lock" for j in between)
        if last is None or not (only_locks or loops(case.network, replay.after(last).state, case.paralleled)):
            yield from between
            between.clear()
        yield (last := k)
    yield from between


def with_other_steps(previous: Plan, done: list[Step], originals: dict[int, Step]) -> Iterator[Step]:
    """Steps of other names, such as `disable`, stay with the step that they were done with.

    `originals` gives, by position in `done`, the step of the previous plan that each is.
    """
    steps = previous.steps or ()
    position = {id(step): k for k, step in enumerate(steps)}
    taken: set[int] = set()

    def beside(k: int, way: int) -> Iterator[int]:
        j = k + way
        while 0 <= j < len(steps) and steps[j].action not in (*OPERATIONS, *PRECAUTIONS) and j not in taken:
            if way > 0 and steps[j].action in ("disable", "warn"):  # they go before their step
                return
            taken.add(j)
            yield j
            j += way

    for n, step in enumerate(done):
        if (k := position.get(id(originals.get(n)))) is None:
            yield step
            continue
        moved = step.time != steps[k].time
        for j in (*sorted(beside(k, -1)), k, *beside(k, 1)):
            yield step if j == k else replace(steps[j], time=step.time) if moved else steps[j]


def _problems(case: Case, previous: Plan, now: int) -> Iterator[Problem]:
    horizon, network, steps = case.horizon, case.network, previous.steps or ()
    if previous.slots or any(step.time is None for step in steps):
        yield Problem("The previous plan is in slots, but the week is on the clock.", "Plan the week afresh.")
        return
    if not 0 <= now <= horizon.minutes:
        within = f"Give --now a time from {horizon.start:%Y-%m-%d %H:%M} to {horizon.end:%Y-%m-%d %H:%M}."
        yield Problem(f"{horizon.label(now)} is not in the horizon.", within)
    elif previous.history and now < previous.now:
        message = f"The previous plan was itself made at {horizon.label(previous.now)}, after {horizon.label(now)}."
        yield Problem(message, "Give a later --now, or start from the plan before it.")
    if steps and steps[0].time and horizon.minute(steps[0].time) < 0:
        message = f"The previous plan has steps from {steps[0].time:%Y-%m-%d %H:%M}, before this horizon starts."
        yield Problem(message, "Replan with the week_start that the plan was made for.")
    unknown = {step.switch for step in steps if step.switch and step.switch not in network.branch_index}
    unknown |= {step.node for step in steps if step.node and step.node not in network.node_index}
    if unknown:
        message = f"The previous plan uses {listing(sorted(unknown))}, which this network does not have."
        yield Problem(message, "Replan with the network that the plan was made for.")
    used = {step.generator for step in steps if step.generator and step.time and horizon.minute(step.time) < now}
    if withdrawn := sorted(used - case.week.generator_by_id.keys()):
        yield Problem(f"Generator {listing(withdrawn)} has already run this week.", "Keep its row in the table.")
    for entry in case.week.log:
        if horizon.minute(entry.time) > now:
            message = f"This has not happened yet at {horizon.label(now)}."
            yield Problem(message, "Correct its time, or give a later --now.", entry.origin, "time")
