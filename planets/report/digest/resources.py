"""The use of crews and other resources, and of transportable generators."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, fsum

from planets.plan.case import Case
from planets.report.digest.jobs import JobFacts
from planets.report.digest.scale import Scale, merged
from planets.report.digest.states import StateFacts
from planets.week.model import OPERATOR, Generator, Resource

_MOST_UNITS = 12  # more than this are people or hours rather than crews, and get no line each


@dataclass(frozen=True, slots=True)
class ResourceUse:
    """`times` cuts the week wherever the use or the capacity may change. The other tuples have a value for each."""

    resource: Resource
    times: tuple[range, ...]
    used: tuple[float, ...]
    capacity: tuple[float, ...]
    units: tuple[tuple[tuple[str, range], ...], ...]  # one way to share out the sittings: each unit's jobs and times

    @property
    def named_units(self) -> list[tuple[str, tuple[tuple[str, range], ...]]]:
        return [(f"{self.resource.id} {number}", unit) for number, unit in enumerate(self.units, 1)]


@dataclass(frozen=True, slots=True)
class GeneratorRun:
    generator: Generator
    node: str
    times: range
    peak_kva: float


def resource_use(scale: Scale, jobs: Sequence[JobFacts]) -> Iterator[ResourceUse]:
    for resource in scale.week.resources:
        held = [(facts, times) for facts in jobs if facts.job.needs.get(resource.id) for times in facts.sittings]
        if scale.on_clock and resource.id == OPERATOR and not held:
            continue  # their rounds show what they do
        times, capacity = _capacity(scale, resource, [times for _, times in held])
        starts, needs = [each.start for each in times], [list[float]() for _ in times]
        for facts, sitting in held:
            for k in range(bisect_left(starts, sitting.start), bisect_left(starts, sitting.stop)):
                needs[k].append(facts.job.needs[resource.id])
        used = tuple(map(fsum, needs))
        yield ResourceUse(resource, times, used, capacity, _units(resource, held, max(used)))


def generator_runs(case: Case, states: Sequence[StateFacts]) -> Iterator[GeneratorRun]:
    outputs = defaultdict[tuple[str, str], list[tuple[range, float]]](list)
    for facts in states:
        for placed in sorted(facts.state.generators):
            infeed = facts.readings.infeed_kva[case.network.node_index[placed.node]]
            outputs[placed.generator, placed.node].append((facts.times, abs(infeed)))
    for (unit, node), own in outputs.items():
        for run in merged(times for times, _ in own):
            peak = max(kva for times, kva in own if run.start <= times.start <= times.stop <= run.stop)
            yield GeneratorRun(case.week.generator_by_id[unit], node, run, peak)


def _capacity(scale: Scale, resource: Resource, held: list[range]) -> tuple[tuple[range, ...], tuple[float, ...]]:
    whole, horizon = scale.whole, scale.week.horizon
    if horizon is None:
        return tuple(range(slot, slot + 1) for slot in whole), tuple(map(resource.capacity_in, whole))
    shifts = [range(*shift) for shift in horizon.intervals(resource.hours, resource.off)]
    edges = {edge for times in (whole, *shifts, *held) for edge in (times.start, times.stop)}
    times = tuple(range(*pair) for pair in pairwise(sorted(edges)))
    return times, tuple(resource.capacity * any(each.start in shift for shift in shifts) for each in times)


def _units(
    resource: Resource, held: list[tuple[JobFacts, range]], peak: float
) -> tuple[tuple[tuple[str, range], ...], ...]:
    """Each sitting goes to the first units that are free, those that had the job before coming first."""
    countable = peak <= _MOST_UNITS and all(facts.job.needs[resource.id] % 1 == 0 for facts, _ in held)
    units: list[list[tuple[str, range]]] = []
    for facts, times in sorted(held, key=lambda pair: pair[1].start):
        job, count = facts.job.id, ceil(facts.job.needs[resource.id]) if countable else 1
        free = [unit for unit in units if unit[-1][1].stop <= times.start]
        free.sort(key=lambda unit: all(other != job for other, _ in unit))
        for unit in free[:count]:
            unit.append((job, times))
        units += [[(job, times)] for _ in range(count - len(free))]
    return tuple(map(tuple, units))
