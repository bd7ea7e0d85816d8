from dataclasses import replace
from datetime import time
from math import sqrt

import pytest

from planets.scheduling.clock.figures import with_figures
from planets.week.hours import ForecastRow
from tests.clock_cases import clock_case, steps_of
from tests.report.weeks import edited
from tests.support import two_feeders


def test_a_step_shows_the_loading_of_its_own_minute():
    network = edited(two_feeders(), f={"profile": "homes"}, S6={"max_a": 10})
    forecast = ForecastRow(time(0), {"homes": 1.0}), ForecastRow(time(12), {"homes": 0.5})
    case = clock_case(network, [], forecast=forecast)
    text = "07:00 open S6; 08:00 close S6; 12:30 open S6; 13:00 close S6"
    at_peak = [replace(step, max_loading=9.0, min_v_pu=0.5) for step in steps_of(text)]
    done, morning, _, afternoon = with_figures(case, at_peak, stale={1, 2, 3})
    node = network.node("f")
    amperes = abs(complex(node.p_kw, node.q_kvar)) / (sqrt(3) * node.kv)
    assert done == at_peak[0]
    assert (morning.max_loading, afternoon.max_loading) == pytest.approx((amperes / 10, amperes / 20), rel=0.02)
