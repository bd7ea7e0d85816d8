"""Why each job was left out, in the job sheet's own terms, and what would mend it."""

from collections.abc import Collection, Iterator

from planets.plan.case import Precedence
from planets.scheduling.budget import Budget
from planets.scheduling.diagnosis.conflicts import Conflict, OwnDate, Pairing, find_conflict, under
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.tasks import Dates, Task
from planets.week.model import Resource
from planets.words import counted, listing

_MOST_TOLD = 4  # jobs, or rules, of a conflict that are described one by one


def reasons(problem: Problem, dates: Dates, unswitchable: Collection[str], budget: Budget) -> dict[str, str | None]:
    """A reason for each job left out; None where nothing but a lack of time was found to keep it out."""
    planned = [task for task in problem.tasks.values() if dates[task.id]]
    left_out = [task for task in problem.tasks.values() if not dates[task.id]]
    found = {}
    for k, task in enumerate(left_out):
        share = budget.share(budget.left / (len(left_out) - k))
        found[task.id] = _reason(problem, task, planned, task.id in unswitchable, share)
    return found


def in_full(task: Task, reason: str | None) -> str:
    reason = reason or (
        f"The search ended before it found room for {task.id}; it is not proven that there is none. "
        "Allow more time with --time-limit, or add resources."
    )
    return f"{reason} Its area stays isolated until it is repaired." if task.job.fault else reason


def _reason(problem: Problem, task: Task, planned: list[Task], unswitchable: bool, budget: Budget) -> str | None:
    if task.barred:
        return problem.why_barred(task)
    done = {other.id for other in planned}
    partners = _partners(problem, task, done) if task.bookings else [task]
    for waiting in partners if task.bookings else ():
        if missing := [job for job in waiting.job.after if job not in done and problem.tasks[job] not in partners]:
            link = "" if waiting is task else f"must run with {waiting.id}, which "
            return f"{task.id} {link}comes after {listing(missing)}, left out too. Mend that, or clear `after`."
    if barred := [other.id for other in partners if other.barred]:
        return f"{task.id} must run with {listing(barred)}, left out too. Mend that, or clear `together_with`."
    if conflict := find_conflict(problem, partners, planned, budget):
        return _told(problem, conflict)
    if too_risky := _risk(problem, task):
        return too_risky
    if unswitchable:
        return (
            f"No switching was found that isolates {task.id} and keeps every current and voltage within its limit. "
            "Allow it other dates, or check the ratings and `v_min` and `v_max`."
        )
    return None


def _risk(problem: Problem, task: Task) -> str | None:
    risk, most = problem.policies.risk, problem.case.week.settings.max_customers_at_risk
    if risk is None or most is None:
        return None
    if (alone := risk.customers([task.id])) > most:
        why = f"{task.id} leaves {counted(alone, 'customer')} on a single supply"
    elif alone or any(task.id in jobs for jobs in risk.zones):
        why = f"At each date tried, {task.id} and the other work leave too many customers on a single supply"
    else:
        return None
    return f"{why}, and `max_customers_at_risk` is {most:,}. Raise it, or set `risk_cost` instead."


def _partners(problem: Problem, task: Task, planned: set[str]) -> list[Task]:
    """The job, and those left out with it because they must run together."""
    group = [task.id]
    for job in group:
        bound = {other for pair in problem.rules.together if job in pair for other in pair}
        group += sorted(bound - planned - set(group))
    return [problem.tasks[job] for job in group]


def _told(problem: Problem, conflict: Conflict) -> str:
    tasks = sorted((under(problem, task, conflict.facts) for task in conflict.tasks), key=lambda task: task.id)
    mends = list(dict.fromkeys(_mends(conflict))) or ["shorten or split the work", "plan more slots"]
    remedy = f"To mend it, {', or '.join(mends)}."
    fixed = {problem.tasks[f.job].job.fixed for f in conflict.facts if isinstance(f, OwnDate) and f.column == "fixed"}
    resources = [fact for fact in conflict.facts if isinstance(fact, Resource)]
    if len(fixed) == len(resources) == 1 < len(tasks) == len(conflict.facts) - 1 and (slot := fixed.pop()):
        need = sum(task.job.needs.get(resources[0].id, 0) for task in tasks)
        if need > resources[0].capacity_in(slot) and all(task.job.fixed == slot for task in tasks):
            return (
                f"{listing(task.id for task in tasks)} are {'both' if len(tasks) == 2 else 'all'} fixed to "
                f"{problem.case.week.calendar.label(slot)} and need {need:g} of `{resources[0].id}`; "
                f"{_there_are(resources[0], [slot])}. {remedy}"
            )
    own = [_about_job(problem, task, conflict) for task in tasks]
    if len(tasks) > _MOST_TOLD:
        wanted, *others = (task.id for task in conflict.tasks)
        own = [f"{wanted} does not fit beside {listing(sorted(others))}."]
    rules = list(_about_rules(problem, tasks, conflict))
    if len(rules) > _MOST_TOLD + 1:
        rules[_MOST_TOLD:] = ["Further rules take part too."]
    return " ".join([*own, *rules, remedy])


def _about_job(problem: Problem, task: Task, conflict: Conflict) -> str:
    job, calendar = task.job, problem.case.week.calendar

    def when(slot: int | None) -> str:
        return calendar.label(slot) if slot in calendar.numbers and slot else f"slot {slot}, outside the week"

    if task.begun:
        return f"{job.id} is under way until the end of the slot of {calendar.label(task.bookings[0].end)}."
    said = [f"takes {counted(job.duration, 'slot')}"]
    before = problem.history.jobs.get(job.id) if problem.history else None
    for fact in conflict.facts:
        if isinstance(fact, OwnDate) and fact.job == job.id:
            phrases = {
                "fixed": f"is fixed to {when(job.fixed)}",
                "notified": f"was notified for {when(before.start if before else None)}",
                "earliest": f"cannot start before {when(job.earliest)}",
                "due": f"is due in the slot of {when(job.due)}",
            }
            said.append(phrases[fact.column])
    return f"{job.id} {listing(said)}."


def _about_rules(problem: Problem, tasks: list[Task], conflict: Conflict) -> Iterator[str]:
    slots = [s for s in problem.open_slots if any(s in booking for task in tasks for booking in task.bookings)]
    for fact in conflict.facts:
        if isinstance(fact, Precedence) and fact.stated:
            yield f"{fact.then} comes after {fact.first}."
        elif isinstance(fact, Precedence):
            yield f"{fact.first} feeds {fact.then}, so `upstream_first` makes it end first."
        elif isinstance(fact, Pairing):
            yield f"{listing(fact.jobs)} must {'run together' if fact.together else 'not overlap'}."
        elif isinstance(fact, Resource) and len(tasks) > _MOST_TOLD:
            work = sum(task.job.needs.get(fact.id, 0) * task.job.duration for task in tasks)
            yield f"They need {work:g} slots' worth of `{fact.id}`, and at any one time {_there_are(fact, slots)}."
        elif isinstance(fact, Resource):
            needs = [f"{need:g} for {task.id}" for task in tasks if (need := task.job.needs.get(fact.id))]
            yield f"Of `{fact.id}` it takes {listing(needs)}; {_there_are(fact, slots)}."
    if not all(task.job.fixed in problem.open_slots or task.job.due in problem.open_slots for task in tasks):
        remaining = counted(len(problem.open_slots), "slot")
        yield f"The week has {remaining} left." if problem.history else f"The week has {remaining}."
    elif problem.history and not all(task.bookings for task in tasks):
        yield f"It is now {problem.case.week.calendar.label(problem.now)}."


def _there_are(resource: Resource, slots: list[int]) -> str:
    capacities = sorted({resource.capacity_in(slot) for slot in slots})
    if len(capacities) > 1:
        return f"there are {capacities[0]:g} to {capacities[-1]:g}, depending on the slot"
    return "there is 1" if capacities == [1] else f"there are {max(capacities, default=resource.capacity):g}"


def _mends(conflict: Conflict) -> Iterator[str]:
    for column, verb in (("fixed", "change"), ("notified", "clear"), ("earliest", "advance"), ("due", "relax")):
        if jobs := sorted(f.job for f in conflict.facts if isinstance(f, OwnDate) and f.column == column):
            yield f"{verb} `{column}` of {' or '.join(jobs) if len(jobs) <= 3 else 'one of them'}"
    for fact in conflict.facts:
        if isinstance(fact, Resource):
            yield f"add `{fact.id}`"
        elif isinstance(fact, Precedence):
            yield f"clear `after` of {fact.then}" if fact.stated else "set `upstream_first` to no"
        elif isinstance(fact, Pairing):
            yield f"clear `{'together_with' if fact.together else 'not_with'}`"
