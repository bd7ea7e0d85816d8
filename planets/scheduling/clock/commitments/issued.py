"""The outages of a previous plan, tried against today's inputs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from planets.plan.timeline import work_minutes
from planets.scheduling.clock.commitments.course import Course
from planets.scheduling.clock.master.constraints import Constraints, Occupancy
from planets.scheduling.clock.master.resources import Resource
from planets.scheduling.clock.outages.outage import Outage, Work
from planets.scheduling.clock.outages.steps import isolations
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.reduction.network import NORMAL
from planets.switching.errors import NoSafeOrderError
from planets.switching.precautions import sources_to_isolate
from planets.week.model import OPERATOR


def suits(problem: ClockProblem, course: Course) -> bool:
    """Whether its steps to come still isolate the right areas, with switches that may be moved."""
    outage, done = course.outage(problem), len(course.done)
    for k in outage.operations:
        step = outage.steps[k]
        if k >= done and step.switch:
            branch = problem.case.network.branch(step.switch)
            was_off = problem.grid.network.branch_index[step.switch] not in outage.states[k].off
            opens = branch.normally_open == was_off
            if (
                not branch.operable
                or step.switch in {*problem.stuck, *problem.barred}
                or opens == (step.action == "close")
            ):
                return False
        elif k >= done and step.generator not in problem.week.generator_by_id:
            return False
    at_work = {step.job for step, _ in course.to_come if step.action == "release"}
    return outage.final_state == NORMAL and all(is_secured(problem, outage, job) for job in at_work)


def is_secured(problem: ClockProblem, outage: Outage, job: str) -> bool:
    """Whether an outage locks, isolates and earths a job's area as that is now."""
    if job not in problem.week.job_by_id:
        return False
    own = [step for step in outage.steps if step.job == job]
    locks, nodes = {s.switch for s in own if s.action == "lock"}, {s.node for s in own if s.action == "isolate"}
    permit = next(k for k, step in enumerate(outage.steps) if (step.action, step.job) == ("permit", job))
    state = next((outage.states[k] for k in reversed(outage.operations) if k < permit), NORMAL)
    return (
        locks >= problem.case.areas[job].border
        and nodes.issuperset(sources_to_isolate(problem.case, job))
        and problem.areas[job] <= problem.grid.dead(state)
        and any(step.action == "earth" for step in own)
    )


def with_short_times(outage: Outage, done: int = 0) -> Outage:
    """The same outage, once it is known which of its operations leave a parallel or an overload."""
    problem, brief = outage.problem, set[int]()
    for run in outage.runs if done < len(outage.steps) else ():
        before = next((outage.states[k] for k in reversed(outage.operations) if k < run.first), NORMAL)
        states = problem.grid.to_state(before), problem.grid.to_state(outage.states[run.last])
        jobs = isolations(problem, outage.secured_before(run), outage.secured_after(run))
        with suppress(NoSafeOrderError):
            steps, demands = (
                outage.steps[run.first : run.last + 1],
                problem.demand.net_kva([problem.demand.factors.min(axis=0)]),
            )
            judged = problem.sequencer.follow(*states, demands, steps, jobs)
            brief.update(k for k, each in enumerate(judged, run.first) if each.brief and k >= done - 1)
    outage.brief = frozenset(brief)
    return outage


def work_to_place(
    problem: ClockProblem, committed: Sequence[Course], issued: Sequence[Course]
) -> dict[str, list[Work]]:
    """What is left of each job, in the parts that the previous plan has for it if they still add up."""
    works = {}
    for job in (job.id for job in problem.week.jobs if not job.fault):
        begun = [course for course in committed if job in course.jobs]
        left = work_minutes(problem.week, job) - sum(end - start for each in begun for start, end in each.sittings(job))
        if left > 0 and all(job in course.unfinished for course in begun):
            parts = [sum(end - start for start, end in course.sittings(job)) for course in issued if job in course.jobs]
            may_be_split = len(parts) == 1 or problem.job(job).split == "restore"
            parts, first = parts if sum(parts) == left and may_be_split else [left], int(bool(begun))
            works[job] = [Work(job, minutes, k, first + len(parts)) for k, minutes in enumerate(parts, first)]
    return works


def issued_timetables(
    problem: ClockProblem, issued: Iterable[Course], works: Mapping[str, Sequence[Work]]
) -> Iterator[Timetable]:
    """Those that still do just the work that there is, with time for each step."""
    seen: Counter[str] = Counter()
    for course in issued:
        own = [works[job][seen[job]] for job in course.jobs if len(works.get(job, ())) > seen[job]]
        seen.update(course.jobs)
        lengths = [sum(end - start for start, end in course.sittings(job)) for job in course.jobs]
        may_be_held = all(len(course.sittings(w.job)) == 1 or problem.job(w.job).split != "no" for w in own)
        if own and [work.minutes for work in own] == lengths and may_be_held and suits(problem, course):
            timetable = course.timetable(with_short_times(course.outage(problem, sorted(own))))
            if timetable.keeps_its_lags():
                yield timetable


def still_possible(constraints: Constraints, timetables: Iterable[Timetable]) -> list[Scheduled]:
    """As many as can stay as they are. Approved and notified work has first call on what the faults leave."""
    problem, kept = constraints.problem, list[Scheduled]()
    occupancy = Occupancy(constraints, ())

    def precedence(timetable: Timetable) -> tuple[bool, int]:
        jobs = [problem.job(work.job) for work in timetable.outage.works]
        return not any(job.approved or problem.fixed_start(job.id) is not None for job in jobs), timetable.extent.start

    for each in (Scheduled(timetable, 0) for timetable in sorted(timetables, key=precedence)):
        # Its operators had real rounds, which may be tighter than the model allows. The roster tries them.
        fits = occupancy.starts(each.timetable, but_for=Resource("resource", OPERATOR)).contains(0)
        if fits and not constraints.failures([*kept, each]):
            kept.append(each)
            occupancy.add(each)
    while lacking := [each for each in kept if not _is_whole(problem, each, [*constraints.committed, *kept])]:
        kept = [each for each in kept if each not in lacking]
    return kept


def _is_whole(problem: ClockProblem, scheduled: Scheduled, schedule: Sequence[Scheduled]) -> bool:
    """Whether the other parts of its jobs are there, and the jobs that they come after."""
    works = [work for each in schedule for work in each.outage.works]
    ended = {work.job for work in works if work.ends_job}
    return all(
        ended.issuperset(problem.job(own.job).after) and len({w.part for w in works if w.job == own.job}) == own.parts
        for own in scheduled.outage.works
    )
