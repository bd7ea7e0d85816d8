"""A user's corrections, laid over each fresh export."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from planets.errors import InputError, Origin, did_you_mean, with_one_note
from planets.files.cells.column import Column
from planets.files.cells.ids import Ids
from planets.files.cells.values import read_choice
from planets.files.disk import refusal
from planets.files.importers.account import Account, Note
from planets.files.sheets.sheet import Cell, key
from planets.files.tables.book import load_tables
from planets.files.tables.columns import BRANCHES, NODES, PROFILES
from planets.files.tables.columns.three_phase import CAPACITORS, REGULATORS
from planets.files.tables.layout import Layout
from planets.files.tables.readers.network import read_profiles
from planets.files.tables.readers.rows import Findings, Rows
from planets.files.tables.table import Table
from planets.network.model import Network
from planets.words import listing

_MOST_HINTS = 20  # each one searches all ids
_NO_SWITCH = "line"  # tells a switch that is taken away from a cell that is empty
_ACTION = Column(
    "action",
    "choice",
    "add for what the export lacks, remove for what it should not have.",
    choices={word: word for word in ("change", "add", "remove")},
    spellings={"new": "add", "delete": "remove", "amend": "change"},
)


def _amending(layout: Layout) -> Layout:
    columns = (replace(each, required=each.name == "id") for each in layout.columns if not each.read_only)
    return replace(layout, columns=(*columns, _ACTION), required=False, lenient=False)


_WHOLE = {layout.name: layout for layout in (NODES, BRANCHES, REGULATORS, CAPACITORS)}  # each is a field of Network
_TABLES = [_amending(layout) for layout in _WHOLE.values()]

_CHANGED = Note("Amended", "Changed")
_ADDED = Note("Amended", "Added")
_REMOVED = Note("Amended", "Removed")
_NEEDLESS = Note("Amended", "The export already agrees with the amendments of")
_UNMATCHED = Note("Unmatched", "These amendments match nothing in this export, and are not applied", "Correct them.")
_DOUBTS = Note("Amended", "In the amendments")


def amend(network: Network, path: Path, account: Account) -> Network:
    """Raises InputError for a bad cell. A row that matches nothing is only named in the account."""
    book = load_tables(path, [*_TABLES, PROFILES])
    tables = [_best_fit(table, network) for name, table in book.tables.items() if name in _WHOLE]
    findings = Findings(list(book.problems), list(book.warnings))
    if not book.tables and not findings.problems:
        remedy = "Give sheets named nodes and branches, each with the column id and the columns to change."
        raise refusal(path, "There is no table of amendments in it.", remedy)
    book = replace(book, tables={**{t.layout.name: t for t in tables}, **_only(book.tables, PROFILES.name)})
    elements: dict[str, dict[str, Any]] = {name: {each.id: each for each in getattr(network, name)} for name in _WHOLE}
    for name in _WHOLE:
        if rows := findings.rows(book, name):
            _Amender(rows, elements, account).run()
    profiles = dict(network.profiles)
    if rows := findings.rows(book, PROFILES.name):
        used = {name for n in elements["nodes"].values() for name in (n.profile, n.gen_profile)}
        profiles |= read_profiles(rows, used)
    if findings.problems:
        raise InputError(findings.in_order())
    account.note(_DOUBTS, *(str(each).removesuffix(".") for each in with_one_note(findings.warnings)))
    return replace(_without_loose_ends(network, elements, account), profiles=profiles)


def _only(tables: Mapping[str, Table], name: str) -> dict[str, Table]:
    return {name: tables[name]} if name in tables else {}


def _best_fit(table: Table, network: Network) -> Table:
    """Every table has an id, so one without a known name is told by its other columns, and then by its ids."""
    if key(table.sheet.name or table.sheet.path.stem) in map(key, table.layout.names) or table.missing:
        return table
    ids = {str(cell) for _, cell in table.filled(table.columns["id"])}
    return max(
        (replace(table, layout=layout) for layout in _TABLES),
        key=lambda each: (len(each.columns), len(ids & {e.id for e in getattr(network, each.layout.name)})),
    )


class _Amender:
    def __init__(self, rows: Rows, elements: Mapping[str, dict[str, Any]], account: Account) -> None:
        self._rows, self._all, self._account = rows, elements, account
        self._layout = _WHOLE[rows.table.layout.name]
        self._own, self._hints_left = elements[self._layout.name], _MOST_HINTS
        self._noun = {"branches": "branch"}.get(self._layout.name, self._layout.name[:-1])

    def run(self) -> None:
        node, branch = Ids(self._all["nodes"]).one, Ids(self._all["branches"]).one
        parsers = {"id": Ids(self._own).one, "from": node, "to": node, "node": node, "branch": branch}
        fields = self._rows.fields(parsers | {"switch": partial(_read_switch, column=BRANCHES.by_name["switch"])})
        given: dict[tuple[str, str], tuple[int, object]] = {}
        for row in self._rows.table.rows:
            values = self._rows.record(row, fields)
            if (id := values.pop("id", None)) is None:
                continue
            for name, value in values.items():
                first, earlier = given.setdefault((id, name), (row, value))
                if earlier != value:
                    self._rows.complain(f"{id} is amended in another way in row {first}.", "Keep one of the two.", row)
            if values.get("switch") == _NO_SWITCH:
                values["switch"] = None
            self._apply(row, id, values.pop("action", "change"), values)
        self._rows.finish()

    def _apply(self, row: int, id: str, action: str, values: dict[str, Any]) -> None:
        label, origin = f"{self._noun} {id}", self._rows.origin(row)
        if id not in self._own and action != "add":
            self._unmatched(label, origin, id, self._own)
        elif action == "remove":
            del self._own[id]
            self._account.note(_REMOVED, label)
        elif gone := self._missing_reference(values):
            self._unmatched(f"{label}, for want of {gone[0]}", origin, *gone)
        elif id not in self._own:
            self._add(row, id, values)
        elif (changed := replace(self._own[id], **values, origin=origin)) != self._own[id]:
            names = [each.name for each in self._layout.columns if each.field in values and not each.read_only]
            self._account.note(_CHANGED, f"{label} ({', '.join(names)})")
            self._own[id] = changed
        elif values:
            self._account.note(_NEEDLESS, label)

    def _add(self, row: int, id: str, values: dict[str, Any]) -> None:
        if lacking := [each.name for each in self._layout.columns[1:] if each.required and each.field not in values]:
            self._rows.complain(f"A new {self._noun} needs {listing(lacking)}.", "Fill that in.", row)
        elif self._layout.model:
            self._own[id] = self._layout.model(id=id, **values, origin=self._rows.origin(row))
            self._account.note(_ADDED, f"{self._noun} {id}")

    def _missing_reference(self, values: Mapping[str, Any]) -> tuple[str, Mapping[str, Any]] | None:
        tables = {"from_node": "nodes", "to_node": "nodes", "node": "nodes", "branch": "branches"}
        named = ((values[field], self._all[table]) for field, table in tables.items() if field in values)
        return next(((id, known) for id, known in named if id not in known), None)

    def _unmatched(self, what: str, origin: Origin, id: str, known: Mapping[str, Any]) -> None:
        self._hints_left -= 1
        hint = did_you_mean(id, known).strip() if self._hints_left >= 0 else ""
        self._account.note(_UNMATCHED, f"{what} (row {origin.row}{hint and '. '}{hint})")


def _read_switch(cell: Cell, column: Column) -> object:
    return read_choice(cell, column) or _NO_SWITCH


def _without_loose_ends(network: Network, elements: Mapping[str, dict[str, Any]], account: Account) -> Network:
    """What stood on a node or a branch that was removed goes with it."""
    nodes = elements["nodes"]
    branches = {id: b for id, b in elements["branches"].items() if b.from_node in nodes and b.to_node in nodes}
    account.note(_REMOVED, *(f"branch {id}" for id in elements["branches"] if id not in branches))
    equipment = {
        name: tuple(
            each
            for each in elements[name].values()
            if (not each.node or each.node in nodes) and (not each.branch or each.branch in branches)
        )
        for name in (REGULATORS.name, CAPACITORS.name)
    }
    for name, kept in equipment.items():
        account.note(_REMOVED, *(f"{name[:-1]} {each.id}" for each in elements[name].values() if each not in kept))
    return replace(
        network,
        nodes=tuple(nodes.values()),
        branches=tuple(branches.values()),
        phase_loads=tuple(each for each in network.phase_loads if each.node in nodes),
        regulators=equipment[REGULATORS.name],
        capacitors=equipment[CAPACITORS.name],
    )
