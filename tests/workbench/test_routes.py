"""The workbench through its routes, on the network of tests/workbench/files.py with a tie rated 20 A."""

import json

import pytest

from planets.errors import InputError, NoPlanError
from planets.workbench import search
from planets.workbench.session import Session


def type_in(client, table, row, column, text):
    return client.post(
        "/api/cells", json={"table": table, "cells": [{"row": row, "column": column, "text": text}]}
    ).json


def solve(client, session, now=None):
    client.post("/api/run", json={"now": now, "seconds": None})
    if session.search:
        session.search.wait(120)
    return client.get("/api/state").json


def simulate(client, path="", **trial):
    return client.post(f"/api/simulation{path}", json={"slot": 1, "switches": {}, "isolate": [], **trial}).json


@pytest.mark.parametrize(
    ("table", "row", "column", "text"),
    [
        ("jobs", 3, "place", "nowhere"),
        ("jobs", 4, "id", "J1"),
        ("jobs", 3, "Crews", "many"),
        ("resources", 2, "capacity", "-1"),
        ("settings", 3, "value", "none at all"),
        ("branches", 2, "switch", "lever"),
    ],
)
def test_a_problem_points_at_its_cell_until_it_is_undone(client, table, row, column, text):
    problems = type_in(client, table, row, column, text)["problems"]
    assert [(each["table"], each["row"], each["column"]) for each in problems] == [(table, row, column)]
    assert "problems" in client.post("/api/run", json={"now": None, "seconds": None}).json["refused"]
    assert client.post("/api/undo", json={}).json["problems"] == []


def test_every_view_opens_and_settings_lists_the_defaults_too(client):
    views = {view: client.get(f"/api/tables/{view}").json for view in client.get("/api/state").json["views"]}
    assert [row["cells"]["id"] for row in views["switches"]["rows"]] == ["S1", "S2", "S3", "S6", "S4", "S5", "T"]
    settings = {row["cells"]["setting"]: (row["number"], row["default"]) for row in views["settings"]["rows"]}
    assert (settings["slots"], settings["v_min"]) == ((3, "15"), (None, "0.9"))
    assert [column["name"] for column in views["jobs"]["columns"]].count("crew") == 0  # it is there, as Crews


def test_a_pin_shows_its_cost_and_no_plan_is_overwritten(client, session, tmp_path):
    solve(client, session)
    client.post("/api/save", json={"copy": False})
    first = (tmp_path / "out" / "plan.json").read_bytes()
    assert client.get("/download/plan.json").data == first

    assert client.post("/api/pin", json={"job": "J1", "slot": 4}).json["plan"]["stale"]
    assert not solve(client, session)["plan"]["stale"]
    assert session.digest.plan.jobs["J1"].start == 4
    assert "not charged for waiting" in client.get("/api/plan").json["html"]
    client.post("/api/save", json={"copy": False})
    assert (tmp_path / "out" / "plan.json").read_bytes() == first

    reopened = Session(session.files.network, session.files.week, tmp_path / "out")
    assert reopened.digest.plan.jobs == session.digest.plan.jobs
    client.post("/api/plan/back", json={})
    assert json.loads(client.get("/download/plan.json").data) == json.loads(first)


def test_a_plan_that_no_longer_fits_the_tables_can_be_replanned_but_is_not_shown(client, session, tmp_path):
    solve(client, session)
    fault = {"id": "F1", "place": "f", "duration": "1", "fault": "yes", "earliest": "3"}
    client.post("/api/jobs", json={"cells": fault})
    client.post("/api/save", json={"copy": False})
    reopened = Session(session.files.network, session.files.week, tmp_path / "out")
    assert reopened.digest is None and "does not fit" in reopened.message.text
    reopened.start_search(3, None)
    reopened.search.wait(120)
    reopened.collect()
    assert (reopened.digest.plan.now, reopened.digest.plan.jobs["F1"].start) == (3, 3)


@pytest.mark.parametrize("error", [NoPlanError("Time ran out."), ZeroDivisionError("Time ran out.")])
def test_a_failed_search_loses_no_edit(client, session, monkeypatch, error):
    def fail(*args, **kwargs):
        raise error

    monkeypatch.setattr(search, "plan_week", fail)
    type_in(client, "jobs", 3, "description", "kept")
    state = solve(client, session)
    assert state["message"]["bad"] and "Time ran out." in state["message"]["text"]
    assert state["edited"] and session.case.week.jobs[0].description == "kept"


@pytest.mark.parametrize("keep", [True, False])
def test_a_search_can_be_stopped_with_or_without_its_plan(client, session, monkeypatch, keep):
    real = search.plan_week

    def until_stopped(network, week, *, stop, **more):
        assert stop.wait(60)
        return real(network, week)

    monkeypatch.setattr(search, "plan_week", until_stopped)
    assert client.post("/api/run", json={"now": None, "seconds": None}).json["run"]
    running = session.search
    client.post("/api/run/stop", json={"keep": keep})
    running.wait(120)
    assert bool(client.get("/api/state").json["plan"]) == keep


def test_the_simulation_shows_who_is_dead_a_loop_and_an_overload(client):
    assert simulate(client)["alarms"] == []
    assert (
        dict(simulate(client, switches={"S3": True})["figures"])["Without supply"] == "20 customers, 350 kW, at c and f"
    )
    assert "A loop runs through T" in simulate(client, switches={"T": False})["alarms"][0]
    # 550 kW at 11 kV is 29 A.
    assert "T carries 29." in simulate(client, switches={"T": False, "S2": True})["alarms"][0]


def test_restoration_goes_round_what_is_isolated_or_held_open(client):
    isolation = client.post("/api/simulation/isolate", json={"place": "b"}).json["switches"]
    assert isolation == {"S2": True, "S3": True}
    assert simulate(client, "/restore", switches=isolation, isolate=["b"], hold=["S3"])["switches"] == {"T": False}
    assert simulate(client, "/restore", switches={"S3": True}, hold=["S3"])["switches"] == {"T": False}
    assert simulate(client, "/restore", switches={"S3": True}, hold=[])["switches"] == {"S3": False}
    assert simulate(client, isolate=["b"])["alarms"] == ["DANGER: the work area of b is live."]


def test_the_simulation_gives_the_steps_in_a_safe_order(client):
    def steps(route, **trial):
        return [step["text"] for step in simulate(client, route, **trial)["steps"]]

    assert sorted(steps("/isolate", place="b")) == ["Open S2", "Open S3"]
    assert steps("/restore", switches={"S2": True, "S3": True}, isolate=["b"], hold=[], fewest=True) == ["Close T"]
    assert steps("/restore", switches={"S3": True, "T": False, "S6": True}, hold=[], fewest=True) == ["Close S6"]
    looped = simulate(client, "/restore", switches={"T": False}, hold=[])
    assert looped["steps"] == [] and "loop" in looped["unsafe"]


def test_a_file_that_cannot_be_read_is_refused_at_the_start(session, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        Session(session.files.network, tmp_path / "missing.xlsx", tmp_path / "out")
