"""The data behind the board: the Gantt chart, the map and the job card that static/board.js links together."""

from collections.abc import Sequence

from planets.network.model import Network
from planets.plan.case import Case
from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.page.figures import Json
from planets.report.page.gantt import gantt_figure, gantt_rows, time_range, usage_figure
from planets.report.page.map import network_data, scene_data
from planets.report.programme import hazard, job_summary

_ROWS_ON_PAPER = 26


def board_data(digest: Digest) -> Json:
    case, rows = digest.case, gantt_rows(digest)
    network, settings = case.network, case.week.settings
    pages = [rows[first : first + _ROWS_ON_PAPER] for first in range(0, len(rows), _ROWS_ON_PAPER)]
    return {
        "network": network_data(network, settings.v_min, settings.v_max),
        "rows": rows,
        "gantt": gantt_figure(digest, rows, row_pixels=26 if len(rows) <= 16 else 22),
        "ganttPages": [gantt_figure(digest, page, row_pixels=17) for page in pages],
        "usage": usage_figure(digest),
        "now": min(digest.plan.now, len(case.slots)),
        "slots": _slots(digest),
        "jobs": [_job(digest, facts) for facts in digest.jobs],
        "steps": steps_data(network, digest.steps),
    }


def steps_data(network: Network, steps: Sequence[Step]) -> list[Json]:
    return [
        {
            "slot": step.before_slot,
            "action": step.action,
            "switch": network.branch_index.get(step.switch),
            "generator": step.generator,
            "node": network.node_index.get(step.node),
            "job": step.job,
            "text": wording.instruction(step),
            "effect": step.effect,
            "warning": wording.interruption(step),
            "time": wording.when(step.time) if step.time else "",
            "loading": step.max_loading,
            "voltage": step.min_v_pu,
        }
        for step in steps
    ]


def work_data(case: Case, job: str) -> Json:
    """A job's work area, as the map draws it."""
    return {"id": job, "fault": case.week.job_by_id[job].fault, "area": sorted(case.areas[job].nodes)}


def _slots(digest: Digest) -> list[Json]:
    first, last = time_range(digest)
    return [
        {
            **scene_data(digest.case.network, slot.state, slot.flow),
            "label": f"Slot {slot.number}, {wording.when(slot.start)}",
            "extent": [(moment - first) / (last - first) for moment in (slot.start, slot.end)],
            "isolated": slot.isolated,
        }
        for slot in digest.slots
    ]


def _job(digest: Digest, facts: JobFacts) -> Json:
    network = digest.case.network
    switches = {*facts.border, *(tie for moved in facts.transfers for tie in moved.ties)}
    reasons = [("Why", text) for text in dict.fromkeys(cut.cause.text for cut in facts.cuts)]
    return {
        **work_data(digest.case, facts.job.id),
        "description": facts.job.description,
        "start": facts.booking.start if facts.booking else None,
        "switches": sorted(network.branch_index[switch] for switch in switches),
        "moved": sorted({network.node_index[node] for moved in facts.transfers for node in moved.nodes}),
        "facts": job_summary(digest, facts) + reasons,
        "hazard": hazard(facts) if facts.back_feeds else "",
        "steps": facts.steps,
    }
