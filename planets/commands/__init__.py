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
    typer.Argument(metavar="NETWORK", help="A workbook, a folder of CSV files, or a pandapower or MATPOWER file."),
]
WeekPath = Annotated[Path, typer.Argument(metavar="WEEK", help="The jobs: a workbook, a CSV file or a folder of them.")]
