"""Seeded weeks on the clock, on tiny and awkward networks, and the mishaps that call for a replan."""

from dataclasses import replace
from datetime import time, timedelta

from planets.network.model import Network
from planets.plan.case import Case
from planets.week.hours import ForecastRow
from planets.week.model import Generator, LogEntry, Protection, Resource
from tests.clock_cases import START, clock_case, hours, job
from tests.tiny import Dice, tiny_case

DAYS = 3


def random_week(seed):
    dice, tiny = Dice(f"clock {seed}"), tiny_case(seed)
    placed = dice.chance(0.6)
    nodes = (
        replace(
            node, customers=round(abs(node.p_kw)), x=dice.uniform(0, 8) if placed else None, y=0 if placed else None
        )
        for node in tiny.network.nodes
    )
    branches = (replace(each, remote=bool(each.switch) and dice.chance(0.4)) for each in tiny.network.branches)
    network = Network(tuple(nodes), tuple(branches), tiny.network.profiles)
    places = [each.places for each in tiny.week.jobs]
    jobs = []
    for k in range(dice.randint(1, 4)):
        jobs.append(_job(dice, f"J{k}", dice.choice(places), [each.id for each in jobs]))
    resources = [Resource("crew", dice.pick(1, 2, 3), hours=hours(*dice.pick((8, 17), (7, 15), (0, 24))))]
    if dice.chance(0.8):
        resources.append(Resource("operator", dice.pick(1, 2, 3), hours=hours(*dice.pick((6, 20), (7, 17), (0, 24)))))
    supplied = [node.id for node in network.nodes if node.has_demand] or [network.nodes[-1].id]
    return clock_case(
        network,
        jobs,
        resources,
        generators=[Generator("G", 500, 5)] * dice.chance(0.15),
        forecast=[
            ForecastRow(time(at), {name: dice.pick(0.3, 0.6, 1) for name in network.profiles}) for at in (0, 10, 14)
        ],
        protected=[Protection(dice.choice(supplied), hours(9, 13, [0, 1]))] * dice.chance(0.3),
        days=DAYS,
        map_units="km",
        upstream_first=dice.chance(0.4),
        v_min=tiny.week.settings.v_min,
        objective=dice.pick("energy", "customer-minutes"),
        max_outage_hours=dice.pick(None, None, 6, 10),
        notice_days=dice.pick(0, 0, 0, 1),
        planned_on=START.date() - timedelta(days=3),
        locate_minutes=dice.pick(0, 0, 20),
        short_time_minutes=dice.pick(30, 30, 10),
        lock_minutes=dice.pick(2, 2, 0, 1.5),
        risk_cost=dice.pick(0, 0, 0, 0.1),
        max_customers_at_risk=dice.pick(None, None, None, None, 300),
        lost_load_cost=dice.pick(None, None, None, 2),
    )


def disturbed(case, plan, seed):
    """The case after one or two mishaps, and the minute of the replan."""
    dice, week = Dice(f"mishap {seed}"), case.week
    steps = [step for step in plan.steps if step.action not in ("disable", "enable", "warn", "trip")]
    minutes = [round(case.horizon.minute(step.time)) for step in steps]
    now = max(dice.choice(minutes or [600]) + dice.pick(-30, 0, 1, 3, 45), plan.now if plan.history else 0)
    now = min(now, case.horizon.minutes - 1)
    jobs, log = (
        [replace(each, notified=dice.chance(0.15), approved=dice.chance(0.2)) for each in week.jobs],
        [*week.log],
    )
    time_of = case.horizon.time
    last = [(step, at) for step, at in zip(steps, minutes, strict=True) if max(plan.now, now - 240) <= at < now][-1:]
    at_work = [id for id, own in plan.sittings.items() if any(s.start < time_of(now) <= s.end for s in own)]
    for mishap in dice.sample(
        ["fault", "fault", "overrun", "late", "stuck", "cancelled", "missed", "new"], dice.pick(1, 2)
    ):
        id, places = f"X{len(jobs)}-{now}", [[dice.choice([n.id for n in case.network.nodes if not n.source])]]
        if mishap == "fault":
            earliest = max(now + dice.pick(0, 0, 0, -20, -200, 90), plan.now)
            jobs.append(job(id, places[0][0], dice.pick(1, 3, 10), fault=True, earliest=earliest, needs={"crew": 1}))
        elif mishap == "overrun" and at_work:
            log.append(LogEntry(time_of(now), "overrun", job=dice.choice(at_work), minutes=dice.pick(30, 240)))
        elif mishap == "late" and last and last[0][0].action not in ("connect", "disconnect", "isolate", "reconnect"):
            log.append(LogEntry(time_of(now - 1), last[0][0].action, last[0][0].switch, last[0][0].job))
        elif mishap == "stuck" and last and last[0][0].action in ("open", "close"):
            log.append(LogEntry(time_of(now), "stuck", last[0][0].switch))
        elif mishap == "cancelled" and len(jobs) > 1 and not any(jobs[-1].id == entry.job for entry in log):
            jobs.pop()
        elif mishap == "missed" and not jobs[0].fault and not any(jobs[0].id == entry.job for entry in log):
            jobs[0] = replace(jobs[0], missed=True)
        elif mishap == "new":
            jobs.append(_job(dice, id, places[0], []))
    return Case(case.network, replace(week, jobs=tuple(jobs), log=tuple(log))), now


def _job(dice, id, places, earlier):
    other = (dice.choice(earlier),) if earlier else ()
    relation = dice.pick("after", "not_with", "together_with", *[None] * 6)
    return job(
        id,
        " ".join(places),
        dice.pick(1, 2, 2, 3, 4.5, 12),
        priority=dice.randint(1, 5),
        earliest=dice.pick(0, 0, 0, 1440),
        due=dice.pick(None, None, None, 2400),
        soft_due=dice.chance(0.3),
        fixed=dice.pick(*[None] * 8, 1440 + 540),
        split=dice.pick(None, None, None, "no", "hold", "restore"),
        recall=dice.pick(None, 30),
        needs={"crew": 1},
        **({relation: other} if relation else {}),
    )
