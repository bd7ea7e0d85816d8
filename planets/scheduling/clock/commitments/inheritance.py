"""What the search starts from: the committed outages, the work that is left, and the outages already issued."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planets.errors import InputError, NoPlanError, Problem
from planets.plan.model import Plan, Step
from planets.plan.timeline import work_minutes
from planets.scheduling.budget import Budget
from planets.scheduling.clock.commitments.course import Course, Timed, merged
from planets.scheduling.clock.commitments.issued import is_secured, issued_timetables, suits, work_to_place
from planets.scheduling.clock.commitments.log import Log
from planets.scheduling.clock.commitments.previous import courses_of, with_other_steps
from planets.scheduling.clock.commitments.response import Responder
from planets.scheduling.clock.outages.outage import OPERATIONS
from planets.scheduling.clock.outages.states import StateSearch
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import is_trip
from planets.switching.errors import NoSafeOrderError
from planets.words import listing


class Inheritance:
    """Raises InputError if the inputs contradict what has happened, and NoPlanError if that cannot be continued."""

    def __init__(self, states: StateSearch, previous: Plan | None, budget: Budget) -> None:
        self.problem = problem = states.problem
        self.notes: list[str] = []
        self._begun: list[Course] = []
        self._issued: list[Course] = []
        self._logged: set[int] = set()
        if previous and problem.history:
            self._read(previous, courses_of(problem.case, previous, problem.history))
        later = {job.id: sum(b - a for c in self._issued for a, b in c.sittings(job.id)) for job in problem.week.jobs}
        self._responder = Responder(states, budget, later)
        self.committed = self._through_the_faults()
        self.done = self._steps_done(previous)
        self.works = work_to_place(problem, self._begun, self._issued)
        self.issued = list(issued_timetables(problem, self._issued, self.works))

    def _read(self, previous: Plan, courses: Sequence[Course]) -> None:
        problem, log = self.problem, Log(self.problem, previous, courses)
        self._logged = {*log.minutes, *(id(step) for step, _ in log.unplanned)}
        for course in map(log.applied, courses):
            (self._begun if course.done else self._issued).append(course)
        self._issued = [course for course in self._issued if not course.faults]
        log.require_possible([*self._begun, Course(tuple(log.unplanned))])
        for each in log.unplanned:
            faults = frozenset([each.step.job]) - {""}
            self._join(Course((each,), faults=faults, upset=True), each.minute)
        for n, course in enumerate(self._begun):
            if not course.is_over(problem):
                self._require_the_same_areas(course)
                changed = any(self._has_changed(course, job) for job in course.jobs)
                self._begun[n] = replace(course, upset=course.upset or changed or not suits(problem, course))

    def _has_changed(self, course: Course, job: str) -> bool:
        """Whether the work that a job has still to do here is of another length than was planned."""
        if job in course.unfinished or job not in self.problem.week.job_by_id:
            return False
        planned = sum(end - start for each in self._begun for start, end in each.sittings(job))
        to_come = any((step.action, step.job) == ("release", job) for step, _ in course.to_come)
        return to_come and planned != work_minutes(self.problem.week, job)

    def _require_the_same_areas(self, course: Course) -> None:
        problem = self.problem
        for job in (problem.week.job_by_id.get(step.job) for step in course.in_force("permit")):
            planned = job and course.sittings(job.id)
            if job and planned and not is_secured(problem, course.outage(problem), job.id):
                message = (
                    f"{job.id} is under permit, but the previous plan did not secure the work area that it has now."
                )
                remedy = "Give it the place that it had, and add the rest of the work as a new job."
                raise InputError([Problem(message, remedy, job.origin, "place")])

    def _through_the_faults(self) -> list[Scheduled]:
        problem = self.problem
        known = {fault for course in self._begun for fault in course.faults if self._has_tripped(course, fault)}
        faults = sorted(
            (max(job.earliest, 0), job.id)
            for job in problem.week.jobs
            if job.fault and job.id not in known and job.earliest < problem.horizon.minutes
        )
        timetables: list[Timetable] = []
        for moment in sorted({problem.now, *(minute for minute, _ in faults if minute > problem.now)}):
            for minute, fault in faults:
                if max(minute, problem.now) == moment:
                    self._trip(fault, minute)
            self._begun = [course.at(moment) if moment > problem.now else course for course in self._begun]
            if self._begun:
                self._begun, timetables = self._responder.respond(self._begun, moment)
        return [Scheduled(timetable, 0) for timetable in timetables]

    def _has_tripped(self, course: Course, fault: str) -> bool:
        return any(
            (fault in (step.job, *step.serves) and id(step) not in self._logged)
            or (is_trip(step) and fault in step.serves)
            for step, _ in course.done
        )

    def _trip(self, fault: str, minute: int) -> None:
        """Protection acts in the state of that minute, once the steps that finish in it have taken effect."""
        problem = self.problem
        if minute >= problem.now:
            self._begun = [course.at(minute + (minute > problem.now)) for course in self._begun]
        self._undo_after(Course(faults=frozenset([fault])).feeders(problem), fault, minute)
        course = self._join(Course(faults=frozenset([fault]), upset=True), minute)
        logged = [each for each in course.done if is_trip(each.step) and not each.step.serves and each.minute >= minute]
        if logged:
            trips = [Timed(replace(step, serves=(fault,)), minute) for step, _ in logged]
        else:
            rows = problem.demand.rows_between(minute, minute)
            try:
                found = self._responder.continuation.restoration(course.state(problem, minute + 1), fault, course, rows)
            except NoSafeOrderError as error:
                raise NoPlanError(f"{fault} cannot be isolated. {error}") from error
            trips = [Timed(step, minute) for step in found.trips]
        done = sorted([*(each for each in course.done if each not in logged), *trips], key=lambda each: each.minute)
        self._begun[self._begun.index(course)] = replace(course, done=tuple(done))

    def _undo_after(self, feeders: frozenset[int], fault: str, minute: int) -> None:
        """Nobody goes on switching a tripped feeder by the old sheet, unless the log says that they did."""
        problem = self.problem
        for course in [each for each in self._begun if each.feeders(problem) & feeders]:
            later = [
                k
                for k, (step, at) in enumerate(course.done)
                if at > minute and step.action in OPERATIONS and not is_trip(step)
            ]
            last_logged = max((k for k, (step, _) in enumerate(course.done) if id(step) in self._logged), default=-1)
            if (first := next((k for k in later if k > last_logged), None)) is not None:
                undone = replace(course, done=course.done[:first], to_come=course.done[first:] + course.to_come)
                self._begun.remove(course)
                (self._begun if first else self._issued).append(undone)
                self.notes.append(
                    f"The steps for {listing(course.jobs)} from {problem.horizon.label(course.done[first].minute)} are "
                    f"taken as not done, because {fault} had happened. Enter in the log any that were."
                )

    def _join(self, course: Course, minute: int) -> Course:
        """Add an upset course, together with those that are under way on its feeders."""
        problem = self.problem
        while others := [
            each
            for each in self._begun
            if each.feeders(problem) & course.feeders(problem)
            and (not each.is_over(problem) or each.done[-1].minute > minute)
        ]:
            course, self._begun = merged([*others, course]), [each for each in self._begun if each not in others]
        self._begun.append(course)
        return course

    def _steps_done(self, previous: Plan | None) -> list[Step]:
        """Those of the previous plan keep their order, and their wording."""
        problem, position = (
            self.problem,
            {id(step): k for k, step in enumerate(previous.steps or ())} if previous else {},
        )
        done = [each for course in self._begun for each in course.done if each.minute < problem.now]
        done.sort(key=lambda each: (each.minute, position.get(id(each.step), len(position))))
        steps = list(self._at_their_times(done))
        return (
            list(with_other_steps(previous, steps, {n: each.step for n, each in enumerate(done)}))
            if previous
            else steps
        )

    def _at_their_times(self, done: Sequence[Timed]) -> Iterator[Step]:
        horizon = self.problem.horizon
        for step, minute in done:
            as_planned = step.time is not None and 0 <= minute - horizon.minute(step.time) < 1
            yield step if as_planned else replace(step, time=horizon.time(minute))
