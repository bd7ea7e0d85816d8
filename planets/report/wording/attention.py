"""What a planner must read before handing a plan out. The terminal, the workbook and the page list the same."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate

from planets.plan.outages import Cut, customers_at
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.digest.scale import duration, is_night
from planets.report.wording.changes import consequences, job_change
from planets.report.wording.paperwork import paperwork
from planets.report.wording.quantities import who
from planets.words import counted, listing

_LINE_LETTERS = 160


@dataclass(frozen=True, slots=True)
class Topic:
    heading: str
    lines: list[tuple[str, str]]  # each with the job that it is about, or ""
    alarming: bool = True
    brief: str = ""  # stands for the lines where there is little room

    @property
    def sentences(self) -> list[str]:
        return [f"{job}: {text}" if job else text for job, text in self.lines]

    def folded(self) -> tuple[list[str], list[str]]:
        """The sentences for a few lines of a page, and those that are shown on request."""
        if self.brief:
            return [self.brief], []
        lengths = accumulate(max(len(sentence), _LINE_LETTERS) for sentence in self.sentences)
        shown = max(sum(length <= 3 * _LINE_LETTERS for length in lengths), 1)
        return self.sentences[:shown], self.sentences[shown:]


def attention(digest: Digest) -> list[Topic]:
    """The most pressing first."""
    topics = [
        Topic("Left out", [(facts.job.id, facts.left_out) for facts in digest.left_out]),
        Topic("Not read", _plain(digest.not_read)),
        Topic("Faults", list(_emergencies(digest))),
        *_changes(digest),
        _hazards(digest),
        Topic("Warnings", _plain(digest.warnings)),
        Topic("Hint", _plain(_clock_hint(digest)), alarming=False),
    ]
    return [topic for topic in topics if topic.lines]


def _plain(sentences: Iterable[str]) -> list[tuple[str, str]]:
    return [("", sentence) for sentence in sentences]


def _emergencies(digest: Digest) -> Iterator[tuple[str, str]]:
    for facts in digest.jobs:
        if facts.job.fault and facts.cuts and digest.on_clock:
            yield facts.job.id, _restoration(digest, facts)
        if facts.called_out:
            yield facts.job.id, f"Its crew is called out, for {duration(facts.called_out)} outside its hours."
        for time in facts.recalled:
            resumes = next(times.start for times in facts.sittings if times.start >= time)
            back, again = map(digest.scale.label, (time, resumes))
            yield facts.job.id, f"Its crew is recalled for a fault. It hands back {back}, and goes on {again}."


def _restoration(digest: Digest, facts: JobFacts) -> str:
    """How soon those whom a fault cuts off are back."""
    start = min(cut.slots.start for cut in facts.cuts)
    first = [cut for cut in facts.cuts if cut.slots.start == start]
    soonest, last = min(cut.slots.stop for cut in first), max(cut.slots.stop for cut in first)

    def whom(cuts: Iterable[Cut]) -> str:
        nodes = {node for cut in cuts for node in cut.nodes}
        return who(digest, customers_at(digest.case.network, nodes), len(nodes))

    sentence = f"{whom(first)} cut off, {digest.scale.label(start)}."
    if soonest < last:
        early = whom(cut for cut in first if cut.slots.stop == soonest)
        sentence += f" {early} back after {duration(soonest - start)}."
    if last >= digest.scale.whole.stop:
        return f"{sentence} Some are still off when the plan ends."
    return f"{sentence} All back after {duration(last - start)}."


def _changes(digest: Digest) -> Iterator[Topic]:
    if (changes := digest.changes) is None:
        return
    jobs, effects = [job_change(digest, change) for change in changes.jobs], list(consequences(digest, changes))
    brief = " ".join([f"{counted(len(jobs), 'job')} changed."] * bool(jobs) + effects)
    yield Topic("Changes", _plain(effects + jobs), bool(digest.short_notices), brief)
    yield Topic("Inputs that differ", _plain(changes.inputs), alarming=False)
    todo = paperwork(digest)
    yield Topic("Sheets and notices", _plain(todo), False, " ".join(todo))


def _hazards(digest: Digest) -> Topic:
    jobs = [facts for facts in digest.jobs if facts.back_feeds]
    names = listing(facts.job.id for facts in jobs)
    return Topic(
        "Back-feed hazards",
        [(facts.job.id, f"Generation at {listing(facts.back_feeds)}.") for facts in jobs],
        brief=f"Generation can feed back into the dead area of {names}. The switching sheets say where.",
    )


def _clock_hint(digest: Digest) -> Iterator[str]:
    """For a slot week that works at night. Of jobs given in hours, the reader has warned already."""
    if digest.on_clock or any("clock: yes" in warning for warning in digest.warnings):
        return
    slots = digest.case.week.calendar.slots
    nights = {number for number, slot in enumerate(slots, 1) if is_night(slot.start + (slot.end - slot.start) / 2)}
    if count := sum(not facts.job.fault and not nights.isdisjoint(facts.sittings[0]) for facts in digest.planned):
        jobs = counted(count, "job runs", "jobs run")
        yield f"{jobs} at night. To plan in working hours, add the setting clock: yes."
