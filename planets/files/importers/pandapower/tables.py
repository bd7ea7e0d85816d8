"""The tables in pandapower's JSON and Excel files.

pandapower's own reader imports the modules and builds the classes that a file names. This one only reads values.
"""

import json
import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from planets.errors import InputError, Origin, Problem
from planets.files import limits
from planets.files.disk import decode, read_bytes, refusal
from planets.files.importers.formats import WORKBOOK_MARKS
from planets.files.sheets.sheet import Sheet, shown
from planets.files.sheets.sources import Source, open_source

_SAVE_AGAIN = "Save the network again with pandapower.to_json."
_NOT_THE_NETWORK = ("dtypes", "parameters", "user_pf_options")
_REFERRED_TO = ("bus", "line", "trafo", "trafo3w")  # by their index
_INDEX_HEADERS = ("", "index", "unnamed:_0")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_LARGEST = 1e12


class BadValue(Exception):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem


@dataclass(frozen=True, slots=True)
class Record:
    """One row of one of pandapower's tables. Its readers raise BadValue."""

    table: str
    index: str
    values: Mapping[str, Any]
    origin: Origin
    asked: set[str] = field(default_factory=set, compare=False)  # the columns of its table that anyone has looked at

    @property
    def label(self) -> str:
        """'line 3 (Mill Lane)'."""
        name = self.text("name")
        return f"{self.table} {self.index}" + (f" ({name})" if name else "")

    def has(self, column: str) -> bool:
        self.asked.add(column)
        return _is_filled(self.values.get(column))

    def text(self, column: str) -> str:
        return _text(self.values[column]) if self.has(column) else ""

    def number(self, column: str, default: float | None = None, least: float = -_LARGEST) -> float:
        if not self.has(column) and default is not None:
            return default
        try:
            number = float(self.values[column])
        except (KeyError, TypeError, ValueError, OverflowError):
            number = math.nan
        if not least <= number <= _LARGEST:
            raise self.bad(column, f"Give a number of at least {least:g}." if number < least else "Give a number.")
        return number

    def flag(self, column: str, default: bool | None = None) -> bool:
        found = default if column not in self.values else _TRUTH.get(self.text(column).lower())
        if found is None:
            raise self.bad(column, "Give true or false.")
        return found

    def says(self, column: str, truth: bool = True) -> bool:
        """For a flag that may well be empty."""
        return _TRUTH.get(self.text(column).lower()) is truth

    def bad(self, column: str, remedy: str) -> BadValue:
        found = f"is {self.text(column)[:40]}" if self.has(column) else "is empty or NaN"
        if column not in self.values:
            return BadValue(
                Problem(f"The {self.table} table has no column {column}.", remedy, replace(self.origin, row=None))
            )
        return BadValue(Problem(f"For {self.label}, {column} {found}.", remedy, self.origin, column))


@dataclass
class Tables:
    path: Path
    parameters: Record
    options: Record  # user_pf_options, which change what its load flow makes of the tables
    records: dict[str, list[Record]] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)  # what the file holds besides tables and single values

    def __getitem__(self, table: str) -> list[Record]:
        return self.records.get(table, [])

    def characteristic(self, table: str, record: Record, step: str) -> Record:
        """The row of a tap or step table that holds for an element where it stands."""
        wanted = (record.number("id_characteristic_table"), record.number(step))
        for row in self[table]:
            if (row.number("id_characteristic"), row.number("step")) == wanted:
                return row
        raise record.bad(step, f"Give it a row in {table}.")

    def unread_columns(self, table: str) -> list[str]:
        """Those that hold something other than zero or false, in a row in service, and that nobody looked at."""
        records = [record for record in self[table] if record.values.get("in_service") is not False]
        columns = [column for column in records[0].values if column not in records[0].asked] if records else []
        return [column for column in columns if any(_is_filled(v := r.values.get(column)) and v for r in records)]

    def add(self, table: str, records: Iterable[Record]) -> None:
        asked: set[str] = set()
        self.records[table] = [replace(record, asked=asked) for record in records]
        origin = Origin(str(self.path), table)
        if len(self[table]) > limits.ROWS:
            raise InputError([Problem(f"There are more rows than the limit of {limits.ROWS:,}.", "", origin)])
        twice = [index for index, count in Counter(record.index for record in self[table]).items() if count > 1]
        if twice and table in _REFERRED_TO:
            raise InputError([Problem(f"The index {twice[0]} is used twice.", "Give each row its own.", origin)])


def read_tables(path: Path) -> Tables:
    content = read_bytes(path)
    return _read_excel(path) if content.startswith(WORKBOOK_MARKS) else _read_json(path, content)


def _read_excel(path: Path) -> Tables:
    source = open_source(path)
    given = list(_sheet_records(source.sheet("parameters"))) if "parameters" in source.visible else []
    # Older versions have a row for each parameter, and newer ones a column.
    rows = {record.index: record.values["parameter"] for record in given if "parameter" in record.values}
    parameters = rows or (given[0].values if given else {})
    tables = Tables(path, _parameters(path, parameters), _options(path, _sheet_options(source)))
    for name in filter(_describes_the_network, source.visible):
        tables.add(name, _sheet_records(source.sheet(name)))
    return tables


def _read_json(path: Path, content: bytes) -> Tables:
    found = decode(content)
    try:
        net = _unwrapped(json.loads(found.text if found else ""))
        if not isinstance(net, dict) or "bus" not in net:
            raise refusal(path, "This JSON is not a pandapower network: it has no bus table.", "Check the path.")
        parameters = _parameters(path, {name: _scalar(value) for name, value in net.items()})
        options = _unwrapped(net.get("user_pf_options")) or {}
        tables = Tables(path, parameters, _options(path, {name: _scalar(value) for name, value in options.items()}))
        for name in filter(_describes_the_network, net):
            if isinstance(net[name], dict) and net[name].get("_class") in ("DataFrame", "GeoDataFrame"):
                tables.add(name, _frame_records(_unwrapped(net[name]), Origin(str(path), name)))
            elif isinstance(net[name], dict | list) and net[name] and _scalar(net[name]) is None:
                tables.others.append(name)
    except json.JSONDecodeError as error:
        raise refusal(path, f"This is not valid JSON, or is cut short: {error}.", _SAVE_AGAIN) from error
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise refusal(
            path, "The file is damaged: its tables are not as pandapower writes them.", _SAVE_AGAIN
        ) from error
    return tables


def _describes_the_network(name: str) -> bool:
    return not (name.startswith(("res_", "_")) or name.endswith("std_types") or name in _NOT_THE_NETWORK)


def _parameters(path: Path, values: Mapping[str, Any]) -> Record:
    return Record("the", "network", {"f_hz": values.get("f_hz")}, Origin(str(path)))


def _options(path: Path, values: Mapping[str, Any]) -> Record:
    return Record("the", "options", values, Origin(str(path), "user_pf_options"))


def _sheet_options(source: Source) -> Mapping[str, Any]:
    rows = _sheet_records(source.sheet("user_pf_options")) if "user_pf_options" in source.visible else ()
    return next((row.values for row in rows), {})


def _is_filled(value: object) -> bool:
    return value is not None and value != "" and value == value


def _text(value: object) -> str:
    if type(value) is int:
        return str(value)
    text = unicodedata.normalize("NFC", shown(value if isinstance(value, float) else str(value)))
    return " ".join("".join(c if c.isprintable() else " " for c in text).split()) if not text.isprintable() else text


def _unwrapped(value: Any) -> Any:
    """pandapower wraps each object with its class's name, and often writes the object itself as JSON in a string."""
    inner = value.get("_object", value) if isinstance(value, dict) else value
    return json.loads(inner) if isinstance(inner, str) else inner


def _scalar(value: Any) -> Any:
    inner = value.get("_object") if isinstance(value, dict) else value
    return None if isinstance(inner, dict | list) else inner


def _frame_records(frame: Any, origin: Origin) -> Iterator[Record]:
    if "features" in frame:  # positions, as GeoJSON
        rows = ((each["id"], each["properties"] | {"geo": each["geometry"]}) for each in frame["features"])
    elif isinstance(frame.get("data"), list):
        columns = list(map(str, frame["columns"]))
        cells = (dict(zip(columns, row, strict=True)) for row in frame["data"])
        rows = ((index, values) for index, values in zip(frame["index"], cells, strict=True))
    else:
        indices = next(iter(frame.values()), ())
        rows = ((index, {name: column[index] for name, column in frame.items()}) for index in indices)
    return (Record(origin.sheet, _text(index), values, origin) for index, values in rows)


def _sheet_records(sheet: Sheet) -> Iterator[Record]:
    """The headers are the first row that has several values. The index is the filled column that has no header."""
    several = (number for number, cells in sheet.rows.items() if len(cells) - cells.count("") > 1)
    top = min(sheet.rows, default=0) if sheet.name in _NOT_THE_NETWORK else next(several, max(sheet.rows, default=0))
    rows = [number for number in sheet.rows if number > top]
    if not rows:
        return
    width = max(len(sheet.rows[top]), len(sheet.rows[rows[0]]))
    columns = ["_".join(shown(sheet.cell(top, k)).lower().split()) for k in range(width)]
    index = next((k for k, name in enumerate(columns) if name in _INDEX_HEADERS and sheet.cell(rows[0], k) != ""), None)
    if index is None and sheet.name in _REFERRED_TO:
        remedy = "Keep the first column, which has no header, as pandapower wrote it."
        raise InputError([Problem("The row has no index.", remedy, sheet.origin(rows[0]))])
    for number in rows:
        values = {name: sheet.cell(number, k) for k, name in enumerate(columns) if k != index}
        label = f"in row {number}" if index is None else _text(sheet.cell(number, index))
        yield Record(sheet.name, label, values, sheet.origin(number))
