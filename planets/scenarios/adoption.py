"""Letting a what-if and the unchanged week take each other's plans.

A search that ends without a proof ends somewhere by chance. Left so, a week with one more crew could look worse than
the week without, whose plan it could have used.
"""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from planets.api import check_plan
from planets.errors import InputError
from planets.files.plans.plan_json import read_plan
from planets.plan.case import Case
from planets.plan.changes import with_inputs
from planets.plan.model import Plan
from planets.report.comparison.model import BASE, WHAT_IF, Variant
from planets.report.comparison.results import standing
from planets.sheets import with_sheet_numbers


def adopted(case: Case, variant: Variant, own: bytes, others: Mapping[str, bytes]) -> tuple[Plan, str] | None:
    """The first of the other plans that is valid for this case and better than its own, and whose it is.

    A what-if also takes one that is just as good, so that no job seems to move for nothing.
    """
    mine = _read(case, own)
    assert mine.score is not None
    for scenario, content in others.items():
        try:
            plan = _read(case, content)
        except InputError:  # it names a job that this week lacks
            continue
        if not plan.jobs.keys() >= mine.jobs.keys() or not plan.jobs.keys() <= case.week.job_by_id.keys():
            continue
        deferred = {job: reason for job, reason in mine.deferred.items() if job not in plan.jobs}
        plan = replace(plan, deferred=deferred, planned_on=mine.planned_on, sheets=(), events=())
        verdict = check_plan(case.network, case.week, plan)
        if not (verdict.valid and verdict.score):
            continue
        same_jobs = len(plan.jobs) == len(mine.jobs)
        new, old = standing(case, verdict.score), standing(case, mine.score)
        if same_jobs and (not new.beats(old) if variant.scenario == BASE else old.beats(new)):
            continue
        notes = (note for note in plan.notes if not note.startswith(WHAT_IF))
        plan = replace(
            plan,
            status="feasible",
            score=verdict.score,
            bound=mine.bound if same_jobs and new.aim != "cost" else None,
            unbundled=mine.unbundled if same_jobs else None,
            notes=tuple(dict.fromkeys([*notes, *verdict.warnings])),
        )
        return with_sheet_numbers(case, with_inputs(case, plan)), scenario
    return None


def _read(case: Case, content: bytes) -> Plan:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.json").write_bytes(content)
        return read_plan(Path(folder, "plan.json"), case.week)
