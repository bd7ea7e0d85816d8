"""Sets the planner beside the paper's plain model and beside fixing the dates first. Linux; run nothing beside it.

Each row is the median over the seeds, but for `reached`, which counts the seeds that got to the best known score:
energy within 0.1% and cost within 2%, or less energy. A run that did not get there counts its whole time.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median, median_high

from scripts.benchmark.slots.weeks import GENERATED, PUBLIC, Files, prepare

_PUBLIC_WEEKS = ["synthetic-1200:10", "fukui-1152:10", "cemig-3471:10"]
_DEFAULT_WEEKS = _PUBLIC_WEEKS if PUBLIC.is_dir() else [f"{name}:10" for name in GENERATED]
_COLUMNS = "week|method|limit s|first plan s|best known s|reached|kWh / cost|bound|proven|whole s|outside search s|MB"


@dataclass(frozen=True)
class Run:
    """Times count from the start of the process."""

    scores: list[tuple[float, float, float]]
    bound: list[float] | None
    optimal: bool
    search_seconds: float
    ended: float
    peak_mb: float

    def reached_at(self, best: tuple[float, float]) -> float | None:
        least = 0.999 * best[0]
        good = (
            at for at, kwh, cost in self.scores if kwh < least or (kwh <= 1.001 * best[0] and cost <= 1.02 * best[1])
        )
        return next(good, None)


def run(method: str, files: Files, seconds: float, seed: int, folder: Path) -> Run:
    began = time.time()
    arguments = map(str, (method, files.network, files.week, seconds, seed, folder / str(seed)))
    facts = json.loads(subprocess.check_output([sys.executable, "-m", "scripts.benchmark.slots.trial", *arguments]))
    scores = [(at - began, kwh, cost) for at, kwh, cost in facts["scores"]]
    return Run(**facts | {"scores": scores, "ended": facts["ended"] - began})


def seconds_to_best(runs: list[Run], best: tuple[float, float]) -> float:
    return median(each.reached_at(best) or each.ended for each in runs)


def cells(runs: list[Run], best: tuple[float, float] | None) -> list[str]:
    def pair(values: tuple[float, ...] | list[float] | None) -> str:
        return " / ".join(f"{value:,.0f}" for value in values) if values else "none"

    planned = [each for each in runs if each.scores]
    finals = [min((round(kwh, 3), cost) for _, kwh, cost in each.scores) for each in planned]
    searched = [each.ended - each.search_seconds for each in runs if each.search_seconds]
    return [
        f"{median(each.scores[0][0] for each in planned):.1f}" if planned else "none",
        f"{seconds_to_best(runs, best):.1f}" if best else "",
        f"{sum(each.reached_at(best) is not None for each in runs)} of {len(runs)}" if best else "",
        pair(median_high(finals) if finals else None),
        pair(median_high([each.bound or [] for each in runs])),
        f"{sum(each.optimal for each in runs)} of {len(runs)}" if searched else "",
        f"{median(each.ended for each in runs):.1f}",
        f"{median(searched):.1f}" if searched else "",
        f"{max(each.peak_mb for each in runs):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark slots", description=__doc__)
    weeks = f"NAME:SECONDS, 0 seconds for no limit. A public week, or {', '.join(GENERATED)}"
    parser.add_argument("weeks", nargs="*", default=_DEFAULT_WEEKS, help=weeks)
    parser.add_argument("--methods", default="planets,dates-first,plain", help="of these, and replan after planets")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plain-seeds", type=int, default=1)
    parser.add_argument("--plain-seconds", type=float, default=300)
    options = parser.parse_args()
    print(f"| {_COLUMNS.replace('|', ' | ')} |\n{'|---' * len(_COLUMNS.split('|'))}|")
    speedups = []
    for name, _, limit in (week.partition(":") for week in options.weeks):
        with tempfile.TemporaryDirectory() as folder:
            files, runs = prepare(name, Path(folder)), {}
            for method in options.methods.split(","):
                is_plain = method == "plain"
                seconds, seeds = (
                    (options.plain_seconds, options.plain_seeds) if is_plain else (float(limit), options.seeds)
                )
                runs[method] = [run(method, files, seconds, seed, Path(folder)) for seed in range(seeds)]
                best = None if method == "replan" else files.best_known
                row = [name, method, f"{seconds:g}" if seconds else "none", *cells(runs[method], best)]
                print(f"| {' | '.join(row)} |", flush=True)
        if (best := files.best_known) and {"planets", "plain"} <= runs.keys():
            ratio = seconds_to_best(runs["plain"], best) / seconds_to_best(runs["planets"], best)
            speedups.append(f"{name}: the best known score {ratio:.0f} times sooner than the plain model")
    print("", *speedups, sep="\n")


main()
