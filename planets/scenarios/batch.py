"""Planning every variant that is not yet done, and keeping each result as it arrives."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from planets.errors import Problem, with_one_note
from planets.files.disk import read_bytes
from planets.report.comparison.model import Comparison, Entry, Result
from planets.scenarios import store
from planets.scenarios.task import Delivery, Search, Task, Unfinished
from planets.scenarios.variants import Prepared
from planets.words import counted


class Workers(Protocol):
    def deliveries(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Delivery]]:
        """Each under its task's label, as it ends. Raises Unfinished."""


@dataclass
class Batch:
    folder: Path
    search: Search
    workers: Workers
    say: Callable[[str], None] = lambda line: None
    _entries: dict[str, Entry] = field(default_factory=dict, init=False)  # by folder
    _tasks: dict[str, Task] = field(default_factory=dict, init=False)

    def run(self, variants: Iterable[Prepared], warnings: Iterable[Problem] = ()) -> Comparison:
        for variant, case in variants:
            folder = store.folder_of(variant, self._entries)
            if isinstance(case, Result):
                result = case
            else:
                self._tasks[folder] = Task.of(variant, case, self.search)
                result = store.kept(self.folder / folder, self._tasks[folder].key) or Result("unfinished")
            self._entries[folder] = Entry(variant, result, folder)
        try:
            self._plan()
            self._offer({base.folder: _best_first(rest) for base, *rest in self._comparison().districts})
            self._offer({each.folder: [base] for each, base in self._comparison().with_bases() if each is not base})
        except Unfinished as error:
            warnings = [Problem(str(error), "Run the same command again to finish."), *warnings]
            return replace(self._comparison(warnings), finished=False)
        return self._comparison(warnings)

    def _comparison(self, warnings: Iterable[Problem] = ()) -> Comparison:
        return Comparison(tuple(self._entries.values()), tuple(map(str, with_one_note(warnings))))

    def _plan(self) -> None:
        tasks = {key: task for key, task in self._tasks.items() if not self._entries[key].result.planned}
        if len(tasks) < len(self._tasks):
            self.say(f"Kept from an earlier run: {counted(len(self._tasks) - len(tasks), 'plan')}.")
        if tasks:
            self.say(f"{counted(len(tasks), 'plan')} to make. Ctrl-C stops; the same command then goes on.")
        for count, (folder, delivery) in enumerate(self.workers.deliveries(tasks), 1):
            entry = self._take(folder, delivery)
            self.say(f"  {count} of {len(tasks)}: {entry.variant.label}, {entry.result.status}")

    def _offer(self, givers: Mapping[str, list[Entry]]) -> None:
        """Let each variant try the plans of some others: see `adoption`."""
        offers = {}
        for folder, others in givers.items():
            promising = [other for other in others if _promises(other, self._entries[folder])]
            plans = {other.variant.scenario: self._plan_json(other.folder) for other in promising}
            if plans and (plans := store.untried(self.folder / folder, plans)):
                offers[folder] = plans
        tasks = {key: self._tasks[key].offering(self._plan_json(key), plans) for key, plans in offers.items()}
        for folder, delivery in self.workers.deliveries(tasks):
            if delivery.files:  # whatever goes wrong with another's plan, its own still stands
                self._take(folder, delivery)
            store.note_tried(self.folder / folder, offers[folder])

    def _take(self, folder: str, delivery: Delivery) -> Entry:
        assert delivery.result is not None
        if delivery.files:
            store.keep(self.folder / folder, self._tasks[folder].key, delivery.result, delivery.files)
        self._entries[folder] = replace(self._entries[folder], result=delivery.result)
        return self._entries[folder]

    def _plan_json(self, folder: str) -> bytes:
        return read_bytes(self.folder / folder / "plan.json")


def _best_first(entries: list[Entry]) -> list[Entry]:
    planned = [(entry, entry.result.standing) for entry in entries if entry.result.standing]
    planned.sort(key=lambda pair: (len(pair[0].result.left_out), pair[1].loss, pair[1].cost))
    return [entry for entry, _ in planned]


def _promises(giver: Entry, taker: Entry) -> bool:
    """Whether its plan may be worth a check. A plan's steps carry their load flows, so those must hold for both."""
    theirs, ours = giver.result, taker.result
    if not (theirs.standing and ours.standing and giver.variant.same_flows and taker.variant.same_flows):
        return False
    if len(theirs.left_out) != len(ours.left_out):
        return len(theirs.left_out) < len(ours.left_out)
    tied_elsewhere = not ours.standing.beats(theirs.standing) and theirs.jobs != ours.jobs
    return ours.status != "optimal" and (theirs.standing.beats(ours.standing) or tied_elsewhere)
