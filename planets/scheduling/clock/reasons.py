"""Why a job was left out, in the words of the job sheet. Nothing here claims more than was found."""

from collections.abc import Iterable, Mapping, Sequence

from ortools.sat.python.cp_model import Domain

from planets.scheduling.clock.master.constraints import Constraints, Occupancy
from planets.scheduling.clock.master.resources import Resource
from planets.scheduling.clock.outages.catalogue import Catalogue
from planets.scheduling.clock.outages.splitting import longest_shift
from planets.scheduling.clock.outages.study import Study
from planets.scheduling.clock.outages.timetable import Rule, Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import common, minutes_in, without
from planets.words import listing


def reasons(catalogue: Catalogue, constraints: Constraints, schedule: Sequence[Scheduled]) -> dict[str, str]:
    problem, occupancy = catalogue.problem, Occupancy(constraints, schedule)
    ended = {work.job for each in occupancy.outages for work in each.outage.works if work.ends_job}
    why = {}
    for job in (job for job in catalogue.works if job not in ended):
        study = catalogue.study(catalogue.unit_of[catalogue.works[job][0]])
        if not study.timetables:
            why[job] = _unswitchable(job, study)
        elif not study.fits:
            why[job] = _no_start(problem, job, study.timetables)
        elif missing := [first for first in problem.job(job).after if first not in ended | study.jobs]:
            why[job] = f"{job} comes after {listing(missing)}, which is left out."
        else:
            why[job] = _no_room(job, occupancy, study.timetables)
    return why


def _unswitchable(job: str, study: Study) -> str:
    if study.refusal:
        return f"{job} cannot be switched safely. {study.refusal} Check the ratings and `short_time_overload`."
    if len(study.works) > 1:
        return f"No timing was found for {listing(sorted(study.jobs))} together. Check their dates and resources."
    return (
        f"No switching was found that isolates {job} and keeps every current and voltage within its limit. "
        "Check the ratings, and v_min and v_max."
    )


def _no_start(problem: ClockProblem, job: str, timetables: Sequence[Timetable]) -> str:
    """The fewest rules that leave no start, were it the only job."""
    held = [each for each in timetables if len(each.outage.sittings) > len(each.outage.works)]
    tried = held if held and problem.job(job).duration > longest_shift(problem, job) else timetables
    timetable, rules = min(((each, _conflict(each.starts_by_rule())) for each in tried), key=lambda p: len(p[1]))
    clauses, remedies = zip(*(_worded(problem, timetable, rule) for rule in rules), strict=True)
    remedy = " ".join(dict.fromkeys(remedies))
    return f"No time was found for {job}: {'; and '.join(dict.fromkeys(clauses))}. {remedy}"


def _conflict(rules: Iterable[tuple[Rule, Domain]]) -> list[Rule]:
    """By deletion, the most general rules first."""
    kept = list(rules)
    for each in list(kept):
        rest = [other for other in kept if other is not each]
        if rest and common(starts for _, starts in rest).is_empty():
            kept = rest
    return [rule for rule, _ in kept]


def _worded(problem: ClockProblem, timetable: Timetable, rule: Rule) -> tuple[str, str]:
    """What a rule asks, and how to ease it."""
    label, settings, hours = (
        problem.horizon.label,
        problem.settings,
        _hours(timetable.extent.end - timetable.extent.start),
    )
    match rule.name:
        case "horizon":
            return f"with its switching it takes {hours}, and the horizon ends", "Add days, or plan it later."
        case "operator":
            return (
                f"with its switching it takes {hours}, within the operators' hours",
                "Give the operators longer hours.",
            )
        case "hours":
            crews, own = listing(problem.needs(rule.job)) or "the horizon", problem.job(rule.job)
            if own.duration <= (longest := longest_shift(problem, rule.job)) or own.split in ("hold", "restore"):
                return f"{rule.job} must lie within the hours of {crews}", f"Give {crews} more hours."
            return (
                f"{rule.job} takes {_hours(own.duration)}, but the longest shift of {crews} is {_hours(longest)}",
                "Set its split to restore or hold, or lengthen the hours.",
            )
        case "dates":
            own = problem.job(rule.job)
            due = f" and end by {label(own.due)}" if own.due is not None and not own.soft_due else ""
            return f"{rule.job} must start from {label(max(own.earliest, problem.now))}{due}", "Widen its dates."
        case "fixed":
            how = "notified for" if problem.job(rule.job).fixed is None else "fixed to"
            return f"{rule.job} is {how} {label(problem.fixed_start(rule.job) or 0)}", "Free its start."
        case "notice":
            clause = f"notice_days allows no cut before {label(problem.notice_ends)}"
            return clause, "Mark it as notified if its customers were told."
        case "protected":
            row = problem.week.protected[rule.row]
            why = f" ({row.reason})" if row.reason else ""
            return f"it cuts off {row.node}, which is protected{why}", "Shorten the protected times."
        case "max_outage_hours":
            clause = f"it keeps customers off for {_hours(timetable.longest_outage)}"
            return f"{clause}, but max_outage_hours is {settings.max_outage_hours:g}", "Raise that, or let it be split."
        case "together":
            return f"it must run together with {rule.job}, which is not planned with it", "Clear its together_with."
    at_risk = problem.customers_at_risk(timetable.outage.jobs)
    return f"it leaves {at_risk:,} customers on a single supply", "Raise max_customers_at_risk."


def _no_room(job: str, occupancy: Occupancy, timetables: Sequence[Timetable]) -> str:
    constraints = occupancy.constraints
    allowed = {each: each.starts.intersection_with(constraints.verification.starts(each)) for each in timetables}
    if not (allowed := {each: starts for each, starts in allowed.items() if not starts.is_empty()}):
        return (
            f"At every time that its dates and hours allow, the switching found for {job} breaks a limit of current "
            "or voltage. Widen its dates, or check the ratings and the forecast."
        )
    obstacles = min((_obstacles(occupancy, each, starts) for each, starts in allowed.items()), key=len)
    in_the_way = f": {'; '.join(obstacles)}" if obstacles else ""
    return (
        f"No room was found for {job} beside the other jobs{in_the_way}. "
        "Add resources or days, or widen its dates. A longer --time-limit may also find room."
    )


def _obstacles(occupancy: Occupancy, timetable: Timetable, starts: Domain) -> list[str]:
    """The things that take its starts away, the largest first, until none is left."""
    constraints, left_by = occupancy.constraints, dict[str, Domain]()
    for resource in constraints.resources.uses(timetable):
        left_by[_in_use(resource)] = occupancy.with_room(timetable, resource)
    for each in occupancy.outages:
        clashes = minutes_in(map(each.shifted, constraints.clashes(each.timetable, timetable)))
        left_by[f"it clashes with {listing(each.outage.jobs)}"] = without(starts, clashes)
    return list(_greedy_cover(starts, left_by))


def _greedy_cover(starts: Domain, left_by: Mapping[str, Domain]) -> Iterable[str]:
    while left_by and not starts.is_empty():
        obstacle = min(left_by, key=lambda each: starts.intersection_with(left_by[each]).size())
        if (left := starts.intersection_with(left_by[obstacle])).size() == starts.size():
            return
        starts = left
        yield obstacle


def _in_use(resource: Resource) -> str:
    return {
        "resource": f"too little of `{resource.id}` is free",
        "control": "control is busy",
        "generator": f"generator {resource.id} is in use",
        "feeder": "its feeders are being switched",
        "not_with": f"{resource.id} must not overlap",
    }[resource.kind]


def _hours(minutes: float) -> str:
    return f"{round(minutes / 60, 1):g} h"
