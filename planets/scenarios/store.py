"""A folder for each variant's plan, with a record by which a later run knows that it is done."""

import hashlib
import json
import re
from collections.abc import Container, Mapping
from dataclasses import asdict
from itertools import chain, count
from pathlib import Path
from typing import Any

from planets.files.atomic import write_files
from planets.report.comparison.model import Result, Variant
from planets.report.outputs import write_plan_files

_RECORD = "result.json"
_LONGEST = 40  # letters: Windows allows 260 for a whole path
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def folder_of(variant: Variant, taken: Container[str]) -> str:
    """Below the output folder, with forward slashes. It is numbered if another variant has taken the name."""
    folder = "/".join(_folder_name(name) for name in (variant.district, variant.scenario) if name)
    return next(name for name in chain([folder], (f"{folder}-{k}" for k in count(2))) if name not in taken)


def _folder_name(name: str) -> str:
    """Valid on any system, whatever a user has typed."""
    plain = "-".join(re.findall(r"\w+", name.casefold()))[:_LONGEST].rstrip("-")
    return f"{plain}_" if not plain or _DEVICE.fullmatch(plain) else plain


def keep(folder: Path, key: str, result: Result, files: Mapping[str, bytes]) -> None:
    """The record is written last, so that a run killed half way leaves none that fits the files."""
    write_plan_files(files, folder)
    hashes = {name: _hash(content) for name, content in files.items()}
    _write(folder, {"key": key, "files": hashes, "result": asdict(result), "tried": []})


def kept(folder: Path, key: str) -> Result | None:
    """What an earlier run found for the same work, if its files are still as they were written."""
    try:
        record = _record(folder)
        whole = (_hash((folder / name).read_bytes()) == digest for name, digest in record["files"].items())
        return Result.from_json(record["result"]) if record["key"] == key and all(whole) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def untried(folder: Path, plans: Mapping[str, bytes]) -> dict[str, bytes]:
    """Those of the other scenarios' plans that have not yet been offered to this one."""
    tried = _record(folder)["tried"]
    return {scenario: plan for scenario, plan in plans.items() if _hash(plan) not in tried}


def note_tried(folder: Path, plans: Mapping[str, bytes]) -> None:
    record = _record(folder)
    _write(folder, record | {"tried": [*record["tried"], *map(_hash, plans.values())]})


def _record(folder: Path) -> dict[str, Any]:
    return dict(json.loads((folder / _RECORD).read_bytes()))


def _write(folder: Path, record: dict[str, Any]) -> None:
    write_files({folder / _RECORD: json.dumps(record).encode()})


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
