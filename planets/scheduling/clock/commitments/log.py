"""What has been done by the time of a replan. The plan's own steps count as done, but for what the log says."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import cast

from planets.errors import InputError, Problem
from planets.plan.case import Case
from planets.plan.model import Action, Plan, Step
from planets.plan.timeline import work_minutes
from planets.scheduling.clock.commitments.course import Course, Timed
from planets.scheduling.clock.outages.lags import Lag, reliances
from planets.scheduling.clock.outages.outage import OPERATIONS
from planets.scheduling.clock.problem import ClockProblem, whole
from planets.week.model import LogEntry

_NEAR_MINUTES = 24 * 60  # an entry is about a planned step only if that was due within this time of it


def failed_steps(case: Case, previous: Plan) -> dict[LogEntry, Step | None]:
    """For each switch that would not move, the planned operation that is nearest in time. It was not done."""
    minute, failed = case.horizon.minute, {}
    for entry in (entry for entry in case.week.log if entry.action == "stuck"):
        done = {(each.action, each.switch) for each in case.week.log if each.time <= entry.time}
        gaps = [
            (abs(minute(step.time) - minute(entry.time)), k)
            for k, step in enumerate(previous.steps or ())
            if step.time and step.switch == entry.switch and step.action in ("open", "close")
            if (step.action, step.switch) not in done and minute(step.time) >= (previous.now if previous.history else 0)
        ]
        near = [k for gap, k in sorted(gaps) if gap <= _NEAR_MINUTES]
        failed[entry] = (previous.steps or ())[near[0]] if near else None
    return failed


def stuck_out_of_normal(case: Case, previous: Plan) -> set[str]:
    """The switches that would not move back."""
    stuck = set()
    for entry, failed in failed_steps(case, previous).items():
        until = case.horizon.minute(failed.time if failed and failed.time else entry.time)
        moves = (step for step in previous.steps or () if step.switch == entry.switch and step.action in OPERATIONS)
        if sum(bool(step.time and case.horizon.minute(step.time) < until) for step in moves) % 2:
            stuck.add(entry.switch)
    return stuck


class Log:
    def __init__(self, problem: ClockProblem, previous: Plan, courses: Sequence[Course]) -> None:
        self.problem, self.previous, self.courses = problem, previous, courses
        self._failed = {id(step) for step in failed_steps(problem.case, previous).values()}
        self.minutes: dict[int, int] = {}  # at which planned steps were really done, by their identity
        self.unplanned: list[Timed] = []
        for entry in sorted(problem.week.log, key=lambda entry: problem.horizon.minute(entry.time)):
            if entry.action not in ("stuck", "overrun"):
                self._enter(entry)

    def applied(self, course: Course) -> Course:
        """With the steps that are done, and with the others put off as far as they must be."""
        steps, lags = course.steps, list(self._lags(course))
        logged = {k: self.minutes[id(step)] for k, (step, _) in enumerate(steps) if id(step) in self.minutes}
        times: list[float] = [inf if id(step) in self._failed else minute for step, minute in steps]
        delayed = {k for k, time in enumerate(times) if time == inf} | logged.keys() | set(self._overruns(course))
        for first, then, minutes in sorted(lags, key=lambda lag: lag.then):
            if first in delayed or then in delayed:
                earliest = logged.get(first, times[first]) + minutes
                delayed |= {then} if earliest > times[then] else set()
                times[then] = max(times[then], earliest)
        times, hastened = [logged.get(k, time) for k, time in enumerate(times)], set(logged)
        for first, then, minutes in sorted(lags, key=lambda lag: -lag.first):
            if then in hastened and first not in logged and times[first] > times[then] - minutes:
                hastened.add(first)
                times[first] = times[then] - (0 if steps[first].step.action == "permit" else minutes)
        timed = [Timed(step, minute if at == inf else int(at)) for (step, minute), at in zip(steps, times, strict=True)]
        done = sorted((k for k, at in enumerate(times) if at < self.problem.now), key=times.__getitem__)
        to_come = tuple(each for k, each in enumerate(timed) if k not in done)
        return replace(course, done=tuple(timed[k] for k in done), to_come=to_come, upset=bool(done) and inf in times)

    def require_possible(self, courses: Iterable[Course]) -> None:
        """Raises InputError if, with the log, a switch would be moved to the position that it has."""
        horizon, opened = self.problem.horizon, set(self.problem.case.network.normal.open)
        for step, minute in sorted((each for course in courses for each in course.done), key=lambda each: each.minute):
            if step.switch and step.action in OPERATIONS:
                entries = [entry for entry in self.problem.week.log if entry.switch == step.switch]
                if entries and (step.switch in opened) != (step.action == "close"):
                    position = "open" if step.switch in opened else "closed"
                    message = (
                        f"By the plan and the log, {step.switch} is {position} already at {horizon.label(minute)}."
                    )
                    entry = min(entries, key=lambda entry: abs(horizon.minute(entry.time) - minute))
                    raise InputError(
                        [Problem(message, "Correct the row, or add the step before it.", entry.origin, "action")]
                    )
                opened ^= {step.switch}

    def _enter(self, entry: LogEntry) -> None:
        problem, minute = self.problem, whole(self.problem.horizon.minute(entry.time))
        like = [
            each
            for course in self.courses
            for each in course.steps
            if each.step.action == entry.action and id(each.step) not in self.minutes
            if entry.switch in ("", each.step.switch) and entry.job in ("", each.step.job, *each.step.serves)
            if abs(each.minute - minute) <= _NEAR_MINUTES
        ]
        if like:
            self.minutes[id(min(like, key=lambda each: abs(each.minute - minute)).step)] = minute
        elif entry.action not in OPERATIONS and not (entry.job and problem.job(entry.job).fault):
            message = f"The previous plan has no step `{entry.action}` for {entry.job or entry.switch} near this time."
            raise InputError([Problem(message, "Correct the row, or remove it.", entry.origin, "action")])
        else:
            operation = entry.action in OPERATIONS
            step = Step(action=cast(Action, entry.action), switch=entry.switch, job="" if operation else entry.job)
            by = "protection" if entry.action == "trip" else "control" if problem.site(step) is None else "operator 1"
            self.unplanned.append(Timed(replace(step, by=by, effect="Done without a plan, as the log says."), minute))

    def _lags(self, course: Course) -> Iterator[Lag]:
        outage, overruns = course.outage(self.problem), self._overruns(course)
        yield from reliances(outage)
        for (permit, release), minutes in outage.sittings.items():
            yield Lag(permit, release, minutes + overruns.get(release, 0))

    def _overruns(self, course: Course) -> dict[int, int]:
        """For the last release of each job that takes longer than was planned: by how many minutes."""
        problem, overruns = self.problem, {}
        since = self.previous.now if self.previous.history else 0
        reported = {
            e.job for e in problem.week.log if e.action == "overrun" and problem.horizon.minute(e.time) >= since
        }
        for job in reported.intersection(course.jobs) - course.unfinished:
            planned = sum(end - start for each in self.courses for start, end in each.sittings(job))
            last = max(k for k, (step, _) in enumerate(course.steps) if (step.action, step.job) == ("release", job))
            overruns[last] = max(work_minutes(problem.week, job) - planned, 0)
        return overruns
