from datetime import time

from planets.plan.check.uncertainty import uncertainty_lines
from planets.week.hours import ForecastRow
from tests.clock_cases import clock_case, clock_plan
from tests.support import two_feeders
from tests.switching.weeks import altered


def test_uncertain_demand_on_the_clock():
    """From 10:00 to 11:00, T carries 18.4 A of its 20. At other times it carries half of that."""
    network = altered(two_feeders(max_a=20), c={"profile": "p"}, f={"profile": "p"})
    case = clock_case(network, [], forecast=[ForecastRow(time(10), {"p": 1}), ForecastRow(time(11), {"p": 0.5})])
    plan = clock_plan(case, "07:00 close T; 07:15 open S3; 12:00 close S3; 12:15 open T")
    assert [line.endswith("is safe throughout.") for line in uncertainty_lines(case, plan, 0.05)] == [True]
    assert "Mon 10:00 to Mon 11:00 is in doubt: at first, T carries" in list(uncertainty_lines(case, plan, 0.1))[1]
