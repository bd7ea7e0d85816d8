"""A network from its tables."""

from dataclasses import replace
from typing import Any

from planets.errors import Origin, Problem
from planets.files import limits
from planets.files.cells.ids import Ids
from planets.files.tables.book import Book
from planets.files.tables.columns import EQUIPMENT_TABLES
from planets.files.tables.readers.factors import factor_columns, factor_field
from planets.files.tables.readers.rows import Findings, Rows
from planets.files.tables.readers.service import (
    service_columns,
    with_service,
    with_status_understood,
    with_voltages_apart,
)
from planets.files.tables.table import Table
from planets.network.model import Branch, Network, Node
from planets.network.validation import is_connectable, network_problems

_UNKNOWN = (1.0,) * limits.SLOTS  # stands in for a profile that cannot be read


def network_from(book: Book, findings: Findings) -> Network | None:
    """As much of the network as can be read, with stand-ins for bad cells; None if a whole table is unusable."""
    own = Findings(list(book.problems), list(book.warnings))
    if table := book.tables.get("branches"):
        book = book.with_table(with_status_understood(table))
    node_rows, branch_rows, profile_rows = (own.rows(book, name) for name in ("nodes", "branches", "profiles"))
    names = factor_columns(profile_rows) if profile_rows else {}
    nodes = node_rows.elements(Node, dict.fromkeys(("profile", "gen_profile"), Ids(names).one)) if node_rows else ()
    ends = dict.fromkeys(("from", "to"), Ids(node.id for node in nodes).one)
    branches = branch_rows.elements(Branch, ends, service_columns(branch_rows.table)) if branch_rows else ()
    used = {name for node in nodes for name in (node.profile, node.gen_profile) if name}
    if profile_rows:
        profiles = read_profiles(profile_rows, used, names)
    else:
        profiles = dict.fromkeys(used, _UNKNOWN) if "profiles" in {*book.tables, *book.unreadable} else {}
    profiles |= dict.fromkeys(sorted(used - profiles.keys()), ())  # on the clock, the forecast gives their factors

    network = Network(nodes, branches, profiles, book.name)
    references = {"node": ends["from"], "branch": Ids(branch.id for branch in branches).one}
    equipment: dict[str, Any] = {
        layout.name: rows.elements(layout.model, references)
        for layout in EQUIPMENT_TABLES
        if layout.model and (rows := own.rows(book, layout.name))
    }
    network = with_service(network, branch_rows) if branch_rows else network
    transformers = _marked_transformers(branch_rows, branches) if branch_rows else set()
    network = replace(network, warnings=tuple(own.warnings), **equipment)
    if not own.problems and is_connectable(network):
        network = with_voltages_apart(network, transformers)
    if node_rows and not node_rows.table.rows:
        node_rows.complain("The table has no nodes.", "Add a row for each node.", node_rows.table.header_row)
    elif node_rows:
        problems = network_problems(network)
        if nodes and not is_connectable(network):
            network = _connectable(network)
            problems += [problem for problem in network_problems(network) if problem.column == "normal"]
        own.add_consequences(_first_causes(problems, own, book), book)
    findings.problems += own.problems
    return network if nodes and branch_rows else None


def _marked_transformers(rows: Rows, branches: tuple[Branch, ...]) -> set[str]:
    if (position := rows.table.columns.get("transformer")) is None:
        return set()
    how = rows.field(rows.table.layout.by_name["transformer"], position)
    marked = {rows.origin(row) for row in rows.table.rows if rows.value(row, how)}
    return {branch.id for branch in branches if branch.origin in marked}


def _connectable(network: Network) -> Network:
    """A stand-in with no id twice and no loose end, so that its loops and work areas can be checked in the same run."""
    nodes, branches = {node.id: node for node in reversed(network.nodes)}, dict[str, Branch]()
    for number, branch in enumerate(network.branches):
        start, end = (each if each in nodes else f"\n{number}" for each in (branch.from_node, branch.to_node))
        nodes |= {loose: Node(loose, 1) for loose in (start, end) if loose not in nodes}
        name = f"{branch.id} (row {(branch.origin or Origin()).row})" if branch.id in branches else branch.id
        branches[name] = replace(branch, id=name, from_node=start, to_node=end)
    return replace(network, nodes=tuple(nodes.values()), branches=tuple(branches.values()))


def _first_causes(problems: list[Problem], own: Findings, book: Book) -> list[Problem]:
    """Leaves out what only follows from a stand-in, or from a node whose id could not be read."""
    nodes, branches = book.tables["nodes"], book.tables.get("branches")
    taken_as_open = {p.origin for p in own.problems if branches and _is_at(p, branches, "normal")}
    nameless = any(_is_at(problem, nodes, "id") for problem in own.problems)
    return [
        problem
        for problem in problems
        if not (problem.column == "switch" and problem.origin in taken_as_open)
        and not (nameless and problem.column in ("from", "to", "source"))
    ]


def _is_at(problem: Problem, table: Table, column: str) -> bool:
    here = problem.origin is not None and problem.origin == table.sheet.origin(problem.origin.row)
    return here and column in table.columns and problem.column == table.label(table.columns[column])


def read_profiles(rows: Rows, used: set[str], names: dict[str, int] | None = None) -> dict[str, tuple[float, ...]]:
    """A column that no node names, and that is not all factors, is not read."""
    names = factor_columns(rows) if names is None else names
    order, profiles = list((rows.numbered() or {}).values()), {}
    if not order and rows.table.rows:
        return dict.fromkeys(names, _UNKNOWN)
    for name, position in names.items():
        how = factor_field(rows, position)
        values = [how.read(rows.table.rows[row][position]) for row in order]
        while values and values[-1] is None:
            values.pop()
        if name in used or (values and all(isinstance(value, float) for value in values)):
            profiles[name] = tuple(rows.value(row, how) for row in order[: len(values)])
    rows.finish(names[name] for name in profiles)
    return profiles
