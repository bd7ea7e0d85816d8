"""The map: a table that says which layer and field of a GIS export is which column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from planets.errors import InputError, Origin, Problem, did_you_mean
from planets.files.cells.column import Column
from planets.files.importers.gis.columns import ONLY, TABLES
from planets.files.importers.gis.layers import Layer
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.book import load_tables
from planets.files.tables.headers import meaning
from planets.files.tables.layout import Layout
from planets.files.tables.readers.rows import Findings, Rows
from planets.files.units import unit_key
from planets.words import listing

BDGD = Path(__file__).with_name("bdgd.csv")

# fmt: off
MAP = Layout("map", "Which layer and field of a GIS export is which column.", (
    Column("table", "choice", "What the layer holds. Empty repeats the row above.", required=True,
           choices={name: name for name in TABLES},
           spellings={key(other): name for name, each in TABLES.items() for other in each.names}),
    Column("layer", "text", "Its name in the export. Empty repeats the row above."),
    Column("column", "text", "What the field gives.", required=True),
    Column("field", "text", "Its name in the layer. With * or ?, all that match are added up."),
    Column("default", "text", "The value where there is no field, or where it is empty."),
    Column("unit", "text", "The field's unit, such as km, ft, V, MW or ohm/mile."),
    Column("factor", "number", "Multiplies the field's values.", low=-1e9),
    Column("codes", "text", "What the field's values mean, as in 0=open; 1=closed. * stands for any other."),
    Column("note", "text", "For you; it is not read."),
), required=True)
# fmt: on


@dataclass(frozen=True)
class Assignment:
    """A row of the map. `fields` are first the names that may be there, and once resolved those that are."""

    column: Column
    fields: tuple[str, ...]
    default: Cell = ""
    factor: float = 1
    codes: Mapping[str, str] = field(default_factory=dict)
    origin: Origin | None = None


@dataclass(frozen=True)
class Reading:
    """One layer, read as one table."""

    table: str
    names: tuple[str, ...]  # that the layer may have
    assignments: list[Assignment]
    origin: Origin
    layer: Layer | None = None


def read_map(path: Path, warnings: list[Problem]) -> list[Reading]:
    book = load_tables(path, [MAP])
    findings = Findings(list(book.problems), warnings)
    rows = findings.rows(book, MAP.name)
    readings = list(_readings(rows)) if rows else []
    if rows and not findings.problems and not any(each.table in ("lines", "switches") for each in readings):
        rows.complain("The map names no layer of lines.", "Add rows with lines under table.", rows.table.header_row)
    if findings.problems:
        raise InputError(findings.in_order())
    return readings


def _readings(rows: Rows) -> list[Reading]:
    """A new table or layer starts a new reading. So does a second `only`, to read one layer in two ways."""
    fields = [how._replace(column=replace(how.column, required=False)) for how in rows.fields({"default": _as_it_is})]
    readings: list[Reading] = []
    for row in rows.table.rows:
        known_problems, given = len(rows.findings.problems), rows.record(row, fields)
        last = readings[-1] if readings else None
        table = given.get("table", last and last.table)
        names = _names(given.get("layer", "")) or (last.names if last and last.table != "settings" else ())
        if len(rows.findings.problems) > known_problems:
            continue
        if not table or not (names or table == "settings"):
            rows.complain("The row names no table or no layer.", "Fill in both.", row)
            continue
        assignment = _assignment(rows, row, table, given)
        taken = {each.column.name for each in last.assignments} if last else set()
        again = assignment and assignment.column.name in taken
        if (
            not last
            or (last.table, last.names) != (table, names)
            or (again and assignment and assignment.column is ONLY)
        ):
            readings.append(Reading(table, names, [], rows.origin(row)))
        elif again:
            _complain(rows, row, "column", f"{given['column']} is given twice for this layer.", "Keep one of the rows.")
        readings[-1].assignments.extend(filter(None, [assignment]))
    rows.finish()
    return readings


def _assignment(rows: Rows, row: int, table: str, given: Mapping[str, Cell]) -> Assignment | None:
    name, fields, unit = (shown(given.get(each, "")) for each in ("column", "field", "unit"))
    if not fields and "default" not in given:
        return None
    found = meaning(name, TABLES[table])
    if not found or not found.unit_fits:
        known = TABLES[table].by_name
        remedy = f"{did_you_mean(name, known)}It has {listing(known, len(known))}."
        _complain(rows, row, "column", f"The table {table} has no column {name or 'without a name'}.", remedy)
        return None
    column = found.column
    if unit and unit_key(unit) not in column.units:
        remedy = f"Write one of {listing(column.units, 12)}." if column.units else "Empty the cell, or use factor."
        _complain(rows, row, "unit", f"{column.name} cannot be read in {unit[:40]}.", remedy)
    pairs = [piece.partition("=") for piece in _names(shown(given.get("codes", "")))]
    if column is ONLY and not pairs:
        _complain(rows, row, "codes", "No value is given for only.", "List the values to keep, as in F1; F2.")
    elif column is not ONLY and any(not sign or "=" in meant for _, sign, meant in pairs):
        _complain(rows, row, "codes", "The codes are not understood.", "Write them as in 0=open; 1=closed.")
    factor = column.units.get(unit_key(unit), found.factor) * float(given.get("factor", 1))  # type: ignore[arg-type]
    codes = {code.strip().casefold(): meant.strip() for code, _, meant in pairs}
    return Assignment(column, _names(fields), given.get("default", ""), factor, codes, rows.origin(row))


def _as_it_is(cell: Cell) -> Cell:
    return cell


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split(r"[;\n]", text))))


def _complain(rows: Rows, row: int, column: str, message: str, remedy: str) -> None:
    rows.complain(message, remedy, row, rows.table.columns.get(column))


def resolve(readings: Sequence[Reading], layers: Sequence[Layer], problems: list[Problem]) -> Iterator[Reading]:
    """With the layers and fields that the export has. What it lacks is added to `problems`, and left out."""
    for reading in readings:
        if reading.table == "settings":
            yield reading
            continue
        found = next(filter(None, ([each for each in layers if _matches(each.name, n)] for n in reading.names)), [])
        if not found:
            names = [layer.name for layer in layers]
            remedy = f"{did_you_mean(reading.names[0], names)}The export has {listing(names, 20)}."
            problems.append(Problem(f"There is no layer {reading.names[0]}.", remedy, reading.origin, "layer"))
        for layer in found:
            assignments = [_resolved(each, layer, problems) for each in reading.assignments]
            yield replace(reading, layer=layer, assignments=[a for a in assignments if a.fields or a.default != ""])


def _resolved(assignment: Assignment, layer: Layer, problems: list[Problem]) -> Assignment:
    """A shapefile cuts the names of fields to ten letters."""
    wanted = [*assignment.fields, *(name[:10] for name in assignment.fields if layer.path.suffix.lower() == ".shp")]
    found = next(filter(None, (tuple(f for f in layer.fields if _matches(f, name)) for name in wanted)), ())
    if wanted and not found and layer.size:
        remedy = f"{did_you_mean(wanted[0], layer.fields)}It has {listing(layer.fields, 30) or 'none'}."
        problems.append(Problem(f"Layer {layer.name} has no field {wanted[0]}.", remedy, assignment.origin, "field"))
    elif len(found) > 1 and not assignment.column.numeric:
        message = f"Only numbers can be added up, and {wanted[0]} matches {listing(found)}."
        problems.append(Problem(message, "Name one field.", assignment.origin, "field"))
    return replace(assignment, fields=found)


def _matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))
