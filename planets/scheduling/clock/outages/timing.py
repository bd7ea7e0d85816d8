"""The CP-SAT model of some outages' steps: when each is finished, and which operator does it.

It times one outage for the week's model to choose from, or all those that are under way in a replan.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import ceil, floor

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LinearExprT, LiteralT

from planets.network.model import Floats
from planets.scheduling.budget import Budget
from planets.scheduling.clock.outages.lags import Lag, between_jobs, deadlines, direct, reliances
from planets.scheduling.clock.outages.outage import Outage
from planets.scheduling.clock.outages.rounds import Rounds, in_turn
from planets.scheduling.clock.outages.timetable import Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import FAR
from planets.scheduling.solver import solve

_LOSS_WEIGHT = 5000  # of a minute of the whole loss, against a minute that one step waits for another
_HASTE = 3
_AT_ONCE = 200  # an area that is tested dead is earthed straight away
_WORTH_PRESOLVING = 150  # variables
_UNITS = 1000  # resources are counted in thousandths

StepKey = tuple[int, int]  # the position of an outage in the model, and of a step in the outage


@dataclass(frozen=True)
class Windows:
    """An outage to be timed: the minutes at which each of its steps may be finished.

    A step with one of the `operators` is settled: it is done, or is not to be moved, and is not judged again.
    """

    outage: Outage
    steps: Sequence[Domain]
    lags: Sequence[Lag] = ()  # further to its own
    operators: Mapping[int, int | None] = field(default_factory=dict)
    rounds: Rounds | None = None  # where it is settled already who does which steps, and in what order


class TimingModel:
    """Least loss, and then least waiting. The loss is at the mean of the forecast."""

    def __init__(self, problem: ClockProblem, outages: Sequence[Windows], operators: int | None) -> None:
        self.problem, self.outages, self.operators = problem, outages, operators
        self.model = CpModel()
        self.windows = {(n, k): window for n, each in enumerate(outages) for k, window in enumerate(each.steps)}
        self.time = {key: self.model.new_int_var_from_domain(window, "") for key, window in self.windows.items()}
        self._waits: list[LinearExprT] = []
        self._distances = [self._add_lags(n) for n in range(len(outages))]
        self._calls = self._call_of_each_step()
        self._does = self._add_operators()
        self._add_travel()
        self._add_control()
        self._add_resources()

    def wait(self, first: StepKey, then: StepKey, minutes: int) -> None:
        """Step `then` is finished at least this long after step `first`."""
        self.model.add(self.time[then] - self.time[first] >= minutes)

    def hasten(self, step: StepKey) -> None:
        """Have a step finished as early as the loss allows."""
        self._waits.append(_HASTE * self.time[step])

    def solve(self, budget: Budget, effort: float) -> list[Timetable] | None:
        """None if no timing was found. `effort` is in the solver's own units, so the machine's speed does not count."""
        self.model.minimize(self._loss() + LinearExpr.sum(self._waits))
        presolve = len(self.model.proto.variables) > _WORTH_PRESOLVING
        if (values := solve(self.model, budget, budget.left, effort=effort, presolve=presolve)) is None:
            return None

        def operator(key: StepKey) -> int | None:
            if rounds := self.outages[key[0]].rounds:
                return next((o for o, steps in enumerate(rounds) if key[1] in steps), None)
            if (call := self._calls.get(key)) is None or self.operators is None:
                return self.outages[key[0]].operators.get(key[1], call)
            return next(o for o, does in self._does[call].items() if isinstance(does, bool) or values[does.index])

        keys = [[(n, k) for k in range(len(each.steps))] for n, each in enumerate(self.outages)]
        return [
            Timetable(each.outage, [values[self.time[key].index] for key in own], [operator(key) for key in own])
            for each, own in zip(self.outages, keys, strict=True)
        ]

    def _add_lags(self, n: int) -> Floats:
        """Returns the least time from each step to each other that follows from the lags."""
        each, size = self.outages[n], len(self.outages[n].steps)
        distances = np.where(np.eye(size, dtype=bool), 0, -np.inf)
        if len(each.operators) == size:
            return distances
        waits = direct(reliances(each.outage))
        lags = (*deadlines(each.outage), *between_jobs(each.outage), *in_turn(each.outage, each.rounds or []))
        for first, then, minutes in (*waits, *lags, *each.lags):
            # A crew that is at work already may have to wait for its release.
            waits_for_release = then in each.operators and each.outage.steps[then].action == "permit" and minutes < 0
            if not (waits_for_release or (first in each.operators and then in each.operators)):
                self.wait((n, first), (n, then), minutes)
                distances[first, then] = max(distances[first, then], minutes)
        for first, then, _ in waits:
            weight = _AT_ONCE if each.outage.steps[first].action == "test" else 1
            self._waits.append(weight * (self.time[n, then] - self.time[n, first]))
        for k in range(size):
            distances = np.maximum(distances, distances[:, k, None] + distances[k])
        return distances

    def _call_of_each_step(self) -> dict[StepKey, int]:
        """For the steps whose operator is to be chosen, or is settled."""
        calls: dict[object, int] = {}
        call_of = {}
        for n, each in enumerate(self.outages):
            for k, call in enumerate(each.outage.calls if each.rounds is None else ()):
                if each.outage.sites[k] is not None and each.operators.get(k, 0) is not None:
                    call_of[n, k] = calls.setdefault((n, k) if k in each.operators else (n, call), len(calls))
        return call_of

    def _add_operators(self) -> dict[int, dict[int, IntVar | bool]]:
        """For each call, a literal for each operator who may make it."""
        does: dict[int, dict[int, IntVar | bool]] = {}
        interchangeable = not any(each.operators for each in self.outages)
        for (n, k), call in self._calls.items() if self.operators is not None else ():
            if (settled := self.outages[n].operators.get(k)) is not None:
                does[call] = {settled: True}
            elif call not in does:
                choices = min(self.operators or 0, len(does) + 1) if interchangeable else self.operators or 0
                does[call] = {operator: self.model.new_bool_var("") for operator in range(choices)}
                self.model.add_exactly_one(does[call].values())
        return does

    def _add_travel(self) -> None:
        """An operator does one step at a time, and drives from each to the next."""
        for one, other in combinations(self._calls, 2):
            calls = self._calls[one], self._calls[other]
            if (self.operators is None and calls[0] != calls[1]) or (self._is_settled(one) and self._is_settled(other)):
                continue
            travel = self.problem.travel(self._site(one), self._site(other))
            orders = [(a, b, travel + self._minutes(b)) for a, b in ((one, other), (other, one))]
            if any(self._least_gap(a, b) >= gap for a, b, gap in orders):
                continue
            either = [self._in_turn(a, b, gap) for a, b, gap in orders if -self._least_gap(b, a) >= gap]
            if calls[0] == calls[1]:
                self.model.add_bool_or(either)
            for operator in self._does[calls[0]].keys() & self._does[calls[1]].keys() if calls[0] != calls[1] else ():
                self.model.add_bool_or(either).only_enforce_if([self._does[call][operator] for call in calls])

    def _in_turn(self, first: StepKey, then: StepKey, gap: int) -> LiteralT:
        literal = self.model.new_bool_var("")
        self.model.add(self.time[then] - self.time[first] >= gap).only_enforce_if(literal)
        return literal

    def _add_control(self) -> None:
        """Control operates one switch at a time."""
        remote = [(n, k) for n, k in self.time if self.outages[n].outage.sites[k] is None and self._minutes((n, k))]
        for one, other in combinations(remote, 2):
            if one[0] != other[0] and not (self._is_settled(one) and self._is_settled(other)):
                orders = ((one, other), (other, one))
                self.model.add_bool_or([self._in_turn(a, b, self._minutes(b)) for a, b in orders])

    def _add_resources(self) -> None:
        problem, sittings, under_way = self.problem, [], []
        for n, each in enumerate(self.outages):
            for (permit, release), minutes in each.outage.sittings.items():
                job, start, end = each.outage.steps[permit].job, self.time[n, permit], self.time[n, release]
                if permit not in each.operators:
                    sittings.append((job, self.model.new_fixed_size_interval_var(start, minutes, "")))
                elif each.steps[release].max() > problem.now:
                    under_way.append(job)
                    sittings.append(
                        (job, self.model.new_interval_var(start, self.model.new_int_var(0, FAR, ""), end, ""))
                    )
        for resource, capacity in problem.capacities.items():
            if users := [(at, units) for job, at in sittings if (units := problem.needs(job).get(resource))]:
                demands = [floor(_UNITS * units) for _, units in users]
                if (excess := sum(problem.needs(job).get(resource, 0) for job in under_way) - capacity) > 0:
                    capacity += excess  # work under way goes on, even if crews were withdrawn
                self.model.add_cumulative([at for at, _ in users], demands, ceil(_UNITS * capacity))
        for pair in problem.case.apart:
            self.model.add_no_overlap([at for job, at in sittings if job in pair])

    def _loss(self) -> LinearExpr:
        rates = {
            (n, span): self.problem.loss.mean_rate(sections)
            for n, each in enumerate(self.outages)
            for span, sections in each.outage.interruptions.items()
        }
        whole = sum(rates.values()) or 1.0
        return LinearExpr.weighted_sum(
            [self.time[n, back] - self.time[n, cut] for n, (cut, back) in rates],
            [round(_LOSS_WEIGHT * rate / whole) for rate in rates.values()],
        )

    def _least_gap(self, first: StepKey, then: StepKey) -> float:
        by_windows = self.windows[then].min() - self.windows[first].max()
        by_lags = self._distances[first[0]][first[1], then[1]] if first[0] == then[0] else -FAR
        return float(max(by_windows, by_lags))

    def _is_settled(self, key: StepKey) -> bool:
        return key[1] in self.outages[key[0]].operators

    def _minutes(self, key: StepKey) -> int:
        return self.outages[key[0]].outage.minutes[key[1]]

    def _site(self, key: StepKey) -> int | None:
        return self.outages[key[0]].outage.sites[key[1]]
