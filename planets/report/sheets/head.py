"""The head of a switching sheet, in words. No list of switches is ever cut short."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet
from datetime import datetime
from itertools import groupby

from planets.report import wording
from planets.report.digest import Digest
from planets.report.wording.paperwork import whom
from planets.sheets.model import Notice, OffNormal, SwitchingSheet
from planets.switching.hazards import sources_to_isolate
from planets.switching.precautions import in_full
from planets.week.model import Job
from planets.words import counted, listing

_STANDING = {
    "new": "New in this replan: it must be approved.",
    "revised": "Changed by this replan: it must be approved again. Do not switch from an earlier revision.",
    "unchanged": "Not changed by this replan.",
    "done": "Finished before this replan.",
}
_MOST_NODES = 30


def title(sheet: SwitchingSheet) -> str:
    return f"Switching sheet {sheet.number}, revision {sheet.revision}"


def standing(sheet: SwitchingSheet, new_steps: AbstractSet[int]) -> str:
    if sheet.change != "revised":
        return _STANDING.get(sheet.change, "")
    if new_steps.isdisjoint(sheet.steps):
        return f"{_STANDING['revised']} No step is new: read its head, and what each step waits for."
    return f'{_STANDING["revised"]} The steps that differ are marked "new".'


def particulars(digest: Digest, sheet: SwitchingSheet) -> list[tuple[str, str]]:
    """Labelled paragraphs, whose lines are parted by line breaks."""
    parts: dict[str, Iterable[str]] = {
        "Purpose": _purpose(digest, sheet),
        "When": _times(digest, sheet),
        "Crews": _crews(sheet),
        "Work area": _work_areas(digest, sheet),
        "Points of isolation": _points_of_isolation(digest, sheet),
        "Earths": _earths(sheet),
        "Customers off": _customers_off(digest, sheet),
        "Parallels": _parallels(digest, sheet),
        "Recall time": _recall(digest, sheet),
        "Next fault": risk.sentences if (risk := digest.risks.get(sheet.number)) else (),
        "Starts from": _starts_from(sheet),
        "Ends in": _ends_in(sheet),
    }
    return [(label, text) for label, lines in parts.items() if (text := "\n".join(lines))]


def _jobs(digest: Digest, sheet: SwitchingSheet) -> list[Job]:
    """Those that are still on the job sheet."""
    return [digest.case.week.job_by_id[job] for job in sheet.jobs if job in digest.case.areas]


def _purpose(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    if not sheet.jobs:
        yield "Switching that belongs to no job."
    for name in sheet.jobs:
        if job := digest.case.week.job_by_id.get(name):
            work = " ".join(job.description.split()) or "work"
            yield f"{name}: {'FAULT, ' * job.fault}{work}, at {in_full(job.places)}."
        else:
            yield f"{name}: no longer on the job sheet."


def _times(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    finished = " A step is finished at its planned time." * digest.on_clock
    yield f"Switching {wording.span(sheet.start, sheet.end)}, in {counted(len(sheet.lines), 'step')}.{finished}"
    for permit in sheet.permits:
        sequel = ""
        if permit.held:
            sequel = " The area then stays isolated and earthed until the next permit."
        elif permit.next_sheet not in (None, sheet.number):
            sequel = f" The work goes on under sheet {permit.next_sheet}."
        yield f"Permit for {permit.job} {wording.span(permit.start, permit.end)}.{sequel}"


def _crews(sheet: SwitchingSheet) -> Iterator[str]:
    for permit in sheet.permits:
        if permit.called_out:
            outside, start = wording.duration(permit.called_out), wording.when(permit.start)
            yield f"CALL-OUT: the crew of {permit.job} works {outside} outside its hours, under the permit of {start}."
    for job, time, faults in sheet.recalls:
        yield f"RECALL: the crew of {job} hands back unfinished on {wording.when(time)}, for {in_full(faults)}."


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
        yield f"{whom(digest, notices)}{why} {wording.span(start, end)}: {listing(each.node for each in notices)}."


def _parallels(digest: Digest, sheet: SwitchingSheet) -> Iterator[str]:
    for made, broken, level_ka in sheet.parallels:
        level = f": fault level {level_ka:.1f} kA" if level_ka else ""
        yield f"Made at step {made}, broken at step {broken}{level}."
    if not all(each.fault_level_ka for each in sheet.parallels):
        yield "Where no fault level is given it was not checked: the source has no sk_mva."
    elif sheet.parallels and not any(branch.fault_rating_ka for branch in digest.case.network.branches):
        yield "The fault level was not checked against the switchgear: no branch has a fault_rating_ka."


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


def _by_sheet(switches: Iterable[OffNormal]) -> Iterator[tuple[int | None, str]]:
    """Each other sheet, with the switches that it moves in the order of its steps."""
    ordered = sorted(switches, key=lambda each: (each.other is None, each.other))
    for number, own in groupby(ordered, lambda each: each.other.sheet if each.other else None):
        yield number, in_full(_off_normal(each) + (f" (step {each.other.step})" if each.other else "") for each in own)


def _starts_from(sheet: SwitchingSheet) -> Iterator[str]:
    taken_over = [f"Sheet {number} has left {switches}." for number, switches in _by_sheet(sheet.inherits) if number]
    yield from ["NOT the normal state.", *taken_over] if taken_over else ["The normal state."]
    if others := sheet.depends_on:
        named = f"{'sheets' if others[1:] else 'sheet'} {in_full(map(str, others))}"
        yield f"It depends on {named}: each step that must wait says for which step."


def _ends_in(sheet: SwitchingSheet) -> Iterator[str]:
    yield "NOT the normal state." if sheet.leaves else "The normal state."
    for number, switches in _by_sheet(sheet.leaves):
        yield f"Until sheet {number}: {switches}." if number else f"Until after the end of this plan: {switches}."
