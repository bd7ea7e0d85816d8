"""The order of operations. Unless a test draws its own, the network is `two_feeders`:

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5-------- e
"""

from dataclasses import replace
from datetime import datetime
from math import sqrt

import pytest

from planets.network.model import Placement, State
from planets.plan.case import Case
from planets.plan.model import Booking, Plan
from planets.switching.errors import NoSafeOrderError
from planets.switching.hazards import back_feeds
from planets.switching.programme import sequence_change, sequence_week
from planets.week.calendar import Calendar, Slot
from planets.week.model import Generator, Job, Settings
from tests.support import case_of, line, network_of, switch, tie, two_feeders
from tests.switching.weeks import altered, one_job, opened, operations, sequenced, text


def test_a_job_is_switched_in_the_order_of_the_safety_rules():
    steps = sequenced(*one_job(two_feeders()))
    assert text(steps, 1) == "close T, open S3, open S2, lock S2 J, lock S3 J, test J, earth J, permit J"
    assert text(steps, 2) == "release J, unearth J, unlock S2 J, unlock S3 J, close S2, close S3, open T"


def test_each_operation_says_where_it_is_and_what_it_does():
    network = altered(two_feeders(), T={"remote": True, "name": "Mill Lane"}, S4={"max_a": 100})
    tie_closed, moved, isolated, *_ = sequenced(*one_job(network))
    assert (tie_closed.location, tie_closed.remote) == ("Mill Lane", True)
    assert (moved.location, moved.remote, moved.serves) == ("b – c", False, ("J",))
    assert moved.time == datetime(2027, 1, 11, 6)
    assert tie_closed.effect == "Makes a parallel between feeder S1 and feeder S4."
    assert moved.effect == "Breaks the parallel; moves 20 customers to feeder S4."
    assert isolated.effect == "Cuts off 10 customers; isolates J."
    assert moved.max_loading == pytest.approx(1250 / 11 / sqrt(3) / 100, rel=0.01)
    assert moved.min_v_pu == pytest.approx(1 - 0.2 * (1250 + 850 + 350 + 50) / 11**2 / 1e3, abs=1e-4)


def test_a_job_on_two_feeders_is_called_isolated_only_when_both_parts_are():
    case = case_of(two_feeders(), [Job("J", ("f", "e"), 1)], slots=1)
    first, second, *_ = sequenced(case, Plan(jobs={"J": Booking(1, 1)}, slots=(opened("S5 S6 T"),)))
    assert (first.effect, second.effect) == ("Cuts off 10 customers.", "Cuts off 10 customers; isolates J.")


def test_border_switches_that_are_already_open_are_locked_too():
    steps = sequenced(*one_job(two_feeders(), "e", "S5 T"))
    assert text(steps, 1) == "open S5, lock S5 J, lock T J, test J, earth J, permit J"


def test_a_shared_switch_is_operated_once_and_stays_locked_for_the_second_job():
    network = two_feeders()
    case = case_of(network, [Job("A", ("a",), 1), Job("B", ("b",), 2)], slots=2, upstream_first=False)
    plan = Plan(jobs={"A": Booking(1, 1), "B": Booking(1, 2)}, slots=(opened("S1 S2 S3"), opened("S2 S3")))
    steps = sequenced(case, plan)
    on_it = [(step.before_slot, step.action, step.serves) for step in steps if step.switch == "S2"]
    assert on_it == [
        (1, "open", ("A", "B")),
        (1, "lock", ("A",)),
        (1, "lock", ("B",)),
        (2, "unlock", ("A",)),
        (3, "unlock", ("B",)),
        (3, "close", ("B",)),
    ]
    assert any(step.effect == "Removes the tag of A; stays locked for B." for step in steps)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"T": {"parallel": False}}, "Paralleling is barred at T."),
        ({"S5": {"parallel": False, "locked": True}}, "Paralleling is barred at S5."),
        ({"S4": {"shift_deg": 30}}, "There is a phase shift of 30° between the two sides."),
        ({"SUB2": {"angle_deg": 150}}, "There is a phase shift of 150° between the two sides."),
        ({"SUB2": {"v_pu": 1.05}, "T": {"max_a": 50}}, "With T closed, T carries"),
    ],
)
def test_where_a_parallel_is_ruled_out_the_transfer_breaks_first_and_says_why(changes, why):
    steps = sequenced(*one_job(altered(two_feeders(), **changes)))
    assert operations(steps, 1) == "open S3!, close T, open S2"
    assert operations(steps, 2) == "close S2, open T!, close S3"
    assert steps[0].customers_interrupted == 20
    assert steps[0].reason.startswith(why)


def test_phase_shifts_that_cancel_allow_a_parallel():
    network = altered(two_feeders(), S1={"shift_deg": 150}, S4={"shift_deg": -210})
    assert operations(sequenced(*one_job(network)), 1) == "close T, open S3, open S2"


def test_unequal_sources_are_not_joined_without_impedance():
    network = two_feeders()
    network = altered(network, SUB2={"v_pu": 1.02}, **{b.id: {"r_ohm": 0, "x_ohm": 0} for b in network.branches})
    assert operations(sequenced(*one_job(network)), 1) == "open S3!, close T, open S2"


@pytest.mark.parametrize(("overload", "first"), [(1.2, "open S3!"), (1.6, "close T")])
def test_a_parallel_is_judged_against_the_short_time_overload(overload, first):
    # With the tie closed, S1 takes its own 650 kW and about 280 kW of the other feeder's: 49 A.
    network = altered(two_feeders(), S1={"max_a": 35}, S4={"r_ohm": 1.2})
    assert operations(sequenced(*one_job(network, short_time_overload=overload)), 1).startswith(first)


@pytest.mark.parametrize("factors", [(1.0, 0.3), (0.3, 1.0)])
def test_a_parallel_must_hold_at_the_demand_on_both_sides_of_the_boundary(factors):
    network = altered(two_feeders(), S1={"max_a": 35}, S4={"r_ohm": 1.2})
    network = replace(network, nodes=tuple(replace(n, profile="p") for n in network.nodes), profiles={"p": factors})
    assert operations(sequenced(*one_job(network)), 2) == "close S2, open T!, close S3"


def test_a_state_that_suits_only_the_earlier_demand_gets_no_worse_and_says_so():
    # In the second slot S4 would carry 63 A with c on it, and 66 A with f as well.
    network = altered(two_feeders(), S4={"max_a": 50})
    network = replace(network, nodes=tuple(replace(n, profile="p") for n in network.nodes), profiles={"p": (0.5, 1)})
    case = case_of(network, [Job("J", ("f",), 1)], slots=2)
    steps = sequenced(case, Plan(jobs={"J": Booking(1, 1)}, slots=(opened("S3 S6"), network.normal)))
    assert operations(steps, 2) == "close S3, open T, close S6"
    case = Case(altered(network, f={"p_kw": 0, "customers": 0}), case.week)
    steps = sequenced(case, Plan(jobs={"J": Booking(1, 1)}, slots=(opened("S3 S6"), network.normal)))
    assert operations(steps, 2) == "close S6, close S3, open T"
    restored = next(step for step in steps if (step.action, step.switch) == ("close", "S6"))
    assert "finish before the demand changes, for then S4 carries 63" in restored.effect


def test_an_overload_of_the_normal_state_does_not_bar_switching():
    network = altered(two_feeders(), S1={"max_a": 10})  # it carries 34 A
    steps = sequenced(*one_job(network, "f", "S6 T"))
    assert (operations(steps, 1), operations(steps, 2)) == ("open S6", "close S6")
    assert steps[0].max_loading > 3


def test_two_parallels_stand_together_only_where_one_at_a_time_would_overload():
    """
    SUB1 -S1- a -P- p ·TP· b -S2- SUB2, and likewise b -Q- q ·TQ· a. The two feeders swap p and q.
    """

    def swap(max_a):
        heads = [switch("S1", "SUB1", "a", max_a=max_a), switch("S2", "SUB2", "b", max_a=max_a)]
        spurs = [switch("P", "a", "p"), switch("Q", "b", "q"), tie("TP", "p", "b"), tie("TQ", "q", "a")]
        network = network_of(heads + spurs, {"p": 1000, "q": 1000})
        return operations(sequence_change(network, network.normal, opened("P Q"), Settings(), None), 1)

    assert swap(max_a=120) == "close TP, open P, close TQ, open Q"
    assert swap(max_a=65) == "close TP, close TQ, open P, open Q"


def test_one_of_two_parallel_circuits_is_taken_out_and_put_back_without_a_transfer():
    circuits = [
        [switch(f"H{k}", "SUB", f"x{k}"), line(f"L{k}", f"x{k}", f"y{k}"), switch(f"B{k}", f"y{k}", "bus")]
        for k in (1, 2)
    ]
    network = network_of([*circuits[0], *circuits[1]], {"bus": 500})
    steps = sequenced(*one_job(network, "L1", "H1 B1"))
    assert (operations(steps, 1), operations(steps, 2)) == ("open H1, open B1", "close H1, close B1")


def test_generation_and_the_load_that_absorbs_it_are_switched_together():
    """SUB -S1- a, which feeds a wind farm through G and a works through W. S1 can carry neither alone."""
    branches = [switch("S1", "SUB", "a", max_a=20), switch("G", "a", "g"), switch("W", "a", "w")]
    network = network_of(branches, {"a": 10, "g": -1000, "w": 1000})
    steps = sequence_change(network, network.normal, opened("G W"), Settings(), None)
    assert operations(steps, 1) == "open S1!, open G, open W, close S1"


def test_generation_is_shed_for_a_moment_where_no_breaker_heads_the_feeder():
    """SUB -L- a, which feeds a works through W, wind farms through G1 and G2, and a mill through M, which is open.

    Works and mill change places. L can carry 500 kW either way, but not 1,000.
    """
    spurs = [switch("W", "a", "w"), tie("M", "a", "m"), switch("G1", "a", "g"), switch("G2", "a", "h")]
    network = network_of([line("L", "SUB", "a", max_a=28), *spurs], {"w": 1000, "m": 1000, "g": -500, "h": -500})
    steps = sequence_change(network, network.normal, opened("W"), Settings(), None)
    assert operations(steps, 1) == "open G1!, open W, close M, close G1"


def test_no_list_is_better_than_an_unsafe_one():
    case, plan = one_job(altered(two_feeders(), S1={"switch": "fuse"}), "a", "S1 S2")
    with pytest.raises(NoSafeOrderError, match="S1 is a fuse") as raised:
        sequence_week(case, plan)
    assert "S1" in raised.value.switches
    assert raised.value.slot == 1


def test_a_locked_switch_is_never_operated():
    network = altered(two_feeders(), S2={"locked": True})
    with pytest.raises(NoSafeOrderError, match="S2 may not be operated"):
        sequence_change(network, network.normal, opened("S2"), Settings(), None)
    steps = sequenced(*one_job(network, "b", "S1 S3"))
    assert operations(steps, 1) == "close T, open S3, open S1"
    assert "because of the lock on S2" in next(step.effect for step in steps if step.action == "permit")


def test_generation_in_the_dead_area_is_named_on_the_permit():
    network = altered(two_feeders(), a={"p_kw": -10}, b={"gen_kw": 30}, f={"p_kw": -40})
    case, plan = one_job(network, "b", "S2 S3 T")
    assert back_feeds(case, plan) == {"J": ("b", "f")}
    assert back_feeds(*one_job(network)) == {"J": ("b",)}
    permit = next(step for step in sequenced(case, plan) if step.action == "permit")
    assert "Back-feed hazard: generation at b and f." in permit.effect


def test_a_generator_is_connected_dead_and_removed_before_the_grid_returns():
    case, plan = one_job(two_feeders(), generators=[Generator("G", 500)])
    island = State(frozenset({"S2", "S3", "T"}), frozenset({Placement("G", "c")}))
    steps = sequenced(case, replace(plan, slots=(island, case.network.normal)))
    assert operations(steps, 1) == "open S3!, connect G c, open S2"
    assert operations(steps, 2) == "close S2, disconnect G c!, close S3"
    assert steps[0].reason == "Generator G may not run in parallel."


def test_a_generator_leaves_one_site_before_it_serves_the_next():
    case = case_of(two_feeders(), [Job("A", ("c",), 1), Job("B", ("d",), 1)], 2, generators=[Generator("G", 600)])
    first = State(frozenset({"S3", "S6", "T"}), frozenset({Placement("G", "f")}))
    second = State(frozenset({"S4", "S5", "T"}), frozenset({Placement("G", "e")}))
    order = operations(sequenced(case, Plan(jobs={"A": Booking(1, 1), "B": Booking(2, 2)}, slots=(first, second))), 2)
    assert order.index("disconnect G f") < order.index("connect G e")


def test_across_a_gap_supply_returns_in_the_evening_and_is_cut_in_the_morning():
    network = two_feeders()
    case = case_of(network, [Job("A", ("a",), 1), Job("B", ("b",), 1)], slots=2)
    days = tuple(Slot(datetime(2027, 1, day, 8), datetime(2027, 1, day, 16)) for day in (11, 12))
    case = Case(network, replace(case.week, calendar=Calendar(days)))
    plan = Plan(jobs={"A": Booking(1, 1), "B": Booking(2, 2)}, slots=(opened("S1 S2"), opened("S2 S3")))
    steps = sequenced(case, plan)
    evening, morning = ([step for step in steps if step.time == time] for time in (days[0].end, days[1].start))
    assert text(evening, 2) == "release A, unearth A, unlock S1 A, unlock S2 A, close S1"
    assert text(morning, 2) == "open S3, lock S2 B, lock S3 B, test B, earth B, permit B"
