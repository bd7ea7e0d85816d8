"""Who does each step: the operators' rounds, with the least driving, for steps whose times are settled.

Each step is given the step that the same person does before it, or the start of someone's round. That is an
assignment problem.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from planets.network.model import Floats
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.problem import ClockProblem, operator_of, whole

Roster = dict[tuple[Scheduled, int], int]  # the operator, from 0, of each step that needs one

# In minutes of driving.
_IMPOSSIBLE = 1e9
_KEEPING_A_SHEET = 2000  # the same person as in the previous plan
_ONE_MORE_PERSON = 45


class _Task(NamedTuple):
    end: int
    start: int
    outage: int
    step: int
    site: int
    issued_to: int  # the operator in the previous plan; -1 if there is none


def roster(problem: ClockProblem, schedule: Sequence[Scheduled]) -> Roster | None:
    """None if the operators cannot do it all. Steps that are done keep the people who did them."""
    rostered: Roster = {}
    last: dict[int, _Task] = {}
    tasks = sorted(_tasks(schedule))
    for task in tasks:
        if task.end < problem.now:
            rostered[schedule[task.outage], task.step] = operator = max(task.issued_to, 0)
            last[operator] = task
    for cluster in _clusters(problem, [task for task in tasks if task.end >= problem.now]):
        people = len(cluster) + max(last, default=0) + 1 if problem.operators is None else problem.operators
        people = min(people, len(cluster) + 1 + max([*last, *(task.issued_to for task in cluster)]))
        costs = _costs(problem, cluster, [last.get(operator) for operator in range(people)])
        steps, before = linear_sum_assignment(costs)
        if costs[steps, before].max() >= _IMPOSSIBLE:
            return None
        operators = list(range(people))
        for task, earlier in zip(cluster, before.tolist(), strict=True):
            operators.append(operator := operators[earlier])
            rostered[schedule[task.outage], task.step], last[operator] = operator, task
    return rostered


def _tasks(schedule: Iterable[Scheduled]) -> Iterator[_Task]:
    for n, each in enumerate(schedule):
        for k, (step, site) in enumerate(zip(each.outage.steps, each.outage.sites, strict=True)):
            if site is not None:
                issued_to = operator_of(step) if each.start == 0 else None
                yield _Task(
                    each.time(k),
                    each.start + each.timetable.begins(k),
                    n,
                    k,
                    site,
                    -1 if issued_to is None else issued_to,
                )


def _clusters(problem: ClockProblem, tasks: Sequence[_Task]) -> Iterator[Sequence[_Task]]:
    """Parted wherever there is time to drive anywhere, so that no round limits the next."""
    sites = sorted({task.site for task in tasks})
    longest = 2 * max((problem.travel(sites[0], site) for site in sites), default=0)
    longest = max(longest, whole(problem.settings.travel_minutes), 120)
    starts = np.minimum.accumulate([task.start for task in reversed(tasks)])[::-1]
    cuts = [k for k in range(1, len(tasks)) if starts[k] - tasks[k - 1].end > longest]
    return (tasks[first:end] for first, end in zip([0, *cuts], [*cuts, len(tasks)], strict=True) if first < end)


def _costs(problem: ClockProblem, tasks: Sequence[_Task], last: Sequence[_Task | None]) -> Floats:
    """A row for each task. A column for the start of each person's round, and then one for each task."""
    before = [*(each or tasks[0]._replace(end=-(10**9)) for each in last), *tasks]
    sites, at = np.unique([task.site for task in before], return_inverse=True)
    between = np.array([[problem.travel(one, other) for other in sites.tolist()] for one in sites.tolist()])
    travel, people = between[np.ix_(at[len(last) :], at)], len(last)
    idle = np.subtract.outer([task.start for task in tasks], [task.end for task in before]) - travel

    costs = travel + np.sqrt(np.maximum(idle, 0)) / 10  # of two people on one site, the one who is at work goes on
    costs[:, :people] = _ONE_MORE_PERSON + np.arange(people) / 100
    previous = dict(enumerate(range(people)))
    for k, task in enumerate(tasks):
        if task.issued_to in previous:
            costs[k, previous[task.issued_to]] -= _KEEPING_A_SHEET
            previous[task.issued_to] = people + k
    out_of_turn = np.subtract.outer(np.arange(len(tasks)), np.arange(-people, len(tasks))) <= 0
    return np.where((idle < 0) | out_of_turn, _IMPOSSIBLE, costs)
