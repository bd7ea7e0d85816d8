"""Who switches where and when, on the clock: each operator's visits to sites, and the driving between them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

from planets.plan.sites import Sites
from planets.plan.timeline import Timeline
from planets.report.digest.scale import hull

_STAY_MINUTES = 20  # a longer wait at one site is shown as two visits


@dataclass(frozen=True, slots=True)
class Visit:
    """Steps that one person does at one site, one after another."""

    site: str  # a node; empty for the control room
    times: range
    steps: tuple[int, ...]  # their numbers
    travel_minutes: int = 0  # from the visit before, if that was on the same day
    travel_km: float | None = None


@dataclass(frozen=True, slots=True)
class Round:
    by: str
    visits: tuple[Visit, ...]


def step_times(timeline: Timeline) -> list[range]:
    """For each step, the minutes from its start to its end."""
    settings = timeline.case.week.settings
    lengths = {
        **dict.fromkeys(("open", "close", "connect", "disconnect", "isolate", "reconnect"), settings.manual_minutes),
        **dict.fromkeys(("lock", "unlock"), settings.lock_minutes),
        **dict.fromkeys(("test", "earth", "unearth"), settings.earth_minutes),
    }
    remote = dict.fromkeys(("open", "close"), settings.remote_minutes)
    return [
        range(round(end - (remote if step.by == "control" else lengths).get(step.action, 0)), round(end))
        for step, end in zip(timeline.steps, timeline.minutes, strict=True)
    ]


def rounds(timeline: Timeline, times: Sequence[range]) -> Iterator[Round]:
    """The operators by number, then the control room."""
    sites, numbers = Sites(timeline.case.network, timeline.case.week), defaultdict(list)
    for number, step in enumerate(timeline.steps, 1):
        if step.by not in ("", "protection"):
            numbers[step.by].append(number)
    for by in sorted(numbers, key=lambda by: (by == "control", int(re.sub(r"\D", "", by) or 0))):
        yield Round(by, tuple(_visits(timeline, None if by == "control" else sites, numbers[by], times)))


def _visits(timeline: Timeline, sites: Sites | None, numbers: list[int], times: Sequence[range]) -> Iterator[Visit]:
    network, horizon = timeline.case.network, timeline.case.horizon
    before, left = None, None
    for site, own in _stays(timeline, sites, numbers, times):
        spent = hull(times[number - 1] for number in own)
        visit = Visit("" if site is None else network.nodes[site].id, spent, tuple(own))
        drives = site != before and left == horizon.time(spent.start).date()
        if sites and site is not None and before is not None and drives:
            minutes = ceil(sites.travel_minutes(before, site) - 1e-6)
            visit = replace(visit, travel_minutes=minutes, travel_km=sites.km(before, site))
        yield visit
        before, left = site, horizon.time(spent.stop).date()


def _stays(
    timeline: Timeline, sites: Sites | None, numbers: list[int], times: Sequence[range]
) -> list[tuple[int | None, list[int]]]:
    stays: list[tuple[int | None, list[int]]] = []
    idle_since = 0
    for number in numbers:
        site = sites.of_step(timeline.steps[number - 1]) if sites else None
        if stays and stays[-1][0] == site and times[number - 1].start - idle_since <= _STAY_MINUTES:
            stays[-1][1].append(number)
        else:
            stays.append((site, [number]))
        idle_since = times[number - 1].stop
    return stays
