"""The state that a reconfiguration ends in: what the AC load flow makes of a method's answer; or a restoration."""

import math

import numpy as np

from planets.losses.grid import Ties
from planets.losses.method import Answer
from planets.losses.reduction import Reduction
from planets.losses.study import Study, Verdict
from planets.network.model import State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import live_nodes
from planets.security.backfeed import Backfeeds, Feeders
from planets.security.search import Effort

_RESTORATION_EFFORT = 500_000
_EFFORT_PER_SECOND = 500_000
_EXCHANGES_TRIED = 40


def confirmed(reduction: Reduction, answer: Answer, max_operations: int | None) -> tuple[Verdict, list[str]]:
    """The method's choice, unless the AC load flow finds it outside the limits, or worse than moving no open point."""
    study = reduction.study
    best, notes = _best_of_answer(reduction, answer)
    if study.network.three_phase and (best.lacks_a_phase or study.unsupplied(best.state)):
        other, _ = restored(study)
        supplies_more = len(study.unsupplied(other.state)) < len(study.unsupplied(best.state))
        if best.lacks_a_phase or (supplies_more and (max_operations is None or other.operations <= max_operations)):
            return other, ["The switches were chosen to supply every phase that they can, not for the losses."]
    return best, notes


def restored(study: Study, seconds: float | None = None) -> tuple[Verdict, list[str]]:
    """The most customers supplied within the limits, with the fewest operations."""
    network, area = study.workable, study.area
    generators = frozenset(unit for unit in study.start.generators if network.node_index[unit.node] not in area.nodes)
    start = _radial(study, State(study.start.open | area.border, generators))
    backfeeds = Backfeeds(network, study.settings, study.load_flow)
    feeders = Feeders(backfeeds, start, backfeeds.capacity(np.array(study.demands)), backfeeds.weighted_worth)
    owed = (live_nodes(network, network.normal) | live_nodes(network, study.start)) & ~np.array(feeders.live)
    effort = _RESTORATION_EFFORT if seconds is None else min(seconds * _EFFORT_PER_SECOND, 10 * _RESTORATION_EFFORT)
    outside = [n for n in np.flatnonzero(owed).tolist() if n not in area.nodes]
    solution = feeders.backfeed(backfeeds.positions(area.border), outside, (), area.nodes, Effort(effort, effort))
    notes = [] if solution.proven else ["The limits bind, and a switching that supplies more may exist."]
    return study.judge(State(start.open ^ backfeeds.ids(solution.moved), generators)), notes


def _radial(study: Study, state: State) -> State:
    """With each loop opened, at its tie where that can be operated."""
    network, paralleled = study.workable, parallel_circuits(study.workable)
    while True:
        around = (network.branches[b] for loop in loops(network, state, paralleled) for b in loop if not paralleled[b])
        if not (switches := [branch for branch in around if branch.operable]):
            return state
        first = max(switches, key=lambda branch: (branch.breaks_load, branch.normally_open))
        state = State(state.open | {first.id}, state.generators)


def _best_of_answer(reduction: Reduction, answer: Answer) -> tuple[Verdict, list[str]]:
    judge = reduction.study.judge
    unmoved = judge(reduction.state(reduction.grid.start))
    if not answer.states:
        return unmoved, [] if reduction.grid.start else ["There is no other radial state to choose."]
    best = first = judge(reduction.state(answer.states[0]))
    if first.breaches:
        best = min([first, *(judge(reduction.state(ties)) for ties in answer.states[1:])], key=lambda v: v.cost)
    if best.state != unmoved.state and unmoved.cost <= best.cost:
        best = unmoved
    if best.state == first.state:
        return best, []
    if reduction.study.network.three_phase or any(breach.kind == "fault level" for breach in first.breaches):
        best = min(best, _part_of(reduction, answer.states[0]), key=lambda verdict: verdict.cost)
    fault = f"is outside the limits ({first.breaches[0]})" if first.breaches else "is no better than the start"
    loss = "" if math.isnan(first.loss_kw) else f", with {first.loss_kw:,.2f} kW of losses,"
    return best, [f"By the AC load flow the method's own choice{loss} {fault}, so it was set aside."]


def _part_of(reduction: Reduction, wanted: Ties) -> Verdict:
    """The methods know neither phases nor fault levels. Of the exchanges that lead to their choice, keep the good."""
    grid, judge = reduction.grid, reduction.study.judge
    ties, best = grid.start, judge(reduction.state(grid.start))
    for tie in sorted(grid.start - wanted)[:_EXCHANGES_TRIED]:
        reluctance = np.zeros(grid.edge_count)
        reluctance[list(wanted)], reluctance[list(ties - {tie})] = 1, 2
        exchanged = grid.spanning(reluctance)
        if (verdict := judge(reduction.state(exchanged))).cost < best.cost:
            ties, best = exchanged, verdict
    return best
