"""A plan of either kind as one list of timed steps, with the state after each."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from math import inf

from planets.network.model import State
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.outages import final_state
from planets.plan.timeline import Stage, Timeline
from planets.switching.register import Register
from planets.week.horizon import Horizon

OPERATIONS = ("open", "close", "trip", "connect", "disconnect")


class Replay:
    """A slot plan may lack steps. Bare ones then stand in for them: they have the number 0, and are on no sheet."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan = case, plan
        week = case.week
        numbered = list(enumerate(plan.steps or (), 1) if week.horizon else _slot_steps(case, plan))
        self.numbers = [number for number, _ in numbered]
        self.steps = [step for _, step in numbered]
        self.horizon = week.horizon or Horizon(week.calendar.start(1), 0, week.calendar.timezone)
        timed = case if week.horizon else Case(case.network, replace(week, horizon=self.horizon))
        self.timeline = Timeline(timed, self.steps)

    @cached_property
    def now(self) -> float:
        """The minute of the replan. A first plan lies wholly in the future."""
        if not self.plan.history:
            return -inf
        week = self.case.week
        return self.plan.now if week.horizon else self.horizon.minute(week.calendar.start(self.plan.now))

    def time(self, k: int) -> datetime:
        return self.steps[k].time or self.horizon.time(self.timeline.minutes[k])

    def is_done(self, k: int) -> bool:
        if self.case.week.horizon:
            return self.timeline.minutes[k] < self.now
        return self.steps[k].before_slot < self.plan.now

    def after(self, k: int) -> Stage:
        """The network once the step at this position is done."""
        stages = self.timeline.stages
        return stages[bisect_right(stages, k, lo=1, key=lambda stage: stage.step or 0) - 1]

    @cached_property
    def steps_of_job(self) -> dict[str, list[int]]:
        """The positions of the steps that name each job."""
        found = defaultdict(list)
        for k, step in enumerate(self.steps):
            found[step.job].append(k)
        return found

    @cached_property
    def operations(self) -> list[int]:
        """The positions of the steps that change the network."""
        return [stage.step for stage in self.timeline.stages if stage.step is not None]

    @cached_property
    def departures(self) -> dict[int, int | None]:
        """Each operation that takes a switch or generator out of its normal state, with the one that puts it back."""
        departures: dict[int, int | None] = {}
        since: dict[tuple[str, str, str], int] = {}
        for k in self.operations:
            step = self.steps[k]
            device = (
                (step.switch, "", "") if step.action in ("open", "close", "trip") else ("", step.generator, step.node)
            )
            if device in since:
                departures[since.pop(device)] = k
            else:
                since[device], departures[k] = k, None
        return departures


def _slot_steps(case: Case, plan: Plan) -> Iterator[tuple[int, Step]]:
    calendar, register = case.week.calendar, Register(case.network.normal)
    given = defaultdict(list)
    for number, step in enumerate(plan.steps or (), 1):
        given[step.before_slot].append((number, step))
    states = [*plan.slots, final_state(case, plan)]
    for slot, state in enumerate(states, 1):
        steps = given[slot]
        for _, step in steps:
            register.enter(step)
        steps += [(0, step) for step in _operations_between(register.state, state)]
        register.state = state
        if plan.steps is None:
            steps[:0] = [(0, Step(action="release", job=job)) for job, at in plan.jobs.items() if at.end == slot - 1]
            steps += [(0, Step(action="permit", job=job)) for job, at in plan.jobs.items() if max(at.start, 1) == slot]
        for number, step in steps:
            yield number, replace(step, before_slot=slot, time=step.time or calendar.start(slot))


def _operations_between(before: State, after: State) -> Iterator[Step]:
    """Supply is made before it is broken, so that nobody is cut off who has it in both states."""
    for placed in sorted(after.generators - before.generators):
        yield Step(action="connect", generator=placed.generator, node=placed.node)
    yield from (Step(action="close", switch=switch) for switch in sorted(before.open - after.open))
    yield from (Step(action="open", switch=switch) for switch in sorted(after.open - before.open))
    for placed in sorted(before.generators - after.generators):
        yield Step(action="disconnect", generator=placed.generator, node=placed.node)
