"""A week of jobs for any network. Its dates are drawn around a schedule that keeps to crews and order, so it fits."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from graphlib import TopologicalSorter
from itertools import chain, cycle, islice, zip_longest

from planets.network.model import Network
from planets.network.topology import feeder_heads, zones
from planets.plan.case import Case
from planets.week.calendar import Calendar
from planets.week.model import Job, Resource, Week

MONDAY = date(2027, 1, 11)

# Description, slots, crews and vehicles.
WORK = (
    ("Tree cutting", 1, 1, 1),
    ("Replace insulators", 1, 1, 1),
    ("Test and inspect", 1, 1, 0),
    ("Connect a new customer", 1, 2, 1),
    ("Remake a joint", 2, 1, 0),
    ("Replace a pole", 2, 2, 1),
    ("Renew the conductor", 3, 2, 1),
)


def week_for(network: Network, jobs: int = 15, seed: int = 0, *, jobs_per_feeder: int = 2, slots: int = 15) -> Week:
    """Jobs on `jobs_per_feeder` lines of each feeder that has any; on more where the feeders are too few."""
    rng = random.Random(seed)
    places = choose_places(rng, network, jobs, jobs_per_feeder)
    drafts = tuple(draft_job(rng, f"J{k:0{len(str(jobs))}}", place) for k, place in enumerate(places, 1))
    return with_dates(rng, Case(network, Week(drafts, Calendar.regular(MONDAY, slots), name=f"{network.name}-week")))


def choose_places(rng: random.Random, network: Network, count: int, per_feeder: int) -> list[str]:
    """Lines that can be isolated, a few from one feeder after a few from another; again, if there are too few."""
    zone_of, heads = zones(network), feeder_heads(network, network.normal)
    source_zones = set(zone_of[network.sources].tolist())
    by_feeder = defaultdict(list)
    for b, (branch, ends) in enumerate(zip(network.branches, network.ends, strict=True)):
        is_line = not (branch.zero_impedance or branch.normally_open or network.transformers[b])
        if is_line and heads[ends].min() >= 0 and source_zones.isdisjoint(zone_of[ends].tolist()):
            by_feeder[heads[ends[0]]].append(branch)
    batches = []
    for lines in rng.sample(list(by_feeder.values()), len(by_feeder)):
        rng.shuffle(lines)
        lines.sort(key=lambda line: line.switch is not None)  # a job on a switch takes out the zones on both sides
        batches.append([lines[k : k + per_feeder] for k in range(0, len(lines), per_feeder)])
    places = [line.id for batch in chain(*zip_longest(*batches, fillvalue=[])) for line in batch]
    if count and not places:
        raise ValueError("No line of this network can be isolated.")
    return rng.sample(list(islice(cycle(places), count)), count)


def draft_job(rng: random.Random, id: str, place: str) -> Job:
    description, duration, crew, vehicle = rng.choice(WORK)
    needs = {"crew": crew, "vehicle": vehicle} if vehicle else {"crew": crew}
    return Job(id, (place,), duration, description, priority=rng.choice((1, 2, 2, 3, 3, 3, 4, 4, 5)), needs=needs)


def with_dates(rng: random.Random, case: Case) -> Week:
    """The week with resources, windows, fixed dates and `after`. Jobs that already have a date keep theirs."""
    week, slots = case.week, len(case.slots)
    crews, vehicles = (
        max(math.ceil(1.7 * sum(job.duration * job.needs.get(kind, 0) for job in week.jobs) / slots), least)
        for kind, least in (("crew", 3), ("vehicle", 2))
    )
    nights = dict.fromkeys(range(3, slots + 1, 3), max(crews // 2, 2))
    week = replace(week, resources=(Resource("crew", crews, nights), Resource("vehicle", vehicles)))
    starts = _schedule(rng, Case(case.network, week))
    ends = {job.id: starts[job.id] + job.duration - 1 for job in week.jobs if job.id in starts}

    def dated(job: Job) -> Job:
        if job.id not in starts or job.fixed or job.due:
            return job
        if rng.random() < 0.1:
            return replace(job, fixed=starts[job.id])
        done = [other for other, end in ends.items() if end < starts[job.id]]
        return replace(
            job,
            earliest=max(starts[job.id] - rng.randint(0, 5), 1) if rng.random() < 0.3 else 1,
            due=(due := min(ends[job.id] + rng.randint(1, 6), slots) if rng.random() < 0.5 else None),
            soft_due=due is not None and rng.random() < 0.3,
            after=(rng.choice(done),) if done and rng.random() < 0.1 else (),
        )

    return replace(week, jobs=tuple(map(dated, week.jobs)))


def _schedule(rng: random.Random, case: Case) -> dict[str, int]:
    """The fullest of a few random schedules."""
    first: dict[str, list[str]] = {job.id: [] for job in case.week.jobs}
    for rule in case.precedences:
        first[rule.then].append(rule.first)
    order = [case.week.job_by_id[job] for job in TopologicalSorter(first).static_order()]
    best: dict[str, int] = {}
    for freedom in (15, 10, 8, 6, 5, 4, 3, 2, 1):
        if len(best) < len(order):
            best = max(best, _book(rng, case.week, order, first, freedom), key=len)
    return best


def _book(
    rng: random.Random, week: Week, order: list[Job], first: dict[str, list[str]], freedom: int
) -> dict[str, int]:
    """Each job in turn takes one of its first `freedom` possible starts."""
    starts: dict[str, int] = {}
    used: Counter[tuple[str, int]] = Counter()

    def fits(job: Job, start: int) -> bool:
        slots = range(start, start + job.duration)
        spare = (r.capacity_in(t) - used[r.id, t] - job.needs.get(r.id, 0) for r in week.resources for t in slots)
        return job.fixed in (None, start) and slots[-1] <= (job.due or len(week.calendar)) and min(spare) >= 0

    for job in order:
        ready = max([starts[j] + week.job_by_id[j].duration for j in first[job.id] if j in starts], default=1)
        if possible := [start for start in week.calendar.numbers[ready - 1 :] if fits(job, start)]:
            start = starts[job.id] = rng.choice(possible[:freedom])
            for slot in range(start, start + job.duration):
                used.update({(kind, slot): units for kind, units in job.needs.items()})
    return starts
