"""The layers of a GIS export: GeoPackage, shapefiles, GeoJSON or a file geodatabase, and CSV tables with them."""

import json
import re
import shutil
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from planets.errors import InputError
from planets.files.disk import decode, read_bytes, refusal
from planets.files.importers.account import Account, left_out
from planets.files.importers.formats import GEOJSON_MARK
from planets.files.importers.members import Member, members
from planets.files.sheets.sheet import shown
from planets.files.sheets.sources import open_source

FEATURES = 1_000_000  # of one layer
GEOJSON_BYTES = 100_000_000

_LESS = "Export only the part of the network that you plan on."
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".xml")
_NOT_GIS = left_out("being no GIS file")


class Contents(NamedTuple):
    fields: dict[str, NDArray[Any]]
    shapes: NDArray[Any]  # a shapely geometry, or None, for each feature


@dataclass(frozen=True)
class Layer:
    name: str
    path: Path  # as the user knows it
    fields: tuple[str, ...]
    size: int
    crs: str  # an EPSG code or well-known text
    geometry: str  # such as Point or MultiLineString; empty for a plain table
    _read: Callable[[Sequence[str]], Contents]

    def read(self, fields: Sequence[str]) -> Contents:
        if self.size > FEATURES:
            raise refusal(self.path, f"Layer {self.name} has more features than the limit of {FEATURES:,}.", _LESS)
        with _explained(self.path):
            return self._read(fields)


@contextmanager
def open_layers(path: Path, account: Account) -> Iterator[list[Layer]]:
    """What lies in a zip is unpacked to a temporary folder, for as long as the layers are in use."""
    files = _with_neighbours(path)
    with TemporaryDirectory() as folder:
        local = {file: _on_disk(file, Path(folder), files) for file in files}
        layers: list[Layer] = []
        for file in files:
            with _explained(file.path):
                found = list(_layers(file, local[file], files))
            layers += found
            if not found and file.suffix not in _SHAPEFILE_PARTS and file.path.parent.suffix.lower() != ".gdb":
                account.note(_NOT_GIS, file.path.name)
        if not layers:
            raise refusal(path, "There is no GIS layer in it.", "Give a GeoPackage, shapefiles or GeoJSON.")
        yield layers


def _with_neighbours(path: Path) -> list[Member]:
    """A shapefile or a GeoJSON file is one layer, so its neighbours of the same kind come with it."""
    kinds = next((each for each in ((".shp", ".dbf"), (".geojson",)) if path.suffix.lower() in each), ())
    if not kinds or not path.is_file():
        return members(path)
    beside = (file for file in sorted(path.parent.iterdir()) if file.suffix.lower() in kinds and file.is_file())
    return [member for file in beside if not file.name.startswith(".") for member in members(file)]


def _on_disk(file: Member, folder: Path, files: list[Member]) -> Path:
    if file.path.is_file():
        return file.path
    first = next(k for k, other in enumerate(files) if other.path.parent == file.path.parent)
    ending = ".gdb" if file.path.parent.suffix.lower() == ".gdb" else ""
    copy = folder / f"{first}{ending}" / re.sub(r"[^\w.]", lambda found: f"%{ord(found[0]):x}", file.path.name)
    with file.open() as packed:
        copy.parent.mkdir(exist_ok=True)
        with copy.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
    return copy


def _layers(file: Member, local: Path, files: list[Member]) -> Iterator[Layer]:
    """GDAL goes by content, and some of its formats fetch other files, so it gets only what starts as it should."""
    if file.head.startswith(b"SQLite format 3\0") and file.head[68:70] == b"GP":
        yield from _gdal_layers(file.path, local)
    elif file.suffix == ".shp" and file.head.startswith(b"\0\0\x27\x0a"):
        beside = {other.name.lower() for other in local.parent.iterdir()}
        if missing := [part for part in (".shx", ".dbf") if f"{local.stem.lower()}{part}" not in beside]:
            raise refusal(file.path, f"Its {missing[0]} file is missing.", "Keep all parts of a shapefile together.")
        yield from _gdal_layers(file.path, local, file.path.stem)
    elif file.suffix == ".dbf" and file.head[:1] in b"\x03\x04\x30\x31\x83\x8b":
        if not any(other.suffix == ".shp" and other.path.stem == file.path.stem for other in files):
            yield from _gdal_layers(file.path, local, file.path.stem)
    elif file.path.name.lower() == "a00000001.gdbtable" and local.parent.suffix.lower() == ".gdb":
        yield from _gdal_layers(file.path.parent, local.parent)
    elif file.suffix == ".geojson" or re.search(GEOJSON_MARK, file.head):
        yield _geojson_layer(file, local)
    elif file.suffix == ".csv" and not file.path.stem.lower().endswith("map") and file.size:
        yield _table_layer(file.path, local)
    elif file.suffix in (".gpkg", ".shp"):
        raise _damaged(file.path)


def _gdal_layers(path: Path, local: Path, name: str = "") -> Iterator[Layer]:
    for own_name, geometry in pyogrio.list_layers(local.resolve()):
        info = pyogrio.read_info(local.resolve(), layer=own_name, force_feature_count=True)
        read = partial(_read_gdal, local.resolve(), own_name, info["features"])
        yield Layer(
            name or own_name, path, tuple(info["fields"]), info["features"], info["crs"] or "", geometry or "", read
        )


def _read_gdal(local: Path, name: str, size: int, fields: Sequence[str]) -> Contents:
    read = partial(pyogrio.raw.read, local, layer=name, columns=list(fields), force_2d=True, return_fids=True)
    try:
        meta, numbers, shapes, values = read(datetime_as_string=True)
    except UnicodeDecodeError:  # a shapefile whose .cpg says UTF-8 without it being so
        meta, numbers, shapes, values = read(datetime_as_string=True, encoding="cp1252")
    if len(numbers) < size and local.suffix.lower() not in (".shp", ".dbf"):  # those count their deleted rows too
        raise ValueError("features are missing")
    geometries = np.full(len(numbers), None) if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    return Contents(dict(zip(meta["fields"], values, strict=True)), geometries)


def _geojson_layer(file: Member, local: Path) -> Layer:
    """Read without GDAL, which would follow a link to a coordinate system."""
    if file.size > GEOJSON_BYTES:
        message = f"The file is larger than the limit of {GEOJSON_BYTES // 10**6} MB for GeoJSON."
        raise refusal(file.path, message, "Save it as a GeoPackage.")
    try:
        whole = json.loads(text.text if (text := decode(read_bytes(local))) else "")
    except json.JSONDecodeError as error:
        message = f"The GeoJSON is damaged or cut short in line {error.lineno:,}."
        raise refusal(file.path, message, "Export or copy it again.") from error
    features = whole["features"]
    rows = [({"id": each["id"]} if "id" in each else {}) | (each.get("properties") or {}) for each in features]
    drawn = (each.get("geometry") and json.dumps(each["geometry"]) for each in features)
    shapes = shapely.from_geojson(np.array([each or None for each in drawn], dtype=object), on_invalid="ignore")
    code = re.search(r"EPSG:+(\d{4,6})", json.dumps(whole.get("crs")))
    kinds = {shape.geom_type for shape in shapes if shape is not None}
    return _in_memory(file.path, rows, shapes, f"EPSG:{code[1]}" if code else "", " and ".join(sorted(kinds)))


def _table_layer(path: Path, local: Path) -> Layer:
    source = open_source(local)
    header, *body = list(source.sheet(next(iter(source.visible))).rows.values()) or [[]]
    rows = [dict(zip(map(shown, header), cells, strict=False)) for cells in body]
    return _in_memory(path, rows, np.full(len(rows), None), "", "")


def _in_memory(path: Path, rows: list[dict[str, Any]], shapes: NDArray[Any], crs: str, geometry: str) -> Layer:
    def read(fields: Sequence[str]) -> Contents:
        return Contents({name: np.fromiter((row.get(name) for row in rows), object) for name in fields}, shapes)

    names = tuple(dict.fromkeys(name for row in rows for name in row))
    return Layer(path.stem, path, names, len(rows), crs, geometry, read)


def _damaged(path: Path) -> InputError:
    return refusal(path, "The file is damaged, cut short, or not what its name says.", "Export or copy it again.")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, of versions and of measured coordinates
            yield
    except (RuntimeError, ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise _damaged(path) from error
