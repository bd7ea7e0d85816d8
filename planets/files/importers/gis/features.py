"""The features of each table, with their values in our columns and units, and their shapes in metres."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from planets.errors import InputError, Origin, Problem
from planets.files.cells.values import BadCell, Notation, is_nothing, quoted, read_choice, read_flag, read_number
from planets.files.importers.account import Account, guessed, left_out, not_read
from planets.files.importers.gis.columns import ONLY
from planets.files.importers.gis.layer_map import Assignment, Reading
from planets.files.importers.gis.layers import Contents, Layer
from planets.files.importers.gis.plane import Plane
from planets.files.importers.ids import as_id
from planets.files.sheets.sheet import Cell, shown
from planets.network.model import Complexes
from planets.words import counted, listing

_MOST_BAD = 5  # values of one field
_NOWHERE: Complexes = np.zeros(0, dtype=complex)

_UNMAPPED = not_read("Layers", "The map does not name them.")
_UNSELECTED = left_out("being selected by no row of the map with only")
_UNUSED_FIELDS = not_read("Fields")
_IN_PARTS = guessed("These lines are drawn in parts that do not meet. Each is taken as one line, from first to last")


@dataclass(eq=False, slots=True)
class Feature:
    """`values` has the columns that are not empty. `shape` has no point, one, or those of a line."""

    layer: Layer
    number: int
    values: dict[str, Any]
    shape: Complexes

    @property
    def id(self) -> str:
        return self.values.get("id") or as_id(f"{self.layer.name} {self.number}")

    @property
    def label(self) -> str:
        return f"{self.layer.name} {self.values.get('id') or f'feature {self.number}'}"

    @property
    def origin(self) -> Origin:
        return Origin(str(self.layer.path))

    @property
    def in_service(self) -> bool:
        return bool(self.values.get("in_service", True))

    def get(self, column: str, default: Any = None) -> Any:
        return self.values.get(column, default)


@dataclass
class Features:
    tables: dict[str, list[Feature]] = field(default_factory=lambda: defaultdict(list))
    plane: Plane = field(default_factory=Plane)
    snap_m: float = 0.5


def read_features(readings: Sequence[Reading], layers: Sequence[Layer], account: Account) -> Features:
    found, problems = Features(), list[Problem]()
    for setting in (each for reading in readings if reading.table == "settings" for each in reading.assignments):
        found.snap_m = _default(setting, problems) or found.snap_m
    used = [layer for layer in layers if any(reading.layer is layer for reading in readings)]
    account.note(_UNMAPPED, *(layer.name for layer in layers if layer not in used and layer.size))
    for layer in used:
        _read_layer(layer, [each for each in readings if each.layer is layer], found, account, problems)
    if problems:
        raise InputError(dict.fromkeys(problems))
    drawn = [each for table in found.tables.values() for each in table if len(each.shape)]
    found.plane = Plane.of(used, np.array([each.shape[0] for each in drawn]))
    for each in drawn:
        each.shape = found.plane.metres(each.shape)
    return found


def _read_layer(layer: Layer, own: list[Reading], found: Features, account: Account, problems: list[Problem]) -> None:
    named = dict.fromkeys(name for reading in own for each in reading.assignments for name in each.fields)
    account.note(_UNUSED_FIELDS, *(f"{layer.name}.{name}" for name in layer.fields if name not in named))
    contents = layer.read(list(named))
    taken = np.zeros(len(contents.shapes), dtype=bool)
    for reading in own:
        rows = _selected(reading, contents)
        taken[rows] = True
        features = [Feature(layer, row + 1, {}, _NOWHERE) for row in rows.tolist()]
        for each in sorted(reading.assignments, key=lambda each: each.column.name != "id"):
            if each.column is not ONLY:
                _fill(features, each, [contents.fields[name][rows] for name in each.fields], problems)
        _draw(features, contents.shapes[rows], account)
        found.tables[reading.table] += features
        account.read[f"{reading.table} ({layer.name})"] += len(features)
    if not taken.all():
        account.note(_UNSELECTED, f"{counted(int((~taken).sum()), 'feature')} of {layer.name}")


def _selected(reading: Reading, contents: Contents) -> NDArray[np.intp]:
    keep = np.ones(len(contents.shapes), dtype=bool)
    for each in (each for each in reading.assignments if each.column is ONLY and each.fields):
        keep &= [shown(_cell(value)).casefold() in each.codes for value in contents.fields[each.fields[0]].tolist()]
    return np.flatnonzero(keep)


def _fill(features: list[Feature], how: Assignment, fields: list[NDArray[Any]], problems: list[Problem]) -> None:
    name, default = how.column.name, _default(how, problems)
    if len(fields) > 1 and not how.codes and all(each.dtype.kind in "fiu" for each in fields):
        fields = [np.nansum(fields, axis=0)]
    bad: dict[BadCell, list[Feature]] = defaultdict(list)
    for values in fields:
        cells = [_cell(value) for value in values.tolist()]
        read = _reader(how, Notation.of(cell for cell in set(cells) if how.column.numeric and isinstance(cell, str)))
        for feature, value in zip(features, map(read, cells), strict=True):
            if isinstance(value, BadCell):
                bad[value].append(feature)
            elif value is not None:
                feature.values[name] = feature.values[name] + value if name in feature.values else value
    for feature in features if default is not None else ():
        feature.values.setdefault(name, default)
    for error, where in list(bad.items())[:_MOST_BAD]:
        names = listing((each.get("id") or f"feature {each.number}" for each in where), 3)
        message = f"In layer {where[0].layer.name}, field {listing(how.fields, 2)} of {names}: {error.message}"
        remedy = f"It is read as {name}. Correct it, or give its meaning under codes in the map."
        words = listing(filter(None, how.column.choices)) if name in ("switch", "normal") else ""
        problems.append(Problem(message, f"{remedy} {words and f'Known are {words}.'}", where[0].origin))


def _reader(how: Assignment, notation: Notation) -> Callable[[Cell], Any]:
    @cache
    def read(cell: Cell) -> Any:
        code = shown(cell).casefold()
        try:
            return _value(how.codes.get(code, how.codes.get("*", cell) if code else cell), how, notation, how.factor)
        except BadCell as error:
            return error

    return read


def _default(how: Assignment, problems: list[Problem]) -> Any:
    try:
        return _value(how.default, how, Notation(), 1)
    except BadCell as error:
        problems.append(Problem(error.message, error.remedy, how.origin, "default"))
        return None


def _value(cell: Cell, how: Assignment, notation: Notation, factor: float) -> Any:
    """None for what is empty. A GIS also writes 0 for a rating or a voltage that it does not know."""
    column = how.column
    if not shown(cell) or shown(cell).casefold() in ("null", "<null>"):
        return None
    if column.kind in ("id", "reference", "text"):
        return as_id(shown(cell)) or None
    if is_nothing(cell) or (shown(cell) == "0" and (column.above_low or column.low > 0 or column.name == "phases")):
        return None
    if column.numeric:
        return read_number(cell, column, notation, factor)
    try:
        return read_flag(cell) if column.kind == "flag" else read_choice(cell, column)
    except BadCell as error:
        raise BadCell(f"{quoted(cell)} is not understood.", error.remedy) from None


def _cell(value: object) -> Cell:
    """A whole number stays text, as a long id would lose digits."""
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    return "" if value is None else str(value)


def _draw(features: list[Feature], shapes: NDArray[Any], account: Account) -> None:
    """A polygon, or a group of points, stands at its centre."""
    is_line = shapely.get_dimensions(shapes) == 1
    shapes = np.where(is_line, shapes, shapely.centroid(shapes))
    in_parts = is_line & (shapely.get_num_geometries(shapes) > 1)
    shapes[in_parts] = shapely.line_merge(shapes[in_parts])
    account.note(_IN_PARTS, *(features[k].label for k in np.flatnonzero(shapely.get_num_geometries(shapes) > 1)))
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    sound = (abs(xy) < 1e9).all(axis=1)
    points, starts = xy[sound] @ [1, 1j], np.searchsorted(owner[sound], np.arange(len(features) + 1)).tolist()
    for feature, start, end in zip(features, starts, starts[1:], strict=False):
        if end > start and points[start:end].any():  # what has no position is put at 0, 0
            feature.shape = points[start:end]
