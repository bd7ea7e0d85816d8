import json
from dataclasses import fields, replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planets.errors import InputError
from planets.files.plans.plan_json import plan_to_json, read_plan
from planets.files.reading import read_case
from planets.plan.model import Booking, Plan, Step
from tests.files.everything import NETWORK, PLAN, WEEK
from tests.files.samples import SEEDED

FORMAT_1 = Path(__file__).parent / "format1"
SLOTS = [{"slot": slot, "open": ["T"]} for slot in (3, 1, 2)]
BARE = {"jobs": [{"id": "01", "start": 2}, {"id": "gone", "start": 1}], "slots": SLOTS}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.json"

    def load(document, encoding="utf-8"):
        path.write_text(document if isinstance(document, str) else json.dumps(document), encoding)
        return read_plan(path, WEEK)

    return load


def test_the_sample_uses_every_field():
    assert all(getattr(PLAN, each.name) != each.default for each in fields(Plan))
    assert all(any(getattr(step, each.name) != each.default for step in PLAN.steps) for each in fields(Step))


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
