"""The number and revision of each sheet, through a replan."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from planets.plan.case import Case
from planets.plan.issued import IssuedSheet
from planets.sheets.model import SheetChange, SwitchingSheet
from planets.sheets.outages import Outage
from planets.sheets.replay import Replay


def fingerprint(*content: object) -> str:
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()[:16]


def sheet_numbers(replay: Replay, outages: Sequence[Outage], issued: Sequence[IssuedSheet]) -> list[int]:
    """An outage keeps the number of the issued sheet that has most of its jobs, and then is nearest in time."""
    pairs = []
    for k, outage in enumerate(outages):
        jobs, start = set(outage.jobs), replay.timeline.minutes[outage.steps[0]]
        for old in issued:
            if jobs.intersection(old.jobs) or not (jobs or old.jobs):
                differing = len(jobs.symmetric_difference(old.jobs)) / max(len(jobs.union(old.jobs)), 1)
                pairs.append((differing, old.withdrawn, abs(start - replay.horizon.minute(old.start)), k, old.number))
    kept: dict[int, int] = {}
    for *_, k, number in sorted(pairs):
        if k not in kept and number not in kept.values():
            kept[k] = number
    first_free = max((old.number for old in issued), default=0) + 1
    fresh = iter(range(first_free, first_free + len(outages)))
    return [kept[k] if k in kept else next(fresh) for k in range(len(outages))]


def revised(
    case: Case, sheets: Sequence[SwitchingSheet], issued: Sequence[IssuedSheet], *, compared: bool
) -> Iterator[tuple[SwitchingSheet, IssuedSheet]]:
    """Each sheet with its revision, and its record. Only if it is `compared` does a sheet say how it changed."""
    by_number = {old.number: old for old in issued}
    for sheet in sheets:
        old, content = by_number.get(sheet.number), _content(case, sheet)
        change: SheetChange
        if sheet.lines and all(line.done for line in sheet.lines):  # there is nothing left to approve
            change, revision = "done", old.revision if old else 1
        elif old is None:
            change, revision = "new", 1
        elif old.fingerprint == content and not old.withdrawn:
            change, revision = "unchanged", old.revision
        else:
            change, revision = "revised", old.revision + 1
        record = IssuedSheet(
            number=sheet.number, revision=revision, jobs=sheet.jobs, start=sheet.start, fingerprint=content
        )
        yield replace(sheet, revision=revision, change=change if compared else ""), record


def _content(case: Case, sheet: SwitchingSheet) -> str:
    """All that a signature stands for. Currents and voltages are left out: they move with every new forecast."""
    network, jobs = case.network, [case.week.job_by_id[job] for job in sheet.jobs if job in case.areas]
    steps = [(line.time, line.after, line.step) for line in sheet.lines]
    return fingerprint(
        [(time, after, s.by, s.action, s.switch, s.job, s.generator, s.node) for time, after, s in steps],
        [(s.location, s.effect, s.positions, s.interrupts, s.remote) for *_, s in steps],
        [(job.id, job.description, job.places, job.recall, job.fault) for job in jobs],
        [sorted(network.nodes[n].id for n in case.areas[job.id].nodes) for job in jobs],
        [(each.operation.switch, each.operation.generator, each.other) for each in (*sheet.inherits, *sheet.leaves)],
        [(each.node, network.node(each.node).life_support, each.start, each.end) for each in sheet.notices],
        [network.node(each.node).customers for each in sheet.notices],
        [each.fault_level_ka and round(each.fault_level_ka, 1) for each in sheet.parallels],
        sheet.permits,
        sheet.recalls,
        sheet.live_sides,
        sheet.back_feeds,
    )
