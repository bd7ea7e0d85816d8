"""Seeded cases small enough for brute force, and as awkward as real ones.

tiny_case(seed)                          # the core rules; the week fits
tiny_case(seed, ["faults", "gaps"])      # with some of EXTRAS
changed, now = disturbed(case, plan, seed)  # something to replan
"""

import random
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import compress

import numpy as np

from planets.network.model import Branch, Network, Node
from planets.network.radiality import parallel_circuits
from planets.plan.case import Case
from planets.week.calendar import Calendar, Slot
from planets.week.model import Generator, Job, Resource, Settings, Week
from tests.brute_force import Dates
from tests.brute_grid import Grid, ends
from tests.support import MONDAY

EXTRAS = ("faults", "generators", "gaps", "lost_load_cost", "not_with", "together_with", "overfull")
RESTRICTIONS = ("devices", "impedances", "risk cap", "risk price")  # with these, fewer plans can be proven


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def pick(self, *options):
        return self.choice(options)


def tiny_case(seed, extras=()):
    """With "overfull", the dates and crews leave no room for every job; without it, they do."""
    if unknown := set(extras) - {*EXTRAS, *RESTRICTIONS}:
        raise ValueError(f"Unknown extras: {unknown}")
    dice = Dice(str(seed))
    while True:
        calendar = _calendar(dice, "gaps" in extras)
        week = Week((), calendar, settings=_settings(dice, extras), name=f"tiny-{seed}")
        network = _network(dice, len(calendar), most_switches=7 if "generators" in extras else 9)
        doubled = list(compress(network.branches, parallel_circuits(network)))
        network = replace(network, branches=tuple(_awkward(dice, each, doubled, extras) for each in network.branches))
        grid = Grid(network, week)
        if len(set(_places(grid))) < 3 or not all(pu.min() > 0.85 for pu in grid.normal_volts.values()):
            continue
        network = _rated(dice, network, grid)
        if dice.chance(0.4):  # so near the normal state, or above it, that a transfer meets it
            lowest = float(min(map(np.min, grid.normal_volts.values())))
            week = replace(week, settings=replace(week.settings, v_min=round(lowest + dice.uniform(-0.002, 0.006), 4)))
        for _ in range(10):
            week = _filled(dice, week, grid, extras)
            fits = any(len(bookings) == len(week.jobs) for bookings in Dates(Grid(network, week)).schedules())
            if fits != ("overfull" in extras):
                return Case(network, week)


def disturbed(case, plan, seed):
    """The case as it stands part of the way through a plan, after one or two mishaps; and the first slot to come."""
    dice, week = Dice(f"disturbed {seed}"), case.week
    grid, now = Grid(case.network, week), dice.randint(1, len(week.calendar))
    jobs = [replace(job, notified=dice.chance(0.25)) for job in week.jobs]
    running = [id for id, booking in plan.jobs.items() if booking.start < now <= booking.end + 1]
    resources = week.resources
    for mishap in dice.sample(["fault", "overrun", "cancelled", "new job", "fewer crews"], dice.pick(1, 2)):
        if mishap == "fault":
            jobs.append(_as_fault(dice, _job(dice, "F", grid), dice.pick(1, now, now, now + 1)))
        elif mishap == "overrun" and running:
            late = dice.choice(running)
            jobs = [replace(job, duration=job.duration + (job.id == late)) for job in jobs]
        elif mishap == "cancelled":
            jobs = _without(jobs, dice.choice(week.jobs).id)
        elif mishap == "fewer crews":
            resources = (Resource("crew", resources[0].capacity - 1),)
        elif not any(job.id == "X" for job in jobs):
            jobs.append(_job(dice, "X", grid))
    settings = replace(week.settings, move_cost=dice.pick(0, 5, 50), move_kwh=dice.pick(0, 0, 100, 1000))
    return Case(case.network, replace(week, jobs=tuple(jobs), resources=resources, settings=settings)), now


def _without(jobs, gone):
    def rest(job):
        columns = ("after", "not_with", "together_with")
        return replace(job, **{name: tuple(id for id in getattr(job, name) if id != gone) for name in columns})

    return [rest(job) for job in jobs if job.id != gone]


def _network(dice, slots, most_switches):
    nodes = [Node(f"SUB{k}", 11, source=True, v_pu=dice.pick(1.0, 1.0, 1.03)) for k in range(dice.pick(1, 2, 2))]
    branches, joints = [], []
    ohm = dice.pick(0.3, 2.0, 4.0)  # at the two highest, voltage binds
    bare = dice.pick(0.1, 0.3, 0.6)

    def join(prefix, start, end, **fields):
        size = 0 if dice.chance(0.2) else ohm * dice.uniform(0.3, 1.5)
        fields = {"r_ohm": round(size, 3), "x_ohm": round(size * dice.uniform(0.3, 1), 3)} | fields
        branches.append(Branch(f"{prefix}{len(branches) + 1}", *dice.sample([start.id, end.id], 2), **fields))

    def grow(prefix, start, **fields):
        nodes.append(_node(dice, f"n{len(nodes)}", bare))
        join(prefix, start, nodes[-1], **fields)

    doubled, ties = dice.pick(0, 0, 0, 0, 0, 0, 1, 2), dice.pick(1, 2, 2, 2, 3)
    sources = list(nodes)
    for zone in range(min(dice.randint(4, 7), most_switches - ties - doubled)):
        start = sources[zone] if zone < len(sources) else dice.choice([*nodes, *nodes[-2:] * 4])
        grow("S", start, **_switch(dice))
        if doubled and dice.chance(0.5):
            branches[-1] = replace(branches[-1], r_ohm=ohm, x_ohm=ohm / 2)
            if doubled == 2:  # the second circuit has a switch at both ends, so that it can be worked on alone
                joints.append(Node("joint", 11))
                nodes[-1] = _node(dice, nodes[-1].id, bare=0)
                join("S", start, joints[0], **_switch(dice))
            join("S", joints[0] if joints else start, nodes[-1], **_switch(dice), r_ohm=ohm * dice.pick(1, 2))
            doubled = 0
        while dice.chance(0.3):
            grow("L", nodes[-1])
    for _ in range(ties):
        far = dice.choice(nodes[-3:])
        join("T", far, dice.choice([node for node in nodes if node is not far]), **_switch(dice), normally_open=True)
    profiles = {name: tuple(dice.pick(0.25, 0.5, 0.75, 1, 1) for _ in range(slots)) for name in ("homes", "works")}
    return Network((*nodes, *joints), tuple(branches), profiles, name="tiny")


def _node(dice, id, bare):
    if dice.chance(bare):
        return Node(id, 11)
    kw, profile = dice.pick(50, 100, 100, 200, 300, 500, 800), dice.pick("", "homes", "homes", "works")
    if dice.chance(0.1):
        return Node(id, 11, p_kw=-2 * kw, profile=profile)
    node = Node(id, 11, p_kw=kw, q_kvar=kw * dice.pick(0, 0.3, 0.6), profile=profile, customers=kw // 5)
    if dice.chance(0.1):
        node = replace(node, gen_kw=dice.pick(100, 400, 1500), gen_profile=dice.pick("", "works"))
    return replace(node, weight=dice.pick(0, 0.5, 3, 10)) if dice.chance(0.15) else node


def _switch(dice):
    return {
        "switch": dice.pick("load-break", "breaker"),
        "locked": dice.chance(0.06),
        "change_cost": dice.pick(0, 2.5, 40) if dice.chance(0.15) else None,
        "away_cost": dice.pick(0, 0.5, 15) if dice.chance(0.15) else None,
    }


def _awkward(dice, branch, doubled, extras):
    if "devices" in extras and branch.switch and dice.chance(0.35):
        branch = replace(branch, switch=dice.pick("disconnector", "disconnector", "fuse"))
    if "impedances" in extras and dice.chance(0.4) and branch not in doubled:
        ohm = dice.pick(1e-12, 1e-9, 1e-6, 1e-4, *[60, 1e3, 1e6] * branch.normally_open)
        branch = replace(branch, r_ohm=ohm, x_ohm=ohm * dice.pick(0, 1))
    return branch


def _rated(dice, network, grid):
    """Ratings a little above the normal current, so that transfers meet them; now and then, below it."""
    rated, overloaded = dice.pick(0, 0.5, 0.9), dice.chance(0.15)
    heaviest = max(map(np.max, grid.normal_amps.values()))

    def rating(branch):
        amps = np.max(grid.normal_amps.get(branch.id, 0))
        if amps > 2 and overloaded and dice.chance(0.4):
            return round(float(amps * dice.uniform(0.6, 0.95)), 1)
        return round(float(amps + 1 + heaviest * dice.uniform(0, 0.8)), 1) if dice.chance(rated) else None

    return replace(network, branches=tuple(replace(branch, max_a=rating(branch)) for branch in network.branches))


def _calendar(dice, gaps):
    if not gaps:
        return Calendar.regular(MONDAY, dice.pick(3, 4))
    slots, start = [], datetime(MONDAY.year, MONDAY.month, MONDAY.day, 6)
    for _ in range(dice.pick(3, 4)):
        slots.append(Slot(start, start + timedelta(hours=dice.pick(4, 8, 10)), work_cost=dice.pick(0, 0, 5, 60)))
        start = slots[-1].end + timedelta(hours=dice.pick(0, 2, 14))
    return Calendar(tuple(slots))


def _settings(dice, extras):
    v_min, v_max = dice.pick((0.9, 1.1), (0.95, 1.05), (0.97, 1.035))
    return Settings(
        upstream_first=dice.chance(0.7),
        v_min=v_min,
        v_max=v_max,
        wait_cost=dice.pick(1, 1, 0, 8),
        late_cost=dice.pick(100, 100, 7),
        change_cost=dice.pick(10, 10, 1),
        away_cost=dice.pick(1, 1, 0, 12),
        lost_load_cost=dice.pick(0.002, 0.02, 0.1, 5) if "lost_load_cost" in extras else None,
        disconnector_in_loop="devices" in extras and dice.chance(0.5),
        max_customers_at_risk=dice.pick(0, 40, 100, 200) if "risk cap" in extras else None,
        risk_cost=dice.pick(0.1, 2) if "risk price" in extras else 0.0,
    )


def _filled(dice, week, grid, extras):
    jobs = [_job(dice, f"J{k + 1}", grid) for k in range(dice.pick(2, 3))]
    if dice.chance(0.2):
        jobs[1] = replace(jobs[1], after=("J1",))
    for column, other in (("not_with", jobs[1].id), ("together_with", jobs[-1].id)):
        if column in extras and (other == "J3" or not jobs[0].not_with):
            jobs[0] = replace(jobs[0], **{column: (other,)})
    if "faults" in extras:
        faulty = dice.sample(jobs, dice.pick(1, 1, 1, 2))
        jobs = [_as_fault(dice, job, dice.randint(1, grid.slots)) if job in faulty else job for job in jobs]
    overrides = {dice.randint(1, grid.slots): dice.pick(0, 1, 4)} if dice.chance(0.3) else {}
    crews = (Resource("crew", dice.pick(2, 2, 3, 5), overrides),)
    return replace(
        week, jobs=tuple(jobs), resources=crews, generators=_generators(dice, grid) * ("generators" in extras)
    )


def _generators(dice, grid):
    spots = [id for id in grid.nodes if id not in grid.sources]
    first = Generator(
        "G1", dice.pick(150, 400, 1000), dice.pick(0, 20, 200), dice.pick((), tuple(dice.sample(spots, 2)))
    )
    return (first, Generator("G2", 350, 30, (dice.choice(spots),))) if dice.chance(0.25) else (first,)


def _places(grid):
    """The nodes and branches that can be isolated. Those near a source, which force transfers, come more often."""
    at_source = grid.area(Job("", tuple(grid.sources), 1))[0]
    branches = [id for id, branch in grid.branches.items() if at_source.isdisjoint(ends(branch))]
    nodes = [id for id in grid.nodes if id not in at_source]
    return nodes[:3] * 4 + nodes + branches


def _job(dice, id, grid):
    places = tuple(dict.fromkeys(dice.choices(_places(grid), k=dice.pick(1, 1, 1, 1, 2))))
    job = Job(id, places, dice.pick(1, 1, 2), priority=dice.randint(1, 5), needs={"crew": dice.pick(0, 1, 1, 2)})
    slot = dice.randint(1, grid.slots)
    dates = ({}, {}, {"earliest": slot}, {"due": slot}, {"due": slot, "soft_due": True}, {"fixed": slot})
    return replace(job, **dice.choice(dates) | dice.pick({}, {}, {}, {"earliest": 2}))


def _as_fault(dice, job, earliest):
    return replace(job, fault=True, earliest=earliest, fixed=None, duration=dice.pick(1, 1, 2, 3))
