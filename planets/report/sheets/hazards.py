"""The hazards that a sheet names. No list of them is ever cut short."""

from collections import defaultdict
from collections.abc import Iterator

from planets.plan.case import Case
from planets.report.sheets.rows import reference
from planets.sheets.model import Reference, SwitchingSheet
from planets.switching.hazards import sources_to_isolate
from planets.switching.precautions import in_full


def hazards(case: Case, sheet: SwitchingSheet, rules: int) -> Iterator[str]:
    if rules < 2 and sheet.permits and not any(line.step.positions for line in sheet.lines):
        yield "This plan does not keep the rules for signed sheets. Precautions may be missing: plan it again."
    yield from _back_feeds(case, sheet)
    yield from _live_sides(sheet)
    network, areas = case.network, [case.areas[job] for job in sheet.jobs if job in case.areas]
    nodes = [network.nodes[n] for n in sorted({n for area in areas for n in area.nodes})]
    banks = {bank.node for bank in network.capacitors if bank.kvar > 0}
    if capacitors := [node.id for node in nodes if node.shunt_kvar < 0 or node.id in banks]:
        yield f"The capacitors at {in_full(capacitors)} keep a charge. Let them discharge before earthing."
    if locked := sorted({switch for area in areas for switch in area.locked_inside}):
        yield f"{in_full(locked)} may not be operated, so the isolation lies at the next switches out."
    dependent = [each for each in sheet.notices if network.node(each.node).life_support]
    if places := dict.fromkeys(each.node for each in dependent if each.kind == "fault"):
        yield f"The fault cuts off customers on life support at {in_full(places)}. Contact them at once."
    if places := dict.fromkeys(each.node for each in dependent if each.kind != "fault"):
        yield f"Customers on life support lose supply at {in_full(places)}. Make sure that they are ready."


def _back_feeds(case: Case, sheet: SwitchingSheet) -> Iterator[str]:
    for job, nodes in sheet.back_feeds.items():
        inside = sources_to_isolate(case, job)
        own = [line.step for line in sheet.lines if line.step.job == job]
        isolated = {step.node for step in own if step.action == "isolate"}
        entered = any(step.action == "permit" for step in own)  # a fault that gets no crew is only locked
        for place, which in (
            ("in the work area. Isolate it before the test", [n for n in inside if n in isolated or not entered]),
            ("in the work area. NO STEP ISOLATES IT", [n for n in inside if n not in isolated and entered]),
            ("in the dead network beyond a point of isolation", [n for n in nodes if n not in inside]),
        ):
            if which:
                yield f"Back-feed hazard for {job}: generation at {in_full(which)}, {place}."


def _live_sides(sheet: SwitchingSheet) -> Iterator[str]:
    live: defaultdict[Reference | None, dict[str, None]] = defaultdict(dict)
    for side in sheet.live_sides:
        live[side.since][side.switch] = None
    for since, switches in live.items():
        if since is None:
            yield f"The far side of {in_full(switches)} is live under the permit."
        else:
            step = f"step {since.step}" if since.sheet == sheet.number else reference(since)
            yield f"The far side of {in_full(switches)} is made live under the permit, by {step}."
