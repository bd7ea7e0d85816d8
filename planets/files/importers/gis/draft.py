"""A first map for an export, from the names of its layers and fields, for the user to correct."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from planets.files.cells.column import Column
from planets.files.importers.account import Account
from planets.files.importers.gis.columns import ONLY, TABLES
from planets.files.importers.gis.layer_map import BDGD, MAP, Reading, read_map, resolve
from planets.files.importers.gis.layers import Layer, open_layers
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.headers import meaning
from planets.files.tables.layout import Layout
from planets.files.tables.template import Grid

_EXAMPLES = 8
_FIELDS = Layout(
    "fields",
    "",
    (
        Column("in layer", "text", "Every layer of the export. This sheet is for you: it is not read."),
        Column("has field", "text", "Each of its fields."),
        Column("examples", "text", "Some of that field's values."),
    ),
)


def draft_map(path: Path) -> list[Grid]:
    with open_layers(path, Account()) as layers:
        bdgd = list(resolve(read_map(BDGD, []), layers, []))
        if any(reading.table == "lines" for reading in bdgd):
            rows = [row for reading in bdgd for row in _rows_of(reading)]
        else:
            rows = [row for layer in layers if (table := _table_of(layer)) for row in _guesses(layer, TABLES[table])]
        rows.append(["settings", "", "snap_m", "", 0.5, "", "", "", TABLES["settings"].columns[0].note])
        return [Grid(MAP, list(MAP.by_name), rows), Grid(_FIELDS, list(_FIELDS.by_name), list(_fields(layers)))]


def _rows_of(reading: Reading) -> Iterator[list[Cell]]:
    for each in reading.assignments:
        codes = "; ".join(f"{code}={meant}" for code, meant in each.codes.items())
        field = each.fields[0] if len(each.fields) == 1 else each.fields and f"{each.fields[0][:-2]}??"
        factor: Cell = each.factor if each.factor != 1 else ""
        name = reading.layer.name if reading.layer else ""
        yield [reading.table, name, each.column.name, field or "", each.default, "", factor, codes, each.column.note]


def _table_of(layer: Layer) -> str | None:
    """By its name; failing that, what is drawn as lines is lines."""
    words = {key(layer.name), *map(key, re.split(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", layer.name))} - {""}
    drawn_as_lines = "Line" in layer.geometry
    for name in ("switches", "lines") if drawn_as_lines else (each for each in TABLES if each != "settings"):
        names = {key(each).removesuffix(ending) for each in TABLES[name].names for ending in ("", "s", "es")}
        if words & names and not (name == "lines" and "Point" in layer.geometry):
            return name
    return "lines" if drawn_as_lines else None


def _guesses(layer: Layer, table: Layout) -> Iterator[list[Cell]]:
    """A row for every column, so that the user sees what can be given."""
    meanings = [(found, field) for field in layer.fields if (found := meaning(field, table)) and found.unit_fits]
    for column in table.columns:
        matches = sorted((each.rank, field, each.unit) for each, field in meanings if each.column is column)
        near = [(0, field, "") for field in layer.fields if key(field) in map(key, column.near.split(", "))]
        _, field, unit = next(iter(matches + near * (column.name == "switch" and table.name != "lines")), (0, "", ""))
        yield [table.name, layer.name, column.name, "" if column is ONLY else field, "", unit, "", "", column.note]


def _fields(layers: Sequence[Layer]) -> Iterator[list[Cell]]:
    for layer in layers:
        yield [layer.name, "", f"{layer.size:,} features; {layer.geometry or 'no geometry'}"]
        for name, values in layer.read(layer.fields).fields.items():
            texts = (shown(each if isinstance(each, float) else str(each)) for each in values[:5000].tolist())
            some = [text[:30] for text in dict.fromkeys(texts) if text not in ("", "None", "nan")]
            yield [layer.name, name, "; ".join(some[:_EXAMPLES]) + "; ..." * (len(some) > _EXAMPLES)]
