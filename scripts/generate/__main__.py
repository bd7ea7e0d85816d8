"""Write generated networks and weeks. A path ending in .xlsx becomes a workbook; any other, a folder of CSVs."""

from pathlib import Path

import typer

from planets.files.reading import read_network
from planets.files.tables.writing import write_network, write_week
from scripts.generate import cable_network, clock_example, clock_week_for, example_case, overhead_network, week_for

app = typer.Typer(help=__doc__, no_args_is_help=True, add_completion=False)


@app.command()
def overhead(
    out: Path,
    nodes: int = 300,
    substations: int | None = None,
    loading: float = 0.55,
    generation: float = 0,
    seed: int = 0,
) -> None:
    """A rural network. --loading is a feeder's peak over its rating; --generation is a share of peak demand."""
    write_network(overhead_network(nodes, seed, substations=substations, loading=loading, generation=generation), out)


@app.command()
def cable(
    out: Path, lines: int = 550, ties: int = 45, loading: float = 0.45, generation: float = 0.15, seed: int = 0
) -> None:
    """An urban network with a switch at both ends of every cable, and long feeders."""
    write_network(cable_network(lines, ties, seed, loading=loading, generation=generation), out)


@app.command()
def week(network: Path, out: Path, jobs: int = 15, jobs_per_feeder: int = 2, slots: int = 15, seed: int = 0) -> None:
    """A week of jobs for any network that the planner reads."""
    write_week(week_for(read_network(network), jobs, seed, jobs_per_feeder=jobs_per_feeder, slots=slots), out)


@app.command()
def clock_week(
    network: Path, out: Path, jobs: int = 15, jobs_per_feeder: int = 2, days: int = 7, seed: int = 0
) -> None:
    """A week on the clock for any network. The seed also draws the shifts, the rules and the forecast."""
    write_week(clock_week_for(read_network(network), jobs, seed, days=days, jobs_per_feeder=jobs_per_feeder), out)


@app.command()
def example(folder: Path = Path("data")) -> None:
    """The example network, and its two weeks."""
    network, week = example_case()
    write_network(network, folder / "network")
    write_week(week, folder / "week")
    write_week(clock_example(network, week.jobs[0].places[0]), folder / "clock-week")


app()
