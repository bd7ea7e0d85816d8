"""planets new"""

from pathlib import Path
from typing import Annotated

import typer

from planets.errors import InputError, Origin, Problem


def run(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the two workbooks.")],
    clock: Annotated[bool, typer.Option("--clock", help="A week on the clock, with shifts and a forecast.")] = False,
) -> None:
    """Write an example network and week to start from. Nothing is ever overwritten."""
    from planets.example import example
    from planets.files.atomic import write_files
    from planets.files.tables.template import workbook_of
    from planets.files.tables.writing import network_grids, week_grids

    network_file, week_file = folder / "network.xlsx", folder / "week.xlsx"
    if taken := [file for file in (network_file, week_file) if file.exists() or file.is_symlink()]:
        remedy = "Give another folder, or move the file away."
        raise InputError(Problem("The file is already there.", remedy, Origin(str(file))) for file in taken)
    network, week = example(clock)
    network_tables = [grid for grid in network_grids(network) if not (clock and grid.layout.only == "slots")]
    write_files({network_file: workbook_of(network_tables), week_file: workbook_of(week_grids(week))})
    print(f"Wrote a generated example: {network_file} and {week_file}.")
    print("Each column's header has a note that says what it is for. To plan the week:")
    print(f'  planets plan "{network_file}" "{week_file}"')
