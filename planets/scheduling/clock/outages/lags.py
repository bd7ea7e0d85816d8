"""What an outage's steps rely on, as time lags between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, permutations
from math import floor
from typing import NamedTuple

from planets.scheduling.clock.outages.outage import OPERATIONS, Outage
from planets.scheduling.clock.problem import ClockProblem


class Lag(NamedTuple):
    """Step `then` is finished at least `minutes` after step `first`. A negative lag is a deadline for `first`."""

    first: int
    then: int
    minutes: int


def reliances(outage: Outage) -> list[Lag]:
    """A step starts only when those that it relies on are finished."""
    steps = range(len(outage.steps))
    return [Lag(i, k, outage.minutes[k]) for k in steps for i in steps[:k] if _relies(outage, k, i)]


def deadlines(outage: Outage) -> Iterator[Lag]:
    """A sitting lasts as long as its work, and a parallel or an overload no longer than it may."""
    for (permit, release), minutes in outage.sittings.items():
        yield from exactly(permit, release, minutes)
    longest = floor(outage.problem.settings.short_time_minutes)
    for is_brief, run in groupby(pairwise(outage.operations), lambda pair: pair[0] in outage.brief):
        if is_brief:
            pairs = list(run)
            yield Lag(pairs[-1][1], pairs[0][0], -longest)


def between_jobs(outage: Outage) -> Iterator[Lag]:
    """The job sheet's rules between two jobs of one outage."""
    problem, spans = outage.problem, outage.jobs
    for one, other in permutations(spans, 2):
        if (one, other) in problem.precedences:
            yield Lag(spans[one].last, spans[other].first, 0)
        if (one, other) in problem.case.together:
            shorter, longer = sorted((one, other), key=lambda job: problem.job(job).duration)
            yield Lag(spans[longer].first, spans[shorter].first, 0)
            yield Lag(spans[shorter].last, spans[longer].last, 0)


def direct(lags: Sequence[Lag]) -> list[Lag]:
    """Without those that follow from two others. The lags run forwards, in order of their later steps."""
    reached: defaultdict[int, set[int]] = defaultdict(set)
    direct = []
    for lag in sorted(lags, key=lambda lag: (lag.then, -lag.first)):
        if lag.first not in reached[lag.then]:
            direct.append(lag)
            reached[lag.then] |= reached[lag.first] | {lag.first}
    return direct


def exactly(first: int, then: int, minutes: int) -> tuple[Lag, Lag]:
    return Lag(first, then, minutes), Lag(then, first, -minutes)


def _relies(outage: Outage, later: int, earlier: int) -> bool:
    """Whether one step must wait for another that comes before it in the safe order."""
    step, before = outage.steps[later], outage.steps[earlier]
    own = step.job == before.job
    match step.action:
        case "lock":
            return before.switch == step.switch and (before.action in OPERATIONS or own)
        case "isolate":
            return before.action in OPERATIONS or (own and before.node == step.node)
        case "test":
            return before.action in OPERATIONS or own
        case "unearth":  # nobody touches the earths of an area in which another crew is at work
            return own or (before.action == "release" and _overlap(outage.problem, step.job, before.job))
        case "unlock" | "reconnect":
            return own and before.action not in ("unlock", "reconnect")
        case "earth" | "permit" | "release":
            return own
        case "trip":
            return before.action in OPERATIONS
    return before.action in (*OPERATIONS, "unlock", "reconnect")


def _overlap(problem: ClockProblem, one: str, other: str) -> bool:
    return not problem.areas[one].isdisjoint(problem.areas[other])
