"""planets replan"""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from planets.commands import NetworkPath, OutFolder, Reproducible, Seed, TimeLimit, WeekPath


def run(
    network: NetworkPath,
    week: WeekPath,
    previous: Annotated[Path, typer.Option("--from", metavar="PLAN.json", help="The plan being carried out.")],
    now: Annotated[str, typer.Option(metavar="WHEN", help="A date and time, or the first slot that may change.")],
    out: OutFolder = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    reproducible: Reproducible = False,
) -> None:
    """Plan the rest of the week again, after a fault or any other change, disturbing as little as possible."""
    from planets.api import replan_week
    from planets.commands.running import hand_over, interruptible, output_folder, progress_line, refuse_to_overwrite
    from planets.files.cells.times import parse_now
    from planets.files.plans.plan_json import read_plan
    from planets.files.reading import read_case

    case = read_case(network, week)
    old, moment = read_plan(previous, case.week), parse_now(now, case.week.horizon or case.week.calendar)
    names = (f"{week.resolve().stem}-replan-{number}" for number in count(1))
    folder = output_folder(out, next(name for name in names if not Path("reports", name).exists()))
    refuse_to_overwrite(folder, [network, week, previous])
    with interruptible() as stop:
        with progress_line() as progress:
            plan = replan_week(
                case.network,
                case.week,
                old,
                moment,
                time_limit=time_limit,
                seed=seed,
                reproducible=reproducible,
                progress=progress,
                stop=stop,
            )
        hand_over(case, plan, folder, old)
