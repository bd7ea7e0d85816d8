"""The weeks of the benchmark, written as files so that every run reads its input as a user's would."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from planets import Network, Week
from planets.files.tables.writing import write_network, write_week
from scripts.generate import cable_network, clock_week_for, overhead_network
from scripts.public_data import data_folder

PUBLIC = data_folder()


def _generated(network: Network, jobs: int, seed: int, per_feeder: int, days: int = 7) -> tuple[Network, Week]:
    return network, clock_week_for(network, jobs, seed, days=days, jobs_per_feeder=per_feeder)


GENERATED: dict[str, Callable[[], tuple[Network, Week]]] = {
    "cable": lambda: _generated(cable_network(), 15, 0, 2),
    "overhead": lambda: _generated(overhead_network(1200, 3), 20, 3, 3),
    "tight": lambda: _generated(overhead_network(1200, 1, loading=0.85), 15, 1, 3),
    "crowded": lambda: _generated(overhead_network(600, 2, loading=0.75, generation=0.4), 25, 2, 5),
    "month": lambda: _generated(overhead_network(1200, 4), 60, 4, 4, days=28),
}


@dataclass(frozen=True)
class Files:
    network: Path
    week: Path
    reference_kwh: float | None = None  # of a careful plan that bundles nothing


def prepare(name: str, folder: Path) -> Files:
    """A generated week, or a public one with the score of its reference plan."""
    if name in GENERATED:
        network, week = GENERATED[name]()
        return Files(write_network(network, folder / "network"), write_week(week, folder / "week.xlsx"))
    with (PUBLIC / "clock" / "reference.csv").open() as table:
        row = {row["week"]: row for row in csv.DictReader(table)}[name]
    return Files(PUBLIC / "networks" / row["network"], PUBLIC / "clock" / f"{name}.xlsx", float(row["unserved_kwh"]))
