"""The head of a switching sheet, in words. No list of switches or hazards is ever cut short."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime

from planets.report import wording
from planets.report.digest import Digest
from planets.report.sheets.rows import reference
from planets.report.wording.paperwork import whom
from planets.sheets.model import Notice, OffNormal, Reference, SwitchingSheet
from planets.switching.hazards import sources_to_isolate
from planets.switching.precautions import in_full
from planets.week.model import Job
from planets.words import counted, listing

_STANDING = {
    "new": "New in this replan: it must be approved.",
    "revised": "Changed by this replan: it must be approved again. Destroy every earlier revision.",
    "unchanged": "Not changed by this replan.",
    "done": "Finished before this replan.",
}
_MOST_NODES = 30


def title(sheet: SwitchingSheet) -> str:
    return f"Switching sheet {sheet.number}, revision {sheet.revision}"


def standing(sheet: SwitchingSheet) -> str:
    return _STANDING.get(sheet.change, "")


def particulars(digest: Digest, sheet: SwitchingSheet) -> list[tuple[str, str]]:
    """Labelled paragraphs, whose lines are parted by line breaks."""
    parts = {
        "Purpose": _purpose(digest, sheet),
        "When": _times(sheet),
        "Work area": _work_areas(digest, sheet),
        "Points of isolation": _points_of_isolation(digest, sheet),
        "Earths": _earths(sheet),
        "Customers off": _customers_off(digest, sheet),
        "Parallels": _parallels(sheet),
        "Recall time": _recall(digest, sheet),
        "Starts from": _starts_from(sheet),
        "Ends in": _ends_in(sheet),
    }
    return [(label, text) for label, lines in parts.items() if (text := "\n".join(lines))]


def hazards(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    case, network = digest.case, digest.case.network
    if digest.plan.rules < 2 and not any(line.step.positions for line in sheet.lines) and sheet.permits:
        yield "This plan does not keep the rules for signed sheets. Precautions may be missing: plan it again."
    for job, nodes in sheet.back_feeds.items():
        inside = sources_to_isolate(case, job)
        isolated = {line.step.node for line in sheet.lines if line.step.action == "isolate" and line.step.job == job}
        for place, which in (
            ("in the work area. Isolate it before the test", [node for node in inside if node in isolated]),
            ("in the work area. NO STEP ISOLATES IT", [node for node in inside if node not in isolated]),
            ("in the dead network beyond a point of isolation", [node for node in nodes if node not in inside]),
        ):
            if which:
                yield f"Back-feed hazard for {job}: generation at {in_full(which)}, {place}."
    live: defaultdict[Reference | None, dict[str, None]] = defaultdict(dict)
    for side in sheet.live_sides:
        live[side.since][side.switch] = None
    for since, switches in live.items():
        when = f"is made live under the permit, by {_step(sheet, since)}" if since else "is live under the permit"
        yield f"The far side of {in_full(switches)} {when}."
    areas = [case.areas[job.id] for job in _jobs(digest, sheet)]
    nodes_worked_on = [network.nodes[n] for n in sorted({n for area in areas for n in area.nodes})]
    if capacitors := [node.id for node in nodes_worked_on if node.shunt_kvar < 0]:
        yield f"The capacitors at {in_full(capacitors)} keep a charge. Let them discharge before earthing."
    if locked := sorted({switch for area in areas for switch in area.locked_inside}):
        yield f"{in_full(locked)} may not be operated, so the isolation lies at the next switches out."
    if dependent := dict.fromkeys(each.node for each in sheet.notices if network.node(each.node).life_support):
        yield f"Customers on life support lose supply at {in_full(dependent)}. Make sure that they are ready."


def _jobs(digest: Digest, sheet: SwitchingSheet) -> list[Job]:
    """Those that are still on the job sheet."""
    return [digest.case.week.job_by_id[job] for job in sheet.jobs if job in digest.case.areas]


def _step(sheet: SwitchingSheet, step: Reference) -> str:
    return f"step {step.step}" if step.sheet == sheet.number else reference(step)


def _span(start: datetime, end: datetime | None) -> str:
    if end is None:
        return f"from {wording.when(start)}, with no end in this plan"
    if end == start:
        return f"at {wording.when(start)}"
    return f"{wording.when(start)} to {f'{end:%H:%M}' if end.date() == start.date() else wording.when(end)}"


def _purpose(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    if not sheet.jobs:
        yield "Switching that belongs to no job."
    for name in sheet.jobs:
        if job := digest.case.week.job_by_id.get(name):
            work = " ".join(job.description.split()) or "work"
            yield f"{name}: {'FAULT, ' * job.fault}{work}, at {in_full(job.places)}."
        else:
            yield f"{name}: no longer on the job sheet."


def _times(sheet: SwitchingSheet) -> Iterator[str]:
    yield f"Switching {_span(sheet.start, sheet.end)}."
    yield from (f"Permit for {permit.job} {_span(permit.start, permit.end)}." for permit in sheet.permits)


def _by_area(sheet: SwitchingSheet, texts: Iterable[str]) -> Iterator[str]:
    """A text for each work area, with its jobs where the sheet has several areas."""
    for area, text in zip(sheet.areas, texts, strict=True):
        if text:
            yield f"{in_full(area.jobs)}: {text}." if sheet.areas[1:] else f"{text}."


def _work_areas(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    def described(job: str) -> str:
        nodes = [digest.case.network.nodes[n] for n in sorted(digest.case.areas[job].nodes)]
        named = (f"{node.id} ({node.name})" if node.name not in ("", node.id) else node.id for node in nodes)
        levels = in_full(f"{kv:g}" for kv in sorted({node.kv for node in nodes}))
        return f"{counted(len(nodes), 'node')} at {levels} kV: {listing(named, _MOST_NODES)}"

    return _by_area(sheet, (described(area.jobs[0]) for area in sheet.areas))


def _points_of_isolation(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    case = digest.case

    def described(job: str) -> str:
        points = []
        for branch in map(case.network.branch, sorted(case.areas[job].border)):
            kind = [branch.name, branch.switch, "remote" * branch.remote, "normally open" * branch.normally_open]
            points.append(f"{branch.id} ({', '.join(filter(None, kind))})")
        points += [f"the generation at {node}" for node in sources_to_isolate(case, job)]
        return in_full(points) or "None: nothing joins the area to the network"

    return _by_area(sheet, (described(area.jobs[0]) for area in sheet.areas))


def _earths(sheet: SwitchingSheet) -> Iterator[str]:
    def described(jobs: tuple[str, ...]) -> str:
        steps = [line.step for line in sheet.lines if line.step.action == "earth" and line.step.job in jobs]
        positions = dict.fromkeys(position for step in steps for position in step.positions)
        return in_full(positions) or ("The plan does not give their positions" if steps else "None in this plan")

    return _by_area(sheet, (described(area.jobs) for area in sheet.areas))


def _customers_off(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    alike: defaultdict[tuple[datetime, datetime | None, str], list[Notice]] = defaultdict(list)
    for notice in sheet.notices:
        alike[notice.start, notice.end, notice.kind].append(notice)
    if not alike:
        yield "None."
    for (start, end, kind), notices in sorted(alike.items(), key=lambda item: item[0][0].replace(tzinfo=None)):
        why = {"brief interruption": ", briefly,", "fault": ", by the fault,"}.get(kind, ",")
        yield f"{whom(digest, notices)}{why} {_span(start, end)}: {listing(each.node for each in notices)}."


def _parallels(sheet: SwitchingSheet) -> Iterator[str]:
    for made, broken, level_ka in sheet.parallels:
        level = f": fault level {level_ka:.1f} kA" if level_ka else ""
        yield f"Made at step {made}, broken at step {broken}{level}."
    if not all(parallel.fault_level_ka for parallel in sheet.parallels):
        yield "Where no fault level is given, it was not checked."


def _recall(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    jobs = _jobs(digest, sheet)
    for job in jobs:
        if job.recall is not None:
            yield f"The crew of {job.id} can hand back in {wording.duration(job.recall)}."
    if unknown := [job.id for job in jobs if job.recall is None]:
        yield f"Not given for {in_full(unknown)}: agree it with the crew before the permit."
    releases = [line.time for line in sheet.lines if line.step.action == "release"]
    if digest.on_clock and releases and not sheet.leaves:
        minutes = digest.case.horizon.minute(sheet.end) - digest.case.horizon.minute(releases[-1])
        yield f"Switching back is planned to take {wording.duration(round(minutes))} after the last release."


def _off_normal(each: OffNormal) -> str:
    step = each.operation
    if step.action == "connect":
        return f"generator {step.generator} connected at {step.node}"
    return f"{step.switch} {'closed' if step.action == 'close' else 'open'}"


def _starts_from(sheet: SwitchingSheet) -> Iterator[str]:
    taken_over = [f"{_off_normal(each)} by {reference(each.other)}" for each in sheet.inherits if each.other]
    yield f"The normal state of its feeders, but with {in_full(taken_over)}." if taken_over else "The normal state."
    if others := sorted({step.sheet for line in sheet.lines for step in line.after}):
        named = f"{'sheets' if others[1:] else 'sheet'} {in_full(map(str, others))}"
        yield f"It depends on {named}: each step that must wait says for which step."


def _ends_in(sheet: SwitchingSheet) -> Iterator[str]:
    left = [
        f"{_off_normal(each)} until {reference(each.other) if each.other else 'after the end of this plan'}"
        for each in sheet.leaves
    ]
    yield f"The normal state of its feeders, but with {in_full(left)}." if left else "The normal state."
