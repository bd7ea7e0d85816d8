"""Each rule, with a plan that it allows and one that it forbids. The brute force must give the same verdicts.

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5------- e
"""

from dataclasses import replace

import pytest

from planets.network.model import Placement, State
from planets.plan.check import violations
from planets.plan.model import Booking, Plan
from planets.week.model import Generator, Job, Resource
from tests.brute_force import Oracle
from tests.support import case_of, two_feeders

NORMAL = "T"
B_OUT = "S2 S3"  # c and f are fed through the tie
B_SHED = "S2 S3 T"
F_OUT = "S6 T"
AT_B, AT_F = Job("B", ("b",), 1, needs={"crew": 1}), Job("F", ("f",), 1, needs={"crew": 1})


def plan_of(case, starts, *states):
    """Each state is its open switches, and G@node for a generator. The slots not given are normal."""
    jobs = {id: Booking(start, start + case.week.job_by_id[id].duration - 1) for id, start in starts.items()}
    slots = []
    for words in (state.split() for state in [*states, *[NORMAL] * (len(case.slots) - len(states))]):
        units = frozenset(Placement(*word.split("@")) for word in words if "@" in word)
        slots.append(State(frozenset(word for word in words if "@" not in word), units))
    deferred = {job.id: "No room." for job in case.week.jobs if job.id not in jobs}
    return Plan(jobs=jobs, slots=tuple(slots), deferred=deferred)


def broken(case, starts, *states):
    plan = plan_of(case, starts, *states)
    rules = {violation.rule for violation in violations(case, plan)}
    assert Oracle(case).allows(plan) == (not rules)
    return rules


def with_branch(network, id, **fields):
    return replace(network, branches=tuple(replace(b, **fields) if b.id == id else b for b in network.branches))


@pytest.mark.parametrize(
    ("dates", "allowed", "forbidden"),
    [({"earliest": 2}, 2, 1), ({"due": 2}, 2, 3), ({"fixed": 2}, 2, 3), ({"due": 1, "soft_due": True}, 4, 5)],
)
def test_dates(dates, allowed, forbidden):
    case = case_of(two_feeders(), [replace(AT_B, **dates)])
    for start, rules in ((allowed, set()), (forbidden, {"dates"})):
        assert broken(case, {"B": start}, *(B_OUT if slot == start else NORMAL for slot in case.slots)) == rules


def test_a_job_is_planned_or_deferred_and_takes_its_whole_duration():
    case = case_of(two_feeders(), [replace(AT_B, duration=2)])
    plan = plan_of(case, {"B": 1}, B_OUT, B_OUT)
    assert violations(case, plan) == violations(case, plan_of(case, {})) == []
    for faulty in (
        replace(plan_of(case, {}), deferred={}),
        replace(plan_of(case, {"B": 1}, B_OUT), jobs={"B": Booking(1, 1)}),
    ):
        assert [violation.rule for violation in violations(case, faulty)] == ["dates"]


def test_after():
    case = case_of(two_feeders(), [replace(AT_B, after=("F",)), AT_F], upstream_first=False)
    assert broken(case, {"F": 1, "B": 2}, F_OUT, B_OUT) == set()
    assert broken(case, {"B": 1, "F": 2}, B_OUT, F_OUT) == {"order"}
    assert broken(case, {"B": 1}, B_OUT) == {"order"}


def test_upstream_first():
    case = case_of(two_feeders(), [AT_B, AT_F])
    assert broken(case, {"B": 1, "F": 2}, B_OUT, F_OUT) == set()
    assert broken(case, {"F": 1, "B": 2}, F_OUT, B_OUT) == {"order"}
    assert broken(case, {"F": 1, "B": 1}, "S2 S3 S6") == {"order"}


@pytest.mark.parametrize(
    ("jobs", "state"),
    [
        ([replace(AT_B, places=("S3",)), replace(AT_F, places=("S6",))], "S2 S3 S6 T"),
        ([replace(AT_B, places=("b", "e")), replace(AT_F, places=("f", "d"))], "S2 S3 S4 S5 S6 T"),
        ([AT_B, replace(AT_F, fault=True)], "S2 S3 S6"),
    ],
    ids=["a shared zone", "each feeds the other", "a fault"],
)
def test_exceptions_to_upstream_first(jobs, state):
    assert broken(case_of(two_feeders(), jobs), {"B": 1, "F": 1}, state) == set()


def test_resources_and_their_overrides():
    case = case_of(two_feeders(), [AT_B, AT_F], resources=[Resource("crew", 2, {2: 1})], upstream_first=False)
    assert broken(case, {"B": 1, "F": 1}, "S2 S3 S6") == set()
    assert broken(case, {"B": 2, "F": 2}, NORMAL, "S2 S3 S6") == {"resources"}


def test_every_border_switch_is_open_even_toward_a_dead_side():
    case = case_of(two_feeders(), [AT_B])
    assert broken(case, {"B": 1}, B_SHED) == set()
    assert broken(case, {"B": 1}, "S2 T") == {"isolation"}
    assert broken(case, {"B": 1}, "S2") == {"isolation"}


def test_radiality():
    case = case_of(two_feeders(), [])
    assert broken(case, {}, "S3") == set()
    assert broken(case, {}, "") == {"radiality"}


def test_supply_in_a_slot_with_no_job():
    case = case_of(two_feeders(), [AT_B])
    assert broken(case, {"B": 1}, "S2 S3 S6") == set()
    assert broken(case, {"B": 1}, B_OUT, F_OUT) == {"supply"}


def test_current():
    """c and f draw 18.4 A, and c alone 15.8 A."""
    case = case_of(two_feeders(max_a=17), [AT_B])
    assert broken(case, {"B": 1}, "S2 S3 S6") == set()
    assert broken(case, {"B": 1}, B_OUT) == {"limits"}


def test_voltage():
    """350 kW through 40 ohms at 11 kV drops 13%."""
    assert broken(case_of(two_feeders(r_ohm=40), [AT_B], v_min=0.85), {"B": 1}, B_OUT) == set()
    assert broken(case_of(two_feeders(r_ohm=40), [AT_B]), {"B": 1}, B_OUT) == {"limits"}


def test_an_overload_of_the_normal_state_may_stay_but_not_grow():
    case = case_of(with_branch(two_feeders(), "S4", max_a=30), [AT_B])
    assert broken(case, {"B": 1}, B_SHED) == set()
    assert broken(case, {"B": 1}, B_OUT) == {"limits"}


def test_a_locked_switch_stays_as_it_is():
    case = case_of(two_feeders(locked=True), [AT_B])
    assert broken(case, {"B": 1}, B_SHED) == set()
    assert broken(case, {"B": 1}, B_OUT) == {"switches"}


def test_a_fault_is_out_while_it_waits_and_may_outlast_the_week():
    case = case_of(two_feeders(), [replace(AT_B, fault=True, earliest=2, duration=3)])
    assert broken(case, {"B": 3}, NORMAL, B_OUT, B_OUT, B_OUT) == set()
    assert broken(case, {"B": 3}, NORMAL, NORMAL, B_OUT, B_OUT) == {"isolation"}


@pytest.mark.parametrize("column", ["not_with", "together_with"])
def test_company(column):
    case = case_of(two_feeders(), [replace(AT_B, **{column: ("F",)}), AT_F], upstream_first=False)
    verdicts = [broken(case, {"B": 1, "F": 2}, B_OUT, F_OUT), broken(case, {"B": 1, "F": 1}, "S2 S3 S6")]
    assert verdicts == ([set(), {"overlap"}] if column == "not_with" else [{"overlap"}, set()])


@pytest.mark.parametrize(
    ("state", "rules"),
    [
        ("S2 S3 S6 T G@c", set()),
        ("S2 S3 T G@c", {"generators"}),
        ("S2 S3 S6 T G@f", {"generators"}),
        ("S2 S3 S6 T G@b", {"isolation"}),
    ],
    ids=["carries its island", "too small", "not at its nodes", "in the work area"],
)
def test_generators(state, rules):
    case = case_of(two_feeders(), [AT_B], generators=[Generator("G", 320, nodes=("b", "c"))])
    assert broken(case, {"B": 1}, state) == rules


def test_a_generator_never_runs_in_parallel_with_the_grid():
    case = case_of(two_feeders(), [AT_B], generators=[Generator("G", 5000)])
    assert "radiality" in broken(case, {"B": 1}, "S2 S3 G@c")


def test_the_brute_force_finds_an_optimum_worked_out_by_hand():
    """250 kW for 8 h. Eight operations, four slots of a switch off normal, and one slot of waiting."""
    best = Oracle(case_of(two_feeders(), [AT_B, AT_F])).optimum()
    assert best.jobs == {"B": Booking(1, 1), "F": Booking(2, 2)}
    assert (best.score.unserved_kwh, best.score.cost) == (2000, 8 * 10 + 4 + 2)
