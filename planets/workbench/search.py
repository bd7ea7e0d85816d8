"""A plan or replan that runs in the background, so that the page stays alive."""

import logging
import time
from threading import Event, Thread

from planets.api import plan_week, replan_week
from planets.errors import InputError, NoPlanError
from planets.plan.case import Case
from planets.plan.model import Plan, Progress
from planets.report import wording
from planets.report.digest import Digest, digest


class Search:
    """It ends with a `result` or a `failure`. With `now`, it replans `previous`; otherwise it only compares with it."""

    def __init__(self, case: Case, previous: Plan | None, now: int | None, seconds: float | None) -> None:
        self.result: Digest | None = None
        self.failure = ""
        self.wanted = True
        self._progress: Progress | None = None
        self._stop, self._began = Event(), time.monotonic()
        self._thread = Thread(target=self._run, args=(case, previous, now, seconds), daemon=True)
        self._thread.start()

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive()

    @property
    def has_plan(self) -> bool:
        return bool(self._progress and self._progress.score)

    @property
    def status(self) -> str:
        progress, elapsed = self._progress, f"{time.monotonic() - self._began:.0f} s"
        if self._stop.is_set():
            return f"{elapsed}, stopping."
        if progress is None or progress.score is None:
            return f"{elapsed}, {progress.stage if progress else 'starting'}: no valid plan yet."
        score = progress.score
        minutes = f"{score.customer_minutes:,.0f} customer-minutes, " if score.customer_minutes else ""
        best = f"{minutes}{wording.figure(score.unserved_kwh)} kWh unserved, cost {wording.figure(score.cost)}"
        return f"{elapsed}, {progress.stage}. Best so far: {best}."

    def stop(self, keep: bool) -> None:
        self.wanted = self.wanted and keep
        self._stop.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _report(self, progress: Progress) -> None:
        self._progress = progress

    def _run(self, case: Case, previous: Plan | None, now: int | None, seconds: float | None) -> None:
        network, week, report = case.network, case.week, self._report
        try:
            if previous and now is not None:
                plan = replan_week(network, week, previous, now, time_limit=seconds, progress=report, stop=self._stop)
            else:
                plan = plan_week(network, week, time_limit=seconds, progress=report, stop=self._stop)
            self.result = digest(case, plan, previous)
        except (InputError, NoPlanError) as error:
            self.failure = str(error)
        except Exception as error:  # whatever it is, the page must hear of it, and the edits must outlive it
            logging.getLogger(__name__).exception("The search failed.")
            self.failure = f"The search failed: {error!r}. This is a fault in PLANETS."
