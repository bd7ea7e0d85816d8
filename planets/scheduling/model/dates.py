"""When the jobs run: a Boolean for each booking a job may take, and a function for each rule between jobs."""

from collections.abc import Collection, Mapping
from math import fsum

from planets.plan.case import Precedence
from planets.scheduling.boolean_model import FALSE, TRUE, BooleanModel, Literal, Values, holds
from planets.scheduling.reduction.tasks import Dates, Option, Options, Rules, Task
from planets.week.model import Resource


class DateVariables:
    def __init__(self, model: BooleanModel, tasks: Mapping[str, Task], options: Options, hint: Dates) -> None:
        self.model, self.tasks = model, tasks
        self.takes = {job: self._choose(options[job], hint.get(job)) for job in tasks}
        self._out: dict[tuple[str, int], Literal] = {}

    def _choose(self, options: Collection[Option], hint: Option) -> dict[Option, Literal]:
        if len(options) == 1:
            return dict.fromkeys(options, TRUE)
        takes = {option: self.model.flag(option == hint) for option in options}
        self.model.exactly_one(takes.values())
        return takes

    def left_out(self, job: str) -> Literal:
        return self.takes[job].get(None, FALSE)

    def running(self, job: str, slot: int) -> list[Literal]:
        return [taken for booking, taken in self.takes[job].items() if booking and slot in booking]

    def out(self, job: str, slot: int) -> Literal:
        """Whether the job's area must be isolated in a slot."""
        if (job, slot) not in self._out:
            covering = [taken for option, taken in self.takes[job].items() if slot in self.tasks[job].outages[option]]
            always = len(covering) == len(self.takes[job])
            self._out[job, slot] = TRUE if always else self.model.one_of(covering)
        return self._out[job, slot]

    def read(self, values: Values) -> Dates:
        return {
            job: next(option for option, taken in takes.items() if holds(taken, values))
            for job, takes in self.takes.items()
        }


def add_date_rules(dates: DateVariables, rules: Rules) -> None:
    for resource in rules.resources:
        for slot in rules.slots:
            _share_resource(dates, resource, slot)
    for precedence in rules.precedences:
        _keep_order(dates, precedence)
    for one, other in rules.apart:
        _keep_apart(dates, one, other, rules.slots)
    for one, other in rules.together:
        _keep_together(dates, one, other)
        _keep_together(dates, other, one)


def _share_resource(dates: DateVariables, resource: Resource, slot: int) -> None:
    """The running jobs need no more than there is. Work under way goes on regardless, but then nothing joins it."""
    users = [(task, need) for task in dates.tasks.values() if (need := task.job.needs.get(resource.id))]
    under_way = fsum(need for task, need in users if task.begun and dates.running(task.id, slot))
    terms = [(taken, need) for task, need in users for taken in dates.running(task.id, slot)]
    dates.model.at_most(terms, max(resource.capacity_in(slot), under_way))


def _keep_order(dates: DateVariables, rule: Precedence) -> None:
    """For each slot: the first job has not ended before it, or the second has started by it, but not both."""
    if dates.tasks[rule.then].begun:
        return
    first, then = dates.takes[rule.first], dates.takes[rule.then]
    never = [dates.left_out(rule.first)] if rule.stated else []
    for slot in sorted({booking.start for booking in then if booking}):
        unfinished = [taken for booking, taken in first.items() if booking and booking.end >= slot]
        started = [taken for booking, taken in then.items() if booking and booking.start <= slot]
        dates.model.at_most_one([*never, *unfinished, *started])


def _keep_apart(dates: DateVariables, one: str, other: str, slots: range) -> None:
    if not (dates.tasks[one].begun and dates.tasks[other].begun):
        for slot in slots:
            dates.model.at_most_one([*dates.running(one, slot), *dates.running(other, slot)])


def _keep_together(dates: DateVariables, job: str, partner: str) -> None:
    """A booking needs one of the partner's that lies within it, or around it."""
    if dates.tasks[job].begun:
        return
    for mine, taken in dates.takes[job].items():
        if mine:
            fitting = [
                chosen
                for theirs, chosen in dates.takes[partner].items()
                if theirs and (mine.start - theirs.start) * (mine.end - theirs.end) <= 0
            ]
            dates.model.clause(~taken, *fitting)
