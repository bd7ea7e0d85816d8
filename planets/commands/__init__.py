"""One module per command: parse, call, print. Heavy modules are imported late, so that --help is instant."""

from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer


class Exit(IntEnum):
    PLAN_AT_FAULT = 1
    BAD_INPUT = 2
    JOBS_LEFT_OUT = 3
    NO_PLAN = 4


NetworkPath = Annotated[
    Path,
    typer.Argument(metavar="NETWORK", help="A workbook, a folder of CSV files, or any model that convert reads."),
]
WeekPath = Annotated[Path, typer.Argument(metavar="WEEK", help="The jobs: a workbook, a CSV file or a folder of them.")]
OutFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. By default, a folder in reports/ named after WEEK.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Seconds for the whole search. Without it, the search stops at a proof or a stall."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Varies the search.")]
Reproducible = Annotated[
    bool, typer.Option("--reproducible", help="Give the same plan from the same inputs and seed. Uses one core.")
]
