"""The timetables of one outage for some work: a quick one, better ones, and those of last resort."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import Domain

from planets.scheduling.budget import Budget
from planets.scheduling.clock.outages.lags import Lag, exactly
from planets.scheduling.clock.outages.outage import Outage, Work
from planets.scheduling.clock.outages.rounds import list_scheduled
from planets.scheduling.clock.outages.splitting import Pattern, held_patterns, longest_shift
from planets.scheduling.clock.outages.states import LOW, MEDIAN, PEAK, WORKING_PEAK, StateSearch
from planets.scheduling.clock.outages.steps import NO_OPERATOR_IN_TIME, Stage, planned_outage
from planets.scheduling.clock.outages.timetable import Timetable
from planets.scheduling.clock.outages.timing import TimingModel, Windows
from planets.scheduling.reduction.network import SwitchState
from planets.switching.errors import NoSafeOrderError

_USUAL_TEAM, _LARGEST_TEAM = 2, 4  # operators on one outage
_EFFORT_PER_STEP = 0.001
_LARGE = 24  # steps
_WORK_PER_STUDY = 1500  # what sequencing an outage takes, counted as the variables of a model


class Switching(NamedTuple):
    """A way to switch an outage, and the level of demand at which it is sequenced."""

    stages: tuple[Stage, ...]
    level: int
    no_parallel: str = ""


class Study:
    """Each method gives only timetables that none has given before. `refusal` says why there may be none."""

    def __init__(self, states: StateSearch, works: Sequence[Work], budget: Budget) -> None:
        self.states, self.problem, self.works, self.budget = states, states.problem, tuple(works), budget
        self.jobs = frozenset(work.job for work in works)
        self.timetables: list[Timetable] = []
        self.refusal = ""
        self.is_thorough = False
        self._outages: dict[object, Outage | None] = {}
        self._timed: dict[object, Timetable | None] = {}

    def first(self) -> list[Timetable]:
        """Soon, and with a minute at which it can start if there is any."""
        known = len(self.timetables)
        if switching := self._switching(self._peak, quick=len(self.works) == 1):
            self._add(switching, self._team(_USUAL_TEAM))
        for more in (self.better, self.last_resorts):
            if not self.fits and (len(self.works) == 1 or self._must_run_together):
                more()
        return self.timetables[known:]

    def better(self) -> list[Timetable]:
        """With less load shed, and with other numbers of operators."""
        known = len(self.timetables)
        for switching in () if self.is_thorough else self._switchings():
            for team in (_LARGEST_TEAM, _USUAL_TEAM, 1):
                self._add(switching, self._team(team))
        self.is_thorough = True
        return self.timetables[known:]

    def last_resorts(self) -> list[Timetable]:
        """Held between sittings, without generators, or with nobody fed another way."""
        known = len(self.timetables)
        switchings = list(self._switchings())
        for switching in switchings:
            self._add(switching, self._team(_USUAL_TEAM), hold=True)
        unaided = [SwitchState(stages[0].state.off) for stages, _, _ in switchings if stages[0].state.generators]
        for state in (*unaided, self.states.isolated(self.jobs)):
            self._add(Switching((Stage(self.jobs, state),), LOW), self._team(_USUAL_TEAM), hold=True)
        return self.timetables[known:]

    @property
    def fits(self) -> bool:
        return any(not timetable.starts.is_empty() for timetable in self.timetables)

    @property
    def _must_run_together(self) -> bool:
        return any(self.jobs.issuperset(pair) for pair in self.problem.case.together)

    @property
    def _too_long(self) -> list[Work]:
        return [work for work in self.works if work.minutes > longest_shift(self.problem, work.job)]

    @property
    def _peak(self) -> int:
        return PEAK if self._too_long else WORKING_PEAK

    def _team(self, size: int) -> int | None:
        return None if self.problem.operators is None else min(size, self.problem.operators)

    def _switchings(self) -> Iterator[Switching]:
        """From the highest demand down, until no load is shed."""
        for level in dict.fromkeys((self._peak, MEDIAN, LOW)):
            if switching := self._switching(level, quick=False):
                yield switching
                if not self.states.sheds(self.jobs, switching.stages[0].state):
                    return

    def _switching(self, level: int, quick: bool) -> Switching | None:
        """All the jobs are isolated together. Customers who are off only for the shorter ones come back sooner."""
        problem, stages = self.problem, list[Stage]()
        for jobs in self._still_at_work():
            if (state := self.states.best(jobs, level, quick=quick)) is None:
                break
            lost = problem.loss.mean_rate(problem.grid.dead(state))
            if not stages or lost < 0.95 * problem.loss.mean_rate(problem.grid.dead(stages[-1].state)):
                stages.append(Stage(jobs, state))
        return Switching(tuple(stages), level) if stages else None

    def _still_at_work(self) -> Iterator[frozenset[str]]:
        """The jobs, less the shortest, less the next shortest, and so on; but no work area is handed back in part."""
        problem, works = self.problem, sorted(self.works, key=lambda work: work.minutes)
        for k in range(len(works)):
            done, going_on = {w.job for w in works[:k]}, frozenset(w.job for w in works[k:])
            bound = any(
                problem.areas[one] & problem.areas[other] or (other, one) in problem.precedences
                for one in done
                for other in going_on
            )
            if not bound and not (k and self._must_run_together):
                yield going_on

    def _add(self, switching: Switching, team: int | None, hold: bool = False) -> None:
        """With one sitting for each job; and with a job held between sittings, if it must be or on request."""
        unsplit = self._timetable(switching, team, {})
        if unsplit is None and self._outage(switching, {}) and not switching.no_parallel:
            if team != (largest := self._team(_LARGEST_TEAM)):
                return self._add(switching, largest, hold)
            return self._add(switching._replace(no_parallel=NO_OPERATOR_IN_TIME), team, hold)
        held = self._too_long or ([max(self.works, key=lambda work: work.minutes)] if hold else [])
        if unsplit and held and all(self._may_be_held(work, unsplit.outage) for work in held):
            lead = min(unsplit.times[span.first] for span in unsplit.outage.sittings)
            tail = unsplit.extent.end - max(unsplit.times[span.last] for span in unsplit.outage.sittings)
            for patterns in zip(*(held_patterns(self.problem, work, lead, tail) for work in held), strict=False):
                self._timetable(switching, team, dict(zip(held, patterns, strict=True)))
        return None

    def _may_be_held(self, work: Work, outage: Outage) -> bool:
        split = self.problem.job(work.job).split
        return split in ("hold", "restore") or (split is None and work in self._too_long and not outage.cuts_customers)

    def _outage(self, switching: Switching, held: Mapping[Work, Pattern]) -> Outage | None:
        sittings = {w: tuple(end - start for start, end in held[w]) if w in held else (w.minutes,) for w in self.works}
        if (key := (switching.stages, switching.no_parallel, *sittings.values())) not in self._outages:
            self.budget.charge(_WORK_PER_STUDY)
            demands = self.states.demands[switching.level]
            try:
                self._outages[key] = planned_outage(
                    self.problem, sittings, switching.stages, demands, switching.no_parallel
                )
            except NoSafeOrderError as error:
                self._outages[key], self.refusal = None, str(error)
        return self._outages[key]

    def _timetable(self, switching: Switching, team: int | None, held: Mapping[Work, Pattern]) -> Timetable | None:
        if not self.budget.left or (outage := self._outage(switching, held)) is None:
            return None
        if (key := (outage, team, *held.values())) not in self._timed:
            self._timed[key] = timetable = self._time(outage, team, held)
            if timetable and not any(_is_as_good(other, timetable) for other in self.timetables):
                self.timetables.append(timetable)
        return self._timed[key]

    def _time(self, outage: Outage, team: int | None, held: Mapping[Work, Pattern]) -> Timetable | None:
        lags = list(self._lags_of_dates(outage))
        for work, pattern in held.items():
            permits = [span.first for span in outage.sittings if outage.steps[span.first].job == work.job]
            for permit, sitting in zip(permits[1:], pattern[1:], strict=True):
                lags += exactly(permits[0], permit, sitting.start)
        sites = {site for site in outage.sites if site is not None}
        travel = max((self.problem.travel(*pair) for pair in permutations(sites, 2)), default=0)
        reach = sum(outage.minutes) + travel * len(outage.steps) + sum(outage.sittings.values())
        reach += sum(max(lag.minutes, 0) for lag in lags)
        anchor = min(outage.sittings).first
        windows = [Domain(0, 0) if k == anchor else Domain(-reach, reach) for k in range(len(outage.steps))]
        listed = list_scheduled(outage, lags, team) if len(outage.steps) > _LARGE else None
        for rounds in (listed, None) if listed else (None,):
            model = TimingModel(self.problem, [Windows(outage, windows, lags, rounds=rounds)], team)
            for timed in model.solve(self.budget, _EFFORT_PER_STEP * len(outage.steps)) or ():
                return Timetable(outage, [time - timed.extent.start for time in timed.times], timed.operators)
        return None

    def _lags_of_dates(self, outage: Outage) -> Iterator[Lag]:
        """Where the dates of two jobs leave only some distances between their starts."""
        problem = self.problem
        for one, other in permutations(self.works, 2):
            if not (problem.dates(one.job).is_empty() or problem.dates(other.job).is_empty()):
                fixed = problem.fixed_start(one.job)
                latest = problem.dates(one.job).max() + 1 - one.minutes if fixed is None else fixed
                yield Lag(
                    outage.jobs[one.job].first, outage.jobs[other.job].first, problem.dates(other.job).min() - latest
                )


def _is_as_good(known: Timetable, new: Timetable) -> bool:
    """Whether more operators made nothing quicker."""
    return known.outage is new.outage and known.times == new.times and len(known.rounds) <= len(new.rounds)
