"""Sets of minutes, as CP-SAT domains. Minute `m` is the time from `m` until `m + 1`."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

from ortools.sat.python.cp_model import Domain

from planets.week.horizon import Interval

FAR = 10**7  # minutes; before or after anything that is planned
ANY_TIME = Domain(-FAR, FAR)
NEVER = Domain.from_values([])


def minutes_in(intervals: Iterable[tuple[int, int]]) -> Domain:
    return Domain.from_intervals([[start, end - 1] for start, end in intervals if start < end])


def intervals_of(minutes: Domain) -> list[Interval]:
    ends = minutes.flattened_intervals()
    return [Interval(first, last + 1) for first, last in zip(ends[::2], ends[1::2], strict=True)]


def common(domains: Iterable[Domain]) -> Domain:
    return reduce(Domain.intersection_with, domains, ANY_TIME)


def without(minutes: Domain, taken: Domain) -> Domain:
    return minutes.intersection_with(taken.complement())


def fitting(minutes: Domain, start: int, end: int) -> Domain:
    """Each `t` for which the time from `t + start` until `t + end` lies within these minutes. It may be an instant."""
    ends = minutes.flattened_intervals()
    shifts = ([first - start, last + 1 - end] for first, last in zip(ends[::2], ends[1::2], strict=True))
    return Domain.from_intervals([shift for shift in shifts if shift[0] <= shift[1]])


def over_capacity(uses: Iterable[tuple[int, int, float]], capacity: float) -> Domain:
    """The minutes in which these uses, each a start, an end and units, take more than the capacity."""
    if capacity < -1e-9:
        return ANY_TIME
    return minutes_in((start, end) for start, end, units in profile(uses) if units > capacity + 1e-9)


def profile(uses: Iterable[tuple[int, int, float]]) -> list[tuple[int, int, float]]:
    """The same use, as stretches that do not overlap."""
    changes: defaultdict[int, float] = defaultdict(float)
    for start, end, units in uses:
        changes[start] += units
        changes[end] -= units
    stretches, level, since = [], 0.0, 0
    for minute in sorted(minute for minute, change in changes.items() if abs(change) > 1e-9):
        if level > 1e-9:
            stretches.append((since, minute, level))
        level, since = round(level + changes[minute], 9), minute
    return stretches
