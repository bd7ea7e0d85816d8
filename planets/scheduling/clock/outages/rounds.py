"""The operators' rounds for a large outage, by list scheduling. In the same time, CP-SAT finds poor ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from random import Random
from typing import NamedTuple

from planets.scheduling.clock.outages.lags import Lag, between_jobs, deadlines, direct, reliances
from planets.scheduling.clock.outages.outage import Outage, Span

Rounds = list[list[int]]  # the steps of each operator, in order

_STEPS_TRIED = 700  # in all the passes together
_LOOK_AHEAD = 25  # minutes past the first step that could be finished, within which a more urgent one may go first


class _Choice(NamedTuple):
    step: int
    operator: int | None
    time: int  # at which it would be finished
    drive: int = 0


class _Pass(NamedTuple):
    excess: int  # minutes past the deadlines
    loss: float
    end: int
    rounds: Rounds


def list_scheduled(outage: Outage, lags: Sequence[Lag], operators: int | None) -> Rounds | None:
    """The best of some randomised passes. A pass may miss a deadline, so the rounds are not sure to have a timing."""
    limits = [*deadlines(outage), *between_jobs(outage), *lags]
    forward = [*direct(reliances(outage)), *(lag for lag in limits if lag.minutes >= 0)]
    random, passes, count = Random(0), [], max(_STEPS_TRIED // len(outage.steps), 4)
    for n in range(count):
        try:
            scheduler = _ListScheduler(outage, [*forward, *_crews_in_turn(outage, random, n / count)], operators)
        except CycleError:
            continue
        passes.append(scheduler.run(limits, random))
    return min(passes).rounds if passes else None


def _crews_in_turn(outage: Outage, random: Random, disorder: float) -> Iterator[Lag]:
    """The longest sitting goes first. One that finds no crew free follows the sitting that ends soonest."""
    problem, job = outage.problem, {span: outage.steps[span.first].job for span in outage.sittings}
    waiting = sorted(outage.sittings, key=lambda span: -outage.sittings[span] * (1 + disorder * random.random()))
    running: dict[Span, int] = {}

    def may_start(span: Span) -> bool:
        to_end = [other for other in (*waiting, *running) if other != span]
        return (
            not any(job[other] == job[span] and other < span for other in to_end)
            and not any((job[other], job[span]) in problem.precedences for other in to_end)
            and not any({job[other], job[span]} == set(pair) for other in running for pair in problem.case.apart)
            and all(
                sum(problem.needs(job[each]).get(resource, 0) for each in (span, *running))
                <= problem.capacities[resource]
                for resource in problem.needs(job[span])
            )
        )

    now, ended = 0, None
    while waiting:
        if span := next(filter(may_start, waiting), None):
            waiting.remove(span)
            running[span] = now + outage.sittings[span]
            yield from [Lag(ended.last, span.first, 0)] if ended else ()
        elif running:
            now = running.pop(ended := min(running, key=running.__getitem__))
        else:
            return


class _ListScheduler:
    """Raises CycleError if the lags contradict each other."""

    def __init__(self, outage: Outage, lags: Iterable[Lag], operators: int | None) -> None:
        self.outage, self.operators, self.travel = outage, operators, outage.problem.travel
        self.after: defaultdict[int, list[Lag]] = defaultdict(list)
        self.before: dict[int, set[int]] = {k: set() for k in range(len(outage.steps))}
        for lag in lags:
            self.after[lag.first].append(lag)
            self.before[lag.then].add(lag.first)
        self.tail: dict[int, int] = {}  # the least time from the start of each step until the end of the last
        for k in reversed(list(TopologicalSorter(self.before).static_order())):
            rest = (minutes - outage.minutes[then] + self.tail[then] for _, then, minutes in self.after[k])
            self.tail[k] = outage.minutes[k] + max(rest, default=0)
        self.times: dict[int, int] = {}
        self.rounds: defaultdict[int, list[int]] = defaultdict(list)
        self._operator_of_call: dict[object, int] = {}

    def run(self, limits: Iterable[Lag], random: Random) -> _Pass:
        outage, earliest = self.outage, dict.fromkeys(self.before, 0)
        urgency, noise = random.choice((0.1, 0.3, 0.6, 1.0)), random.choice((0.1, 2.0, 5.0))
        sorter, ready = TopologicalSorter(self.before), list[int]()
        sorter.prepare()
        while ready := [*ready, *sorter.get_ready()]:
            earths = [k for k in ready if outage.steps[k].action == "earth"]  # each follows its test at once
            choices = [choice for k in earths or ready for choice in self._choices(k, earliest[k])]
            soon = min(choice.time for choice in choices) + _LOOK_AHEAD
            k, operator, self.times[k], _ = min(
                (choice for choice in choices if choice.time <= soon),
                key=lambda each: each.time + each.drive / 2 - urgency * self.tail[each.step] + noise * random.random(),
            )
            if operator is not None:
                self.rounds[operator].append(k)
                self._operator_of_call[outage.calls[k]] = operator
            for lag in self.after[k]:
                earliest[lag.then] = max(earliest[lag.then], self.times[k] + lag.minutes)
            ready.remove(k)
            sorter.done(k)
        times, rate = self._just_in_time(), outage.problem.loss.mean_rate
        return _Pass(
            sum(
                max(times[a] + minutes - times[b], 0) for a, b, minutes in limits if outage.steps[b].action != "permit"
            ),
            sum(rate(sections) * (times[back] - times[cut]) for (cut, back), sections in outage.interruptions.items()),
            max(times.values()) - min(times.values()),
            list(self.rounds.values()),
        )

    def _choices(self, step: int, earliest: int) -> Iterator[_Choice]:
        outage, rounds = self.outage, self.rounds
        if outage.sites[step] is None:
            yield _Choice(step, None, earliest)
            return
        known = self._operator_of_call.get(outage.calls[step])
        anyone = [len(rounds)] if self.operators is None else range(min(len(rounds) + 1, self.operators))
        for operator in anyone if known is None else [known]:
            if operator in rounds:
                drive = self.travel(outage.sites[last := rounds[operator][-1]], outage.sites[step])
                yield _Choice(step, operator, max(earliest, self.times[last] + drive + outage.minutes[step]), drive)
            else:
                yield _Choice(step, operator, earliest)

    def _just_in_time(self) -> dict[int, int]:
        """With the steps before the first permit as late as they can be."""
        times, first = dict(self.times), min(self.times[span.first] for span in self.outage.sittings)
        for lag in in_turn(self.outage, list(self.rounds.values())):
            self.after[lag.first].append(lag)
        for k in reversed(times):
            if times[k] <= first and self.outage.steps[k].action != "permit":
                times[k] = min((times[lag.then] - lag.minutes for lag in self.after[k]), default=times[k])
        return times


def in_turn(outage: Outage, rounds: Rounds) -> Iterator[Lag]:
    """An operator does one step at a time, and drives from each to the next."""
    for first, then in (pair for steps in rounds for pair in pairwise(steps)):
        yield Lag(first, then, outage.problem.travel(outage.sites[first], outage.sites[then]) + outage.minutes[then])
