"""From the outages that have begun, and the faults, to timetables that the search takes as given.

Time moves on from `now` to each later fault. At each such moment a few responses are timed, and the best is kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from planets.errors import NoPlanError
from planets.plan.score import clock_score
from planets.plan.timeline import Timeline, work_minutes
from planets.scheduling.budget import Budget
from planets.scheduling.clock.commitments.continuation import Continuation
from planets.scheduling.clock.commitments.course import Course, Timed, merged
from planets.scheduling.clock.commitments.issued import with_short_times
from planets.scheduling.clock.commitments.retiming import Terms, retimed
from planets.scheduling.clock.outages.outage import Outage
from planets.scheduling.clock.outages.splitting import longest_shift
from planets.scheduling.clock.outages.states import StateSearch
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.programme import bare_steps
from planets.switching.errors import NoSafeOrderError
from planets.words import listing

_MOST_RECALLS_TRIED = 4
_USUAL_MINUTES = 6 * 60  # that an outage lasts beyond its work, waiting for a crew included
_SWITCHING_MINUTES = 40


@dataclass(frozen=True)
class Option:
    terms: Terms
    withdrawn: frozenset[str] = frozenset()  # jobs that are handed back unfinished, and repairs that are not made


class Response(NamedTuple):
    courses: list[Course]
    timetables: list[Timetable]


class Responder:
    def __init__(self, states: StateSearch, budget: Budget, later: Mapping[str, int]) -> None:
        """`later` gives the minutes of work that each job has in outages that have not begun."""
        self.problem, self.budget, self.later = states.problem, budget, later
        self.continuation = Continuation(states)
        self._refusal = ""

    def respond(self, courses: Sequence[Course], moment: int) -> Response:
        """Raises NoPlanError if the outages cannot be brought to an end."""
        too_soon = self._too_soon(courses)
        for options in self._options(courses, moment):
            options = [replace(option, withdrawn=option.withdrawn | too_soon) for option in options]
            if found := [(option, each) for option in options if (each := self._timed(courses, moment, option))]:
                return min(found, key=lambda pair: self._rank(*pair))[1]
        jobs = sorted(
            {job for course in courses if not course.is_over(self.problem) for job in (*course.jobs, *course.faults)}
        )
        raise NoPlanError(
            f"No way was found to bring the work under way ({listing(jobs)}) to an end. {self._refusal}".strip()
        )

    def _options(self, courses: Sequence[Course], moment: int) -> Iterator[list[Option]]:
        """In lists of those to choose among. Each list is more drastic than the one before."""
        problem = self.problem
        faults = frozenset(f for course in courses if course.upset for f in course.faults if not _has_begun(course, f))
        waiting = frozenset(job for course in courses for job in course.jobs if self._is_waiting(course, job))
        usual = [Option(Terms())]
        if faults:
            usual += [Option(Terms(call_out=True)), Option(Terms(call_out=True, put_off=True))]
            rivals = list(self._rivals(courses, faults, moment))[:_MOST_RECALLS_TRIED]
            groups = dict.fromkeys(frozenset(jobs) for jobs in (*([job] for job in rivals), rivals) if jobs)
            usual += [Option(Terms(call_out=True), jobs) for jobs in groups]
        yield usual
        yield [Option(Terms(call_out=bool(faults), put_off=True))]
        drastic = Terms(call_out=True, overtime=True, put_off=True)
        yield [Option(drastic)]
        yield [Option(drastic, waiting)]
        unrepaired = [frozenset([fault]) for fault in sorted(faults, key=lambda job: -problem.job(job).priority)]
        for given_up in (*unrepaired, faults) if faults else ():
            yield [Option(Terms(), given_up), Option(drastic, given_up | waiting)]

    def _too_soon(self, courses: Sequence[Course]) -> frozenset[str]:
        """The jobs without a permit yet that wait for work which is not under way, or for such a job."""
        problem = self.problem
        to_begin = {
            job
            for course in courses
            for job in (*course.jobs, *course.faults)
            if job in problem.week.job_by_id and not any(_has_begun(each, job) for each in courses)
        }
        in_hand = {job for course in courses for job in (*course.jobs, *course.faults) if job not in course.unfinished}
        needs = {
            job: set(problem.job(job).after if problem.job(job).fault else problem.predecessors[job])
            for job in to_begin
        }
        too_soon: set[str] = set()
        while more := {job for job in to_begin - too_soon if not needs[job] <= in_hand - too_soon}:
            too_soon |= more
        return frozenset(too_soon)

    def _rivals(self, courses: Sequence[Course], faults: frozenset[str], moment: int) -> Iterator[str]:
        """The jobs that can be handed back, and that hold a crew which a repair needs or a way to restore supply."""
        problem = self.problem
        crews = {resource for fault in faults for resource in problem.needs(fault)}
        for course in courses:
            for job in (job for job in course.jobs if job in problem.week.job_by_id and job not in course.faults):
                recall, end = problem.job(job).recall, max((end for _, end in course.sittings(job)), default=moment)
                can = self._is_waiting(course, job) or (recall is not None and moment + recall < end)
                if can and (course.upset or crews & problem.needs(job).keys()):
                    yield job

    def _is_waiting(self, course: Course, job: str) -> bool:
        """Whether planned work has a sitting to come, and none under way."""
        at_work = any(step.job == job for step in course.in_force("permit"))
        to_come = any((step.action, step.job) == ("permit", job) for step, _ in course.to_come)
        return to_come and not at_work and job not in course.faults

    def _rank(self, option: Option, response: Response) -> tuple[float, ...]:
        """Least loss, with what a withdrawn job will lose later. A repair that loses nothing by waiting, waits."""
        problem, schedule = self.problem, [Scheduled(each, 0) for each in response.timetables]
        score = clock_score(Timeline(problem.case, bare_steps(problem, schedule)), problem.history)
        loss = getattr(score, problem.measure)
        for job in option.withdrawn - {fault for course in response.courses for fault in course.faults}:
            left = self._minutes_left(response.courses, job) + _SWITCHING_MINUTES
            loss += left * problem.loss.mean_rate(self.continuation.states.unreachable(job))
        if (price := problem.settings.lost_load_cost) is not None:
            return (score.cost + price * loss,)
        return round(loss, 2), len(option.withdrawn), option.terms.put_off, option.terms.call_out, score.cost

    def _timed(self, courses: Sequence[Course], moment: int, option: Option) -> Response | None:
        """First for the demand of the next hours, which lets more be restored; and else for all the horizon's."""
        problem = self.problem
        work = max(
            (
                problem.job(job).duration
                for course in courses
                if course.upset
                for job in (*course.faults, *course.jobs)
                if job in problem.week.job_by_id
            ),
            default=0,
        )
        spans = (moment + work + _USUAL_MINUTES, problem.horizon.minutes)
        for rows in dict.fromkeys(tuple(problem.demand.rows_between(moment, end)) for end in spans):
            try:
                outages = self._outages(courses, moment, option, rows)
            except NoSafeOrderError as error:
                self._refusal = str(error)
                continue
            if (timetables := retimed(outages, moment, option.terms, self.budget)) is None:
                return None
            response = Response(
                [_course(each, timetable) for (each, _), timetable in zip(outages, timetables, strict=True)], timetables
            )
            if not all(
                _spares_customers(*pair) for pair in zip((each for each, _ in outages), timetables, strict=True)
            ):
                return None
            upset = [timetable for (each, _), timetable in zip(outages, timetables, strict=True) if each.upset]
            if all(set(problem.demand.rows_between(moment, each.extent.end)) <= set(rows) for each in upset):
                return response
        return None

    def _outages(
        self, courses: Sequence[Course], moment: int, option: Option, rows: Sequence[int]
    ) -> list[tuple[Course, Outage]]:
        """An upset outage takes in those that are under way on the feeders that it comes to use."""
        problem, found = self.problem, list[tuple[Course, Outage]]()
        touched = [
            replace(c, unfinished=c.unfinished | jobs, upset=True)
            if (jobs := option.withdrawn & {s.job for s, _ in c.to_come})
            else c
            for c in courses
        ]
        waiting = sorted(touched, key=lambda course: course.upset)
        while waiting:
            course = waiting.pop()
            if not course.upset:
                found.append((course, with_short_times(course.outage(problem), len(course.done))))
                continue
            course, outage = self._continued(course, courses, moment, option, rows)
            others = [each for each in waiting if not each.is_over(problem) and each.feeders(problem) & outage.feeders]
            others += [each for each, own in found if own.feeders & outage.feeders]
            waiting, found = [each for each in waiting if each not in others], [p for p in found if p[0] not in others]
            if others:
                waiting.append(merged([course, *others]))
            else:
                found.append((course, outage))
        return found

    def _continued(
        self, course: Course, courses: Sequence[Course], moment: int, option: Option, rows: Sequence[int]
    ) -> tuple[Course, Outage]:
        problem, sittings, ends = self.problem, dict[str, list[int]](), dict[str, int]()
        at_work = {step.job: minute for step, minute in course.done if step in course.in_force("permit")}
        earthed = {step.job for step in course.in_force("earth")}
        for job in dict.fromkeys((*course.jobs, *sorted(course.faults))):
            own, left = problem.week.job_by_id.get(job), self._sittings_left(course, courses, job, moment)
            if own is None or job in option.withdrawn or not (job in earthed or job in course.faults):
                recall = (own.recall or 0) if own else 0
                left = [min([moment + recall - at_work[job], *left[:1]])] if job in at_work else []
                course = replace(
                    course,
                    unfinished=course.unfinished
                    | ({job} if own and self._sittings_left(course, courses, job, moment) else set()),
                )
            if left:
                ends[job] = at_work.get(job, moment + _SWITCHING_MINUTES) + sum(left)
            if left or (job in course.faults and not _has_begun(course, job)):
                sittings[job] = left
        outage = self.continuation.outage(course, sittings, ends, rows)
        if option.terms.overtime:  # a parallel may have lasted too long already
            outage.brief = frozenset(k for k in outage.brief if k >= len(course.done))
        return course, outage

    def _sittings_left(self, course: Course, courses: Sequence[Course], job: str, moment: int) -> list[int]:
        """As planned, with any change in the job's duration made to the last."""
        problem = self.problem
        released = sum((step.action, step.job) == ("release", job) for step, _ in course.done)
        lengths = [end - start for start, end in course.sittings(job)[released:]]
        if job not in problem.week.job_by_id or (not lengths and (released or job not in course.faults)):
            return lengths
        worked = sum(end - start for each in courses for start, end in each.sittings(job))
        more = 0 if job in course.unfinished else work_minutes(problem.week, job) - worked
        *earlier, last = lengths or [0]
        while earlier and last + more <= 0:
            more, last = more + last, earlier.pop()
        count = ceil((last + more) / max(longest_shift(problem, job), 1)) if earlier else 1
        return [*earlier, *(max((last + more + k) // count, 1) for k in range(count))]

    def _minutes_left(self, courses: Sequence[Course], job: str) -> int:
        worked = sum(end - start for course in courses for start, end in course.sittings(job))
        return work_minutes(self.problem.week, job) - worked - self.later.get(job, 0)


def _has_begun(course: Course, job: str) -> bool:
    return any((step.action, step.job) == ("permit", job) for step, _ in course.done)


def _course(before: Course, timetable: Timetable) -> Course:
    steps = [
        Timed(step if operator is None or step.by else replace(step, by=f"operator {operator + 1}"), minute)
        for step, minute, operator in zip(timetable.outage.steps, timetable.times, timetable.operators, strict=True)
    ]
    return replace(before, to_come=tuple(steps[len(before.done) :]), upset=False)


def _spares_customers(course: Course, timetable: Timetable) -> bool:
    """Planned work that has cut nobody off yet must still keep to the protected times and the longest outage."""
    outage = timetable.outage
    if course.faults or any(span.first < len(course.done) for span in outage.interruptions):
        return True
    if not outage.interruptions or any(job not in outage.problem.week.job_by_id for job in outage.jobs):
        return True
    rules = timetable.starts_by_rule()
    return all(starts.contains(0) for rule, starts in rules if rule.name in ("protected", "max_outage_hours"))
