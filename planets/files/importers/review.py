"""The whole account of an import, for an engineer to check: the importer's notes, and what the network itself shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import get_args

from planets.errors import Problem
from planets.files.importers.account import Account, Entry, Heading, Note
from planets.network.model import Network, Node
from planets.network.topology import components, live_nodes
from planets.network.upstream import upstream_grid
from planets.words import counted, listing

_ISLAND_REMEDY = "Look for a missing branch, or a switch that should be closed."


def review(network: Network, account: Account, loops: Sequence[Problem]) -> list[Entry]:
    """In the order of the headings. Islands, loops and ratings are always there, if only to say that all is well."""
    entries = [*_read(network, account), *account.entries, *_islands(network), *_ratings(network)]
    entries += _loops(network, loops)
    return sorted(entries, key=lambda entry: get_args(Heading).index(entry.note.heading))


def _read(network: Network, account: Account) -> Iterator[Entry]:
    if found := [f"{count:,} {what}" for what, count in account.read.items() if count]:
        yield Entry(Note("Read", f"From the source: {listing(found, len(found))}."))
    nodes, switches = network.nodes, [branch for branch in network.branches if branch.switch]
    kinds = [branch.switch for branch in switches]
    placed = sum(node.x is not None for node in nodes)
    yield Entry(Note("Read", f"{_supply(nodes)}, and {sum(node.gen_kw for node in nodes):,.0f} kW of generation."))
    if switches:
        by_kind = listing(f"{kinds.count(kind):,} {kind}" for kind in dict.fromkeys(kinds))
        remote = sum(branch.remote for branch in switches)
        yield Entry(Note("Read", f"Switches: {by_kind}; {remote:,} with remote control."))
    yield Entry(Note("Read", f"Positions for {placed:,} of {counted(len(nodes), 'node')}."))


def _supply(nodes: Sequence[Node]) -> str:
    customers = counted(sum(node.customers for node in nodes), "customer")
    return f"{customers} with {sum(max(node.p_kw, 0) for node in nodes):,.0f} kW of demand"


def _islands(network: Network) -> Iterator[Entry]:
    """Each island with demand on its own, and the others together."""
    labels, live = components(network, network.closed(network.normal)), live_nodes(network, network.normal)
    islands: dict[int, list[Node]] = defaultdict(list)
    for node, label, fed in zip(network.nodes, labels.tolist(), live.tolist(), strict=True):
        if not fed:
            islands[label].append(node)
    empty = [island for island in islands.values() if not any(node.has_demand or node.customers for node in island)]
    first_ids = {island[0].id for island in empty}
    for island in islands.values():
        if island[0].id not in first_ids:
            message = f"No source feeds {_supply(island)} in the normal state, at"
            yield Entry(Note("Islands", message, _ISLAND_REMEDY), tuple(node.id for node in island))
    if empty:
        message = f"No source feeds {counted(len(empty), 'part')} without demand, at"
        yield Entry(Note("Islands", message), tuple(node.id for island in empty for node in island))
    if not islands:
        yield Entry(Note("Islands", "None."))


def _loops(network: Network, loops: Sequence[Problem]) -> Iterator[Entry]:
    yield from (Entry(Note("Loops", loop.message, loop.remedy)) for loop in loops)
    if grid := upstream_grid(network):
        levels = listing(f"{kv:g}" for kv in sorted(set(network.kv[grid.nodes].tolist()), reverse=True))
        size = counted(int(grid.nodes.sum()), "node")
        yield Entry(Note("Loops", f"The grid at {levels} kV is meshed. Its {size} are kept as they are in every plan."))
    if not loops:
        yield Entry(Note("Loops", "None below it." if grid else "None."))


def _ratings(network: Network) -> Iterator[Entry]:
    """A link of no impedance needs no rating: the line beside it has one."""
    carriers = [branch for branch in network.branches if not branch.zero_impedance]
    if unrated := tuple(branch.id for branch in carriers if branch.max_a is None):
        message = (
            f"No rating, so no overload can be seen, on {len(unrated):,} of {len(carriers):,} lines and transformers"
        )
        yield Entry(Note("Ratings", message, "Give max_a."), unrated)
    else:
        yield Entry(Note("Ratings", "Every line and transformer has one."))
    if unknown := tuple(node.id for node in network.nodes if node.source and node.sk_mva is None):
        yield Entry(Note("Ratings", "No short-circuit power for fault levels, at", "Give sk_mva."), unknown)
