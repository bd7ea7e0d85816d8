"""Locks, tests, earths and permits: what stands for each job, and the steps that put it on and take it off."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from planets.plan.case import Case
from planets.plan.model import Action, Step
from planets.switching.wording import location
from planets.words import listing


class Moment(NamedTuple):
    before_slot: int
    time: datetime


class Register:
    """The control room's record of the tags, earths and permits in force. Each step it hands out is entered in it."""

    def __init__(self, case: Case, back_feeds: Mapping[str, tuple[str, ...]], past: Iterable[Step]) -> None:
        self._case = case
        self._back_feeds = back_feeds
        self._tags: defaultdict[str, set[str]] = defaultdict(set)  # switches by job
        self._earthed: set[str] = set()
        self.permits: set[str] = set()
        for step in past:
            self._enter(step)

    def outgrown(self, job: str, open_now: frozenset[str]) -> bool:
        """Whether what stands for a job does not fit its area, as when a replan has changed its place."""
        border = self._case.areas[job].border
        return not self._tags[job] <= border <= open_now

    def hand_back(self, when: Moment, isolated: Collection[str], working: Collection[str]) -> Iterator[Step]:
        """Take back each permit but those of `working`, and remove earths and locks but those of `isolated`."""
        for job in sorted(self.permits.difference(working)):
            yield self._step(when, "release", job, f"Takes back the permit for {job}: crew and tools are clear.")
        for job in sorted(self._earthed.difference(isolated)):
            yield self._step(when, "unearth", job, f"Removes the earths of {job}.")
        for job in sorted(self._tags.keys() - set(isolated)):
            for switch in sorted(self._tags[job]):
                stays = self._other_locks(switch, job)
                effect = f"Removes the tag of {job}; stays locked {stays}." if stays else "Removes lock and tag."
                yield self._step(when, "unlock", job, effect, switch)

    def hand_over(self, when: Moment, isolated: Collection[str], working: Collection[str]) -> Iterator[Step]:
        """Lock each area of `isolated`, and test, earth and hand over those of `working`, where it is not yet done."""
        for job in isolated:
            for switch in sorted(self._case.areas[job].border - self._tags[job]):
                held = self._other_locks(switch, job)
                effect = f"Adds a tag for {job}; already locked {held}." if held else f"Locks open, tags for {job}."
                yield self._step(when, "lock", job, effect, switch)
        for job in working:
            if job not in self._earthed:
                yield self._step(when, "test", job, f"Proves the area of {job} dead.{self._hazard(job)}")
                yield self._step(when, "earth", job, f"Earths the area of {job} on every side.{self._hazard(job)}")
        for job in working:
            if job not in self.permits:
                effect = f"Hands the area of {job} to its crew.{self._widening(job)}{self._hazard(job)}"
                yield self._step(when, "permit", job, effect)

    def _step(self, when: Moment, action: Action, job: str, effect: str, switch: str = "") -> Step:
        known = self._case.week.job_by_id.get(job)
        step = Step(
            before_slot=when.before_slot,
            time=when.time,
            action=action,
            job=job,
            switch=switch,
            serves=(job,),
            location=location(self._case.network, switch) if switch else listing(known.places if known else ()),
            effect=effect,
        )
        self._enter(step)
        return step

    def _enter(self, step: Step) -> None:
        match step.action:
            case "lock":
                self._tags[step.job].add(step.switch)
            case "unlock":
                self._tags[step.job].discard(step.switch)
            case "earth":
                self._earthed.add(step.job)
            case "unearth":
                self._earthed.discard(step.job)
            case "permit":
                self.permits.add(step.job)
            case "release":
                self.permits.discard(step.job)

    def _other_locks(self, switch: str, job: str) -> str:
        network = self._case.network
        if others := sorted(other for other, tags in self._tags.items() if switch in tags and other != job):
            return f"for {listing(others)}"
        return "out of use" if switch in network.branch_index and network.branch(switch).locked else ""

    def _hazard(self, job: str) -> str:
        nodes = self._back_feeds.get(job)
        return f" Back-feed hazard: generation at {listing(nodes)}." if nodes else ""

    def _widening(self, job: str) -> str:
        locked = sorted(self._case.areas[job].locked_inside)
        return f" Isolated at the next switches out, because of the lock on {listing(locked)}." if locked else ""
