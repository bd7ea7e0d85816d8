"""How much faster two workers plan a batch of what-ifs than one, at one core each. Needs two idle cores.

It times the whole command, the start of the cluster included, on a generated week. No search has a time limit, so
both runs do the same work, and it checks that they make the same plans.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from planets.files.tables.writing import write_network, write_week
from scripts.generate import overhead_network, week_for


def write_inputs(folder, nodes, plans):
    network = overhead_network(nodes)
    week = week_for(network, 15)
    lines = [f"{job.id} overruns,jobs,{job.id},duration,{job.duration + 1}" for job in week.jobs[: plans - 1]]
    (folder / "scenarios.csv").write_text("\n".join(["scenario,table,row,column,value", *lines]))
    return (
        write_network(network, folder / "network.xlsx"),
        write_week(week, folder / "week.xlsx"),
        folder / "scenarios.csv",
    )


def timed(inputs, out, workers):
    command = [sys.executable, "-m", "planets", "compare", *inputs, "--out", out, "--workers", str(workers)]
    began = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
    seconds = time.perf_counter() - began
    rows = json.loads((out / "compare.json").read_text())["scenarios"]
    if failed := [row["scenario"] for row in rows if row["cost"] is None]:
        sys.exit(f"No plan for: {', '.join(failed)}")
    return seconds, [(row["unserved_kwh"], row["cost"], row["jobs"]) for row in rows]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=600)
    parser.add_argument("--plans", type=int, default=16, choices=range(2, 17), metavar="2..16")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        inputs = write_inputs(Path(name), arguments.nodes, arguments.plans)
        (one, plans), (two, again) = (timed(inputs, Path(name, str(workers)), workers) for workers in (1, 2))
    print("| plans | one worker | two workers | ratio | the same plans |\n|--:|--:|--:|--:|---|")
    print(f"| {len(plans)} | {one:.1f} s | {two:.1f} s | {one / two:.2f} | {'yes' if plans == again else 'no'} |")


if __name__ == "__main__":
    main()
