"""The sittings of a job that is not done in one."""

from collections.abc import Iterator, Sequence

from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import ANY_TIME, intervals_of
from planets.week.horizon import Interval
from planets.week.model import OPERATOR

SHORTEST_SITTING = 60
_MOST_PATTERNS = 8

Pattern = tuple[Interval, ...]  # sittings, in minutes from the first permit


def longest_shift(problem: ClockProblem, job: str) -> int:
    """The longest time for which all of a job's resources, and the operators, work without a break."""
    shifts = problem.shifts(job).intersection_with(problem.hours.get(OPERATOR, ANY_TIME))
    return max((end - start for start, end in intervals_of(shifts)), default=0)


def in_parts(work: Work, parts: int) -> list[Work]:
    """As equal as can be."""
    minutes, more = divmod(work.minutes, parts)
    return [Work(work.job, minutes + (k < more), work.part + k, work.part + parts) for k in range(parts)]


def held_patterns(problem: ClockProblem, work: Work, lead: int, tail: int) -> list[Pattern]:
    """The ways to fill one shift after another, from any first shift, the shortest first.

    The operators need `lead` minutes before the first permit and `tail` minutes after the last release.
    """
    shifts = intervals_of(problem.window(work.job).intersection_with(problem.operator_hours))
    patterns = set()
    for first in range(len(shifts)):
        sittings = list(_filled(problem, shifts[first:], work.minutes, lead, tail))
        if len(sittings) > 1 and sum(end - start for start, end in sittings) == work.minutes:
            patterns.add(tuple(Interval(start - sittings[0].start, end - sittings[0].start) for start, end in sittings))
    return sorted(patterns, key=lambda pattern: (pattern[-1].end, pattern))[:_MOST_PATTERNS]


def _filled(
    problem: ClockProblem, shifts: Sequence[Interval], minutes: int, lead: int, tail: int
) -> Iterator[Interval]:
    on_duty, left = intervals_of(problem.operator_hours), minutes
    for start, end in shifts:
        duty = next(each for each in on_duty if each.start <= start < each.end)
        start = max(start, duty.start + lead) if left == minutes else start
        if start + left <= min(end, duty.end - tail):
            yield Interval(start, start + left)
            return
        if (sitting := min(end - start, left - SHORTEST_SITTING)) >= SHORTEST_SITTING:
            yield Interval(start, start + sitting)
            left -= sitting
