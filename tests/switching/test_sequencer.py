from dataclasses import replace

import pytest

from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Sequencer
from planets.week.model import Settings
from tests.support import two_feeders
from tests.switching.weeks import altered, opened, operations, written

AROUND_B = opened("S2 S3")


def switching(network, **rules):
    return Sequencer(network, Settings()).switching(network.normal, AROUND_B, network.net_kva(), **rules).steps


def follow(network, order):
    steps = [replace(step, before_slot=0) for step in written(order)]
    return Sequencer(network, Settings()).follow(network.normal, AROUND_B, network.net_kva(), steps)


def test_parallels_can_be_forbidden():
    steps = switching(two_feeders(), no_parallel="nobody can break the parallel in time")
    assert operations(steps, 0) == "open S3!, close T, open S2"
    assert steps[0].reason == "Nobody can break the parallel in time."


def test_a_fixed_switch_is_not_used_to_take_the_load_off_a_disconnector():
    network = altered(two_feeders(), S2={"switch": "disconnector"})
    assert "open S1" in operations(switching(network), 0)
    with pytest.raises(NoSafeOrderError, match="S2"):
        switching(network, fixed=frozenset({"S1"}))


def test_a_given_order_is_worded_and_its_parallel_marked_as_brief():
    judged = follow(two_feeders(), "close T, open S2, open S3")
    assert [each.brief for each in judged] == [True, False, False]
    assert judged[2].step.effect == "Cuts off 10 customers."


def test_a_current_above_the_continuous_rating_is_brief():
    # b, c and f draw 550 kW, which is 29 A; c and f alone 18 A.
    judged = follow(two_feeders(max_a=26), "close T, open S2, open S3")
    assert [each.brief for each in judged] == [True, True, False]


@pytest.mark.parametrize(
    ("order", "why"),
    [
        ("close T, open S3, open S2", "paralleling is barred at T"),
        ("open S3, open S2", "undone"),
        ("open S3, open S3, close T, open S2", "in that position already"),
    ],
)
def test_a_given_order_that_breaks_a_rule_is_refused(order, why):
    with pytest.raises(NoSafeOrderError, match=why):
        follow(two_feeders(parallel=False), order)
