"""Time and memory of `planets convert`, each run in a process of its own.

The yardstick is the conversion of the same generated network from CSV tables. Public models are added where present.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from planets.files.reading import read_network
from planets.files.tables.writing import write_network, write_week
from scripts.benchmark.imports.exports import bdgd_layers, write_cim, write_layers
from scripts.generate import clock_week_for, overhead_network, week_for
from scripts.public_data import data_folder

PUBLIC = (
    "dss-ieee123/IEEE123Switches.dss",
    "dss-ieee9500/Master-unbal-initial-config.dss",
    "cim-cigre-mv-pf",
    "cim-ieee123",
    "cim-simbench-hvmv",
    "gis-mux",
)


def convert(source: Path, target: Path) -> tuple[float, float]:
    """CPU seconds, and the most memory in MB. Windows tells neither, so there it is the time that passed."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "planets", "convert", source, target], stdout=subprocess.DEVNULL)
    if not hasattr(os, "wait4"):
        process.wait()
        return time.perf_counter() - began, float("nan")
    usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def generated(nodes: int, folder: Path) -> None:
    network = overhead_network(nodes)
    write_network(network, folder / "tables")
    write_cim(network, folder / "cim.xml")
    write_layers(bdgd_layers(network), folder / "bdgd.gpkg")


def plan_on(network_file: Path, seconds: float) -> list[str]:
    """Plan a generated week of each kind with the command, which writes no plan that fails its check."""
    cells, network, out = [], read_network(network_file), network_file.with_suffix("")
    for make_week in (week_for, clock_week_for):
        week = write_week(make_week(network, 15), Path(f"{out}-{make_week.__name__}.xlsx"))
        command = [sys.executable, "-m", "planets", "plan", network_file, week, "--time-limit", str(seconds)]
        began = time.perf_counter()
        done = subprocess.run([*command, "--out", out / week.stem], stdout=subprocess.DEVNULL, check=False)
        if (plan := out / week.stem / "plan.json").exists():
            jobs = 15 - len(json.loads(plan.read_text(encoding="utf-8"))["deferred"])
            cells.append(f"{jobs} jobs, {time.perf_counter() - began:.0f} s")
        else:
            cells.append(f"exit code {done.returncode}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=5000)
    parser.add_argument("--write", type=Path, metavar="DIR", help="only write the generated exports, to this folder")
    parser.add_argument("--plan", type=float, metavar="S", help="also plan on each public model, with this time limit")
    arguments = parser.parse_args()
    if arguments.write:
        return generated(arguments.nodes, arguments.write)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child starts with its parent's peak of memory, so the parent stays small until all are measured.
        command = ["-m", "scripts.benchmark", "imports", "--nodes", str(arguments.nodes), "--write", name]
        subprocess.run([sys.executable, *command], check=True)
        names = {"CSV tables": "tables", "CIM": "cim.xml", "BDGD": "bdgd.gpkg"}
        sources = {f"generated, {kind}": folder / file for kind, file in names.items()}
        sources |= {
            model.split("/")[0]: path for model in PUBLIC if (path := data_folder() / "models" / model).exists()
        }
        costs = [convert(source, folder / f"{k}.xlsx") for k, source in enumerate(sources.values())]
        print("| model | nodes | customers | CPU time | against the tables | memory |\n|---|--:|--:|--:|--:|--:|")
        for k, (model, (seconds, memory)) in enumerate(zip(sources, costs, strict=True)):
            nodes = read_network(folder / f"{k}.xlsx").nodes
            ratio = f"{seconds / costs[0][0]:.1f}" if model.startswith("generated") else ""
            size = f"{len(nodes):,} | {sum(node.customers for node in nodes):,}"
            print(f"| {model} | {size} | {seconds:.1f} s | {ratio} | {memory:.0f} MB |")
        if arguments.plan:
            print("\n| model | in slots | on the clock |\n|---|--:|--:|")
            for k, model in list(enumerate(sources))[len(names) :]:
                print(f"| {model} | {' | '.join(plan_on(folder / f'{k}.xlsx', arguments.plan))} |", flush=True)
    return None


if __name__ == "__main__":
    main()
