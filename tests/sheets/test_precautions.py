"""The precautions that make a sheet fit to sign. `signed` has the independent check judge each plan."""

from planets.switching.precautions import with_precautions
from tests.clock_cases import job, steps_of
from tests.sheets.cases import bundled, quick_case, signed, spur_outage


def test_remote_control_is_off_from_the_first_lock_until_the_last_is_removed():
    on_s2 = [step.action for step in bundled()[1].steps if step.switch == "S2"]
    assert on_s2 == ["open", "disable", "lock", "lock", "unlock", "unlock", "enable", "close"]


def test_an_earth_stands_toward_every_infeed_and_comes_off_with_its_last_job():
    everywhere = ("b side of S2", "b side of S3", "generation at b")
    earths = [(step.action, step.job, step.positions) for step in bundled()[1].steps if "earth" in step.action]
    assert earths == [
        ("earth", "J1", everywhere),
        ("earth", "J2", everywhere),
        ("unearth", "J1", ()),
        ("unearth", "J2", everywhere),
    ]


def test_a_crew_is_warned_only_when_the_far_side_of_its_own_border_goes_live():
    case = quick_case([job("J", "f", 4), job("K", "b", 1), job("L", "d", 1)])
    text = spur_outage("J", "S6", "08:00", "12:00")
    text += "08:30 open S3;" + spur_outage("K", "S2", "09:00", "10:00", "S3") + "10:10 close S3;"
    text += "10:20 open S5;" + spur_outage("L", "S4", "10:30", "11:30", "S5") + "11:40 close S5"
    steps = signed(case, text).steps
    ((warning, following),) = [steps[k : k + 2] for k, step in enumerate(steps) if step.action == "warn"]
    assert (warning.job, following.action, following.switch) == ("J", "close", "S3")
    assert "far side of S6" in warning.effect


def test_a_second_pass_changes_nothing():
    case, plan = bundled()
    assert all(with_precautions(case, plan.steps, done) == plan.steps for done in (0, 3, 12))


def test_a_replan_of_an_older_plan_first_disables_the_remote_control_of_what_is_locked():
    case, _ = bundled()
    old = steps_of("07:40 open S2; 07:45 lock S2 J1; 09:00 trip S4")
    steps = with_precautions(case, old, done=2)
    assert steps[:2] == old[:2]
    assert [(step.action, step.switch, step.by) for step in steps[2:]] == [
        ("disable", "S2", "control"),
        ("trip", "S4", "protection"),
    ]
