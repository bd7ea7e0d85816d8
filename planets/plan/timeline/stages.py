"""The states in time, who is off, and the sittings. Times are minutes since the horizon began."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planets.network.model import Floats, Mask, State
from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.model import Booking, Plan, Sitting, Step
from planets.week.model import Week

TOLERANCE_MINUTES = 0.02  # a time may be rounded to the second
BACK_ON_MINUTES = 60  # less than this with supply does not end an outage


class Stretch(NamedTuple):
    """From one minute until another."""

    start: float
    end: float

    @property
    def minutes(self) -> float:
        return self.end - self.start

    def covers(self, other: "Stretch") -> bool:
        return self.start - TOLERANCE_MINUTES <= other.start and other.end <= self.end + TOLERANCE_MINUTES


@dataclass(frozen=True, slots=True)
class Stage:
    """A state, from the step that makes it until the next operation. It may last no time."""

    start: float
    end: float
    state: State
    dead: frozenset[int]  # the nodes that are supplied in the normal state, and not in this one
    step: int | None  # its position in `Plan.steps`, from 0; None for the normal state at the start


@dataclass(frozen=True, slots=True)
class Interruption:
    """Nodes that one step cuts off and one step brings back."""

    start: float
    end: float
    nodes: tuple[int, ...]
    cut_by: int  # positions in `Plan.steps`, from 0
    restored_by: int | None  # None if they are still off when the horizon ends


class Timeline:
    """A step that cannot be taken, such as opening an open switch, changes nothing."""

    def __init__(self, case: Case, steps: Sequence[Step]) -> None:
        self.case, self.steps = case, steps
        self.minutes = step_minutes(case.week, steps)
        self.sittings = _sittings(case.week, steps, self.minutes)
        self.end = max([float(case.horizon.minutes), *self.minutes])  # a repair may outlast the horizon

    @cached_property
    def bookings(self) -> dict[str, Booking]:
        return _bookings(self.sittings)

    @cached_property
    def earthed(self) -> dict[str, list[Stretch]]:
        """For each job, from each `earth` to its `unearth`."""
        since: dict[str, float] = {}
        found = defaultdict(list)
        for step, minute in zip(self.steps, self.minutes, strict=True):
            if step.action == "earth":
                since.setdefault(step.job, minute)
            elif step.action == "unearth" and step.job in since:
                found[step.job].append(Stretch(since.pop(step.job), minute))
        for job, start in since.items():
            found[job].append(Stretch(start, self.end))
        return dict(found)

    @cached_property
    def stages(self) -> list[Stage]:
        """Back to back, from the first minute to `end`."""
        board, supplied = Board(self.case.network, self.case.network.normal), self.case.normally_live
        stages = [Stage(0.0, self.end, board.state, frozenset(), None)]
        for k, (step, minute) in enumerate(zip(self.steps, self.minutes, strict=True)):
            known = step.action != "connect" or step.generator in self.case.week.generator_by_id
            if known and (changed := board.operate(step)) is not None:
                start = max(minute, stages[-1].start)
                stages[-1] = replace(stages[-1], end=start)
                dead = stages[-1].dead.symmetric_difference(n for n in changed if supplied[n])
                stages.append(Stage(start, self.end, board.state, dead, k))
        return stages

    def stage_at(self, minute: float) -> Stage:
        """Once the steps that finish at this minute have taken effect."""
        return self.stages[max(bisect_right(self.stages, minute, key=lambda stage: stage.start) - 1, 0)]

    @cached_property
    def interruptions(self) -> list[Interruption]:
        """In the order in which they begin."""
        since: dict[int, tuple[float, int]] = {}
        groups: defaultdict[tuple[float, int, float, int | None], list[int]] = defaultdict(list)
        for stage in self.stages:
            if stage.step is not None:
                for n in since.keys() - stage.dead:
                    groups[*since.pop(n), stage.start, stage.step].append(n)
                since |= dict.fromkeys(stage.dead.difference(since), (stage.start, stage.step))
        for n, cut in since.items():
            groups[*cut, self.end, None].append(n)
        found = [
            Interruption(start, end, tuple(sorted(nodes)), cut, back)
            for (start, cut, end, back), nodes in groups.items()
        ]
        return sorted(found, key=lambda each: (each.cut_by, each.end))

    @cached_property
    def off(self) -> dict[int, list[Stretch]]:
        """For each node that loses its supply, from when until when."""
        off = defaultdict(list)
        for each in self.interruptions:
            for n in each.nodes:
                off[n].append(Stretch(each.start, each.end))
        return dict(off)

    @cached_property
    def minutes_off(self) -> Floats:
        """By node, within the horizon."""
        minutes = np.zeros(len(self.case.network.nodes))
        for each in self.interruptions:
            minutes[list(each.nodes)] += self.within_horizon(each.start, each.end)
        return minutes

    @cached_property
    def unserved_kwh(self) -> Floats:
        """By node, within the horizon."""
        kwh = np.zeros(len(self.case.network.nodes))
        for each in self.interruptions:
            kwh[list(each.nodes)] += self.demand_kwh(each.nodes, each.start, each.end)
        return kwh

    def demand_kwh(self, nodes: Iterable[int], start: float, end: float) -> Floats:
        """What each of these nodes would draw in the part of this time that lies within the horizon."""
        periods, at = self.case.periods, list(nodes)
        kwh = np.zeros(len(at))
        for k in self.periods_between(start, end):
            minutes = min(end, periods[k].end) - max(start, periods[k].start)
            kwh += self.case.owed_kw(periods[k].factors)[at] * max(minutes, 0) / 60
        return kwh

    def periods_between(self, start: float, end: float) -> range:
        """The positions in `case.periods` that this time touches: one at least. The last goes on past the horizon."""
        periods = self.case.periods
        first = max(bisect_right(periods, start, key=lambda period: period.start) - 1, 0)
        return range(first, max(bisect_right(periods, end - 1e-6, key=lambda period: period.start), first + 1))

    def within_horizon(self, start: float, end: float) -> float:
        """How many of these minutes count."""
        return max(min(end, self.case.horizon.minutes) - max(start, 0), 0.0)

    def dead_at(self, minute: float) -> Mask:
        dead = np.zeros(len(self.case.network.nodes), dtype=bool)
        dead[list(self.stage_at(minute).dead)] = True
        return dead


def step_minutes(week: Week, steps: Iterable[Step]) -> list[float]:
    """When each step is finished. One without a time goes with the step before."""
    assert week.horizon is not None
    minutes = [0.0]
    for step in steps:
        minutes.append(week.horizon.minute(step.time) if step.time else minutes[-1])
    return minutes[1:]


def with_sittings(week: Week, plan: Plan) -> Plan:
    """The plan, with the `jobs` and `sittings` that its steps give."""
    assert week.horizon is not None
    steps, time = plan.steps or (), week.horizon.time
    found = _sittings(week, steps, step_minutes(week, steps))
    sittings = {job: tuple(Sitting(time(start), time(end)) for start, end in own) for job, own in found.items()}
    return replace(plan, jobs=_bookings(found), sittings=sittings)


def joined(stretches: Iterable[Stretch], gap: float = BACK_ON_MINUTES) -> list[Stretch]:
    """In order, with those less than `gap` apart made one. By default: a node's outages, from its times off."""
    whole: list[Stretch] = []
    for start, end in sorted(stretches):
        if whole and start - whole[-1].end < gap - 1e-6:
            whole[-1] = Stretch(whole[-1].start, max(end, whole[-1].end))
        else:
            whole.append(Stretch(start, end))
    return whole


def common(some: Iterable[Stretch], others: Sequence[Stretch]) -> list[Stretch]:
    """The time that both cover."""
    return [Stretch(max(a, c), min(b, d)) for a, b in some for c, d in others if max(a, c) < min(b, d)]


def work_minutes(week: Week, job: str) -> int:
    """A job's duration, with the overruns in the log."""
    overruns = sum(entry.minutes for entry in week.log if entry.action == "overrun" and entry.job == job)
    return week.job_by_id[job].duration + overruns


def stuck_since(week: Week) -> dict[str, float]:
    """The switches that the log says would not move, each with the minute."""
    assert week.horizon is not None
    entries = sorted(((week.horizon.minute(e.time), e.switch) for e in week.log if e.action == "stuck"), reverse=True)
    return {switch: minute for minute, switch in entries}


def _sittings(week: Week, steps: Sequence[Step], minutes: Sequence[float]) -> dict[str, list[Stretch]]:
    """A permit that is never released lasts until its work is done, and at least until the horizon ends."""
    assert week.horizon is not None
    sittings: dict[str, list[Stretch]] = {}
    since: dict[str, float] = {}
    for step, minute in zip(steps, minutes, strict=True):
        if step.action == "permit":
            since.setdefault(step.job, minute)
            sittings.setdefault(step.job, [])
        elif step.action == "release" and step.job in since:
            sittings[step.job].append(Stretch(since.pop(step.job), minute))
    for job, start in since.items():
        left = work_minutes(week, job) - sum(each.minutes for each in sittings[job]) if job in week.job_by_id else 0
        sittings[job].append(Stretch(start, max(start + left, start, week.horizon.minutes)))
    return sittings


def _bookings(sittings: dict[str, list[Stretch]]) -> dict[str, Booking]:
    return {job: Booking(round(own[0].start), round(own[-1].end)) for job, own in sittings.items()}
