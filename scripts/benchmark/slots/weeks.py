"""The weeks of the benchmark, written as files so that every run reads its input as a user's would."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from planets import Network, Week, read_network, read_week
from planets.files.tables.writing import write_network, write_week
from scripts.generate import cable_network, overhead_network, week_for
from scripts.public_data import data_folder

SHARED = data_folder()
FLAT = "/flat"


def _generated(network: Network, jobs: int, seed: int, per_feeder: int) -> tuple[Network, Week]:
    return network, week_for(network, jobs, seed, jobs_per_feeder=per_feeder)


GENERATED: dict[str, Callable[[], tuple[Network, Week]]] = {
    "cable": lambda: _generated(cable_network(), 15, 0, 2),
    "tight": lambda: _generated(overhead_network(1200, 1, loading=0.85), 15, 1, 3),
    "crowded": lambda: _generated(overhead_network(600, 2, loading=0.75, generation=0.4), 25, 2, 5),
}


@dataclass(frozen=True)
class Files:
    network: Path
    week: Path
    best_known: tuple[float, float] | None = None


def prepare(name: str, folder: Path) -> Files:
    """A generated week, or a shared one. `/flat` after a shared name drops its capacities by slot.

    The best known plans keep no such capacities, so only a flat week is compared with them.
    """
    if name in GENERATED:
        network, week = GENERATED[name]()
        return Files(write_network(network, folder / "network"), write_week(week, folder / "week.xlsx"))
    shared = name.removesuffix(FLAT)
    files = Files(SHARED / "networks" / shared, SHARED / "weeks" / f"{shared}.xlsx")
    if name == shared:
        return files
    week = read_week(files.week, read_network(files.network))
    week = replace(week, resources=tuple(replace(resource, overrides={}) for resource in week.resources))
    with (SHARED / "best-weeks.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if row["week"] == shared)
    best = (float(row["unserved_kwh"]), float(row["cost"])) if row["cost"] else None
    return Files(files.network, write_week(week, folder / "week.xlsx"), best)
