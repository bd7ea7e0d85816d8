"""The states within a few operations, one more exchange at a time (after Díaz and others, CRE2).

All of them while they are few; beyond that, those that the estimates like best.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planets.losses.exchange import BranchExchange, Budget
from planets.losses.grid import Grid, Ties
from planets.losses.loops import FundamentalLoops
from planets.losses.method import Options
from planets.losses.sweep import Cost, Radial, Sweep

BRIEF, THOROUGH = 400_000, 20_000_000  # effort, in the units of `Sweep.effort`


@dataclass(frozen=True)
class Neighbourhood:
    """The states that beat the grid's start, best first. If `complete`, there are no others."""

    improving: list[Ties]
    complete: bool


def explore(grid: Grid, options: Options, effort: float = BRIEF) -> Neighbourhood:
    sweep = Sweep(grid)
    base = sweep.solve(grid.start)
    basis, budget = FundamentalLoops(grid, base), Budget.of_operations(grid, options.max_operations or 0)
    rounds = min((options.max_operations or 0) // 2 + grid.operations(base.ties), len(base.ties))
    share = effort / max(rounds, 1)
    width = math.ceil(share / (sweep.effort / 4 + 50))
    expanded = math.ceil(share / (sweep.effort + 8 * len(base.ties) + grid.switchable.sum() / 2))

    # A state is known by how it differs from the base, which on a large network takes far less room.
    costs: dict[Ties, Cost] = {frozenset(): base.cost}
    level, complete = list(costs), True
    for _ in range(rounds):
        estimates: dict[Ties, float] = {}
        for change in _in_time(level[:expanded], options):
            parent = sweep.solve(base.ties ^ change, base)
            for exchange, estimate in _further(BranchExchange(basis, parent, budget), base):
                estimates[change | exchange] = parent.cost.loss + estimate
        chosen = heapq.nsmallest(width, estimates, key=estimates.__getitem__)
        solved = {change: sweep.solve(base.ties ^ change, base).cost for change in _in_time(chosen, options)}
        complete &= len(level) <= expanded and len(solved) == len(estimates) and options.seconds_left > 0
        if not solved or not (complete or min(solved.values()).beats(min(costs.values()))):
            break
        costs |= solved
        level = sorted(solved, key=solved.__getitem__)
    better = sorted((change for change in costs if costs[change].beats(base.cost)), key=costs.__getitem__)
    return Neighbourhood([base.ties ^ change for change in better], complete)


def backward_elimination(grid: Grid, ties: Ties, options: Options) -> Iterator[Ties]:
    """From a good state back to the start, giving up each time the two operations that buy least.

    This finds savings that take several exchanges together, which `explore` misses if it cannot try every state.
    """
    sweep = Sweep(grid)
    radial = sweep.solve(ties)
    tree = BranchExchange(FundamentalLoops(grid, radial), radial, Budget.of_operations(grid, grid.operations(ties)))
    while (cheaper_exchanges := tree.cheaper_exchanges()) and options.seconds_left:
        estimates = {
            tie: dict(zip(tree.switches(tie), tree.estimates(tie), strict=True)) for tie, _ in cheaper_exchanges
        }
        disturbed = tree.exchange(*min(cheaper_exchanges, key=lambda pair: estimates[pair[0]][pair[1]]))
        tree.spare = 0
        tree.descend(disturbed)
        tree.take_currents(radial := sweep.solve(tree.ties, radial))
        yield radial.ties


def _further(tree: BranchExchange, base: Radial) -> Iterator[tuple[Ties, float]]:
    """The exchanges within the budget that lead away from the base."""
    for tie in base.ties.intersection(tree.loops):
        for switch, estimate in zip(tree.switches(tie), tree.estimates(tie).tolist(), strict=True):
            if switch not in base.ties and estimate < np.inf:
                yield frozenset((tie, switch)), estimate


def _in_time(changes: list[Ties], options: Options) -> Iterator[Ties]:
    for change in changes:
        if not options.seconds_left:
            return
        yield change
