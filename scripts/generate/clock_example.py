"""The example on the clock, for the example's network. Each of its first jobs shows one thing."""

import random
from dataclasses import replace
from datetime import date, datetime, time

from planets.network.model import Network, Node
from planets.plan.areas import work_areas
from planets.week.horizon import Horizon
from planets.week.hours import Shift
from planets.week.model import OPERATOR, Job, Protection, Resource, Settings, Week
from scripts.generate.clock_weeks import WORKDAYS
from scripts.generate.demand import PROFILES, forecast
from scripts.generate.example import SEED, light_places, located
from scripts.generate.weeks import MONDAY

BUNDLE = ("J01", "J02", "J03")

_HORIZON = Horizon(datetime.combine(MONDAY, time()))


def clock_example(network: Network, trunk: str) -> Week:
    """`trunk` is a line in a zone with no customers, which can stay isolated overnight."""
    places = light_places(random.Random(SEED), network, but_not_near=trunk)
    areas = work_areas(network, [Job(place, (place,), 1) for place in places])
    nodes = {place: [network.nodes[n] for n in sorted(areas[place].nodes)] for place in places}

    def take(wanted: str) -> tuple[str, Node]:
        """The next place whose work area has such a node."""
        tests = {
            "life support": lambda node: node.life_support,
            "generation": lambda node: node.gen_kw,
            "school": lambda node: node.name.endswith("School"),
            "any": lambda node: node.customers,
        }
        place, node = next((place, node) for place in places for node in nodes[place] if tests[wanted](node))
        places.remove(place)
        return place, node

    (solar, _), (lessons, school), (village, _) = take("generation"), take("school"), take("life support")
    jobs = [
        _job(village, 2, "Replace insulators"),
        _job(village, 2, "Tree cutting", priority=4),
        _job(village, 1.5, "Test and inspect", priority=5),
        _job(solar, 3, "Replace a pole", priority=2, recall=90),
        _job(trunk, 14, "Renew the conductor", split="hold", recall=120),
        _job(lessons, 2.5, "Remake a joint", due=_minute(4, 17)),
        _job(take("any")[0], 4, "Divert the line for road works", priority=1, fixed=_minute(2, 9)),
        _job(take("any")[0], 3, "Connect a new customer", earliest=_minute(1, 8), due=_minute(3, 17)),
        _job(take("any")[0], 2, "Replace insulators", after=("J08",)),
        _job(take("any")[0], 1, "Test and inspect", priority=4),
    ]
    return Week(
        tuple(located(network, replace(job, id=f"J{number:02}")) for number, job in enumerate(jobs, 1)),
        _HORIZON.calendar,
        (
            Resource("crew", 3, hours=(Shift(WORKDAYS, time(8), time(17)),)),
            Resource(OPERATOR, 2, hours=(Shift(WORKDAYS, time(6), time(20)),)),
        ),
        settings=Settings(
            upstream_first=False, max_outage_hours=8, notice_days=5, planned_on=date(2026, 12, 28), map_units="km"
        ),
        horizon=_HORIZON,
        forecast=forecast(PROFILES, weekly=False),
        protected=(Protection(school.id, (Shift(WORKDAYS[:3], time(8), time(16)),), "Examinations"),),
    )


def _job(place: str, hours: float, description: str, **more) -> Job:
    return Job("", (place,), round(60 * hours), description, needs={"crew": 1}, **{"earliest": 0} | more)


def _minute(day: int, hour: int) -> int:
    return 1440 * day + 60 * hour
