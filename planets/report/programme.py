"""The switching programme as sheets for printing: one for each slot boundary, and one for each job."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.report.job_facts import JobFacts
from planets.words import listing

_ALL = 1_000_000  # a list on a safety document is never cut short


@dataclass(frozen=True, slots=True)
class Sheet:
    title: str
    steps: Sequence[tuple[int, Step]]  # each with its number in the whole programme
    facts: Sequence[tuple[str, str]] = ()
    hazards: Sequence[str] = ()


def sheets_by_slot(digest: Digest) -> list[Sheet]:
    calendar = digest.case.week.calendar
    steps_before = defaultdict(list)
    for number, step in enumerate(digest.steps, 1):
        steps_before[step.before_slot].append((number, step))
    sheets = []
    for slot, steps in steps_before.items():
        served = [digest.job_by_id[job] for job in jobs_served(steps) if job in digest.job_by_id]
        place = f"Before slot {slot}" if slot <= len(calendar) else "After the last slot"
        past = " (before this replan)" if slot < digest.plan.now else ""
        title = f"{place}, {wording.when(calendar.start(slot))}{past}"
        jobs = [("Jobs", listing((facts.job.id for facts in served), _ALL))] if served else []
        sheets.append(Sheet(title, steps, jobs, [hazard(facts) for facts in served if facts.back_feeds]))
    return sheets


def sheets_by_job(digest: Digest) -> list[Sheet]:
    return [
        Sheet(
            title=": ".join(filter(None, [facts.job.id, facts.job.description])),
            steps=[(number, digest.steps[number - 1]) for number in facts.steps],
            facts=job_summary(digest, facts),
            hazards=[hazard(facts)] if facts.back_feeds else [],
        )
        for facts in digest.jobs
        if facts.steps
    ]


def jobs_served(steps: Sequence[tuple[int, Step]]) -> list[str]:
    return list(dict.fromkeys(job for _, step in steps for job in (step.job, *step.serves) if job))


def hazard(facts: JobFacts) -> str:
    return f"Back-feed hazard for {facts.job.id}: generation at {listing(facts.back_feeds, _ALL)}."


def job_summary(digest: Digest, facts: JobFacts) -> list[tuple[str, str]]:
    """What a crew and its operator need to know of a job, as labelled lines."""
    off = {node for cut in facts.cuts for node in cut.nodes}
    lines = [
        ("When", f"{wording.when(facts.start)} to {wording.when(facts.end)}" if facts.start and facts.end else ""),
        ("Note", wording.remarks(facts)),
        ("Place", listing(facts.job.places, _ALL)),
        ("Isolated at", listing(facts.border, _ALL)),
        ("Follows", listing(facts.follows, _ALL)),
        *(("Transfer", wording.transfer(digest, moved)) for moved in facts.transfers),
        ("Cut off", wording.who(digest, facts.customers, len(off)) if off else ""),
    ]
    return [(label, text) for label, text in lines if text]
