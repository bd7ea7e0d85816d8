"""Print the tables of docs/losses.md: each method's loss and time on the public benchmarks.

Times are CPU seconds of the whole call, with the AC load flows that confirm the answer. With no options a run takes
about ten minutes. Without the public networks, there is only the table `limited`, on a generated network.
"""

import argparse
import csv
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from planets.files.reading import read_network
from planets.files.tables.writing import write_network
from planets.losses.method import Options
from planets.losses.reconfigure import METHODS, reconfigure
from planets.losses.reduction import Reduction
from planets.losses.study import Study
from planets.network.model import Network
from planets.week.model import Settings
from scripts.generate import overhead_network
from scripts.public_data import data_folder

T = TypeVar("T")

LARGE = ("cemig-3471", "synthetic-12000")
FOR_RADIALITY = ("civanlar-14", "baran-33", "baran-69")  # planar, and small enough for both formulations to finish
PAPERS = {  # what each method's paper reports
    ("civanlar-14", "steiner"): "0.00767 pu (1 s)",
    ("baran-69", "steiner"): "0.05236 pu (21 s)",
    ("baran-33", "newton-a"): "142.03 (0.01 s)",
    ("baran-33", "newton-b"): "142.03 (0.01 s)",
    ("civanlar-14", "linear-flow"): "468.3 (0.16 s)",
    ("baran-33", "linear-flow"): "139.6 (3.0 s)",
    ("taiwan-84", "linear-flow"): "469.9 (7.8 s)",
    ("zhang-118", "linear-flow"): "869.7 (30.1 s)",
    ("mantovani-136", "linear-flow"): "280.2 (132.5 s)",
}
TABLES = ("auto", "methods", "radiality", "large", "limited")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def table(headings: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def reduced(network: Network) -> Reduction:
    return Reduction(Study(network, network.normal, Settings()))


def textbook_miqp(network: Network, seconds: float) -> tuple[float | None, bool]:
    """The AC loss of the usual formulation's answer, and whether SCIP finished, with its default settings.

    A binary for each switch, flows at nominal voltage tied to it by a big M, and one parent for each node.
    """
    from pyscipopt import Model, quicksum

    from planets.losses.spanning import arcs_into, one_parent

    reduction, model = reduced(network), Model()
    grid = reduction.grid
    arcs, loads = one_parent(model, grid), grid.demand[:, 0]
    for part in (loads.real, loads.imag):
        flows, most = [model.addVar(lb=None) for _ in range(grid.edge_count)], float(abs(part).sum())
        for edge, flow in enumerate(flows):
            model.addCons(flow <= most * (arcs[2 * edge] + arcs[2 * edge + 1]))
            model.addCons(flow >= -most * (arcs[2 * edge] + arcs[2 * edge + 1]))
            model.addCons(flow * flow <= model.addVar(obj=1e3 * grid.z[edge].real))
        for node, entering in list(enumerate(arcs_into(grid)))[1:]:
            model.addCons(quicksum((-1) ** arc * flows[arc // 2] for arc in entering) == part[node])
    model.hideOutput()
    model.setParams({"limits/time": seconds, "timing/clocktype": 1})  # CPU time
    model.optimize()
    if not model.getNSols():
        return None, False
    ties = frozenset(e for e in range(grid.edge_count) if model.getVal(arcs[2 * e] + arcs[2 * e + 1]) < 0.5)
    return reduction.study.judge(reduction.state(ties)).loss_kw, model.getStatus() == "optimal"


def auto_row(network: Network, best_kw: float, seeds: int, cap: float) -> list[str]:
    runs = [timed(partial(reconfigure, network, seed=seed)) for seed in range(seeds)]
    reached = sum(result.loss_kw <= best_kw + 1e-3 for result, _ in runs)
    median, worst = statistics.median(s for _, s in runs), max(s for _, s in runs)
    row = [network.name, f"{runs[0][0].initial_loss_kw:,.2f}", f"{best_kw:.2f}", f"{reached} of {seeds}"]
    row += [f"{median:.3f}", f"{worst:.3f}"]
    # A ratio is only known to be over 30 if SCIP was given that long.
    (loss, finished), seconds = timed(partial(textbook_miqp, network, max(cap, 35 * median)))
    over = "" if finished else "over "
    return [*row, f"{loss:.2f}" if loss else "none", f"{over}{seconds:.1f}", f"{over}{seconds / median:.0f}"]


def method_cell(network: Network, method: str, cap: float) -> str:
    exact = method in ("steiner", "linear-flow")
    result, seconds = timed(partial(reconfigure, network, method=method, time_limit=cap if exact else None))
    paper = f"<br>*{PAPERS[network.name, method]}*" if (network.name, method) in PAPERS else ""
    if exact and not result.proof:
        return f"none{paper}"
    proof = "" if not result.proof else f", gap {result.proof.gap:.1%}" if result.proof.gap else ", proven"
    return f"{result.loss_kw:.2f} ({seconds:.{2 if seconds < 1 else 1}f} s{proof}){paper}"


def radiality_row(network: Network, cap: float) -> list[str]:
    from planets.losses import linear_flow

    grid = reduced(network).grid
    ways = (partial(linear_flow.solve_radial_by, lambda _: None), linear_flow.solve)
    runs = [timed(partial(way, grid, Options.within(cap))) for way in ways]
    finished = [bool(answer.proof and not answer.proof.gap) for answer, _ in runs]
    cells = [f"{'' if done else 'over '}{seconds:.1f}" for done, (_, seconds) in zip(finished, runs, strict=True)]
    return [network.name, *cells, f"{runs[1][1] / runs[0][1] - 1:+.0%}" if all(finished) else ""]


def large_row(network: Network) -> list[str]:
    result, seconds = timed(partial(reconfigure, network))
    steps, step_seconds = timed(lambda: result.steps)
    losses = [f"{kw:,.2f}" for kw in (result.initial_loss_kw, result.loss_kw)]
    return [network.name, *losses, f"{seconds:.1f}", f"{len(steps)}, {step_seconds:.1f} s", peak_memory_mb()]


def limited_row(folder: Path, seconds: float = 5) -> list[str]:
    """The whole command under a time limit, on 12,000 nodes with a switch on every line."""
    public = folder / "networks" / "synthetic-12000"
    network = read_network(public) if public.is_dir() else overhead_network(12_000)
    branches = tuple(each if each.switch else replace(each, switch="load-break") for each in network.branches)
    with TemporaryDirectory() as scratch:
        tables = write_network(replace(network, branches=branches), Path(scratch, "network"))
        command = [sys.executable, "-m", "planets", "reconfigure", tables, "--time-limit", str(seconds), "--json"]
        began, result = time.perf_counter(), json.loads(subprocess.check_output(command))
        took = time.perf_counter() - began
    saved = 1 - result["loss_kw"] / result["initial_loss_kw"]
    return [network.name, f"{seconds:g}", f"{saved:.1%}", str(len(result["steps"])), f"{took:.1f}"]


def peak_memory_mb() -> str:
    if sys.platform == "win32":
        return ""
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=data_folder(), help="by default, PLANETS_DATA")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--networks", nargs="+", help="by default, those of best-losses.csv")
    parser.add_argument("--methods", nargs="+", choices=list(METHODS), default=list(METHODS))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--scip-seconds", type=float, default=20, help="CPU time for each run of SCIP")
    asked = parser.parse_args()
    if "limited" in asked.tables:
        table(["network", "time limit, s", "less loss", "steps", "whole process, s"], [limited_row(asked.folder)])
    if not asked.folder.is_dir():
        return
    with (asked.folder / "best-losses.csv").open(encoding="utf-8") as file:
        best = {row["network"]: float(row["best_kw"]) for row in csv.DictReader(file)}

    def networks(usual: Iterable[str]) -> Iterable[Network]:
        chosen = [name for name in usual if name in (asked.networks or usual)]
        return (read_network(asked.folder / "networks" / name) for name in chosen)

    cap = asked.scip_seconds
    if importlib.util.find_spec("pyscipopt"):  # count SCIP's limit in CPU time too, so that other work changes no gap
        importlib.import_module("planets.losses.exact").SETTINGS["timing/clocktype"] = 1
    if "large" in asked.tables:  # first, while the peak memory is still its own
        table(["network", "before, kW", "after, kW", "s", "steps", "peak MB"], map(large_row, networks(LARGE)))
    if "auto" in asked.tables:
        headings = ["network", "before, kW", "best known, kW", "seeds that reach it", "median s", "worst s"]
        rows = (auto_row(network, best[network.name], asked.seeds, cap) for network in networks(best))
        table([*headings, "MIQP, kW", "MIQP, s", "times as long"], rows)
    if "methods" in asked.tables:
        rows = ([n.name, *(method_cell(n, method, cap) for method in asked.methods)] for n in networks(best))
        table(["network", *(f"`{method}`" for method in asked.methods)], rows)
    if "radiality" in asked.tables:
        rows = (radiality_row(network, 3 * cap) for network in networks(FOR_RADIALITY))
        table(["network", "one parent each, s", "planar dual, s", "change"], rows)


if __name__ == "__main__":
    main()
