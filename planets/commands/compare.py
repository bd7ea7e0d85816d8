"""planets compare"""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from planets.commands import Exit, Seed
from planets.errors import InputError, Problem
from planets.words import printable


def run(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="NETWORK WEEK SCENARIOS",
            help="SCENARIOS is a table of cells to change. For many districts, give FOLDER, or FOLDER SCENARIOS.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to write. By default, a folder in reports/ named after the last input."
        ),
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for the search of each plan.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many plans to make at once. By default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler that you trust. By default, this machine.")
    ] = None,
    seed: Seed = 0,
) -> None:
    """Plan what-ifs, or a folder of districts, and set them side by side. A stopped batch goes on where it was."""
    _refuse_what_cannot_run(paths, time_limit)
    from planets.commands.running import interruptible, output_folder
    from planets.files.reading import Inputs
    from planets.report.comparison.outputs import FILES, print_comparison, write_comparison
    from planets.scenarios.batch import Batch
    from planets.scenarios.districts import find_districts
    from planets.scenarios.table import read_scenarios
    from planets.scenarios.task import Search
    from planets.scenarios.variants import variants_of, variants_of_districts

    folder = output_folder(out, f"compare-{paths[-1].resolve().stem}")
    if clash := {(folder / name).resolve() for name in FILES} & {path.resolve() for path in paths}:
        message = f"{clash.pop()} is an input of this run, and would be overwritten."
        raise InputError([Problem(message, "Give another folder with --out.")])
    districts, unread = find_districts(paths[0], [folder, *paths[1:]]) if len(paths) < 3 else ([], [])
    scenarios, warnings = read_scenarios(paths[-1]) if len(paths) > 1 else ([], [])
    if districts:
        variants = variants_of_districts(districts, scenarios)
    else:
        variants = variants_of(Inputs.load(paths[0], paths[1]), scenarios)
    from planets.scenarios.cluster import Cluster  # Dask is slow to load, and bad input need not wait for it

    with interruptible() as stop:
        with Cluster(scheduler, workers, stop, _say) as cluster:
            comparison = Batch(folder, Search(time_limit, seed), cluster, _say).run(variants, [*unread, *warnings])
        print_comparison(comparison, write_comparison(comparison, folder))
    results = [entry.result for entry in comparison.entries]
    if not (comparison.finished and any(result.planned for result in results)):
        raise typer.Exit(Exit.NO_PLAN)
    if any(result.left_out or not result.planned for result in results):
        raise typer.Exit(Exit.JOBS_LEFT_OUT)


def _refuse_what_cannot_run(paths: list[Path], time_limit: float | None) -> None:
    problems = []
    if not (find_spec("dask") and find_spec("distributed")):
        remedy = 'In the folder of PLANETS run: pip install ".[cluster]".'
        problems.append(Problem("Comparing needs Dask, which the extra 'cluster' installs.", remedy))
    if len(paths) > 3:
        remedy = "Give NETWORK WEEK SCENARIOS. Put a path that has spaces in quotes."
        problems.append(Problem(f"There are {len(paths)} inputs.", remedy))
    if time_limit is not None and not time_limit > 0:
        problems.append(Problem(f"A time limit of {time_limit:g} s leaves no time.", "Give a positive number."))
    if problems:
        raise InputError(problems)


def _say(line: str) -> None:
    print(printable(line), flush=True)
