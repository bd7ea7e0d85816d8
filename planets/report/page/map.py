"""What the map in static/ draws, as plain lists. Nodes and branches are referred to by position."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from planets.network.flow import Flow
from planets.network.model import Floats, Ints, Network, State
from planets.network.topology import feeder_heads, substation_nodes
from planets.network.upstream import upstream_grid
from planets.report.digest.flows import Readings
from planets.report.digest.states import StateFacts
from planets.report.page.figures import Json
from planets.report.page.layout import layout
from planets.week.model import Settings

FEEDER_COLOURS = 7  # the length of the palette in static/map-style.js
_SPAN = 100_000  # positions are whole numbers up to this
_MOST_VALUES = 2_000_000  # of all load flows together: about 8 MB of the page


def network_data(network: Network, settings: Settings) -> Json:
    """All that stays the same from state to state."""
    drawn = layout(network, settings.map_units)
    xy = drawn.xy - drawn.xy.min(axis=0)
    xy = np.rint(xy * _SPAN / (xy.max() or 1)).astype(int)
    nodes, branches = network.nodes, network.branches
    return {
        "schematic": drawn.schematic,
        "limits": [settings.v_min, settings.v_max],
        "threePhase": network.three_phase,
        "sources": network.sources.tolist(),
        "substation": np.flatnonzero(substation_nodes(network)).tolist(),
        "upstream": np.flatnonzero(upstream_grid(network).nodes).tolist(),
        "normalOpen": _open(network, network.normal),
        "feederColours": _feeder_colours(network),
        "nodes": {
            "id": [node.id for node in nodes],
            "name": [node.name for node in nodes],
            "x": xy[:, 0].tolist(),
            "y": xy[:, 1].tolist(),
            "kv": [round(node.kv, 2) for node in nodes],
            "kw": [round(node.p_kw, 1) for node in nodes],
            "customers": [node.customers for node in nodes],
            "generates": [int(node.generates) for node in nodes],
        },
        "branches": {
            "id": [branch.id for branch in branches],
            "name": [branch.name for branch in branches],
            "from": network.ends[:, 0].tolist(),
            "to": network.ends[:, 1].tolist(),
            "switch": [branch.switch or "" for branch in branches],
            "phases": [branch.phases if len(branch.phases) < 3 else "" for branch in branches],
            "transformer": network.transformers.astype(int).tolist(),
            "locked": [int(branch.locked) for branch in branches],
            "maxA": [branch.max_a or 0 for branch in branches],
            "trunk": [int(b in drawn.trunk) for b in range(len(branches))],
        },
    }


def scene_data(network: Network, state: State, flow: Flow) -> Json:
    """One state with its load flow: currents in tenths of an ampere, voltages in ten-thousandths per unit."""
    return {
        "open": _open(network, state),
        "generators": {placed.generator: network.node_index[placed.node] for placed in sorted(state.generators)},
        "flow": {"current": _whole(flow.current_a * 10), "voltage": _whole(flow.v_pu * 1e4)}
        if flow.converged
        else None,
    }


def flows_data(states: Sequence[StateFacts]) -> tuple[list[Json], list[int | None]]:
    """The load flows of a plan, and for each state the position of its own. A long plan keeps those that last longest.

    A flow is its currents and then its voltages, in the units of `scene_data`. Most are given as changes to that of
    the normal state, their `base`: by turns, how many values on the next change is, and by how much it changes.
    """
    minutes = Counter[Readings]()
    for facts in states:
        if facts.readings.converged:
            minutes[facts.readings] += len(facts.times)
    flows: list[Json] = []
    position: dict[Readings, int] = {}
    room = _MOST_VALUES
    for read in sorted(minutes, key=lambda read: (read.normal is None, -minutes[read])):
        for each in (read.normal, read) if room > 0 else ():
            if each and each not in position:
                position[each] = len(flows)
                values = _changes(each, each.normal) if each.normal else _values(each).tolist()
                flows.append({"base": position[each.normal] if each.normal else None, "values": values})
                room -= len(values)
    return flows, [position.get(facts.readings) if facts.readings.converged else None for facts in states]


def _values(read: Readings) -> Ints:
    values = np.concatenate([read.currents() * 10, read.voltages() * 1e4])
    return np.asarray(np.rint(np.nan_to_num(values)), dtype=np.intp)


def _changes(read: Readings, normal: Readings) -> list[int]:
    difference = _values(read) - _values(normal)
    at = np.flatnonzero(difference)
    return list(np.column_stack([np.diff(at, prepend=0), difference[at]]).ravel().tolist())


def _whole(values: Floats) -> list[int]:
    return list(np.rint(np.nan_to_num(values)).astype(int).tolist())


def _open(network: Network, state: State) -> list[int]:
    return sorted(network.branch_index[switch] for switch in state.open)


def _feeder_colours(network: Network) -> dict[int, int]:
    """A colour for each feeder, by its head. Feeders with a tie between them differ, so that a transfer shows."""
    heads = feeder_heads(network, network.normal)
    tied = defaultdict(set)
    for one, other in heads[network.ends].tolist():
        if one != other and min(one, other) >= 0:
            tied[one].add(other)
            tied[other].add(one)
    colours: dict[int, int] = {}
    uses = Counter[int]()
    for head in sorted(np.unique(heads[heads >= 0]).tolist(), key=lambda head: -len(tied[head])):
        beside = Counter(colours.get(other) for other in tied[head])
        colours[head] = min((beside[colour], uses[colour], colour) for colour in range(FEEDER_COLOURS))[2]
        uses[colours[head]] += 1
    return colours
