"""The loading and voltage that a step on the clock leaves, at the demand of its own minute."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.model import Step


def with_figures(case: Case, steps: Sequence[Step], stale: Collection[int]) -> Iterator[Step]:
    """A restoration is studied at the peak, before it has times. Its sheet must show what the operator will read.

    The figures are those of the feeders that a step touches. `stale` are the positions of the steps that need them.
    """
    network, board = case.network, Board(case.network, case.network.normal)
    starts = [period.start for period in case.periods]
    for k, step in enumerate(steps):
        if board.operate(step) is None or k not in stale or step.time is None or step.min_v_pu is None:
            yield step
            continue
        ends = network.ends[network.branch_index[step.switch]] if step.switch else [network.node_index[step.node]]
        if not (part := board.live_part(ends)).branches:
            yield step
            continue
        period = case.periods[max(bisect_right(starts, case.horizon.minute(step.time)) - 1, 0)]
        demand = np.array([network.net_kva(period.factors)])
        flow = case.load_flow.solve_part(np.array(part.branches), list(dict.fromkeys(part.infeeds)), demand)
        loading = float((flow.current_a[0] / network.max_a[flow.branches]).max())
        yield replace(step, max_loading=round(loading, 4) or None, min_v_pu=round(float(flow.v_pu[0].min()), 4))
