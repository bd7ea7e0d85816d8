"""What a plan hands out: a switching sheet for each outage, notices to customers, and calendar events."""

from dataclasses import dataclass, replace

from planets.plan.case import Case
from planets.plan.issued import IssuedSheet
from planets.plan.model import Plan
from planets.sheets.assembly import Assembly
from planets.sheets.events import Event, events_of
from planets.sheets.model import Notice, SwitchingSheet
from planets.sheets.notices import compared, notices_of
from planets.sheets.outages import outages_of
from planets.sheets.replay import Replay
from planets.sheets.revisions import revised, sheet_numbers


@dataclass(frozen=True, kw_only=True)
class Documents:
    plan: Plan  # with the record of all this
    sheets: tuple[SwitchingSheet, ...]  # in the order of their first steps
    withdrawn: tuple[IssuedSheet, ...]  # since the previous plan
    earlier: tuple[SwitchingSheet, ...]  # those of the previous plan
    notices: tuple[Notice, ...]
    stood_down: tuple[Notice, ...]
    events: tuple[Event, ...]

    @property
    def to_approve(self) -> list[SwitchingSheet]:
        """Those that the previous plan did not have as they are now."""
        return [sheet for sheet in self.sheets if sheet.change in ("new", "revised")]


def with_sheet_numbers(case: Case, plan: Plan, previous: Plan | None = None) -> Plan:
    """The plan with its record of sheets and calendar events, from which the next replan follows on."""
    return documents(case, plan, previous).plan


def documents(case: Case, plan: Plan, previous: Plan | None = None) -> Documents:
    """Numbers, revisions and events follow on from those of `previous`, or else from the plan's own record."""
    before = documents(case, previous) if previous else None
    # The previous plan's own record comes first: today's inputs may no longer give the sheets that it handed out.
    last = (previous if previous.sheets or previous.events else before.plan) if previous and before else plan
    replay = Replay(case, plan)
    outages = outages_of(replay)
    numbers = sheet_numbers(replay, outages, last.sheets)
    notices, stood_down = notices_of(replay, outages, numbers), list[Notice]()
    if before:
        notices, stood_down = compared(replay, notices, before.notices)
    drafts = list(Assembly(replay, outages, numbers).sheets(notices))
    issued = list(revised(case, drafts, last.sheets, compared=before is not None))
    sheets = tuple(sheet for sheet, _ in issued)
    gone = [old for old in last.sheets if old.number not in numbers]
    events = tuple(events_of(replay, sheets, last.events))
    records = (*(record for _, record in issued), *(replace(old, withdrawn=True) for old in gone))
    return Documents(
        plan=replace(plan, sheets=records, events=tuple(event.record for event in events)),
        sheets=sheets,
        withdrawn=tuple(old for old in gone if before and not old.withdrawn),
        earlier=before.sheets if before else (),
        notices=tuple(notices),
        stood_down=tuple(stood_down),
        events=events,
    )
