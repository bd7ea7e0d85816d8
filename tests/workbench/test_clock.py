"""The workbench's routes on the clock, on the network of tests/workbench/files.py."""

from datetime import datetime

import pytest

from planets.files.reading import read_case
from planets.workbench.session import Session
from tests.clock_cases import at
from tests.workbench.files import write_clock_files
from tests.workbench.test_routes import simulate, solve, type_in


@pytest.fixture
def session(tmp_path):
    return Session(*write_clock_files(tmp_path), tmp_path / "out")


def test_what_was_not_read_is_said_before_there_is_a_plan(client):
    state = client.get("/api/state").json
    assert state["plan"] is None and state["warnings"][0]["text"].startswith("Not read.")
    assert "Foreman" in state["warnings"][0]["text"]
    assert {"forecast", "log"} <= set(state["tabs"]) and not {"slots", "regulators"} & set(state["tabs"])


def test_pin_at_a_minute_then_enter_an_overrun_replan_save_and_reopen(client, session, tmp_path):
    client.post("/api/pin", json={"job": "J1", "slot": at("Tue 09:10")})
    assert solve(client, session)["replanFrom"] == 0
    assert session.digest.job_by_id["J1"].start == datetime(2027, 1, 12, 9, 10)
    assert simulate(client, slot=at("Tue 10:00"))["scene"]["work"][0]["id"] == "J1"
    assert simulate(client, slot=at("Tue 15:00"))["scene"]["work"] == []

    entry = {"time": "2027-01-12 10:00", "action": "overrun", "job": "J1", "duration": "45 min"}
    assert client.post("/api/log", json={"cells": entry}).json["plan"]["stale"]
    state = solve(client, session, now=at("Tue 10:00"))
    assert state["replanFrom"] == at("Tue 10:00"), state["problems"]
    assert session.digest.job_by_id["J1"].end == datetime(2027, 1, 12, 11, 55)
    assert "ustomer-minutes +450, longest outage +45 min" in client.get("/api/plan").json["html"]

    client.post("/api/save", json={"copy": False})
    files = tmp_path / "network", tmp_path / "week.xlsx"
    assert [(each.job, each.minutes) for each in read_case(*files).week.log] == [("J1", 45)]
    assert Session(*files, tmp_path / "out").digest.job_by_id["J1"].end == datetime(2027, 1, 12, 11, 55)


def test_a_replan_from_the_first_minute_is_a_replan(client, session):
    solve(client, session)
    assert solve(client, session, now=0)["plan"]["isReplan"]


def test_a_week_may_be_taken_off_the_clock_between_two_plans(client, session):
    solve(client, session)
    type_in(client, "settings", 3, "value", "no")
    assert "no plan to replan" in client.post("/api/run", json={"now": 1, "seconds": None}).json["refused"]
    assert simulate(client)["alarms"] == []
    assert not solve(client, session)["message"]["bad"] and not session.digest.on_clock
    assert "Against the previous plan" in client.get("/api/plan").json["html"]
