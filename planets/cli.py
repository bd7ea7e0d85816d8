"""The command line: finds the command, and turns errors into messages and exit codes."""

import io
import os
import sys

import typer

from planets.commands import Exit, check, compare, contingencies, convert, flow, new, plan, reconfigure, replan, serve
from planets.errors import InputError, NoPlanError
from planets.words import printable

_MOST_PROBLEMS = 100

app = typer.Typer(
    help="Plan a week of maintenance, and its switching, on a medium-voltage network.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in (new, check, plan, replan, compare, serve, flow, contingencies, reconfigure, convert):
    app.command(_command.__name__.rpartition(".")[2])(_command.run)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small; its threads only fight the solver's
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page cannot print every id
    try:
        app(prog_name="planets")
    except InputError as error:
        for problem in error.problems[:_MOST_PROBLEMS]:
            print(printable(f"Error: {problem}"), file=sys.stderr)
        if len(error.problems) > _MOST_PROBLEMS:
            print(f"... and {len(error.problems) - _MOST_PROBLEMS} more.", file=sys.stderr)
        sys.exit(Exit.BAD_INPUT)
    except NoPlanError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
        sys.exit(Exit.NO_PLAN)
