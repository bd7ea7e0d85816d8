import json
from dataclasses import fields, replace
from datetime import date, datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planets.errors import InputError
from planets.files.plans.plan_json import plan_to_json, read_plan
from planets.files.reading import read_case
from planets.plan.issued import IssuedEvent, IssuedSheet
from planets.plan.model import Booking, Plan, Score, Sitting, Step
from planets.week.horizon import Horizon
from tests.files.everything import NETWORK, PLAN, WEEK
from tests.files.samples import SEEDED

FORMAT_1 = Path(__file__).parent / "format1"
SLOTS = [{"slot": slot, "open": ["T"]} for slot in (3, 1, 2)]
BARE = {"jobs": [{"id": "01", "start": 2}, {"id": "gone", "start": 1}], "slots": SLOTS}

HORIZON = Horizon(datetime(2027, 10, 31), 1, "Europe/Berlin")  # 02:30 occurs twice
CLOCK_WEEK = replace(WEEK, horizon=HORIZON, calendar=HORIZON.calendar)
CLOCK_SCORE = Score(unserved_kwh=1, weighted_kwh=2, cost=3, customer_minutes=7)
CLOCK_PLAN = Plan(
    jobs={"01": Booking(60, 210)},
    slots=(),
    steps=(
        Step(time=HORIZON.time(55), by="operator 1", action="earth", job="01", positions=("a",), fault_level_ka=2.5),
        Step(time=HORIZON.time(60), by="operator 1", action="permit", job="01"),
        Step(time=HORIZON.time(210), by="operator 1", action="release", job="01"),
    ),
    sittings={"01": (Sitting(HORIZON.time(60), HORIZON.time(210)),)},
    score=CLOCK_SCORE,
    bound=CLOCK_SCORE,
    planned_on=date(2027, 10, 20),
    rules=2,
    unbundled=CLOCK_SCORE,
    sheets=(IssuedSheet(number=1, revision=2, jobs=("01",), start=HORIZON.time(55), fingerprint="f"),),
    events=(
        IssuedEvent(
            uid="u", sequence=1, job="01", sitting=1, start=HORIZON.time(60), end=HORIZON.time(210), fingerprint="f"
        ),
    ),
    inputs={"job 01": {"duration": "150"}},
)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.json"

    def load(document, encoding="utf-8", week=WEEK):
        path.write_text(document if isinstance(document, str) else json.dumps(document), encoding)
        return read_plan(path, week)

    return load


def test_the_samples_use_every_field():
    assert all(any(getattr(plan, f.name) != f.default for plan in (PLAN, CLOCK_PLAN)) for f in fields(Plan))
    assert all(any(getattr(step, f.name) != f.default for step in PLAN.steps + CLOCK_PLAN.steps) for f in fields(Step))


def test_a_plan_on_the_clock_is_format_2(load):
    document = json.loads(plan_to_json(CLOCK_PLAN))
    assert [document[key] for key in ("format", "rules", "planned_on", "customer_minutes")] == [2, 2, "2027-10-20", 7]
    assert "slots" not in document
    assert document["bound"]["customer_minutes"] == 7
    assert document["jobs"] == [
        {"id": "01", "sittings": [{"start": "2027-10-31T01:00:00", "end": "2027-10-31T02:30:00+01:00"}]}
    ]
    assert document["steps"][1] == {"time": "2027-10-31T01:00:00", "by": "operator 1", "action": "permit", "job": "01"}
    assert load(document, week=CLOCK_WEEK) == CLOCK_PLAN
    assert load(document, week=CLOCK_WEEK).inputs == CLOCK_PLAN.inputs


def test_a_sitting_that_was_moved_without_its_steps_is_noted(load):
    document = json.loads(plan_to_json(CLOCK_PLAN))
    document["jobs"][0]["sittings"][0]["start"] = "2027-10-31T00:30"
    assert "The sittings of 01" in load(document, week=CLOCK_WEEK).notes[0]


def test_on_the_clock_the_steps_are_enough(load):
    plan = load({"steps": json.loads(plan_to_json(CLOCK_PLAN))["steps"]}, week=CLOCK_WEEK)
    assert (plan.jobs, plan.sittings, plan.rules) == ({"01": Booking(60, 210)}, CLOCK_PLAN.sittings, 1)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (BARE, "for a week in slots"),
        ({"format": 3}, "Upgrade"),
        ({}, '"steps" is missing'),
        ({"steps": [{"action": "test", "job": "01"}]}, '"time" is missing'),
        ({"steps": [{"action": "test", "time": "0001-01-01T00:00+05:00"}]}, "such as 2027"),
    ],
)
def test_refused_on_the_clock(load, document, words):
    with pytest.raises(InputError, match=words):
        load(document, week=CLOCK_WEEK)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("plan", [PLAN, replace(PLAN, steps=()), Plan(jobs={}, slots=PLAN.slots)])
def test_round_trip(load, plan, encoding):
    assert load(plan_to_json(plan), encoding) == plan


def test_the_keys_of_the_contract():
    document = json.loads(plan_to_json(PLAN))
    assert [document[key] for key in ("format", "status", "unserved_kwh", "cost")] == [1, "optimal", 10.5, 66]
    assert document["jobs"][0] == {"id": "01", "start": 2, "end": 3}
    assert document["slots"][0] == {"slot": 1, "open": ["T"]}
    assert document["steps"][2:] == [
        {"before_slot": 2, "action": "permit", "job": "01"},
        {"before_slot": 4, "action": "close", "switch": "S;1", "interrupts": False},
    ]


def test_files_of_format_1_still_read():
    """These files are never written again: they stand for what users have kept."""
    case = read_case(FORMAT_1 / "network.xlsx", FORMAT_1 / "week.xlsx")
    assert (case.network, case.week, read_plan(FORMAT_1 / "plan.json", case.week)) == (NETWORK, WEEK, PLAN)


def test_a_bare_plan(load):
    assert load(BARE) == Plan(jobs={"01": Booking(2, 3), "gone": Booking(1, 1)}, slots=(NETWORK.normal,) * 3)


def test_actions_of_other_names_are_kept_and_our_own_recognised(load):
    steps = [{"before_slot": 1, "action": "Phone depot"}, {"before_slot": 1, "action": "Open ", "switch": "T"}]
    assert [step.action for step in load(BARE | {"steps": steps}).steps] == ["Phone depot", "open"]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (BARE | {"format": 2}, "format 2"),
        (BARE | {"jobs": [{"id": "1", "start": 1}] * 2}, "job 1 is listed a second time"),
        (BARE | {"jobs": [{"id": "1", "start": "4"}]}, 'entry 1 of "jobs", "start" is "4"'),
        (BARE | {"jobs": {"1": 4}}, "list of objects"),
        (BARE | {"slots": SLOTS[:2]}, "lacks slot 2"),
        (BARE | {"slots": SLOTS + SLOTS[:1]}, "slot 3 is listed a second time"),
        (BARE | {"slots": [*SLOTS, {"slot": 4, "open": []}]}, "slot 4 is not one of"),
        (BARE | {"slots": [*SLOTS[1:], {"slot": 3, "open": "T"}]}, "list of texts"),
        (BARE | {"steps": [{"before_slot": 1, "action": "open"}]}, '"switch" is missing'),
        (BARE | {"cost": float("nan")}, "NaN"),
        ({"slots": SLOTS}, '"jobs" is missing'),
        ('{"jobs": [],\n}', "line 2"),
        ('{"jobs": [], "jobs": []}', "twice"),
        ("[" * 100_000, "wrong kind"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refused(load, document, words):
    with pytest.raises(InputError, match=words) as raised:
        load(document)
    assert len(raised.value.problems) == 1


def containers(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from containers(value[key])


@SEEDED
@given(st.integers(0), st.sampled_from([None, True, -1, 2.5, 10**400, "", "\ud800", [], [[]], {}, [{}]]))
def test_any_one_wrong_value_is_read_or_refused(load, place, value):
    document = json.loads(plan_to_json(PLAN))
    spots = list(containers(document))
    container, key = spots[place % len(spots)]
    container[key] = value
    try:
        assert len(load(document).slots) == 3
    except InputError as error:
        assert all(problem.remedy for problem in error.problems)
