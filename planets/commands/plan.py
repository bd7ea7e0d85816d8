"""planets plan"""

from planets.commands import NetworkPath, OutFolder, Reproducible, Seed, TimeLimit, WeekPath


def run(
    network: NetworkPath,
    week: WeekPath,
    out: OutFolder = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    reproducible: Reproducible = False,
) -> None:
    """Plan a week: when each job runs, and the switching for it. Ctrl-C writes the best plan so far."""
    from planets.api import plan_week
    from planets.commands.running import hand_over, interruptible, output_folder, progress_line, refuse_to_overwrite
    from planets.files.reading import read_case

    case = read_case(network, week)
    folder = output_folder(out, week.resolve().stem)
    refuse_to_overwrite(folder, [network, week])
    with interruptible() as stop:
        with progress_line() as progress:
            plan = plan_week(
                case.network,
                case.week,
                time_limit=time_limit,
                seed=seed,
                reproducible=reproducible,
                progress=progress,
                stop=stop,
            )
        hand_over(case, plan, folder)
