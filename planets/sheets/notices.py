"""Who must be told of each outage, by when, and what a replan changes for them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from math import inf

from planets.plan.outages import load_points
from planets.plan.timeline import Interruption, Stretch, joined
from planets.sheets.model import Notice, NoticeKind
from planets.sheets.outages import Outage
from planets.sheets.replay import Replay
from planets.week.model import Week

_DAY = timedelta(days=1)
_BRIEF_MINUTES = 60


def notices_of(replay: Replay, outages: Sequence[Outage], numbers: Sequence[int]) -> list[Notice]:
    """Outage by outage, and in each the load points with customers on life support first."""
    case, network = replay.case, replay.case.network
    outage_of = {k: place for place, outage in enumerate(outages) for k in outage.steps}
    faults = {job.id for job in case.week.jobs if job.fault}
    noticing = load_points(network)
    cuts: defaultdict[tuple[int, bool], list[Interruption]] = defaultdict(list)
    for each in replay.timeline.interruptions:
        step = replay.steps[each.cut_by]
        by_fault = step.action == "trip" or not faults.isdisjoint(step.serves or outages[outage_of[each.cut_by]].jobs)
        for n in filter(noticing.__getitem__, each.nodes):
            cuts[n, by_fault].append(each)

    def worked_in(cut: Interruption) -> bool:
        own = (k for k in outages[outage_of[cut.cut_by]].steps if cut.cut_by < k < (cut.restored_by or inf))
        return {"permit", "release"}.issubset(replay.steps[k].action for k in own)

    found = []
    for (n, by_fault), own in cuts.items():
        for start, end in joined(Stretch(each.start, each.end) for each in own):
            parts = [each for each in own if start <= each.start <= end]
            places = sorted({outage_of[each.cut_by] for each in parts})
            back = all(each.restored_by is not None for each in parts)
            brief = back and end - start < _BRIEF_MINUTES and not any(worked_in(each) for each in parts)
            kind: NoticeKind = "brief interruption" if brief else "planned work"
            notice = Notice(
                node=network.nodes[n].id,
                sheets=tuple(numbers[place] for place in places),
                jobs=tuple(dict.fromkeys(job for place in places for job in outages[place].jobs)),
                kind="fault" if by_fault else kind,
                start=replay.horizon.time(start),
                end=replay.horizon.time(end) if back else None,
                hours=(end - start) / 60 if back else None,
                tell_by=None if by_fault else last_day_to_tell(case.week, replay.horizon.time(start)),
            )
            found.append(((places[0], not network.nodes[n].life_support, start, n), notice))
    return [notice for _, notice in sorted(found, key=lambda pair: pair[0])]


def last_day_to_tell(week: Week, cut: datetime) -> date:
    """The last day that leaves `notice_days` clear; or without that rule, `notice_hours` from any of its hours."""
    if not (week.horizon and week.settings.notice_days):
        return (cut - timedelta(hours=week.settings.notice_hours)).date() - _DAY
    day, clear = cut.date() - _DAY, 0
    while clear < week.settings.notice_days:
        clear += day.weekday() < 5
        day -= _DAY
    return day


def compared(replay: Replay, notices: Sequence[Notice], told: Iterable[Notice]) -> tuple[list[Notice], list[Notice]]:
    """The notices, each with how it differs from what its customers were told; and those told who are stood down."""
    comparison = _Comparison(replay, told)
    kept = [comparison.within_what_was_told(notice) for notice in notices]
    changed = [same or comparison.to_tell(notice) for notice, same in zip(notices, kept, strict=True)]
    return changed, list(comparison.stood_down())


class _Comparison:
    def __init__(self, replay: Replay, told: Iterable[Notice]) -> None:
        self.replay = replay
        self.told: defaultdict[str, list[Notice]] = defaultdict(list)
        for old in told:
            if old.kind != "fault" and self._stretch(old).end >= replay.now:
                self.told[old.node].append(old)
        self.answered: set[Notice] = set()

    def within_what_was_told(self, notice: Notice) -> Notice | None:
        start, end = self._stretch(notice)
        if end < self.replay.now:
            return replace(notice, change="past")
        if notice.kind == "fault":
            return notice  # nobody can be told ahead
        for old in self.told[notice.node]:
            if self._stretch(old).start <= max(start, self.replay.now) and end <= self._stretch(old).end:
                self.answered.add(old)
                return replace(notice, change="as before or shorter")
        return None

    def to_tell(self, notice: Notice) -> Notice:
        start = self._stretch(notice).start
        old = min(
            (old for old in self.told[notice.node] if old not in self.answered),
            key=lambda old: (set(old.jobs).isdisjoint(notice.jobs), abs(self._stretch(old).start - start)),
            default=None,
        )
        notice = replace(notice, change="new", short_notice=self._too_late(notice))
        if old is None:
            return notice
        self.answered.add(old)
        return replace(notice, change="tell again", told=(old.start, old.end))

    def stood_down(self) -> Iterator[Notice]:
        nodes = self.replay.case.network
        unanswered = [old for olds in self.told.values() for old in olds if old not in self.answered]
        for old in sorted(unanswered, key=lambda old: (old.sheets, not nodes.node(old.node).life_support)):
            if self._stretch(old).end > self.replay.now or old.hours == 0:
                yield replace(old, change="stand down", tell_by=None)

    def _too_late(self, notice: Notice) -> bool:
        replay, week = self.replay, self.replay.case.week
        if not (replay.plan.history and notice.tell_by):  # two drafts of a week have no "now" to count from
            return False
        if week.horizon and week.settings.notice_days:
            return replay.horizon.time(replay.now).date() > notice.tell_by
        return self._stretch(notice).start - replay.now < 60 * week.settings.notice_hours

    def _stretch(self, notice: Notice) -> Stretch:
        minute = self.replay.horizon.minute
        return Stretch(minute(notice.start), minute(notice.end) if notice.end else inf)
