"""One method on one week, in a process of its own, so that its time and memory are the whole process's.

python -m scripts.benchmark.slots.trial METHOD NETWORK WEEK SECONDS SEED FOLDER     (0 seconds: no time limit)
"""

import json
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

from planets import Job, Plan, Progress, check_plan, plan_week, read_plan, replan_week
from planets.files.reading import read_case
from planets.plan.case import Case
from planets.plan.score import score
from planets.report.digest import digest
from planets.report.outputs import write_digest


class Trial:
    def __init__(self, case: Case, seconds: float, seed: int, folder: Path) -> None:
        self.case, self.seconds, self.seed, self.folder = case, seconds, seed, folder
        self.scores: list[tuple[float, float, float]] = []  # when, energy and cost of each better valid plan
        self.bound: tuple[float, ...] | None = None
        self.optimal = False
        self.search_seconds = 0.0
        self.ended = 0.0

    def planets(self) -> None:
        network, week = self.case.network, self.case.week
        self._hand_over(plan_week(network, week, time_limit=self.seconds or None, seed=self.seed, progress=self._note))

    def replan(self) -> None:
        """After `planets` in the same folder: on Wednesday morning a line fails, on the feeder of the last job."""
        network, previous = self.case.network, read_plan(self.folder / "plan.json", self.case.week)
        last = self.case.week.job_by_id[max(previous.jobs, key=lambda job: previous.jobs[job].start)]
        fault = Job("FAULT", last.places, 2, priority=1, earliest=7, fault=True, needs={"crew": 1})
        self.case = Case(network, replace(self.case.week, jobs=(*self.case.week.jobs, fault)))
        self.folder /= "replan"
        options = {"time_limit": self.seconds or None, "seed": self.seed, "progress": self._note}
        self._hand_over(replan_week(network, self.case.week, previous, 7, **options), previous)

    def dates_first(self) -> None:
        """Today's practice, done well: the cheapest dates with no thought for the network, then the best switching."""
        from ortools.sat.python import cp_model

        from scripts.benchmark.slots.plain import Dates

        dates, solver = Dates(self.case), cp_model.CpSolver()
        dates.model.minimize(dates.cost)
        solver.parameters.max_time_in_seconds, solver.parameters.random_seed = self.seconds / 2, self.seed
        solver.solve(dates.model)
        starts, week = dates.read(solver.value), self.case.week
        fixed = replace(week, jobs=tuple(replace(job, fixed=starts[job.id].start) for job in week.jobs))
        plan = plan_week(self.case.network, fixed, time_limit=self.seconds - solver.wall_time, seed=self.seed)
        self.ended = time.time()
        self._judge([(self.ended, plan)])

    def plain(self) -> None:
        from scripts.benchmark.slots.plain import solve_plain

        found: list[tuple[float, Plan]] = []
        solve_plain(self.case, self.seconds, self.seed, lambda plan: found.append((time.time(), plan)))
        self.ended = time.time()
        self._judge(found)

    def _judge(self, found: list[tuple[float, Plan]]) -> None:
        """Off the clock: the valid plans, scored on the week as it was given."""
        for when, plan in found:
            if check_plan(self.case.network, self.case.week, plan).valid:
                achieved = score(self.case, plan)
                self.scores.append((when, achieved.unserved_kwh, achieved.cost))

    def _note(self, progress: Progress) -> None:
        self.search_seconds = progress.seconds
        if progress.score and (
            not self.scores or self.scores[-1][1:] != (progress.score.unserved_kwh, progress.score.cost)
        ):
            self.scores.append((time.time(), progress.score.unserved_kwh, progress.score.cost))

    def _hand_over(self, plan: Plan, previous: Plan | None = None) -> None:
        write_digest(digest(self.case, plan, previous), self.folder)
        self.ended, self.optimal = time.time(), plan.status == "optimal"
        self.bound = plan.bound and (plan.bound.unserved_kwh, plan.bound.cost)


if __name__ == "__main__":
    method, network, week, seconds, seed, folder = sys.argv[1:]
    trial = Trial(read_case(network, week), float(seconds), int(seed), Path(folder))
    getattr(trial, method.replace("-", "_"))()
    facts = {name: getattr(trial, name) for name in ("scores", "bound", "optimal", "search_seconds", "ended")}
    print(json.dumps(facts | {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))
