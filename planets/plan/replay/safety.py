"""The rules that keep a crew safe: isolate, lock, test, earth, permit; and the reverse."""

from collections import defaultdict
from collections.abc import Iterator

from planets.plan.board import Board
from planets.plan.case import Case
from planets.plan.model import Step
from planets.words import listing

SAFETY_STEPS = ("lock", "test", "earth", "permit", "release", "unearth", "unlock")


class Logbook:
    """The tags, tests, earths and permits in force. Only a `full` programme must have the first three."""

    def __init__(self, case: Case, *, full: bool) -> None:
        self.case = case
        self.full = full
        self.tags: defaultdict[str, set[str]] = defaultdict(set)  # jobs by switch
        self.tested: set[str] = set()
        self.earthed: set[str] = set()
        self.permits: set[str] = set()

    def enter(self, step: Step) -> None:
        if step.action in ("lock", "test", "earth", "permit"):
            self._holders(step).add(step.job)
        elif step.action in ("unlock", "unearth", "release"):
            self._holders(step).discard(step.job)
        if step.action in ("unlock", "unearth"):
            self.tested.discard(step.job)

    def faults(self, board: Board, step: Step) -> Iterator[str]:
        """What is wrong with taking a step that is not an operation."""
        job = step.job
        if step.action in ("unlock", "unearth", "release"):
            yield from self._removal_faults(step)
        elif job not in self.case.areas:
            yield f"the week has no job {job}" if job else "it names no job"
        elif step.action == "lock":
            if step.switch not in board.open:
                yield f"{step.switch} is not an open switch"
        else:
            yield from self._isolation_faults(board, job)
            if step.action == "earth" and job not in self.tested:
                yield f"the area of {job} has not been tested dead"
            if step.action == "permit" and self.full and job not in self.earthed:
                yield f"the area of {job} is not earthed"
            if step.action == "permit" and job in self.permits:
                yield f"{job} already has its permit"

    def operation_faults(self, step: Step, energised: list[int]) -> Iterator[str]:
        """What is wrong with an operation that has made some nodes live."""
        if tagged := self.tags.get(step.switch):
            yield f"{step.switch} is locked for {listing(sorted(tagged))}"
        for job in sorted(self.permits | self.earthed):
            area, why = self.case.areas.get(job), "under permit" if job in self.permits else "earthed"
            if area is None:
                if step.action in ("close", "connect"):
                    yield f"{job} is cancelled, but still {why}"
            elif not area.nodes.isdisjoint(energised):
                yield f"it makes the area of {job} live while it is {why}"
            elif step.action == "close" and step.switch in area.border:
                yield f"it closes the border of {job} while it is {why}"
        if energised:
            areas = self.case.areas
            self.tested = {job for job in self.tested if job in areas and areas[job].nodes.isdisjoint(energised)}

    def standing_faults(self, isolated: set[str], working: set[str]) -> Iterator[str]:
        """What is wrong once a boundary's steps are done."""
        for job in sorted(working - self.permits):
            yield f"{job} runs without a permit"
        for job in sorted(self.permits - working):
            yield f"{job} does not run, but has a permit"
        for job in sorted(isolated if self.full else ()):
            if unlocked := self._unlocked(job):
                yield f"{job} is out, but has no lock on {listing(unlocked)}"
        for job in sorted(self.earthed.union(*self.tags.values()) - isolated):
            yield f"{job} is not out, but its earths or locks are still on"

    def exposed(self, board: Board) -> Iterator[str]:
        """The crews and earths whose area is not isolated as things stand."""
        for job in sorted((self.permits | self.earthed) & self.case.areas.keys()):
            area = self.case.areas[job]
            if board.live[list(area.nodes)].any() or area.border - board.open:
                yield f"{job} is {'under permit' if job in self.permits else 'earthed'}, but its area is not isolated"

    def _removal_faults(self, step: Step) -> Iterator[str]:
        job = step.job
        if job not in self._holders(step):
            what = {"unlock": f"tag on {step.switch}", "unearth": "earths", "release": "permit"}[step.action]
            yield f"{job} has no {what}"
        elif step.action != "release" and job in self.permits:
            yield f"{job} is still under permit"
        elif step.action == "unlock" and job in self.earthed:
            yield f"the area of {job} is still earthed"

    def _isolation_faults(self, board: Board, job: str) -> Iterator[str]:
        area = self.case.areas[job]
        if board.live[list(area.nodes)].any():
            yield f"the area of {job} is live"
        elif closed := sorted(area.border - board.open):
            yield f"the border of {job} is closed at {listing(closed)}"
        elif self.full and (unlocked := self._unlocked(job)):
            yield f"{job} has no lock on {listing(unlocked)}"

    def _unlocked(self, job: str) -> list[str]:
        return sorted(switch for switch in self.case.areas[job].border if job not in self.tags[switch])

    def _holders(self, step: Step) -> set[str]:
        if step.action in ("lock", "unlock"):
            return self.tags[step.switch]
        if step.action in ("earth", "unearth"):
            return self.earthed
        return self.tested if step.action == "test" else self.permits
