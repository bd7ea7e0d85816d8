"""One plan or replan in a process of its own, so that its time and memory are the whole process's.

python -m scripts.benchmark.clock.trial plan|replan NETWORK WEEK SECONDS SEED FOLDER     (0 seconds: no time limit)
"""

import json
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

from planets import Job, Progress, plan_week, read_plan, replan_week, write_outputs
from planets.files.reading import read_case


def main(method: str, network_file: str, week_file: str, seconds: str, seed: str, folder: str) -> None:
    case, found = read_case(network_file, week_file), list[tuple[float, Progress]]()
    network, week, previous = case.network, case.week, None
    options = {
        "time_limit": float(seconds) or None,
        "seed": int(seed),
        "progress": lambda progress: found.append((time.time(), progress)) if progress.score else None,
    }
    if method == "plan":
        plan = plan_week(network, week, **options)
    else:  # ten minutes into the median job, a line fails at the place of the last
        previous = read_plan(Path(folder, "plan.json"), week)
        in_order = sorted(previous.jobs, key=lambda job: previous.jobs[job].start)
        now, last = previous.jobs[in_order[len(in_order) // 2]].start + 10, week.job_by_id[in_order[-1]]
        fault = Job("FAULT", last.places, 180, priority=1, earliest=now, fault=True, needs=last.needs)
        week = replace(week, jobs=(*week.jobs, fault))
        plan = replan_week(network, week, previous, now, **options)
    write_outputs(network, week, plan, Path(folder, "" if method == "plan" else method), previous)
    measure = "customer_minutes" if week.settings.objective == "customer-minutes" else "weighted_kwh"
    facts = {
        "first_at": found[0][0],
        "ended": time.time(),
        "kwh": plan.score.unserved_kwh,
        "of_first": getattr(plan.score, measure) / (getattr(found[0][1].score, measure) or 1),
        "above_bound": (getattr(plan.score, measure) - (bound := getattr(plan.bound, measure))) / (bound or 1),
        "left_out": len(plan.deferred),
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main(*sys.argv[1:])
