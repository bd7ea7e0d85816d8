"""The plans on disk. A plan that may have been handed out is never overwritten."""

import glob
from itertools import count
from pathlib import Path

from planets.report.digest import Digest
from planets.report.outputs import write_digest


def store(facts: Digest, out: Path) -> Path:
    """Write the outputs into `out`, or into a new folder in it if it has some already. Returns that folder."""
    folders = (out / f"revision-{number}" if number > 1 else out for number in count(1))
    names = ("plan.json", "plan.xlsx", "report.html")
    folder = next(each for each in folders if not any((each / name).exists() for name in names))
    write_digest(facts, folder)
    return folder


def latest(out: Path) -> Path | None:
    """The newest plan.json that `store`, `planets plan` or `planets replan` has written for this week."""
    patterns = ("/plan.json", "/revision-*/plan.json", "-replan-*/plan.json")
    found = [Path(name) for pattern in patterns for name in glob.glob(glob.escape(str(out)) + pattern)]
    return max(found, key=lambda path: path.stat().st_mtime_ns, default=None)
