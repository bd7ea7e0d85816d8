"""What a timetable holds while it runs: crews, operators, the control desk, generators and its feeders' switching."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from math import ceil
from typing import Literal, NamedTuple

from planets.scheduling.clock.outages.outage import Span
from planets.scheduling.clock.outages.timetable import Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import profile
from planets.week.horizon import Interval
from planets.week.model import OPERATOR


class Resource(NamedTuple):
    """A row of the resources table, or one of the things that only one outage can have at a time."""

    kind: Literal["resource", "control", "generator", "feeder", "not_with"]
    id: str = ""


Use = tuple[int, int, float]  # start, end and units


class Resources:
    """Between two calls an operator is reckoned to drive by way of the middle of the week's work.

    That is never quicker than the direct way, so operators can be counted like crews and given their rounds later.
    """

    def __init__(self, problem: ClockProblem) -> None:
        self.problem = problem
        self.uses = cache(self._uses)

    def capacity(self, resource: Resource) -> float:
        return self.problem.capacities[resource.id] if resource.kind == "resource" else 1

    def _uses(self, timetable: Timetable) -> dict[Resource, list[Use]]:
        held = defaultdict(list)
        for resource, (start, end), units in self._held(timetable):
            held[resource].append((start, end, units))
        return {resource: profile(uses) for resource, uses in held.items()}

    def _held(self, timetable: Timetable) -> Iterator[tuple[Resource, Interval, float]]:
        problem, outage = self.problem, timetable.outage
        for span in outage.sittings:
            for resource, units in problem.needs(outage.steps[span.first].job).items():
                yield Resource("resource", resource), timetable.between(span), units
        for pair in problem.case.apart:
            for job in outage.jobs.keys() & pair:
                yield Resource("not_with", " and ".join(pair)), timetable.between(outage.jobs[job]), 1
        for span, generator in outage.generators.items():
            yield Resource("generator", generator), timetable.during(span), 1
        for run in outage.runs:
            for feeder in sorted(outage.feeders):
                yield Resource("feeder", str(feeder)), timetable.during(run), 1
        for k in outage.operations:
            if outage.sites[k] is None:
                yield Resource("control"), timetable.during(Span(k, k)), 1
        if problem.operators is not None:
            yield from ((Resource("resource", OPERATOR), call, 1) for call in self._calls(timetable))

    def _calls(self, timetable: Timetable) -> Iterator[Interval]:
        """The times for which each operator is away from the middle."""
        for steps in timetable.rounds:
            calls: list[Interval] = []
            for k in steps:
                drive = self._drive(timetable.outage.sites[k])
                start, end = timetable.begins(k) - drive, timetable.times[k] + max(drive, 1)
                calls.append(Interval(calls.pop().start if calls and start < calls[-1].end else start, end))
            yield from calls

    def _drive(self, site: int | None) -> int:
        if self._middle is None:
            return ceil(self.problem.settings.travel_minutes / 2)
        return self.problem.travel(self._middle, site)

    @cached_property
    def _middle(self) -> int | None:
        """The job's site that is nearest to the others. None on a network without positions."""
        problem, nodes = self.problem, self.problem.case.network.nodes
        placed = {n for n, node in enumerate(nodes) if node.x is not None and node.y is not None}
        sites = [site for job in problem.week.jobs if (site := problem.sites.of_job(job.id)) in placed][:100]
        sites = sites or sorted(placed)[:1]
        return min(sites, key=lambda site: sum(problem.travel(site, other) for other in sites), default=None)
