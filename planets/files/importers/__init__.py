"""Networks in other programs' files. They are read as data: nothing in them is ever imported or run."""

import re
from pathlib import Path

from planets.errors import InputError
from planets.files.disk import refusal
from planets.files.importers.matpower import read_matpower
from planets.files.importers.pandapower_files import is_pandapower_workbook, read_excel, read_json
from planets.files.importers.pandapower_net import network_from_pandapower
from planets.files.sheets.sources import open_source
from planets.network.model import Network

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(rb"""[\s\xef\xbb\xbf]*\{\s*["']""")
_MATPOWER = re.compile(rb"^\s*(function\s+\w+\s*=|mpc\.baseMVA\s*=)", re.MULTILINE)
_PICKLE = ("A pickle can run code when it is opened, so it is not read.", "Save the network with pandapower.to_json.")
_NOT_READ = {
    **dict.fromkeys((".p", ".pkl", ".pickle"), _PICKLE),
    ".mat": ("MATLAB's binary files are not read.", "Save the case as a .m file, with MATPOWER's savecase."),
}


def is_foreign(path: Path) -> bool:
    """Whether a file is another program's. Whatever is missing or damaged is left for the table reader to explain."""
    try:
        return _format(path) is not None
    except (OSError, InputError):
        return False


def import_network(path: Path) -> Network:
    """What was left out or assumed is in the network's `warnings`. Its topology is not yet validated."""
    found = _format(path)
    if found is None:
        raise refusal(path, "This is not a pandapower or MATPOWER file.", "Give a .json, .xlsx or .m file of theirs.")
    if found in _NOT_READ:
        raise refusal(path, *_NOT_READ[found])
    if found == ".m":
        return read_matpower(path)
    return network_from_pandapower(read_json(path) if found == ".json" else read_excel(path))


def _format(path: Path) -> str | None:
    """The usual ending for the file's content."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(8192)
    if head.startswith(_WORKBOOK_MARKS):
        return ".xlsx" if is_pandapower_workbook(open_source(path)) else None
    if path.suffix.lower() in (".json", ".m", *_NOT_READ):
        return path.suffix.lower()
    return ".json" if _JSON.match(head) else ".m" if _MATPOWER.search(head) else None
