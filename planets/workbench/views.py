"""The session as the page sees it."""

from dataclasses import asdict
from pathlib import Path

from planets.files.tables.columns import NETWORK_TABLES, WEEK_TABLES
from planets.report.digest import Digest
from planets.report.page import plan_context
from planets.report.page.assets import templates
from planets.report.page.board import scale_data
from planets.report.page.figures import Json
from planets.week.model import OPERATOR
from planets.workbench.comparison import comparison
from planets.workbench.draft import Draft
from planets.workbench.grids import problem_data, view_names
from planets.workbench.session import Session

_TEMPLATES = Path(__file__).with_name("templates")
_MOST_PROBLEMS = 300
_PHASE_TABLES = ("line_codes", "phase_loads", "regulators", "capacitors")


def page_view(session: Session) -> str:
    return templates(_TEMPLATES).get_template("page.html").render(name=session.draft.week.name)


def state_view(session: Session) -> Json:
    """What is small enough to send after every change."""
    session.collect()
    draft, search, outcome = session.draft, session.search, session.outcome
    edited = session.files.is_edited(draft)
    return {
        "revision": session.revision,
        "views": view_names(draft),
        "tabs": _tabs(draft),
        "problems": [problem_data(draft, problem) for problem in draft.problems[:_MOST_PROBLEMS]],
        "warnings": [problem_data(draft, warning) for warning in session.warnings[:_MOST_PROBLEMS]],
        "week": _week(session),
        "run": search and {"text": search.status, "hasPlan": search.has_plan},
        "plan": _plan(session, session.digest) if session.digest else None,
        "replanFrom": outcome and outcome.now,
        "canUndo": session.can_undo,
        "edited": edited,
        "unsaved": edited or bool(outcome and not outcome.saved),
        "changedOnDisk": [path.name for path in session.files.changed_on_disk()],
        "message": asdict(session.message),
    }


def plan_view(facts: Digest, before: Digest | None) -> Json:
    """The report's own summary, board and tables, and the data that bring them to life."""
    context = plan_context(facts) | {"comparison": comparison(facts, before) if before else []}
    return {
        "html": templates(_TEMPLATES).get_template("outcome.html").render(context),
        "data": context["data"],
        "pinned": [job.id for job in facts.case.week.jobs if job.fixed is not None],
    }


def _tabs(draft: Draft) -> list[str]:
    """A table for the other kind of week, or for phases, gets a tab only if the files have it."""
    other = None if draft.case is None else "slots" if draft.case.week.horizon else "clock"
    layouts = {layout.name: layout for layout in NETWORK_TABLES + WEEK_TABLES}
    rare = {name for name, layout in layouts.items() if other and layout.only == other}.union(_PHASE_TABLES)
    return [name for name in view_names(draft) if name in draft.tables or name not in rare]


def _week(session: Session) -> Json | None:
    if (case := session.draft.case) is None:
        return None
    scale, crews_only = scale_data(case.week), case.week.horizon is not None
    return {
        "scale": scale,
        "slots": [slot["label"] for slot in scale["slots"] or ()],
        "jobs": list(case.week.job_by_id),
        "resources": [each.id for each in case.week.resources if not (crews_only and each.id == OPERATOR)],
    }


def _plan(session: Session, facts: Digest) -> Json:
    return {
        "version": session.plan_version,
        "stale": facts.case != session.draft.case,
        "isReplan": bool(facts.plan.history),
    }
