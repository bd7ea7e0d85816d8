"""Iterated local search: perturb a few neighbouring loops, descend by branch exchange, and keep the better state.

Estimates steer and the AC sweep decides. Effort is counted, not timed, so the machine's speed changes no answer.
"""

import random
from collections.abc import Iterable

import numpy as np

from planets.losses.exchange import BranchExchange, Budget
from planets.losses.grid import Grid, Ties
from planets.losses.loops import FundamentalLoops
from planets.losses.meshed import least_loss_currents
from planets.losses.method import OUT_OF_TIME, Answer, Options
from planets.losses.nearby import explore
from planets.losses.sweep import Cost, Radial, Sweep

_MOST_EFFORT = 2_000_000  # a unit is one look at a loop, some 6 µs
_PATIENCE = 30  # fruitless iterations for each loop; fewer where there are few loops
_MARGIN = 0.02  # a state is worth a sweep if estimated within this part of the mean loss for each loop
_MARGIN_WITH_CABLES = 0.15  # the estimates do not see that an open cable's charging current is gone


def solve(grid: Grid, options: Options) -> Answer:
    if options.max_operations is None:
        good_start = grid.spanning(-grid.rms(least_loss_currents(grid)))
        states = Search(grid, options).run([grid.start, good_start])
    else:
        budget = Budget.of_operations(grid, options.max_operations)
        states = Search(grid, options, budget).run([*explore(grid, options).improving[:1], grid.start])
    return Answer(states, notes=() if options.seconds_left else (OUT_OF_TIME,))


class Search:
    """One run. With a budget, all starts must be within it, and so is every state that is kept."""

    def __init__(self, grid: Grid, options: Options, budget: Budget | None = None) -> None:
        self._grid, self._options, self._budget = grid, options, budget
        self._sweep = Sweep(grid)
        self._random = random.Random(options.seed)
        self._costs: dict[tuple[int, ...], Cost] = {}  # by sorted ties, which take far less room than sets
        self._effort = 0.0
        self._has_cables = bool(grid.charging[grid.switchable].any())
        self._kept: list[Ties] = []

    def run(self, starts: list[Ties]) -> tuple[Ties, ...]:
        """The best state found, then a few that it overtook."""
        self._best = self._sweep.solve(starts[0])
        self._basis = FundamentalLoops(self._grid, self._best)
        self._tree = BranchExchange(self._basis, self._best, self._budget)
        for start in starts:
            trial = BranchExchange(self._basis, self._solve(start, self._best), self._budget)
            self._descend(trial, trial.ties)
            self._offer(trial)
        self._descend_exactly(self._tree.copy(), self._tree.ties)

        loops, idle = len(self._grid.start), 0.0
        while idle < loops * min(_PATIENCE, 4 + loops) and self._may_go_on():
            before = self._best
            idle += self._iterate()
            if self._best is not before:
                idle = 0
        self._effort, self._sweep.effort = 0.8 * _MOST_EFFORT, 0  # the last descent has a share of its own
        self._descend_exactly(self._tree.copy(), self._tree.ties)
        self._undo_needless_operations()
        return (self._best.ties, *self._kept[:-4:-1])

    def _may_go_on(self) -> bool:
        return self._effort + self._sweep.effort < _MOST_EFFORT and self._options.seconds_left > 0

    def _iterate(self) -> float:
        """One trial. Returns how much of the patience it used: little where limits bind, as that is the hard case."""
        perturbed = self._tree.copy()
        disturbed = self._perturb(perturbed)
        trial = perturbed.copy()
        self._descend(trial, disturbed)
        best, binding = self._best.cost, bool(self._beside_breaches(self._best, disturbed))
        if binding or trial.change < self._margin():
            cost = self._offer(trial)
            binding |= cost.excess > best.excess and cost.loss < best.loss
        if binding and self._random.random() < 0.5:
            # The best state within the limits may lie just beside the one that breaks them, or far from it.
            origin = self._random.choice((perturbed, trial)).copy()
            beside = self._beside_breaches(self._solve(origin.ties, self._best), list(origin.loops))
            ties = [tie for tie in origin.loops if tie in disturbed or tie in beside or tie not in perturbed.loops]
            self._descend_exactly(origin, self._random.sample(ties, len(ties)))
        return min(0.5, len(trial.loops) / 25) if binding else 1.0

    def _perturb(self, trial: BranchExchange) -> list[int]:
        """Random exchanges on loops that meet. Returns the loops to descend on, with those that were perturbed last."""
        pick = self._random.choice
        tie, perturbed, disturbed = pick(list(trial.loops)), [], []
        for _ in range(self._random.randint(1, pick((4, 4, 4, 12)))):
            perturbed.append(pick(trial.switches(tie)))
            met = trial.exchange(tie, perturbed[-1])
            disturbed += met
            tie = pick(met or perturbed[-1:])
        while trial.spare < 0:
            tie, switch = pick(trial.cheaper_exchanges())
            perturbed.append(switch)
            disturbed += trial.exchange(tie, switch)
        self._effort += trial.effort
        self._random.shuffle(disturbed)
        order = dict.fromkeys([*(tie for tie in disturbed if tie not in perturbed), *perturbed])
        return [tie for tie in order if tie in trial.loops]

    def _descend(self, trial: BranchExchange, ties: Iterable[int]) -> None:
        if self._budget:
            trial.descend_within_budget(ties)
        else:
            trial.descend(ties)
        self._effort += trial.effort

    def _descend_exactly(self, trial: BranchExchange, ties: Iterable[int]) -> None:
        """Branch exchange by the sweep itself: slower than by estimates, but exact, and it sees the voltages."""
        here, waiting = self._solve(trial.ties, self._best), dict.fromkeys(ties)
        trial.take_currents(here)
        while waiting and self._may_go_on():
            tie, _ = waiting.popitem()
            for switch in trial.likely_switches(tie, np.inf if here.cost.excess else self._margin()):
                state = here.ties ^ {tie, switch}
                if self._cost(state, here).beats(here.cost):
                    here = self._solve(state, here)
                    waiting.update(dict.fromkeys([*trial.exchange(tie, switch), switch]))
                    trial.take_currents(here)
                    break
            self._effort += 8
        self._offer(trial)

    def _undo_needless_operations(self) -> None:
        """Where nothing is drawn between two switches, either may be the open one. Prefer the fewest operations."""
        tree, operations = self._tree, 1 - self._grid.was_open + (self._budget.prices if self._budget else 0)
        for tie in list(tree.loops):
            for switch, change in zip(tree.switches(tie), tree.estimates(tie), strict=True):
                if operations[switch] < operations[tie] and change < self._margin():
                    other = self._solve(self._best.ties ^ {tie, switch}, self._best)
                    if not self._best.cost.beats(other.cost):
                        self._best = other
                        tree.exchange(tie, switch)
                        break

    def _offer(self, trial: BranchExchange) -> Cost:
        cost = self._cost(trial.ties, self._best)
        if cost.beats(self._best.cost):
            self._kept.append(self._best.ties)
            self._best, self._tree = self._solve(trial.ties, self._best), trial
            trial.take_currents(self._best)
        return cost

    def _beside_breaches(self, radial: Radial, ties: list[int]) -> list[int]:
        """Those of the ties that touch a feeder on which a limit is broken."""
        if not radial.cost.excess:
            return []
        touching = np.isin(radial.feeder[self._grid.ends[ties]], radial.feeder[radial.excess > 0]).any(axis=1)
        return [ties[k] for k in np.flatnonzero(touching)]

    def _margin(self) -> float:
        return (_MARGIN_WITH_CABLES if self._has_cables else _MARGIN) * self._best.cost.loss / len(self._best.ties)

    def _cost(self, ties: Ties, like: Radial) -> Cost:
        return self._costs.get(tuple(sorted(ties))) or self._solve(ties, like).cost

    def _solve(self, ties: Ties, like: Radial) -> Radial:
        if ties == like.ties:
            return like
        radial = self._sweep.solve(ties, like)
        self._costs[tuple(sorted(ties))] = radial.cost
        return radial
