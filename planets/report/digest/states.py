"""The network from time to time: in each slot, or on the clock for as long as state, demand and work stay the same."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planets.network.model import Floats, Ints, State, When
from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.model import Plan, Step
from planets.plan.outages import load_points
from planets.plan.score import dead_nodes, unserved_kwh
from planets.plan.timeline import Timeline
from planets.report.digest.flows import Readings, readings


@dataclass(frozen=True, slots=True)
class Extreme:
    """The highest loading (1.0 is the rating) or the lowest voltage (per unit), with where and when it is."""

    value: float
    element: str
    time: int
    step: int | None = None  # the number of the step, if it is only between that one and the next


@dataclass(frozen=True, kw_only=True)
class StateFacts:
    times: range  # empty where two operations finish in the same minute
    after_step: int | None  # on the clock: the number of the operation that made the state
    state: State
    readings: Readings
    isolated: tuple[str, ...]  # the jobs whose area is out
    loading: Extreme | None  # none without ratings
    voltage: Extreme | None
    customers_off: int
    load_points_off: int
    unserved_kwh: float


@dataclass(frozen=True, slots=True)
class _Piece:
    times: range
    state: State
    demand: When
    dead: Ints
    unserved_kwh: float
    after_step: int | None = None
    brief: bool = False  # it lasts only from one step of a sequence to the next


def state_facts(
    case: Case, plan: Plan, timeline: Timeline | None, isolations: Mapping[str, Sequence[range]]
) -> Iterator[StateFacts]:
    """In order of time, back to back."""
    network = case.network
    pieces = list(_on_clock(timeline, isolations) if timeline else _by_slot(case, plan))
    solved = readings(case, [(piece.state, piece.demand) for piece in pieces], whole=timeline is None)
    customers, noticing = np.array([node.customers for node in network.nodes], dtype=int), load_points(network)
    starts, isolated = [piece.times.start for piece in pieces], [list[str]() for _ in pieces]
    for job, spans in isolations.items():
        for times in spans:
            for k in range(bisect_left(starts, times.start), bisect_left(starts, times.stop)):
                isolated[k].append(job)
    for piece, read, jobs in zip(pieces, solved, isolated, strict=True):
        loading, voltage = _extremes(case, read, piece.times.start, piece.after_step if piece.brief else None)
        yield StateFacts(
            times=piece.times,
            after_step=piece.after_step,
            state=piece.state,
            readings=read,
            isolated=tuple(jobs),
            loading=loading,
            voltage=voltage,
            customers_off=int(customers[piece.dead].sum()),
            load_points_off=int(noticing[piece.dead].sum()),
            unserved_kwh=piece.unserved_kwh,
        )


def worst(extremes: Iterable[Extreme | None], sign: int) -> Extreme | None:
    """Of two that are alike, the one that lasts: the last step before a slot makes that slot's own state."""
    found = list(filter(None, extremes))
    return max(found, key=lambda each: sign * each.value + 1e-5 * (each.step is None), default=None)


def step_extremes(case: Case, steps: Sequence[Step]) -> Iterator[tuple[Extreme | None, Extreme | None]]:
    """In a slot week, the states between two slots: on the feeders that a step touches, at both slots' demands.

    Only the worst of the steps that carry their figures are solved again, to find the branch and the node.
    """
    network, board = case.network, Board(case.network, case.network.normal)
    highest = max((step for step in steps if step.max_loading), key=lambda step: step.max_loading or 0, default=None)
    lowest = min((step for step in steps if step.min_v_pu), key=lambda step: step.min_v_pu or 0, default=None)
    for number, step in enumerate(steps, 1):
        if board.operate(step) is None:
            continue
        ends = network.ends[network.branch_index[step.switch]] if step.switch else [network.node_index[step.node]]
        if (step is highest or step is lowest or step.min_v_pu is None) and (part := board.live_part(ends)).branches:
            slots = [slot for slot in (step.before_slot - 1, step.before_slot) if slot in case.slots]
            demands = np.array([network.net_kva(slot) for slot in slots])
            flow = case.load_flow.solve_part(np.array(part.branches), list(dict.fromkeys(part.infeeds)), demands)
            for v_pu, current_a in zip(flow.v_pu, flow.current_a, strict=True):
                if np.isfinite(v_pu).all():
                    yield _worst_in(case, flow.branches, current_a, flow.nodes, v_pu, step.before_slot, number)


def _by_slot(case: Case, plan: Plan) -> Iterator[_Piece]:
    dead = dead_nodes(case, plan)
    for slot, state, off, lost in zip(case.slots, plan.slots, dead, unserved_kwh(case, dead), strict=True):
        yield _Piece(range(slot, slot + 1), state, slot, np.flatnonzero(off), float(lost.sum()))


def _on_clock(timeline: Timeline, isolations: Mapping[str, Sequence[range]]) -> Iterator[_Piece]:
    periods, brief = timeline.case.periods, timeline.case.week.settings.short_time_minutes
    edges = {edge for spans in isolations.values() for times in spans for edge in (times.start, times.stop)}
    cuts = sorted(edges.union(period.start for period in periods))
    for stage in timeline.stages:
        start, end = round(stage.start), round(stage.end)
        dead = np.fromiter(stage.dead, dtype=np.intp)
        step = stage.step + 1 if stage.step is not None else None
        for first, last in pairwise([start, *cuts[bisect_right(cuts, start) : bisect_left(cuts, end)], end]):
            demand = periods[timeline.periods_between(first, last).start].factors
            lost = float(timeline.demand_kwh(stage.dead, first, last).sum()) if stage.dead else 0.0
            yield _Piece(range(first, last), stage.state, demand, dead, lost, step, end - start <= brief)


def _extremes(case: Case, read: Readings, time: int, step: int | None) -> tuple[Extreme | None, Extreme | None]:
    if not read.converged:
        return None, None
    whole = read.normal or read
    return _worst_in(case, whole.branches, read.currents(), whole.nodes, read.voltages(), time, step)


def _worst_in(
    case: Case, branches: Ints, current_a: Floats, nodes: Ints, v_pu: Floats, time: int, step: int | None
) -> tuple[Extreme | None, Extreme | None]:
    network = case.network
    ratings = network.max_a[branches]
    loadings = np.where(np.isfinite(ratings), current_a / ratings, -1)
    n = np.nanargmin(v_pu)
    voltage = Extreme(float(v_pu[n]), network.nodes[nodes[n]].id, time, step)
    if loadings.max(initial=-1) < 0:
        return None, voltage
    b = loadings.argmax()
    return Extreme(float(loadings[b]), network.branches[branches[b]].id, time, step), voltage
