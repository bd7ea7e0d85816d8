"""What the page may ask for. A change answers with the new state. These routes are the page's own, not an API."""

from types import UnionType
from typing import Any

from flask import Blueprint, abort, current_app, request

from planets.report.page.figures import Json
from planets.report.page.map import network_data
from planets.workbench.grids import grid_data
from planets.workbench.session import Session
from planets.workbench.simulation import Trial, isolation, restoration, simulate
from planets.workbench.views import plan_view, state_view

api = Blueprint("api", __name__, url_prefix="/api")


def session() -> Session:
    found: Session = current_app.extensions["planets"]
    return found


def _given(name: str, kind: type | UnionType, within: object = None) -> Any:
    """A field of the request's JSON, or of an object `within` it."""
    body = request.get_json() if within is None else within
    if not isinstance(body, dict) or not isinstance(body.get(name), kind):
        abort(400, f"The request needs a proper {name}.")
    return body.get(name)


def _all(name: str, container: type, kind: type) -> Any:
    found = _given(name, container)
    if not all(isinstance(each, kind) for each in (found.values() if container is dict else found)):
        abort(400, f"The request needs proper {name}.")
    return found


@api.get("/state")
def state() -> Json:
    return state_view(session())


@api.get("/tables/<view>")
def table(view: str) -> Json:
    return grid_data(session().draft, view)


@api.get("/network")
def network() -> Json:
    case = session().case
    return network_data(case.network, case.week.settings)


@api.get("/plan")
def plan() -> Json:
    outcome = session().outcome
    if not (outcome and outcome.digest):
        abort(404, "There is no plan yet.")
    return plan_view(outcome.digest, outcome.before.digest if outcome.before else None)


@api.post("/cells")
def set_cells() -> Json:
    cells = _all("cells", list, dict)
    texts = {(_given("row", int, cell), _given("column", str, cell)): _given("text", str, cell) for cell in cells}
    session().edit(session().draft.with_cells(_given("table", str), texts))
    return state()


@api.post("/rows/remove")
def remove_row() -> Json:
    session().edit(session().draft.without_row(_given("table", str), _given("row", int)))
    return state()


@api.post("/jobs")
def add_job() -> Json:
    session().edit(session().draft.with_row("jobs", _all("cells", dict, str)))
    return state()


@api.post("/pin")
def pin() -> Json:
    """On the clock, `slot` here and `now` below are minutes since the horizon began."""
    session().pin(_given("job", str), _given("slot", int | None))
    return state()


@api.post("/missed")
def missed() -> Json:
    session().set_job(_given("job", str), "missed", "yes")
    return state()


@api.post("/log")
def add_to_log() -> Json:
    session().edit(session().draft.with_row("log", _all("cells", dict, str)))
    return state()


@api.post("/undo")
def undo() -> Json:
    session().undo()
    return state()


@api.post("/run")
def run() -> Json:
    session().start_search(_given("now", int | None), _given("seconds", int | float | None))
    return state()


@api.post("/run/stop")
def stop() -> Json:
    if search := session().search:
        search.stop(_given("keep", bool))
    return state()


@api.post("/plan/back")
def take_back() -> Json:
    session().take_back()
    return state()


@api.post("/save")
def save() -> Json:
    session().save(_given("copy", bool))
    return state()


@api.post("/reopen")
def reopen() -> Json:
    session().reopen()
    return state()


@api.post("/simulation")
def simulation() -> Json:
    return simulate(_trial())


@api.post("/simulation/isolate")
def isolate() -> Json:
    """From the normal state, unless the request gives another."""
    place = _given("place", str)
    return isolation(_trial() if "slot" in request.get_json() else Trial.of(session().case, None, 0, {}, ()), place)


@api.post("/simulation/restore")
def restore() -> Json:
    return restoration(_trial(), _all("hold", list, str), fewest=bool(_given("fewest", bool | None)))


def _trial() -> Trial:
    switches, places = _all("switches", dict, bool), _all("isolate", list, str)
    return Trial.of(session().case, session().digest, _given("slot", int), switches, places)
