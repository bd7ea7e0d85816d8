"""planets convert"""

from pathlib import Path
from typing import Annotated

import typer

from planets.words import counted, listing


def run(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A pandapower or MATPOWER file, or CSV tables.")],
    target: Annotated[Path, typer.Argument(metavar="NETWORK.xlsx", help="The workbook to write.")],
) -> None:
    """Write a pandapower or MATPOWER network as a workbook, and list what could not be carried over."""
    from planets.files.importers.conversion import convert
    from planets.words import printable

    done = convert(source, target)
    branches = done.network.branches
    sizes = [
        counted(len(done.network.nodes), "node"),
        counted(len(branches), "branch", "branches"),
        counted(len(done.network.sources), "source"),
    ]
    switches = counted(sum(branch.switch is not None for branch in branches), "switch", "switches")
    lines = [
        *(f"Warning: {warning}" for warning in done.warnings),
        f"Wrote {done.workbook}: {listing(sizes)}; {switches}, {len(done.network.normal.open):,} normally open.",
        done.backup and f"The workbook that was there is now {done.backup}.",
        done.loops and f"It cannot be planned on until you mend the {counted(done.loops, 'loop')} listed above.",
    ]
    for line in filter(None, lines):
        print(printable(str(line)))
