"""What a planner must be told about a plan on the clock, beyond its steps."""

from collections.abc import Collection, Iterator

from planets.plan.crews import call_outs, recalls
from planets.plan.model import Plan
from planets.plan.timeline import Timeline
from planets.scheduling.clock.commitments.log import failed_steps
from planets.scheduling.clock.problem import ClockProblem
from planets.words import listing


def notes(problem: ClockProblem, timeline: Timeline, previous: Plan | None) -> Iterator[str]:
    label, settings, case = problem.horizon.label, problem.settings, problem.case
    for job, minutes in call_outs(timeline).items():
        cost, hours = settings.call_out_cost * minutes / 60, round(minutes / 60, 1)
        yield f"The crew of {job} is called out for {hours:g} h outside its hours, at a cost of {cost:,.0f}."
    for job, minutes_recalled in recalls(timeline).items():
        when, cost = listing(map(label, minutes_recalled)), settings.recall_cost
        yield f"The crew of {job} is recalled, and hands the area back at {when}, at a cost of {cost:,.0f}."
    for entry, step in failed_steps(case, previous).items() if previous else ():
        if step and step.time:
            planned = label(problem.horizon.minute(step.time))
            yield f"{entry.switch} would not move, so its `{step.action}`, planned for {planned}, is taken as not done."
    if away := sorted((timeline.stages[-1].state.open ^ case.network.normal.open) & problem.stuck):
        yield f"The network does not return to normal, because {listing(away)} would not move."
    for job, sittings in timeline.sittings.items():
        own = problem.week.job_by_id.get(job)
        if own and own.split is None and len(sittings) > 1 and job not in recalls(timeline):
            yield f"{job} fits no shift. It stays isolated and earthed between its {len(sittings)} sittings."
        if own and own.due is not None and not own.soft_due and sittings[-1].end > max(own.due, problem.now):
            yield f"{job} is under way and will miss its due date."


def unrepaired(problem: ClockProblem, repaired: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each fault that the plan does not repair, with the reason."""
    for job in (job for job in problem.week.jobs if job.fault and job.id not in repaired):
        stuck = sorted(problem.case.areas[job.id].border.intersection(problem.barred))
        short = [each for each, units in problem.needs(job.id).items() if units > problem.capacities[each]]
        if job.earliest >= problem.horizon.minutes:
            yield job.id, f"{job.id} happens after the horizon ends."
            continue
        if stuck:
            why = f"{job.id} cannot be isolated at its own switches. {problem.barred[stuck[0]]}"
        elif short:
            why = f"{job.id} needs more of {listing(short)} than there is. Add to it in the resources table."
        elif waits_for := [other for other in job.after if other not in repaired]:
            why = f"{job.id} comes after {listing(waits_for)}, but a repair does not wait. Clear its after."
        else:
            why = (
                f"No time was found to repair {job.id} within its dates. Clear its due or fixed date, or add resources."
            )
        yield job.id, f"{why} Its area stays isolated until it is repaired."
