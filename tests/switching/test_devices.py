"""Disconnectors and fuses, on `two_feeders` unless a test draws its own:

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5-------- e
"""

from itertools import combinations

import pytest

from planets.network.model import State
from planets.switching.devices import inoperable
from planets.switching.programme import sequence_change
from planets.week.model import Settings
from tests.support import network_of, switch, tie, two_feeders
from tests.switching.weeks import altered, one_job, opened, operations, sequenced

DISCONNECTOR = {"switch": "disconnector"}


def test_a_fuse_in_a_part_that_goes_dead_needs_no_extra_step():
    steps = sequenced(*one_job(altered(two_feeders(), S3={"switch": "fuse"}), "b", "S2 S3 T"))
    assert (operations(steps, 1), operations(steps, 2)) == ("open S2, open S3", "close S3, close S2")


def test_a_loaded_fuse_is_drawn_dead_behind_the_nearest_switch():
    steps = sequenced(*one_job(altered(two_feeders(), S6={"switch": "fuse"}), "f", "S6 T"))
    assert operations(steps, 1) == "open S3!, open S6, close S3"
    assert operations(steps, 2) == "open S3!, close S6, close S3"
    assert (steps[0].customers_interrupted, steps[0].reason) == (10, "S6 is a fuse, and may not make or break load.")


def test_a_disconnector_is_relieved_from_below_where_its_own_zone_has_no_load():
    network = altered(two_feeders(), S1=DISCONNECTOR, a={"p_kw": 0, "customers": 0})
    steps = sequenced(*one_job(network, "a", "S1 S2"))
    assert operations(steps, 1) == "close T, open S2, open S1"
    assert operations(steps, 2) == "close S1, close S2, open T"


def test_a_disconnector_in_a_transfer_is_operated_dead_with_one_interruption():
    steps = sequenced(*one_job(altered(two_feeders(), S3=DISCONNECTOR)))
    assert operations(steps, 1) == "open S2!, open S3, close T"
    assert operations(steps, 2) == "open T!, close S3, close S2"


def test_load_beyond_the_next_switch_is_moved_away_before_a_disconnector_is_made_dead():
    steps = sequenced(*one_job(altered(two_feeders(), S2=DISCONNECTOR), "a", "S1 S2"))
    assert operations(steps, 1) == "close T, open S1, open S3!, open S2, close S3"
    assert sum(step.customers_interrupted for step in steps if step.before_slot == 1) == 10


def test_the_setting_lets_a_disconnector_make_and_break_a_loop():
    network = altered(two_feeders(), S3=DISCONNECTOR, T=DISCONNECTOR)
    steps = sequenced(*one_job(network, disconnector_in_loop=True))
    assert (operations(steps, 1), operations(steps, 2)) == ("close T, open S3, open S2", "close S2, close S3, open T")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"S2": DISCONNECTOR, "S3": DISCONNECTOR, "T": DISCONNECTOR}, ""),
        ({"S1": DISCONNECTOR}, "S1"),
        ({"S1": DISCONNECTOR, "S2": {"switch": "fuse"}}, "S1 S2"),
        ({"S1": {"locked": True}, "S2": DISCONNECTOR}, "S2"),
        ({"S1": DISCONNECTOR, "a": {"p_kw": 0, "customers": 0}}, ""),
        ({"S1": DISCONNECTOR | {"b_us": 50}, "a": {"p_kw": 0, "customers": 0}}, ""),  # 0.3 A of charging current
        ({"S1": DISCONNECTOR | {"b_us": 100}, "a": {"p_kw": 0, "customers": 0}}, "S1"),  # 0.6 A
        ({"S4": DISCONNECTOR, "S5": DISCONNECTOR, "T": DISCONNECTOR}, "S4 S5 T"),
    ],
)
def test_only_devices_that_nothing_can_relieve_are_inoperable(changes, expected):
    assert inoperable(altered(two_feeders(), **changes)) == set(expected.split())


def test_a_feeder_changes_busbars_behind_its_breaker():
    """SUB1 -D1- x ·D2· SUB2, and x -CB- a."""
    bays = [switch("D1", "SUB1", "x", **DISCONNECTOR), tie("D2", "SUB2", "x", **DISCONNECTOR)]
    network = network_of([*bays, switch("CB", "x", "a", switch="breaker")], {"a": 100})
    assert inoperable(network) == set()
    steps = sequence_change(network, network.normal, opened("D1"), Settings(), None)
    assert operations(steps, 1) == "open CB!, open D1, close D2, close CB"


def test_every_state_of_a_feeder_of_fuses_can_be_reached():
    network = altered(two_feeders(), **{fuse: {"switch": "fuse"} for fuse in ("S2", "S3", "S6", "S5")})
    for count in range(1, 5):
        for drawn in combinations(("S2", "S3", "S6", "S5"), count):
            after = State(network.normal.open.union(drawn))
            steps = sequence_change(network, network.normal, after, Settings(), None)
            assert sorted(step.switch for step in steps if step.effect == "Operated dead.") == sorted(drawn)
