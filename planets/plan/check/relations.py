"""The rules between two jobs, for both kinds of week: after, upstream_first, not_with and together_with."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from planets.plan.case import Case
from planets.plan.check.violation import Violation
from planets.plan.timeline import Stretch, common

Times = Mapping[str, Sequence[Stretch]]  # when each planned job runs, in slots or minutes


def relation_violations(case: Case, times: Times, begun: Collection[str], now: float) -> Iterator[Violation]:
    yield from _order(case, times, begun)
    yield from _apart(case, times, now)
    yield from _together(case, times, begun)


def _order(case: Case, times: Times, begun: Collection[str]) -> Iterator[Violation]:
    for rule in case.precedences:
        first, then = times.get(rule.first), times.get(rule.then)
        if then is None or rule.then in begun:
            continue
        if first is None and rule.stated:
            yield Violation("order", f"{rule.then} comes after {rule.first}, which is not planned.")
        elif first is not None and first[-1].end > then[0].start:
            why = "after" if rule.stated else "upstream_first"
            yield Violation("order", f"{rule.first} must end before {rule.then} starts ({why}).")


def _apart(case: Case, times: Times, now: float) -> Iterator[Violation]:
    for one, other in case.apart:
        if any(shared.start >= now for shared in common(times.get(one, ()), times.get(other, ()))):
            yield Violation("overlap", f"{one} and {other} must not overlap (not_with).")


def _together(case: Case, times: Times, begun: Collection[str]) -> Iterator[Violation]:
    for one, other in case.together:
        a, b = times.get(one), times.get(other)
        if one in begun and other in begun:
            continue
        if a and b:
            if (a[0].start - b[0].start) * (a[-1].end - b[-1].end) > 0:
                yield Violation("overlap", f"{one} and {other} must run together (together_with).")
        elif (a or b) and (one if a else other) not in begun:
            yield Violation("overlap", f"{one} and {other} must run together, but only one is planned.")
