"""Plans weeks on the clock, and replans them after a fault. Linux; run nothing beside it.

Each row is the median over the seeds. Times count from the start of the process. The first plan bundles nothing.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from scripts.benchmark.clock.weeks import GENERATED, PUBLIC, Files, prepare

_PUBLIC_WEEKS = ["synthetic-200:20", "synthetic-1200:20", "fukui-1152:20", "synthetic-2000-quarter:120"]
_DEFAULT_WEEKS = [*(_PUBLIC_WEEKS if PUBLIC.is_dir() else ()), *(f"{name}:20" for name in GENERATED)]
_COLUMNS = "week|run|limit s|first plan s|whole s|kWh|of reference|of first plan|above bound|left out|MB"


def run(method: str, files: Files, seconds: float, seed: int, folder: Path) -> dict[str, float]:
    began = time.time()
    arguments = map(str, (method, files.network, files.week, seconds, seed, folder / str(seed)))
    facts = json.loads(subprocess.check_output([sys.executable, "-m", "scripts.benchmark.clock.trial", *arguments]))
    return facts | {"first_at": facts["first_at"] - began, "ended": facts["ended"] - began}


def cells(runs: list[dict[str, float]], reference_kwh: float | None) -> list[str]:
    middle = {name: median(each[name] for each in runs) for name in runs[0]}
    return [
        f"{middle['first_at']:.1f}",
        f"{middle['ended']:.1f}",
        f"{middle['kwh']:,.0f}",
        f"{middle['kwh'] / reference_kwh:.3f}" if reference_kwh else "",
        f"{middle['of_first']:.2f}",
        f"{middle['above_bound']:.0%}",
        f"{middle['left_out']:g}",
        f"{max(each['peak_mb'] for each in runs):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark clock", description=__doc__)
    weeks = f"NAME:SECONDS, 0 seconds for no limit. A public week, or {', '.join(GENERATED)}"
    parser.add_argument("weeks", nargs="*", default=_DEFAULT_WEEKS, help=weeks)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--replan", type=float, metavar="SECONDS", help="then replan after a fault, with this limit")
    options = parser.parse_args()
    print(f"| {_COLUMNS.replace('|', ' | ')} |\n{'|---' * len(_COLUMNS.split('|'))}|")
    for name, _, limit in (week.partition(":") for week in options.weeks):
        limits = {"plan": float(limit or 0)} | ({} if options.replan is None else {"replan": options.replan})
        with tempfile.TemporaryDirectory() as folder:
            files = prepare(name, Path(folder))
            for method, seconds in limits.items():
                runs = [run(method, files, seconds, seed, Path(folder)) for seed in range(options.seeds)]
                figures = cells(runs, files.reference_kwh if method == "plan" else None)
                print(f"| {' | '.join([name, method, f'{seconds:g}' if seconds else 'none', *figures])} |", flush=True)


main()
