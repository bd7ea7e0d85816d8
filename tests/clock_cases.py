"""Small weeks on the clock, and plans for them written as a control room would write them."""

from dataclasses import replace
from datetime import datetime, time, timedelta

from planets.network.model import Network, Node
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.timeline import with_sittings
from planets.plan.verdict import judge
from planets.week.calendar import WEEKDAYS
from planets.week.horizon import Horizon
from planets.week.hours import Shift
from planets.week.model import Job, Settings, Week
from tests.support import MONDAY, line, switch

START = datetime.combine(MONDAY, time(0))


def at(text):
    """The minute of '08:30' on Monday, or of 'Tue 08:30'."""
    *day, clock = text.split()
    hours, minutes = clock.split(":")
    return (WEEKDAYS.index(day[0]) if day else 0) * 1440 + int(hours) * 60 + int(minutes)


def hours(start, end, weekdays=range(5)):
    """hours(8, 17) is Mon-Fri 08:00-17:00."""
    return (Shift(tuple(weekdays), time(start), time(end % 24)),)


def job(id, places, hours=2, **more):
    return Job(id, tuple(places.split()), round(hours * 60), **{"earliest": 0, **more})


def clock_case(network, jobs, resources=(), generators=(), forecast=(), protected=(), log=(), days=7, **settings):
    horizon = Horizon(START, days)
    week = Week(
        tuple(jobs),
        horizon.calendar,
        tuple(resources),
        tuple(generators),
        Settings(**settings),
        horizon=horizon,
        forecast=tuple(forecast),
        protected=tuple(protected),
        log=tuple(log),
    )
    return Case(network, week)


def steps_of(text):
    """Steps from lines such as 'Tue 08:02 lock S J @2', in time order. ';' ends a line too.

    After the action come the switch (or the generator and its node, or the node) and the job. It is done by operator 1,
    unless it ends in @2, @control and so on, or is a trip.
    """
    steps = []
    for words in filter(None, map(str.split, text.replace(";", "\n").splitlines())):
        split = 2 if words[0] in WEEKDAYS else 1
        action, *subjects = words[split:]
        by = subjects.pop()[1:] if subjects and subjects[-1][0] == "@" else "protection" if action == "trip" else "1"
        keys = _SUBJECTS.get(action, ("switch", "job"))
        when = START + timedelta(minutes=at(" ".join(words[:split])))
        by = f"operator {by}" if by.isdigit() else by
        steps.append(Step(time=when, by=by, action=action, **dict(zip(keys, subjects, strict=False))))
    return tuple(sorted(steps, key=lambda step: step.time))


_SUBJECTS = {
    **dict.fromkeys(("test", "earth", "permit", "release", "unearth", "warn"), ("job",)),
    **dict.fromkeys(("connect", "disconnect"), ("generator", "node")),
    **dict.fromkeys(("isolate", "reconnect"), ("node", "job")),
}


def clock_plan(case, text, **more):
    return with_sittings(case.week, Plan(jobs={}, slots=(), steps=steps_of(text), **more))


def faults(case, text, **more):
    """What the check finds wrong with these steps, as one text."""
    return " ".join(map(str, judge(case, clock_plan(case, text, **more)).violations))


def work(job, border, start, end, by=1):
    """The steps from a job's first lock to its last unlock, with 12 minutes to travel between sites."""
    switches, permit, release = border.split(), at(start), at(end)
    steps = [(permit - 22 - 14 * k, f"lock {switch}") for k, switch in enumerate(switches)]
    steps += [
        (permit - 5, "test"),
        (permit, "earth"),
        (permit, "permit"),
        (release, "release"),
        (release + 5, "unearth"),
    ]
    steps += [(release + 19 + 14 * k, f"unlock {switch}") for k, switch in enumerate(switches)]
    times = (START + timedelta(minutes=minute) for minute, _ in steps)
    days = ((f"{WEEKDAYS[t.weekday()]} " * (t.weekday() > 0) + f"{t:%H:%M}") for t in times)
    return "; ".join(f"{when} {step} {job} @{by}" for when, (_, step) in zip(days, steps, strict=True))


def spur(**switch_fields):
    """SUB -S- a --L-- b -M- c, where c has 100 customers and 60 kW, and lies with b 6 km from S."""
    nodes = [Node(id, 11, source=id == "SUB", x=x, y=0) for id, x in (("SUB", 0), ("a", 0), ("b", 6), ("c", 6))]
    nodes[-1] = replace(nodes[-1], p_kw=60, customers=100)
    return Network(tuple(nodes), (switch("S", "SUB", "a", **switch_fields), line("L", "a", "b"), line("M", "b", "c")))


SPUR_JOB = job("J", "M", 3)
SPUR_STEPS = """
    07:36 open S; 07:38 lock S J; 07:55 test J; 08:00 earth J; 08:00 permit J
    11:00 release J; 11:05 unearth J; 11:19 unlock S J; 11:24 close S
"""
