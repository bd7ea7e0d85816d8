"""A week on the clock for any network. The seed draws the kind of utility too: its shifts, its rules, its forecast."""

import math
import random
from dataclasses import replace
from datetime import datetime, time, timedelta

from planets.network.model import Network
from planets.plan.sites import guess_map_units
from planets.week.horizon import Horizon, Interval
from planets.week.hours import Shift, Span
from planets.week.model import OPERATOR, Job, Protection, Resource, Settings, Week
from scripts.generate.demand import forecast
from scripts.generate.weeks import MONDAY, choose_places

WORKDAYS = (0, 1, 2, 3, 4)

# Description, the least and the most hours, the trade, and whether it needs a platform vehicle.
_WORK = (
    ("Tree cutting", 1.5, 5, "crew", True),
    ("Replace insulators", 1, 3, "crew", True),
    ("Test and inspect", 0.75, 2, "crew", False),
    ("Connect a new customer", 2, 4, "jointers", False),
    ("Remake a joint", 3, 6, "jointers", False),
    ("Replace a pole", 3, 6, "crew", True),
)
_SHIFTS = (
    (Shift(WORKDAYS, time(8), time(17)),),
    (Shift(WORKDAYS, time(7, 30), time(15, 30)),),
    (Shift(WORKDAYS, time(7), time(19)), Shift((5,), time(8), time(14))),
    (Shift(WORKDAYS, time(6), time(22)),),
    (Shift(WORKDAYS[:4], time(7), time(17, 30)),),
)


def clock_week_for(network: Network, jobs: int = 15, seed: int = 0, *, days: int = 7, jobs_per_feeder: int = 2) -> Week:
    """Crews have about twice the hours that the work needs. About one job in five is at the place of another."""
    rng = random.Random(seed)
    horizon = Horizon(datetime.combine(MONDAY, time()), days, rng.choice((None, "Europe/Madrid", "America/Chicago")))
    places = choose_places(rng, network, jobs - jobs // 5, jobs_per_feeder)
    places += rng.choices(places, k=jobs // 5)
    trades = rng.choice((1, 2))
    drafts = [_draft(rng, f"J{k:0{len(str(jobs))}}", place, trades) for k, place in enumerate(places, 1)]
    resources = _resources(rng, drafts, horizon)
    shifts = horizon.intervals(resources[0].hours, resources[0].off)
    return Week(
        _with_dates(rng, drafts, shifts),
        horizon.calendar,
        resources,
        settings=Settings(
            upstream_first=False,
            objective=rng.choice(("energy", "energy", "customer-minutes")),
            max_outage_hours=rng.choice((None, 10, 12)),
            manual_minutes=rng.choice((4, 5, 8)),
            travel_kmh=rng.choice((20, 30, 50)),
            map_units=guess_map_units(network),
        ),
        name=f"{network.name}-clock",
        horizon=horizon,
        forecast=forecast(_profiles(network), weekly=rng.random() < 0.7, minutes=rng.choice((30, 60, 60, 120))),
        protected=_protected(rng, network, places, horizon),
    )


def _profiles(network: Network) -> list[str]:
    return sorted({name for node in network.nodes for name in (node.profile, node.gen_profile) if name})


def _draft(rng: random.Random, id: str, place: str, trades: int) -> Job:
    priority = rng.choice((1, 2, 2, 3, 3, 3, 4, 4, 5))
    if rng.random() < 0.06:
        minutes = 60 * rng.randint(10, 14)
        return Job(id, (place,), minutes, "Renew the conductor", priority, 0, needs={"crew": 1}, split="restore")
    description, least, most, trade, platform = rng.choice(_WORK)
    needs = {trade if trades == 2 else "crew": 1} | ({"platform": 1} if platform and trades == 2 else {})
    minutes = 15 * rng.randint(round(4 * least), round(4 * most))
    return Job(id, (place,), minutes, description, priority, 0, needs=needs, recall=rng.choice((None, 30, 60, 120)))


def _resources(rng: random.Random, jobs: list[Job], horizon: Horizon) -> tuple[Resource, ...]:
    hours = rng.choice(_SHIFTS)
    off = tuple(MONDAY + timedelta(days=k) for k in range(7, horizon.days) if rng.random() < 0.04)
    worked = max(sum(end - start for start, end in horizon.intervals(hours, off)), 1)
    kinds = sorted({"crew"} | {kind for job in jobs for kind in job.needs})
    needed = {kind: sum(job.duration for job in jobs if kind in job.needs) for kind in kinds}
    crews = [Resource(kind, max(math.ceil(2 * needed[kind] / worked), 1), hours=hours, off=off) for kind in kinds]
    if rng.random() < 0.15:  # as many operators as are needed
        return tuple(crews)
    early_and_late = tuple(Shift(shift.weekdays, time(5), time(23)) for shift in hours)
    operators = Resource(OPERATOR, max(crews[0].capacity + rng.choice((-1, 0, 1)), 1))
    return (*crews, replace(operators, hours=early_and_late) if rng.random() < 0.7 else operators)


def _with_dates(rng: random.Random, jobs: list[Job], shifts: list[Interval]) -> tuple[Job, ...]:
    """Each window keeps half of the shifts or more, and no two jobs are fixed in one shift."""
    half, free, dated = len(shifts) // 2, rng.sample(shifts, len(shifts)), list[Job]()
    for job in jobs:
        draw = rng.random() if half and not job.split else 1
        if draw < 0.05 and free:
            job = replace(job, fixed=free.pop().start)
        elif draw < 0.2:
            job = replace(job, earliest=shifts[rng.randint(1, half)].start)
        elif draw < 0.45:
            job = replace(job, due=rng.choice(shifts[half:]).end, soft_due=rng.random() < 0.3)
        elif draw < 0.52 and (first := [each.id for each in dated if not (each.fixed or each.earliest or each.after)]):
            job = replace(job, after=(rng.choice(first),))
        dated.append(job)
    return tuple(dated)


def _protected(rng: random.Random, network: Network, places: list[str], horizon: Horizon) -> tuple[Protection, ...]:
    """At the far end of some jobs' lines, where it matters."""
    ends = sorted({network.branch(place).to_node for place in places})
    market = horizon.start + timedelta(days=rng.randrange(horizon.days))
    kinds = (
        ((Shift((0, 1), time(8), time(16)),), "Examinations"),
        ((Shift(tuple(range(7)), time(5), time(7)), Shift(tuple(range(7)), time(16), time(18))), "Milking"),
        ((Span(market, market + timedelta(days=1)),), "Market day"),
    )
    return tuple(Protection(node, *rng.choice(kinds)) for node in rng.sample(ends, len(ends) // 6))
