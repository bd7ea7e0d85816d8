"""How long it takes to write a week's switching programme, and to replay it.

    python -m scripts.benchmark switching                 generated weeks of 1,200 and 12,000 nodes
    python -m scripts.benchmark switching NETWORK WEEK    a week of your own

Each week is planned first, which is not timed. Times are CPU seconds, the best of a few runs. The last column compares
the sequencer with solving the whole network once for each operation, in the same run.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from time import process_time
from typing import Annotated

import typer

from planets.api import plan_week
from planets.files.reading import read_case
from planets.network.model import Branch, Network
from planets.plan.case import Case
from planets.plan.replay import step_violations
from planets.switching.programme import sequence_week
from scripts.generate import overhead_network, week_for

RUNS = 3
HEADER = "| week | nodes | jobs | operations | interruptions | sequence, s | replay, s | against whole load flows |"


def main(
    network: Annotated[Path | None, typer.Argument()] = None,
    week: Annotated[Path | None, typer.Argument()] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for planning each week.")] = 60,
) -> None:
    cases = [(network.stem, read_case(network, week or network))] if network else generated()
    print(HEADER, "|---" * (HEADER.count("|") - 1) + "|", sep="\n")
    for name, case in cases:
        print("|", " | ".join([name, *measure(case, time_limit)]), "|", flush=True)


def generated() -> Iterator[tuple[str, Case]]:
    for nodes, jobs, mixed in ((1_200, 15, False), (1_200, 15, True), (12_000, 150, False)):
        network = overhead_network(nodes, 0)
        network = with_disconnectors(network) if mixed else network
        yield f"generated{', mixed devices' * mixed}", Case(network, week_for(network, jobs, 0))


def with_disconnectors(network: Network) -> Network:
    """The same network with three in ten of its load-break switches made disconnectors."""
    rng = Random(0)

    def mixed(branch: Branch) -> Branch:
        return (
            replace(branch, switch="disconnector") if branch.switch == "load-break" and rng.random() < 0.3 else branch
        )

    return replace(network, branches=tuple(map(mixed, network.branches)))


def measure(case: Case, time_limit: float) -> list[str]:
    plan = plan_week(case.network, case.week, time_limit=time_limit)
    operations = [step for step in plan.steps or () if step.action in ("open", "close")]
    # A new Case each time, so that nothing it has worked out is carried over.
    sequencing = seconds(lambda: sequence_week(Case(case.network, case.week), plan))
    replaying = seconds(lambda: step_violations(Case(case.network, case.week), plan))
    whole = seconds(lambda: case.load_flow.solve(case.network.normal, 1)) * max(len(operations), 1)
    counts = len(case.network.nodes), len(plan.jobs), len(operations), sum(step.interrupts for step in operations)
    return [*(f"{count:,}" for count in counts), f"{sequencing:.2f}", f"{replaying:.2f}", f"{sequencing / whole:.2f}"]


def seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = process_time()
        work()
        return process_time() - start

    return max(min(once() for _ in range(RUNS)), 1e-6)


if __name__ == "__main__":
    typer.run(main)
