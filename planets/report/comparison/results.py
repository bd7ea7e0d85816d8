"""What a comparison keeps of one plan."""

from collections.abc import Container
from datetime import datetime

from planets.plan.case import Case
from planets.plan.model import Score
from planets.report import wording
from planets.report.comparison.figures import FIGURES
from planets.report.comparison.model import JobDates, Result, Standing
from planets.report.digest import Digest


def result_of(digest: Digest, unsaid: Container[str] = ()) -> Result:
    """`unsaid` are warnings that belong in the plan's own report alone."""
    jobs = (digest.job_by_id[job.id] for job in digest.case.week.jobs if job.id in digest.job_by_id)
    topics = (topic for topic in wording.attention(digest) if topic.alarming)
    return Result(
        digest.plan.status,
        figures={each.name: each.of(digest) for each in FIGURES},
        standing=standing(digest.case, digest.score, digest.score if digest.status == "optimal" else digest.bound),
        proof=wording.proof(digest),
        jobs=tuple(
            JobDates(each.job.id, each.job.description, _iso(each.start), _iso(each.end), each.late, each.left_out)
            for each in jobs
        ),
        attention=tuple(f"{each.heading}: {line}" for each in topics for line in each.sentences if line not in unsaid),
    )


def standing(case: Case, score: Score, bound: Score | None = None) -> Standing:
    settings, least = case.week.settings, bound or Score(unserved_kwh=0, weighted_kwh=0, cost=0)
    if (price := settings.lost_load_cost) is not None:
        floor = least.cost if least == score else 0  # the bound on cost does not cover plans that lose more
        return Standing("cost", 0, score.cost + price * score.weighted_kwh, 0, floor + price * least.weighted_kwh)
    counted = any(node.customers for node in case.network.nodes)
    if case.week.horizon and counted and settings.objective == "customer-minutes":
        minutes, least_minutes = score.customer_minutes or 0, least.customer_minutes or 0
        return Standing("customer-minutes", minutes, score.cost, least_minutes, least.cost)
    return Standing("energy", score.weighted_kwh, score.cost, least.weighted_kwh, least.cost)


def _iso(moment: datetime | None) -> str:
    return moment.isoformat(timespec="minutes") if moment else ""
