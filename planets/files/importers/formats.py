"""Every foreign format that is known: how it is recognised, and who reads it or what to export instead."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

from planets.files.disk import refusal
from planets.files.importers.account import Import
from planets.files.importers.members import Member, members
from planets.files.sheets.sources import open_source
from planets.files.tables.book import load_tables
from planets.files.tables.columns import NETWORK_TABLES

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
GEOJSON_MARK = rb'^[\s\xef\xbb\xbf]*\{(?s:.*)"type"\s*:\s*"Feature(Collection)?"'


@dataclass(frozen=True)
class Format:
    """Known by a `mark` near the start of a file, by a file's ending, or by the names of a workbook's sheets."""

    name: str
    suffixes: str = ""
    mark: bytes = b""
    sheets: Callable[[set[str]], bool] = lambda names: False
    reader: str = ""  # `module:function` below this package: from a path to an Import. It is loaded late
    instead: str = ""  # for a format that is not read
    one_file: bool = False  # never looked for in a folder or a zip
    extra: str = ""  # that installs what it `needs`
    needs: tuple[str, ...] = ()

    def read(self, path: Path, *options: str) -> Import:
        if not self.reader:
            raise refusal(path, f"This is {self.name}, which is not read.", self.instead)
        self.require(path)
        imported: Import = resolve_name(f"{__package__}.{self.reader}")(path, *options)
        return imported

    def require(self, path: Path) -> None:
        if not all(map(find_spec, self.needs)):
            message = f"Reading {self.name} needs the extra '{self.extra}', which is not installed."
            raise refusal(path, message, f'Run: pip install "planets-planner[{self.extra}]"')


GIS = Format(
    "GIS layers",
    ".gpkg .shp .geojson .gdbtable",
    rb"^SQLite format 3\x00(?s:.{52})GP|" + GEOJSON_MARK,
    reader="gis.importer:read_gis",
    extra="gis",
    needs=("pyogrio", "shapely"),
)

# Where marks or endings overlap, the first format wins.
FORMATS = (
    Format(
        "CIM",
        mark=rb"""xmlns(:cim\s*=|(:\w+)?\s*=\s*["']https?://(iec\.ch/TC57|cim\.ucaiug\.io))""",
        reader="cim.importer:read_cim",
    ),
    Format(
        "OpenDSS",
        ".dss",
        rb"""(?im)^\s*new\s+(object\s*=\s*)?["']?circuit\.""",
        reader="opendss.process:read_opendss",
        extra="opendss",
        needs=("opendssdirect",),
    ),
    GIS,
    Format(
        "a PowerFactory file (DGS or project)",
        ".dgs .pfd .dz",
        rb'(?m)^\W{0,3}\$\$(General|Elm\w+);|<ElmTerm\b|"ElmTerm"\s*:',
        lambda names: "ElmTerm" in names,
        instead="In PowerFactory, export the grid as CGMES 2.4.15 or 3.0, with the EQ, TP, SSH and SV profiles.",
    ),
    Format(
        "a CYME file",
        ".sxst .xst",
        rb"(?im)^CYM(E|DIST)_?VERSION\s*=|^FORMAT_(SECTION|NODE|FEEDER)\s*=|<Cyme\b",
        instead="Export the feeders as CIM, or convert them to OpenDSS, or give the GIS layers that they come from.",
    ),
    Format(
        "a database, as Synergi and CYME keep them",
        ".mdb .accdb",
        rb"^\x00\x01\x00\x00Standard (Jet|ACE) DB",
        lambda names: "InstSection" in names,
        instead="Export the feeders as CIM, or convert them to OpenDSS, or give the GIS layers that they come from.",
    ),
    Format("a PSS/E, SINCAL or NEPLAN file", ".raw .rawx .sav .sin .nepprj", instead="Export the network as CGMES."),
    Format("a drawing or a map", ".kml .kmz .dxf .dwg .qgz .qgs .mif", instead="Export its layers as a GeoPackage."),
    Format("a GridLAB-D model", ".glm", instead="Give the OpenDSS or CIM model of the same feeders."),
    Format(
        "a pickle",
        ".p .pkl .pickle",
        instead="It could run code when opened. Save the network with pandapower.to_json.",
        one_file=True,
    ),
    Format("a binary MATLAB file", ".mat", instead="Save it as a .m file, with MATPOWER's savecase.", one_file=True),
    Format(
        "pandapower",
        ".json",
        rb"""^[\s\xef\xbb\xbf]*\{\s*["']""",
        lambda names: "bus" in names and not names.isdisjoint(("ext_grid", "dtypes")),
        "pandapower.importer:read_pandapower",
        one_file=True,
    ),
    Format(
        "MATPOWER",
        ".m",
        rb"(?m)^\s*(function\s+\w+\s*=|mpc\.baseMVA\s*=)",
        reader="matpower.importer:read_matpower",
        one_file=True,
    ),
)


def recognise(path: Path) -> Format | None:
    """None for our own tables, and for what is not known. A folder with our tables is ours, whatever else it holds."""
    if path.is_dir() and any(path.glob("*.[cCtT][sSxX][vVtT]")):
        book = load_tables(path, NETWORK_TABLES)
        if {"nodes", "branches"} <= book.tables.keys() or (path / "nodes.csv").exists():
            return None
    files = members(path)
    if [file.path for file in files] != [path]:
        # Beside a model that can be read, there may lie the one that it was exported from.
        candidates = sorted((each for each in FORMATS if not each.one_file), key=lambda each: not each.reader)
        return next((each for each in candidates if any(_has_mark(f, each) or _ends(f, each) for f in files)), None)
    if files[0].head.startswith(WORKBOOK_MARKS):
        names = set(open_source(path).visible)
        return next((each for each in FORMATS if each.sheets(names)), None)
    by_content = (each for each in FORMATS if _has_mark(files[0], each))
    return next(by_content, None) or next((each for each in FORMATS if _ends(files[0], each)), None)


def _has_mark(file: Member, known: Format) -> bool:
    return bool(known.mark and re.search(known.mark, file.head))


def _ends(file: Member, known: Format) -> bool:
    return file.suffix in known.suffixes.split()
