"""The weeks of the benchmark, written as files so that every run reads its input as a user's would."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from planets import Network, Week, read_network
from planets.files.tables.writing import write_network, write_week
from scripts.generate import cable_network, overhead_network, week_for
from scripts.public_data import data_folder

PUBLIC = data_folder()


def _generated(network: Network, jobs: int, seed: int, per_feeder: int) -> tuple[Network, Week]:
    return network, week_for(network, jobs, seed, jobs_per_feeder=per_feeder)


def _oberrhein() -> Network:
    from pandapower import to_json
    from pandapower.networks import mv_oberrhein

    with TemporaryDirectory() as folder:
        to_json(mv_oberrhein(), path := f"{folder}/oberrhein.json")
        return read_network(path)


GENERATED: dict[str, Callable[[], tuple[Network, Week]]] = {
    "cable": lambda: _generated(cable_network(), 15, 0, 2),
    "tight": lambda: _generated(overhead_network(1200, 1, loading=0.85), 15, 1, 3),
    "crowded": lambda: _generated(overhead_network(600, 2, loading=0.75, generation=0.4), 25, 2, 5),
    "oberrhein": lambda: _generated(_oberrhein(), 15, 0, 2),
}


@dataclass(frozen=True)
class Files:
    network: Path
    week: Path
    best_known: tuple[float, float] | None = None


def prepare(name: str, folder: Path) -> Files:
    """A generated week, or a public one with its best known score."""
    if name in GENERATED:
        network, week = GENERATED[name]()
        return Files(write_network(network, folder / "network"), write_week(week, folder / "week.xlsx"))
    with (PUBLIC / "best-weeks.csv").open() as table:
        row = next((row for row in csv.DictReader(table) if row["week"] == name), None)
    best = (float(row["unserved_kwh"]), float(row["cost"])) if row else None
    return Files(PUBLIC / "networks" / name.removesuffix("-generators"), PUBLIC / "weeks" / f"{name}.xlsx", best)
