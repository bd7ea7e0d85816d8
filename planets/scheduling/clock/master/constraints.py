"""The rules between outages, and the starts that they leave for one more."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

from ortools.sat.python.cp_model import Domain

from planets.plan.timeline import BACK_ON_MINUTES
from planets.scheduling.clock.master.resources import Resource, Resources, Use
from planets.scheduling.clock.master.roster import roster
from planets.scheduling.clock.master.verification import Verification
from planets.scheduling.clock.outages.outage import Outage, Work
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import FAR, common, fitting, minutes_in, over_capacity, without
from planets.week.horizon import Interval


class Constraints:
    """The `committed` outages are not the search's to choose: they are over, under way, or for a fault."""

    def __init__(self, problem: ClockProblem, committed: Sequence[Scheduled] = ()) -> None:
        self.problem, self.committed = problem, tuple(committed)
        self.resources = Resources(problem)
        self.verification = Verification(problem)
        self._are_in_sequence = lru_cache(2**17)(self._in_sequence)

    def clashes(self, one: Timetable, other: Timetable) -> list[Interval]:
        """The minutes, from the start of one outage, at which another may not start."""
        clashes = list(self._precedences(one, other)) if self._are_in_sequence(one.outage, other.outage) else []
        if self.verification.must_be_apart(one.outage, other.outage):
            taken, gap = one.extent, self._gap(one.outage, other.outage)
        elif one.restoration and not one.outage.feeders.isdisjoint(other.outage.feeders):
            taken, gap = one.restoration, 0
        else:
            return clashes
        return [*clashes, Interval(taken.start - gap - other.extent.end + 1, taken.end + gap - other.extent.start)]

    def failures(self, schedule: Sequence[Scheduled]) -> list[Sequence[Scheduled]]:
        """The sets of outages that cannot be carried out together. The rules that the model states are not tried."""
        whole = (*self.committed, *schedule)
        failures: list[Sequence[Scheduled]] = [*self.verification.failures(whole)]
        real_rounds = self.committed or self.problem.history  # which may be tighter than the model allows
        if real_rounds and not failures and roster(self.problem, whole) is None:
            failures.append(schedule)
        return failures

    def _gap(self, one: Outage, other: Outage) -> int:
        """A customer who is not back on for long enough is still in the same outage, which may then be too long."""
        capped = self.problem.settings.max_outage_hours is not None
        return BACK_ON_MINUTES if capped and one.dead & other.dead & self.problem.with_customers else 0

    def _in_sequence(self, one: Outage, other: Outage) -> bool:
        return any(self._precedes(a, b) or self._precedes(b, a) for a, b in product(one.works, other.works))

    def _precedences(self, one: Timetable, other: Timetable) -> Iterator[Interval]:
        for a, b in product(one.outage.works, other.outage.works):
            mine, theirs = one.between(one.outage.jobs[a.job]), other.between(other.outage.jobs[b.job])
            if self._precedes(a, b):
                yield Interval(-FAR, mine.end - theirs.start)
            if self._precedes(b, a):
                yield Interval(mine.start - theirs.end + 1, FAR)

    def _precedes(self, one: Work, other: Work) -> bool:
        return one.part < other.part if one.job == other.job else (one.job, other.job) in self.problem.precedences


class Occupancy:
    """What the committed outages, and some others, leave free."""

    def __init__(self, constraints: Constraints, schedule: Iterable[Scheduled]) -> None:
        self.constraints = constraints
        self.outages: list[Scheduled] = []
        self.uses: defaultdict[Resource, list[Use]] = defaultdict(list)
        self._room: defaultdict[Resource, dict[float, Domain]] = defaultdict(dict)
        for each in (*constraints.committed, *schedule):
            self.add(each)

    def add(self, scheduled: Scheduled) -> None:
        self.outages.append(scheduled)
        for resource, uses in self.constraints.resources.uses(scheduled.timetable).items():
            self.uses[resource] += [
                (scheduled.start + start, scheduled.start + end, units) for start, end, units in uses
            ]
            self._room.pop(resource, None)

    def starts(self, timetable: Timetable, but_for: Resource | None = None) -> Domain:
        """Those that break no rule, as far as is known."""
        starts = timetable.starts.intersection_with(self.constraints.verification.starts(timetable))
        if starts.is_empty():
            return starts
        room = (
            self.with_room(timetable, resource)
            for resource in self.constraints.resources.uses(timetable)
            if resource != but_for
        )
        clashes = (
            each.shifted(clash)
            for each in self.outages
            for clash in self.constraints.clashes(each.timetable, timetable)
        )
        return without(common([starts, *room]), minutes_in(clashes))

    def with_room(self, timetable: Timetable, resource: Resource) -> Domain:
        """The starts at which enough of a resource is free."""
        resources, room = self.constraints.resources, self._room[resource]
        uses = resources.uses(timetable)[resource]
        for units in {units for _, _, units in uses} - room.keys():
            room[units] = without(
                Domain(-FAR, FAR), over_capacity(self.uses[resource], resources.capacity(resource) - units)
            )
        return common(fitting(room[units], start, end) for start, end, units in uses)
