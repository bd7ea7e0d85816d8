"""What else a planner asks about a reconfiguration: what fewer operations would buy, and what new switches would."""

from dataclasses import dataclass, replace

import numpy as np

from planets.losses.auto import Search
from planets.losses.exchange import Budget
from planets.losses.method import Options
from planets.losses.nearby import BRIEF, THOROUGH, backward_elimination, explore
from planets.losses.reconfigure import Reconfiguration
from planets.losses.reduction import Reduction
from planets.losses.study import Verdict, in_order

_SHORT_LIST = 10


@dataclass(frozen=True)
class Ranking:
    """States that improve on the start, each confirmed by AC load flow."""

    states: tuple[Verdict, ...]  # best first
    savings: tuple[Verdict, ...]  # the best for each number of operations that beats all smaller numbers
    found: int  # `states` may hold only the first of them
    complete: bool  # every state within the operations was solved, so there is no other


@dataclass(frozen=True)
class NewSwitches:
    """The lines to give a switch, to be left open, and the best state with them."""

    lines: tuple[str, ...]
    verdict: Verdict


def rank_states(
    result: Reconfiguration, max_operations: int, *, list_all: bool = False, time_limit: float | None = None
) -> Ranking:
    study = result.study
    reduction = Reduction(study, spare_lines=False)
    grid, options = reduction.grid, Options.within(time_limit, max_operations=reduction.operations_left(max_operations))
    nearby = explore(grid, options, THOROUGH if list_all else BRIEF)
    firsts = {grid.operations(ties): ties for ties in reversed(nearby.improving)}

    listed = [study.judge(reduction.state(ties)) for ties in nearby.improving[: None if list_all else _SHORT_LIST]]
    unmoved = study.judge(reduction.state(grid.start))
    missed = not nearby.complete and result.cost < unmoved.cost and reduction.ties(result.state) not in nearby.improving
    listed = sorted([*listed, *[result] * missed], key=lambda verdict: (verdict.cost, verdict.operations))

    savings = [unmoved]
    ways_back = (
        [] if nearby.complete or not grid.start else backward_elimination(grid, reduction.ties(result.state), options)
    )
    contenders = [*(study.judge(reduction.state(ties)) for ties in {*firsts.values(), *ways_back}), result]
    for verdict in sorted(contenders, key=lambda verdict: (verdict.operations, verdict.cost)):
        if verdict.cost < savings[-1].cost:
            savings.append(verdict)
    shown = listed if list_all else listed[:_SHORT_LIST]
    return Ranking(tuple(shown), tuple(savings), len(nearby.improving) + missed, nearby.complete)


def place_switches(
    result: Reconfiguration, count: int, *, seed: int = 0, time_limit: float | None = None
) -> NewSwitches:
    """Let any plain line open, but no more than `count` of them. Fewer are named if more would save nothing."""
    reduction = Reduction(result.study)
    plain = reduction.plain_lines
    if not (count and plain.any() and reduction.grid.start):
        return NewSwitches((), result)
    grid = replace(reduction.grid, switchable=reduction.grid.switchable | plain)
    search = Search(grid, Options.within(time_limit, seed=seed), Budget(plain.astype(np.intp), count))
    best = result.study.judge(reduction.state(search.run([reduction.ties(result.state)])[0]))
    network = result.study.network
    lines = in_order(network, (line for line in best.state.open if network.branch(line).switch is None))
    return NewSwitches(lines, best) if lines and best.cost < result.cost else NewSwitches((), result)
