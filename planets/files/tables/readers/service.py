"""Equipment that must not be used: what is out of service, and a switch between two voltages."""

import math
from collections.abc import Iterator
from dataclasses import replace

from planets.errors import Problem
from planets.files.cells.statuses import is_in_service, is_out_of_service
from planets.files.cells.values import BadCell, is_nothing, quoted, read_flag
from planets.files.sheets.sheet import Cell
from planets.files.tables.readers.rows import Rows, row_of
from planets.files.tables.table import Table
from planets.network.model import Branch, Network, State
from planets.network.topology import live_nodes
from planets.network.validation import is_connectable
from planets.words import listing

_SAME_VOLTAGE = 0.02  # two nominal voltages that are nearer than this are one, rounded differently
_LEAST_UK = 0.03  # a transformer's short-circuit voltage, per unit


def with_status_understood(table: Table) -> Table:
    """A branch's status is its normal state, unless it speaks of service."""
    header_map = table.header_map
    for position in table.positions("normal"):
        cells = {cell for _, cell in table.filled(position)} if table.meanings[position].rank > 0 else set()
        words = [is_in_service(cell) or is_out_of_service(cell) for cell in cells]
        if any(words) and (all(words) or position != table.columns["normal"]):
            header_map = header_map.with_entry(table.layout.name, table.headers[position], "in_service")
    return table if header_map is table.header_map else replace(table, header_map=header_map)


def service_columns(table: Table) -> list[int]:
    return [*table.positions("in_service"), *table.positions("out_of_service")]


def out_of_service(rows: Rows) -> dict[int, bool]:
    """By row: True, or False where the cell is not understood."""
    table, found = rows.table, dict[int, bool]()
    for position in service_columns(table):
        yes_is_out = table.meanings[position].column.name == "out_of_service"
        for row, cell in table.filled(position):
            if (out := _is_out(cell, yes_is_out)) is None:
                message = f"{quoted(cell)} does not say whether it is in service, so the plan does not rely on it."
                rows.warn(message, "Write yes or no.", row, position)
            if out is not False:
                found[row] = found.get(row) or bool(out)
    return found


def _is_out(cell: Cell, yes_is_out: bool) -> bool | None:
    if is_out_of_service(cell):
        return True
    if is_nothing(cell) or is_in_service(cell) or str(cell).strip().casefold() in ("open", "closed"):
        return False
    try:
        return read_flag(cell) == yes_is_out
    except BadCell:
        return None


def with_service(network: Network, rows: Rows) -> Network:
    """A line that is out of service is open. So is a switch, unless the normal state supplies something through it."""
    if not (out := out_of_service(rows)):
        return network
    branches = {b: each for b, each in enumerate(network.branches) if each.origin and each.origin.row in out}
    sure = {b for b, each in branches.items() if each.origin and out[each.origin.row or 0]}
    opened = network.normal.open | {branches[b].id for b in sure if not branches[b].switch}
    if is_connectable(network):
        fed = live_nodes(network, State(opened)).sum()
        for name in (branches[b].id for b in sorted(sure) if branches[b].id not in opened):
            opened |= {name} if live_nodes(network, State(opened | {name})).sum() == fed else set()
    changed = {
        b: replace(each, switch=each.switch or "disconnector", normally_open=each.id in opened, locked=True)
        for b, each in branches.items()
        if each.switch or b in sure
    }
    for is_open, state in ((True, "open"), (False, "closed, as it supplies something")):
        if named := [each for b, each in changed.items() if b in sure and each.normally_open == is_open]:
            message = f"Out of service, never operated, and taken as {state}: {listing(each.id for each in named)}."
            remedy = "" if is_open else "If it is open, write so in the column normal."
            rows.warn(message, remedy, row_of(named[0].origin), service_columns(rows.table)[0])
    return _with_branches(network, changed)


def with_voltages_apart(network: Network, transformers: set[str], imported: bool = False) -> Network:
    """A normally open switch between two voltages is locked. An import has no transformer without an impedance."""
    odd = {
        b: branch
        for b, branch in _between_voltages(network)
        if branch.id not in transformers
        and (branch.zero_impedance if imported else not is_transformer(network, branch))
    }
    warnings = []
    for branch in odd.values():
        kvs = " to ".join(f"{network.node(end).kv:g} kV" for end in (branch.from_node, branch.to_node))
        effect = "It is never closed." if branch.normally_open else "It is taken for a transformer."
        remedy = "Correct the kv of its nodes. If it is a transformer, write yes in the column transformer."
        if not (branch.normally_open and branch.locked):
            warnings.append(Problem(f"The switch {branch.id} joins {kvs}. {effect}", remedy, branch.origin, "switch"))
    locked = {b: replace(branch, locked=True) for b, branch in odd.items() if branch.normally_open}
    return replace(_with_branches(network, locked), warnings=(*network.warnings, *warnings)) if odd else network


def switched_transformers(network: Network) -> set[str]:
    """Those that would not be known for transformers unless their row said so."""
    doubtful = (branch for _, branch in _between_voltages(network) if not is_transformer(network, branch))
    return {branch.id for branch in doubtful if not (branch.locked and branch.normally_open)}


def is_transformer(network: Network, branch: Branch) -> bool:
    """It has something that only a transformer has; or a transformer's impedance, mostly reactive and large."""
    uk = math.sqrt(3) * branch.x_ohm * (branch.max_a or 0) / (1000 * network.node(branch.to_node).kv)
    marked = branch.ratio != 1 or branch.shift_deg or branch.connection or branch.g_us or branch.b_us < 0
    return bool(marked) or (uk >= _LEAST_UK and branch.x_ohm >= 4 * branch.r_ohm)


def _between_voltages(network: Network) -> Iterator[tuple[int, Branch]]:
    ends = network.kv[network.ends]
    for b in (abs(ends[:, 0] / ends[:, 1] - 1) > _SAME_VOLTAGE).nonzero()[0].tolist():
        if network.branches[b].switch:
            yield b, network.branches[b]


def _with_branches(network: Network, changed: dict[int, Branch]) -> Network:
    return replace(network, branches=tuple(changed.get(b, branch) for b, branch in enumerate(network.branches)))
