"""What a network must be before anything is computed on it. The readers check each cell's own value."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from planets.errors import Origin, Problem, did_you_mean
from planets.network.model import Network
from planets.network.radiality import parallel_circuits, trace_loops
from planets.network.three_phase.validation import equipment_problems
from planets.network.topology import live_nodes
from planets.network.upstream import upstream_grid
from planets.words import counted, listing


class _Identified(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def origin(self) -> Origin | None: ...


def duplicate_ids(elements: Sequence[_Identified], noun: str, column: str = "id") -> Iterator[Problem]:
    first: dict[str, Origin | None] = {}
    for element in elements:
        if element.id in first:
            earlier = first[element.id]
            where = f" (also in row {earlier.row})" if earlier and earlier.row else ""
            message = f"The {noun} id {element.id} is used twice{where}."
            yield Problem(message, f"Give each {noun} an id of its own.", element.origin, column)
        first.setdefault(element.id, element.origin)


def network_problems(network: Network) -> list[Problem]:
    """Everything that makes the network unusable."""
    problems = [*duplicate_ids(network.nodes, "node"), *duplicate_ids(network.branches, "branch")]
    problems += [*_node_problems(network), *_branch_problems(network), *equipment_problems(network)]
    for noun, elements in (
        ("line code", network.line_codes),
        ("regulator", network.regulators),
        ("capacitor", network.capacitors),
    ):
        problems += duplicate_ids(elements, noun)
    if is_connectable(network):
        problems += _normal_loops(network)
    return problems


def is_connectable(network: Network) -> bool:
    """Whether ids are sound enough to ask about topology."""
    known = network.node_index
    return (
        0 < len(known) == len(network.nodes)
        and len(network.branch_index) == len(network.branches)
        and all(branch.from_node in known and branch.to_node in known for branch in network.branches)
    )


def network_warnings(network: Network) -> list[Problem]:
    """What is odd about a usable network."""
    return [*_upstream_note(network), *_unsupplied_demand(network)]


def _upstream_note(network: Network) -> list[Problem]:
    if not (grid := upstream_grid(network)):
        return []
    levels = listing(f"{kv:g}" for kv in np.unique(network.kv[grid.nodes])[::-1])
    switches = sum(network.branches[b].switch is not None for b in np.flatnonzero(grid.branches))
    size = f"{counted(int(grid.nodes.sum()), 'node')} and {counted(switches, 'switch', 'switches')}"
    message = f"The grid at {levels} kV is meshed, so it is kept as it is: {size}."
    return [Problem(message, "It counts in the load flow. A job inside it is left out.")]


def _unsupplied_demand(network: Network) -> list[Problem]:
    live = live_nodes(network, network.normal)
    dark = [node for node, fed in zip(network.nodes, live, strict=True) if node.has_demand and not fed]
    if not dark:
        return []
    message = f"The normal state leaves {counted(len(dark), 'node')} with demand unsupplied: "
    remedy = "Their energy is not counted. Look for a missing branch or a switch that should be closed."
    return [Problem(f"{message}{listing(node.id for node in dark)}.", remedy, dark[0].origin, "id")]


def _node_problems(network: Network) -> Iterator[Problem]:
    if not any(node.source for node in network.nodes):
        first = network.nodes[0].origin if network.nodes else None
        table = first and Origin(first.file, first.sheet)
        yield Problem("No node is a source.", "Write yes for each substation busbar.", table, "source")
    # Without the table, it is for the week to say whether one is needed: on the clock, a forecast has the factors.
    for node in network.nodes if network.profiles else ():
        for column, profile in (("profile", node.profile), ("gen_profile", node.gen_profile)):
            if profile and profile not in network.profiles:
                remedy = f"{did_you_mean(profile, network.profiles)}Add it to the profiles table, or empty the cell."
                yield Problem(f"There is no profile {profile}.", remedy, node.origin, column)


def _branch_problems(network: Network) -> Iterator[Problem]:
    hints_left = 20  # each one searches all ids, and a wrong table would ask for thousands
    for branch in network.branches:
        for column, end in (("from", branch.from_node), ("to", branch.to_node)):
            if end not in network.node_index:
                hints_left -= 1
                hint = did_you_mean(end, network.node_index) if hints_left >= 0 else ""
                yield Problem(
                    f"There is no node {end}.", f"{hint}Use an id from the nodes table.", branch.origin, column
                )
        if branch.from_node == branch.to_node:
            message = f"Branch {branch.id} starts and ends at {branch.to_node}."
            yield Problem(message, "Correct one of its ends.", branch.origin, "to")
        if branch.normally_open and branch.switch is None:
            message = f"Branch {branch.id} is normally open, but is not a switch."
            yield Problem(message, "Give its kind of switch, or delete the row.", branch.origin, "switch")


def _normal_loops(network: Network) -> Iterator[Problem]:
    closed = network.closed(network.normal) & (network.ends[:, 0] != network.ends[:, 1])
    for loop in trace_loops(network, closed, parallel_circuits(network), network.sources.tolist()):
        branches = [network.branches[b] for b in loop]
        switches = [branch.id for branch in reversed(branches) if branch.switch]
        through = listing((branch.id for branch in reversed(branches)), most=12)
        remedy = (
            f"Set one of its switches to open: {listing(switches, most=12)}." if switches else "Remove one of them."
        )
        message = f"The normal state has a loop, or a path between two sources, through {through}."
        yield Problem(message, remedy, branches[-1].origin, "normal")
