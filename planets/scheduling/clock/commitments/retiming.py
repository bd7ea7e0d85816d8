"""Times and operators for what is left of the committed outages, all in one model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from ortools.sat.python.cp_model import Domain

from planets.scheduling.budget import Budget
from planets.scheduling.clock.commitments.course import Course
from planets.scheduling.clock.commitments.step_windows import step_windows
from planets.scheduling.clock.master.roster import roster
from planets.scheduling.clock.outages.outage import OPERATIONS, Outage
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.outages.timing import TimingModel, Windows
from planets.scheduling.clock.problem import ClockProblem, is_trip, whole
from planets.scheduling.clock.windows import ANY_TIME, FAR, common, fitting, over_capacity, without

_EFFORT_PER_STEP = 0.004
_RECENT_MINUTES = 12 * 60  # an outage that ended longer ago no longer limits where an operator can be
_HANDING_BACK = (*OPERATIONS, "release", "unearth", "reconnect", "unlock")


@dataclass(frozen=True)
class Terms:
    """How far the response may go."""

    call_out: bool = False  # a repair starts at once, at any hour and before any other work
    overtime: bool = False  # work under way is handed back after hours
    put_off: bool = False  # the steps of other outages may be done later than planned


def retimed(
    outages: Sequence[tuple[Course, Outage]], moment: int, terms: Terms, budget: Budget
) -> list[Timetable] | None:
    """Each outage begins with the steps that its course has done. None if no times were found."""
    problem = outages[0][1].problem
    recent = [
        n
        for n, (course, _) in enumerate(outages)
        if course.upset or course.steps[-1].minute > moment - _RECENT_MINUTES or course.to_come
    ]
    windows = [_windows(*outages[n], moment, terms) for n in recent]
    if any(window.is_empty() for each in windows for window in each.steps):
        return None
    model = TimingModel(problem, windows, problem.operators)
    for n, each in enumerate(windows):
        for k, step in enumerate(each.outage.steps):
            if k not in each.operators and (step.action == "release" or not outages[recent[n]][0].upset):
                model.hasten((n, k))
    _keep_order(model, [outages[n][0] for n in recent])
    size = sum(len(each.steps) - len(each.operators) for each in windows)
    if (timed := model.solve(budget, _EFFORT_PER_STEP * max(size, 25))) is None:
        return None
    found = dict(zip(recent, timed, strict=True))
    timetables = [found.get(n) or course.timetable(outage) for n, (course, outage) in enumerate(outages)]
    # Steps that keep their times were not in the model, and the log or the settings may leave no time to drive.
    return timetables if roster(problem, [Scheduled(each, 0) for each in timetables]) is not None else None


def _windows(course: Course, outage: Outage, moment: int, terms: Terms) -> Windows:
    problem, done = outage.problem, len(course.done)
    if not (course.upset or terms.put_off or terms.overtime) and (planned := course.timetable(outage)).keeps_its_lags(
        done
    ):
        fixed = len(outage.steps) if min(planned.times[done:], default=moment) >= moment else 0
        if fixed and _keeps_its_hours(planned, course):
            return Windows(
                outage, [Domain(time, time) for time in planned.times], (), dict(enumerate(planned.operators))
            )
    windows = step_windows(outage, set(_in_overtime(course, outage, terms)))
    last = problem.horizon.minutes + sum(outage.sittings.values()) + _RECENT_MINUTES
    trips = [minute for step, minute in course.done if is_trip(step)]
    located = max(trips) + whole(problem.settings.locate_minutes) if trips else 0
    for k in range(done, len(windows)):
        first = max(moment, located if outage.steps[k].action in OPERATIONS else 0) + outage.minutes[k]
        if not course.upset and course.steps[k].minute >= moment:
            first = course.steps[k].minute
        windows[k] = windows[k].intersection_with(Domain(first, last))
    for span, minutes in outage.sittings.items():
        if span.first >= done and outage.steps[span.first].job in course.faults and course.upset and not terms.call_out:
            windows[span.first] = windows[span.first].intersection_with(
                _in_turn(problem, outage.steps[span.first].job, minutes)
            )
    past = Course(course.done).timetable(Outage(problem, (), outage.steps[:done], {}, frozenset()))
    windows[:done] = [Domain(time, time) for time in past.times]
    return Windows(outage, windows, (), dict(enumerate(past.operators)))


def _keeps_its_hours(planned: Timetable, course: Course) -> bool:
    """Handing back may have been planned in overtime, and so may a repair."""
    outage = planned.outage
    windows = step_windows(outage, set(_in_overtime(course, outage, Terms(call_out=True, overtime=True))))
    return all(windows[k].contains(planned.times[k]) for k in range(len(course.done), len(windows)))


def _in_overtime(course: Course, outage: Outage, terms: Terms) -> Iterator[int]:
    """Isolating a fault, and restoring supply, never waits for the morning."""
    called_out = bool(course.faults) and (terms.call_out or not course.upset)
    for k, step in enumerate(outage.steps):
        is_repair = step.job in course.faults and (called_out or step.action == "lock")
        if k in outage.settled or is_repair or (step.action in _HANDING_BACK and (called_out or terms.overtime)):
            yield k


def _in_turn(problem: ClockProblem, fault: str, minutes: int) -> Domain:
    """The starts at which a repair is in time, and takes no crew from a job whose start is fixed."""
    fixed = {job: start for job in problem.week.job_by_id if (start := problem.fixed_start(job)) is not None}
    due, free = problem.job(fault).due, [ANY_TIME]
    for resource, units in problem.needs(fault).items():
        uses = [
            (start, start + problem.job(job).duration, problem.needs(job).get(resource, 0))
            for job, start in fixed.items()
            if job != fault and start >= problem.now
        ]
        free.append(without(ANY_TIME, over_capacity(uses, problem.capacities[resource] - units)))
    return fitting(common([*free, Domain(-FAR, FAR if due is None else due - 1)]), 0, minutes)


def _keep_order(model: TimingModel, courses: Sequence[Course]) -> None:
    """Jobs wait for those that they come after, and outages on common feeders are switched in the order planned."""
    for (a, one), (b, other) in permutations(enumerate(each.outage for each in model.outages), 2):
        for first, then in one.problem.precedences:
            if first in one.jobs and then in other.jobs and other.jobs[then].first not in model.outages[b].operators:
                model.wait((a, one.jobs[first].last), (b, other.jobs[then].first), 0)
        if not (courses[a].upset or courses[b].upset or one.feeders.isdisjoint(other.feeders)):
            for run, later in ((run, later) for run in one.runs for later in other.runs):
                in_turn = courses[a].steps[run.last].minute < courses[b].steps[later.first].minute
                if in_turn and later.first not in model.outages[b].operators:
                    model.wait((a, run.last), (b, later.first), other.minutes[later.first])
