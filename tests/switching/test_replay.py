"""Each rule of the replay, with a list that keeps it and one that breaks it. Job J is on b of `two_feeders`:

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5-------- e
"""

import ast
from dataclasses import replace

import pytest

from planets.network.model import Placement, State
from planets.plan.model import Booking, Plan, Step
from planets.plan.replay import step_violations
from planets.week.model import Generator, Job
from tests.support import ROOT, case_of, tie, two_feeders
from tests.switching.weeks import altered, one_job, opened, written

OUT = "close T, open S3, open S2, lock S2 J, lock S3 J, test J, earth J, permit J"
BACK = "release J, unearth J, unlock S2 J, unlock S3 J, close S2, close S3, open T"
BARE_OUT, BARE_BACK = "close T, open S3, open S2, permit J", "release J, close S2, close S3, open T"
BREAK_FIRST = "open S3!, close T, open S2, permit J", "release J, close S2, open T!, close S3"


def faults(case, plan, *boundaries):
    return " ".join(fault.message for fault in step_violations(case, replace(plan, steps=written(*boundaries))))


@pytest.mark.parametrize("boundaries", [(OUT, BACK), (f"{BARE_OUT}, phone J", BARE_BACK), BREAK_FIRST])
def test_correct_lists_pass(boundaries):
    assert faults(*one_job(two_feeders()), *boundaries) == ""


def test_a_plan_without_steps_is_not_replayed_but_an_empty_list_is():
    case, plan = one_job(two_feeders())
    assert step_violations(case, plan) == []
    assert "the steps leave S2, S3 and T out of the planned state" in faults(case, plan)


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("open S2, lock S2 J", "lock S2 J, open S2", "(lock S2): S2 is not an open switch"),
        ("open S2, lock S2 J, lock S3 J, test J", "test J, open S2, lock S2 J, lock S3 J", "the area of J is live"),
        ("lock S3 J, test J", "test J, lock S3 J", "(test J): J has no lock on S3"),
        ("test J, earth J", "earth J, test J", "(earth J): the area of J has not been tested dead"),
        ("earth J, permit J", "permit J, earth J", "(permit J): the area of J is not earthed"),
        (", permit J", "", "J runs without a permit"),
        ("permit J", "permit J, permit J", "J already has its permit"),
        ("permit J", "permit K", "the week has no job K"),
        ("release J, unearth J", "unearth J, release J", "(unearth J): J is still under permit"),
        ("unearth J, unlock S2 J", "unlock S2 J, unearth J", "(unlock S2): the area of J is still earthed"),
        ("unlock S2 J, unlock S3 J, close S2", "close S2, unlock S2 J, unlock S3 J", "S2 is locked for J"),
        ("unearth J, ", "", "it makes the area of J live while it is earthed"),
        ("release J", "release J, release J", "J has no permit"),
        ("unlock S3 J, ", "", "J is not out, but its earths or locks are still on"),
        ("close T, open S3", "open S3, close T", "(open S3): it interrupts the supply of c and f, but is not marked"),
        ("open S2,", "open S2!,", "(open S2): it is marked as an interruption, but cuts nobody"),
        ("close T,", "close T, close T,", "T is already closed"),
        ("close T,", "close T, open X,", "the network has no such switch"),
        (", open T", "", "the steps leave T out of the planned state"),
    ],
)
def test_a_wrong_order_is_caught(right, wrong, fault):
    assert fault in faults(*one_job(two_feeders()), OUT.replace(right, wrong, 1), BACK.replace(right, wrong, 1))


@pytest.mark.parametrize(
    ("out", "back", "fault"),
    [
        ("close T, open S3, permit J, open S2", BARE_BACK, "(permit J): the area of J is live"),
        ("open S2!, permit J, open S3, close T", BARE_BACK, "(permit J): the border of J is closed at S3"),
        (BARE_OUT, "close S2, release J, close S3, open T", "it makes the area of J live while it is under permit"),
        (BARE_OUT, "open T!, close S3, release J, close S2", "it closes the border of J while it is under permit"),
        (BARE_OUT, "close S2, close S3, open T", "J does not run, but has a permit"),
    ],
)
def test_a_wrong_order_is_caught_in_a_list_without_locks(out, back, fault):
    assert fault in faults(*one_job(two_feeders()), out, back)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"T": {"parallel": False}}, "(close T): it makes a parallel through T, where paralleling is barred"),
        ({"T": {"parallel": False}}, "(close S3): it makes a parallel through T, where paralleling is barred"),
        ({"S4": {"shift_deg": 30}}, "it makes a parallel across a phase shift of 30°"),
        ({"SUB2": {"v_pu": 1.05}, "T": {"max_a": 50}}, "(close T): at the demand of slot 1, T carries"),
    ],
)
def test_a_parallel_that_is_ruled_out_is_caught(changes, fault):
    week = one_job(altered(two_feeders(), **changes))
    assert fault in faults(*week, BARE_OUT, BARE_BACK)
    assert faults(*week, *BREAK_FIRST) == ""


def test_a_coupler_between_two_sources_is_judged_like_any_tie():
    network = two_feeders()
    network = replace(network, branches=(*network.branches, tie("C", "SUB1", "SUB2", max_a=100)))
    boundaries = f"close C, open C, {OUT}", BACK

    def found(**source):
        return faults(*one_job(altered(network, SUB2=source), "b", "S2 S3 C"), *boundaries)

    assert found() == ""
    assert "(close C): at the demand of slot 1, C carries" in found(v_pu=1.02)
    assert "(close C): it makes a parallel across a phase shift of 30°" in found(angle_deg=30)


def test_a_low_voltage_between_two_steps_is_caught():
    week = one_job(altered(two_feeders(), T={"r_ohm": 20}))
    assert faults(*week, BARE_OUT, BARE_BACK) == ""
    assert "under its limit of 0.9000 pu" in faults(*week, "close T, open S2, open S3, permit J", BARE_BACK)


def test_a_disconnector_may_not_break_load():
    week = one_job(altered(two_feeders(), S6={"switch": "disconnector"}), "f", "S6 T")
    back = "release J, open S3!, close S6, close S3"
    assert faults(*week, "open S3!, open S6, close S3, permit J", back) == ""
    assert "(open S6): S6 is a disconnector, but makes or breaks load" in faults(*week, "open S6, permit J", back)


def test_a_disconnector_breaks_a_loop_only_by_the_setting():
    network = altered(two_feeders(), S3={"switch": "disconnector"})
    assert "(open S3): S3 is a disconnector, but makes or breaks a loop" in faults(*one_job(network), OUT, BACK)
    assert faults(*one_job(network, disconnector_in_loop=True), OUT, BACK) == ""


def test_a_locked_switch_may_not_be_operated_even_for_a_moment():
    week = one_job(altered(two_feeders(), S6={"locked": True}))
    assert "S6 is locked, and may not be operated" in faults(*week, f"open S6!, close S6, {OUT}", BACK)


def test_a_shared_switch_stays_locked_until_both_jobs_are_released():
    case = case_of(two_feeders(), [Job("J", ("b",), 1), Job("A", ("a",), 1)], slots=1, upstream_first=False)
    plan = Plan(jobs={"J": Booking(1, 1), "A": Booking(1, 1)}, slots=(opened("S1 S2 S3"),))
    out = f"{OUT}, open S1, lock S1 A, lock S2 A, test A, earth A, permit A"
    a_back = "release A, unearth A, unlock S1 A, unlock S2 A, close S1"
    assert faults(case, plan, out, f"{a_back}, {BACK}") == ""
    assert "(close S2): S2 is locked for A" in faults(case, plan, out, f"{BACK}, {a_back}")


def test_a_waiting_fault_must_be_locked():
    case = case_of(two_feeders(), [Job("J", ("b",), 1, fault=True)], slots=2)
    plan = Plan(jobs={"J": Booking(2, 2)}, slots=(opened("S2 S3"),) * 2)
    late = "lock S2 J, lock S3 J, test J, earth J, permit J"
    assert "J is out, but has no lock on S2 and S3" in faults(case, plan, "open S2!, open S3, close T", late, BACK)


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("open S3!, connect G c", "connect G c, open S3", "(connect G): it puts a generator in parallel"),
        ("disconnect G c!, close S3", "close S3, disconnect G c", "(close S3): it puts a generator in parallel"),
        ("open S3!, connect G c, open S2", "open S2!, connect G c, open S3", "G gives 55"),
        ("permit J", "permit J, disconnect G c!, connect G b", "it makes the area of J live while it is under permit"),
        ("permit J", "permit J, connect G e", "G is already connected"),
        ("disconnect G c", "disconnect G f", "G is not connected at f"),
    ],
)
def test_a_wrong_order_of_generator_steps_is_caught(right, wrong, fault):
    case, plan = one_job(two_feeders(), generators=[Generator("G", 400)])
    plan = replace(plan, slots=(State(frozenset({"S2", "S3", "T"}), frozenset({Placement("G", "c")})), plan.slots[1]))
    boundaries = "open S3!, connect G c, open S2, permit J", "release J, close S2, disconnect G c!, close S3"
    assert faults(case, plan, *boundaries) == ""
    assert fault in faults(case, plan, *(boundary.replace(right, wrong) for boundary in boundaries))


def test_a_wrong_count_of_customers_is_caught():
    case, plan = one_job(two_feeders())
    first, *rest = written(*BREAK_FIRST)
    (fault,) = step_violations(case, replace(plan, steps=(replace(first, customers_interrupted=10), *rest)))
    assert str(fault) == "steps, slot 1: step 1 (open S3): it interrupts 20 customers, not 10."


@pytest.mark.parametrize(("slot", "fault"), [(1, "follows one for slot 2"), (4, "outside the week")])
def test_a_step_out_of_its_place_is_caught(slot, fault):
    case, plan = one_job(two_feeders())
    steps = (*written(OUT, BACK), Step(before_slot=slot, action="open", switch="S6"))
    assert fault in step_violations(case, replace(plan, steps=steps))[0].message


@pytest.mark.parametrize(("package", "other"), [("plan/replay", "switching"), ("switching", "plan.replay")])
def test_the_replay_and_the_sequencer_share_no_code(package, other):
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "planets" / package).glob("*.py")]
    imported = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert "planets.network.flow" in imported
    assert not any(module.startswith(f"planets.{other}") for module in imported)
