"""What `planets flow` prints, as lines and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from planets.losses.study import in_order
from planets.network.fault_levels import FaultLevels
from planets.network.interval import UNBOUNDED, Ranges
from planets.network.limits import Breach
from planets.network.model import Floats
from planets.report.states.printing import aligned, demand_words, fact, first_few, section
from planets.report.states.snapshot import Snapshot
from planets.words import counted, listing

_SHOWN = 5


def flow_json(snapshot: Snapshot, fault_levels: bool = False) -> dict[str, Any]:
    network, flow = snapshot.network, snapshot.flow
    nodes, branches = [node.id for node in network.nodes], [branch.id for branch in network.branches]
    loading = np.where(np.isfinite(network.max_a), flow.loading, np.nan)
    levels = FaultLevels(network) if fault_levels else None
    facts = {
        "slot": snapshot.slot,
        "open": in_order(network, snapshot.state.open),
        "converged": flow.converged,
        "collapsed": flow.collapsed,
        "three_phase": network.three_phase,
        "radial": not snapshot.loops,
        "loss_kw": flow.loss_kw,
        "min_v_pu": flow.min_v_pu,
        "max_v_pu": flow.max_v_pu,
        "max_loading": flow.max_loading,
        "supplied_kw": snapshot.demand_kw(snapshot.live),
        "unsupplied_kw": snapshot.demand_kw(snapshot.unsupplied),
        "unsupplied": [nodes[n] for n in snapshot.unsupplied],
        "breaches": [asdict(breach) for breach in _breaches(snapshot, levels)],
        "notes": list(_notes(snapshot, levels)),
        "v_pu": dict(zip(nodes, flow.v_pu.tolist(), strict=True)),
        "v_high_pu": dict(zip(nodes, flow.v_high_pu.tolist(), strict=True)),
        "current_a": dict(zip(branches, flow.current_a.tolist(), strict=True)),
        "loading": dict(zip(branches, loading.tolist(), strict=True)),
    }
    if levels:
        facts["ik_ka"] = dict(zip(nodes, levels.solve(snapshot.state).tolist(), strict=True))
    if ranges := snapshot.ranges:
        volts, amps = (np.column_stack([r.low, r.high]).tolist() for r in (ranges.v_pu, ranges.current_a))
        breaches = ranges.breaches(snapshot.limits)
        facts["ranges"] = {
            "uncertainty": snapshot.uncertainty,
            "bounded": ranges.bounded,
            "safe": not breaches,
            "breaches": [asdict(breach) for breach in breaches],
            "v_pu": dict(zip(nodes, volts, strict=True)),
            "current_a": dict(zip(branches, amps, strict=True)),
        }
    return facts


def flow_lines(snapshot: Snapshot, fault_levels: bool = False) -> Iterator[str]:
    network, flow, normal = snapshot.network, snapshot.flow, snapshot.network.normal
    moves = (("open", snapshot.state.open - normal.open), ("closed", normal.open - snapshot.state.open))
    changes = "; ".join(f"{listing(in_order(network, ids))} {how}" for how, ids in moves if ids)
    state = f"normal state with {changes}" if changes else "normal state"
    yield f"{network.name or 'Network'}: {state}, {demand_words(snapshot.slot)}"
    yield ""
    supplied_kw = snapshot.demand_kw(snapshot.live)
    yield fact("Supplied", f"{supplied_kw:,.0f} kW")
    yield fact("Unsupplied", _unsupplied(snapshot))
    if flow.converged:
        share = f" ({flow.loss_kw / supplied_kw:.2%} of the demand)" if supplied_kw else ""
        yield fact("Losses", f"{flow.loss_kw:,.2f} kW{share}")
        yield fact("Voltages", f"{flow.min_v_pu:.4f} to {flow.max_v_pu:.4f} pu")
        yield fact("Highest loading", f"{flow.max_loading:.0%}" if np.isfinite(network.max_a).any() else "no ratings")
        yield from section("Lowest voltages", aligned(_voltages(snapshot)))
        yield from section("Most loaded", aligned(_currents(snapshot)))
    levels = FaultLevels(network) if fault_levels else None
    if levels:
        yield from _fault_levels(snapshot, levels)
    yield from section("Outside the limits", first_few([str(breach) for breach in _breaches(snapshot, levels)]))
    if snapshot.ranges:
        heading = f"With each demand known to ±{(snapshot.uncertainty or 0) * 100:g}%"
        yield from section(heading, _certainties(snapshot, snapshot.ranges))
    yield from section("Notes", _notes(snapshot, levels))


def _breaches(snapshot: Snapshot, levels: FaultLevels | None) -> list[Breach]:
    """Against the limits as written, whatever the normal state does."""
    return snapshot.limits.breaches(snapshot.flow) + (levels.breaches(snapshot.state, as_rated=True) if levels else [])


def _notes(snapshot: Snapshot, levels: FaultLevels | None) -> Iterator[str]:
    yield from snapshot.notes()
    if snapshot.network.three_phase:
        yield "The network is solved phase by phase. Each voltage and current is that of the worst phase."
    if levels and levels.unchecked:
        yield levels.unchecked


def _fault_levels(snapshot: Snapshot, levels: FaultLevels) -> Iterator[str]:
    nodes, now, normal = snapshot.network.nodes, levels.solve(snapshot.state), levels.solve(snapshot.network.normal)
    rise = np.where(now > 1.001 * normal, now / normal - 1, np.nan)
    highest = ((nodes[n].id, f"{now[n]:.2f} kA at {nodes[n].kv:g} kV") for n in _largest(now))
    yield from section("Highest fault levels", aligned(highest))
    raised = (
        (nodes[n].id, f"{now[n]:.2f} kA, {rise[n]:.0%} over its normal {normal[n]:.2f} kA") for n in _largest(rise)
    )
    yield from section("Fault levels that rise most", aligned(raised))


def _unsupplied(snapshot: Snapshot) -> str:
    nodes = [snapshot.network.nodes[n] for n in snapshot.unsupplied]
    if not nodes:
        return "none"
    customers = sum(node.customers for node in nodes)
    size = f"{snapshot.demand_kw(snapshot.unsupplied):,.0f} kW"
    size += f" and {counted(customers, 'customer')}" if customers else ""
    return f"{size} at {counted(len(nodes), 'node')}: {listing(node.id for node in nodes)}"


def _voltages(snapshot: Snapshot) -> Iterator[tuple[str, str]]:
    volts, ranges = snapshot.flow.v_pu, snapshot.ranges
    for n in _largest(-(ranges.v_pu.low if ranges and ranges.bounded else volts)):
        span = f"  ({ranges.v_pu.low[n]:.4f} to {ranges.v_pu.high[n]:.4f})" if ranges and ranges.bounded else ""
        yield (snapshot.network.nodes[n].id, f"{volts[n]:.4f} pu{span}")


def _currents(snapshot: Snapshot) -> Iterator[tuple[str, str]]:
    network, flow, ranges = snapshot.network, snapshot.flow, snapshot.ranges
    order = flow.loading if flow.loading.any() else flow.current_a
    for b in _largest(np.where(order > 0, order, np.nan)):
        rated = f", {flow.loading[b]:.0%} of {network.max_a[b]:,.0f} A" if flow.loading[b] else ""
        span = ""
        if ranges and ranges.bounded:
            span = f"  ({ranges.current_a.low[b]:,.1f} to {ranges.current_a.high[b]:,.1f} A)"
        yield (network.branches[b].id, f"{flow.current_a[b]:,.1f} A{rated}{span}")


def _certainties(snapshot: Snapshot, ranges: Ranges) -> list[str]:
    if not ranges.bounded:
        return [f"{UNBOUNDED.capitalize()}."]
    loading = (ranges.current_a.high / snapshot.network.max_a).max(initial=0)
    volts = f"Voltages stay within {np.nanmin(ranges.v_pu.low):.4f} to {np.nanmax(ranges.v_pu.high):.4f} pu"
    doubts = [f"At worst, {breach}." for breach in ranges.breaches(snapshot.limits)]
    return [
        f"{volts}{f', and loadings within {loading:.1%}' if loading else ''}.",
        *(first_few(doubts) or ["Every limit is sure to hold."]),
    ]


def _largest(values: Floats) -> list[int]:
    return [k for k in np.argsort(-values, kind="stable")[:_SHOWN].tolist() if not np.isnan(values[k])]
