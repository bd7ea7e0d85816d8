"""Why a job does not fit: a smallest set of jobs and rules that cannot all hold."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from planets.plan.case import Precedence
from planets.scheduling.boolean_model import BooleanModel
from planets.scheduling.budget import Budget
from planets.scheduling.model.dates import DateVariables, add_date_rules
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.tasks import Rules, Task, allowed_bookings
from planets.scheduling.solver import minimise
from planets.week.model import Resource

T = TypeVar("T")
DateColumn = Literal["fixed", "notified", "earliest", "due"]

_TRIAL_SECONDS = 0.5


@dataclass(frozen=True, slots=True)
class OwnDate:
    job: str
    column: DateColumn


@dataclass(frozen=True, slots=True)
class Pairing:
    jobs: tuple[str, str]
    together: bool


Fact = OwnDate | Precedence | Pairing | Resource


@dataclass(frozen=True)
class Conflict:
    """These jobs cannot all be planned under these facts. Without any one of either they can, time allowing."""

    tasks: list[Task]
    facts: list[Fact]


def find_conflict(problem: Problem, wanted: Sequence[Task], planned: Sequence[Task], budget: Budget) -> Conflict | None:
    """What keeps the `wanted` jobs from joining the `planned` ones. None unless their dates are proven to."""

    if not any(
        _is_impossible(problem, tasks, _facts(problem, tasks), budget) for tasks in (wanted, [*wanted, *planned])
    ):
        return None
    for_jobs = budget.share(budget.left / 2)

    def clash_with(others: Sequence[Task]) -> bool:
        return _is_impossible(problem, [*wanted, *others], _facts(problem, [*wanted, *others]), for_jobs)

    # Jobs with little freedom make the shortest story, so they are tried first.
    tasks = [*wanted, *_minimal(sorted(planned, key=lambda task: len(task.outages)), clash_with)]

    def clash_under(groups: Sequence[Sequence[Fact]]) -> bool:
        return _is_impossible(problem, tasks, [fact for group in groups for fact in group], budget)

    # Whole kinds of rule go first, so that little is left to say even if time runs out.
    kinds: dict[object, list[Fact]] = defaultdict(list)
    for fact in _facts(problem, tasks):
        kinds[fact.id if isinstance(fact, Resource) else type(fact)].append(fact)
    singly = [[fact] for kind in _minimal(list(kinds.values()), clash_under) for fact in kind]
    return Conflict(tasks, [fact for (fact,) in _minimal(singly, clash_under)])


def _minimal(items: Sequence[T], suffices: Callable[[list[T]], bool]) -> list[T]:
    """A minimal sublist that suffices, given that the whole does. Halving finds each member (Junker's QuickXplain)."""

    def needed(kept: list[T], candidates: Sequence[T], changed: bool) -> list[T]:
        if not candidates or (changed and suffices(kept)):
            return []
        if len(candidates) == 1:
            return list(candidates)
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        of_second = needed([*kept, *first], second, changed=True)
        return needed([*kept, *of_second], first, changed=bool(of_second)) + of_second

    return needed([], items, changed=True)


def _facts(problem: Problem, tasks: Sequence[Task]) -> list[Fact]:
    rules, ids = problem.rules, {task.id for task in tasks}
    facts: list[Fact] = []
    for job in (task.job for task in tasks if not task.begun):
        stated: dict[DateColumn, bool] = {
            "fixed": job.fixed is not None,
            "notified": job.notified and problem.history is not None and job.id in problem.history.jobs,
            "earliest": job.earliest > 1,
            "due": job.due is not None and not job.soft_due,
        }
        facts += [OwnDate(job.id, column) for column, given in stated.items() if given]
    facts += [resource for resource in rules.resources if any(task.job.needs.get(resource.id) for task in tasks)]
    facts += [rule for rule in rules.precedences if {rule.first, rule.then} <= ids]
    facts += [Pairing(pair, together=False) for pair in rules.apart if ids.issuperset(pair)]
    return facts + [Pairing(pair, together=True) for pair in rules.together if ids.issuperset(pair)]


def under(problem: Problem, task: Task, facts: Sequence[Fact]) -> Task:
    """The job with only those of its own dates that are among the facts, and no option to be left out."""
    kept = {fact.column for fact in facts if isinstance(fact, OwnDate) and fact.job == task.id}
    job = replace(
        task.job,
        fixed=task.job.fixed if "fixed" in kept else None,
        notified="notified" in kept,
        earliest=task.job.earliest if "earliest" in kept else 1,
        due=task.job.due if "due" in kept else None,
    )
    return replace(task, outages=dict.fromkeys(allowed_bookings(problem.case, job, problem.history), range(0)))


def _is_impossible(problem: Problem, tasks: Sequence[Task], facts: Sequence[Fact], budget: Budget) -> bool:
    freed = {task.id: under(problem, task, facts) for task in tasks}
    if not all(task.outages for task in freed.values()):
        return True
    if not budget.left:
        return False
    pairings = [fact for fact in facts if isinstance(fact, Pairing)]
    rules = Rules(
        problem.open_slots,
        resources=[fact for fact in facts if isinstance(fact, Resource)],
        precedences=[fact for fact in facts if isinstance(fact, Precedence)],
        apart=[pairing.jobs for pairing in pairings if not pairing.together],
        together=[pairing.jobs for pairing in pairings if pairing.together],
    )
    model = BooleanModel()
    add_date_rules(DateVariables(model, freed, {job: task.outages.keys() for job, task in freed.items()}, {}), rules)
    return minimise(model, [], budget, min(_TRIAL_SECONDS, budget.left / 2)).impossible
