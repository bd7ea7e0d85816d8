"""How long the next fault takes to study, on generated networks. It prints the tables of docs/security.md.

Commands are timed as whole processes, from start to exit, beside `planets flow` on the same network in the same run.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from planets.api import plan_week
from planets.files.tables.writing import write_network
from planets.plan.case import Case
from planets.report.digest import digest
from scripts.generate import clock_week_for, overhead_network, week_for

SIZES = (1_200, 12_000)
WEEKS = {"slots": week_for, "clock": clock_week_for}


def command(*arguments: object) -> tuple[dict, float]:
    """Its JSON, and its seconds."""
    began = time.perf_counter()
    line = [sys.executable, "-m", "planets", *map(str, arguments), "--json"]
    output = subprocess.run(line, capture_output=True, check=True).stdout
    return json.loads(output), time.perf_counter() - began


def faults(sizes: Iterable[int]) -> Iterator[list[str]]:
    """Every single fault; then the restoration, with its steps, of the one outside a substation that cuts off most."""
    yield ["nodes", "faults", "not proven", "contingencies", "restoration", "its steps", "flow"]
    for size in sizes:
        network = overhead_network(size)
        with tempfile.TemporaryDirectory() as folder:
            write_network(network, path := Path(folder, "network.xlsx"))
            _, flow = command("flow", path)
            studied, every = command("contingencies", path)
            outside = [f for f in studied["faults"] if not any(network.node(n).source for n in f["nodes"])]
            worst = max(outside, key=lambda fault: (len(fault["to_close"]), fault["interrupted"]))
            restored, one = command("reconfigure", path, "--isolate", worst["nodes"][0], "--fewest-operations")
        counts = size, len(studied["faults"]), sum(not fault["proven"] for fault in studied["faults"])
        times = [f"{seconds:.1f} s ({seconds / flow:.1f} × flow)" for seconds in (every, one)]
        yield [*(f"{count:,}" for count in counts), *times, str(len(restored["steps"])), f"{flow:.1f} s"]


def risks(sizes: Iterable[int]) -> Iterator[list[str]]:
    """What the figures of each outage add to a planning run."""
    yield ["week", "nodes", "outages", "planning", "risk figures", "share"]
    for size in sizes:
        network = overhead_network(size)
        for name, make_week in WEEKS.items():
            case, began = Case(network, make_week(network, max(size // 200, 15))), time.perf_counter()
            facts = digest(case, plan_week(network, case.week, time_limit=max(size / 400, 10)))
            planned = time.perf_counter()
            outages, _ = facts.risks, facts.single_supply
            planning, added = planned - began, time.perf_counter() - planned
            yield [
                name,
                f"{size:,}",
                str(len(outages)),
                f"{planning:.1f} s",
                f"{added:.1f} s",
                f"{added / planning:.0%}",
            ]


TABLES: dict[str, Callable[[Iterable[int]], Iterator[list[str]]]] = {"faults": faults, "risks": risks}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="append", choices=TABLES, help="by default, both")
    parser.add_argument("--nodes", action="append", type=int, help=f"by default, {SIZES[0]} and {SIZES[1]}")
    arguments = parser.parse_args()
    for name in arguments.table or TABLES:
        for number, row in enumerate(TABLES[name](arguments.nodes or SIZES)):
            print(f"| {' | '.join(row)} |" + ("" if number else "\n" + "|--:" * len(row) + "|"), flush=True)
        print()


if __name__ == "__main__":
    main()
