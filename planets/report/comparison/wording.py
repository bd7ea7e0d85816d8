"""What a comparison says in words. The terminal, the page and the workbook say the same."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from planets.report.comparison.model import BASE, SAME_COST, SAME_LOSS, Comparison, Entry, JobDates, Result, Standing
from planets.report.wording import figure, when
from planets.words import counted, listing

Tone = Literal["better", "worse", ""]

STATUSES = {"optimal": "Optimal", "feasible": "Valid", "failed": "Failed", "unfinished": "Not finished"}
PROVEN = (
    "Proven: more search cannot reverse it, because one plan is better than the other's bound. "
    "Not proven: the difference may come from the search, and not from the change."
)


@dataclass(frozen=True, slots=True)
class Finding:
    text: str = ""
    tone: Tone = ""


def title(comparison: Comparison) -> str:
    if not comparison.has_districts:
        return f"Comparison of the week and {counted(len(comparison.entries) - 1, 'what-if')}"
    return f"Comparison of {counted(len(comparison.districts), 'district')}"


def name(comparison: Comparison, entry: Entry) -> str:
    return entry.variant.label if comparison.has_scenarios else entry.variant.district or BASE


def finding(entry: Entry, base: Entry) -> Finding:
    """A scenario against the unchanged week, in the planner's order: jobs left out, then loss of supply, then cost."""
    new, old = entry.result.standing, base.result.standing
    if entry is base or new is None or old is None:
        return Finding()
    if entry.variant.changes_nothing:
        return Finding("It changes nothing: the inputs have these values already.")
    figures = _differences(new, old, entry.result.weighted or base.result.weighted)
    if jobs := _other_jobs(entry.result, base.result):
        more_left_out = len(entry.result.left_out) - len(base.result.left_out)
        tone: Tone = "worse" if more_left_out > 0 else "better" if more_left_out else ""
        return Finding(f"{jobs} So its figures are for other work{f': {figures}' if figures else ''}.", tone)
    if new.aim != old.aim:
        return Finding(f"It aims at the least {new.aim}, and {BASE} at the least {old.aim}.")
    if not figures:
        moved = _moved(entry.result, base.result)
        return Finding(f"No better and no worse, with {counted(moved, 'job') if moved else 'no job'} moved.")
    better = new.beats(old)
    proof = "proven" if (new.beats(old.bound) if better else old.beats(new.bound)) else "not proven"
    return Finding(f"{'Better' if better else 'Worse'}, {proof}: {figures}.", "better" if better else "worse")


def _differences(new: Standing, old: Standing, weighted: bool) -> str:
    if new.aim != old.aim:
        return ""
    loss, cost, parts = new.loss - old.loss, new.cost - old.cost, []
    if abs(loss) >= SAME_LOSS:
        unit = new.aim if new.aim == "customer-minutes" else "weighted kWh" if weighted else "kWh"
        parts.append(f"{abs(loss):,.0f} {unit} {'more' if loss > 0 else 'less'}")
    if abs(cost) > SAME_COST:
        amount = figure(round(abs(cost), 0 if abs(cost) >= 10 else 2))
        parts.append(f"cost{' with lost load' * (new.aim == 'cost')} {amount} {'higher' if cost > 0 else 'lower'}")
    return ", ".join(parts)


def _other_jobs(result: Result, base: Result) -> str:
    new, old = ([job.id for job in each.jobs if job.start] for each in (result, base))
    gained, lost = [job for job in new if job not in old], [job for job in old if job not in new]
    parts = [f"also plans {listing(gained)}"] * bool(gained) + [f"does not plan {listing(lost)}"] * bool(lost)
    return f"It {', and '.join(parts)}." if parts else ""


def _moved(result: Result, base: Result) -> int:
    starts = {job.id: job.start for job in base.jobs}
    return sum(job.start != starts.get(job.id) for job in result.jobs)


def job_rows(district: list[Entry]) -> list[tuple[JobDates, list[tuple[JobDates | None, bool]]]]:
    """Each job, and in each entry that has a plan: its dates, and whether they differ from the unchanged week's."""
    plans = [{job.id: job for job in entry.result.jobs} for entry in district if entry.result.planned]
    rows = []
    for job in {job.id: job for jobs in plans for job in jobs.values()}.values():
        dates = [jobs.get(job.id) for jobs in plans]
        rows.append((job, [(each, district[0].result.planned and _times(each) != _times(dates[0])) for each in dates]))
    return rows


def _times(job: JobDates | None) -> tuple[str, str] | None:
    return (job.start, job.end) if job else None


def job_start(job: JobDates | None) -> str:
    if job is None or not job.start:
        return "left out" if job else "not in the week"
    return when(datetime.fromisoformat(job.start))


def remarks(entry: Entry, base: Entry) -> list[str]:
    """Why it has no plan; or what needs attention in its plan, less what the unchanged week has too."""
    known = () if entry is base else base.result.attention
    origin = [f"This plan was found for {entry.result.found_for}, and passes the check here too."]
    return [
        *entry.result.problems,
        *origin * bool(entry.result.found_for),
        *(line for line in entry.result.attention if line not in known),
    ]
