"""Steps as the rows of a sheet, and all of a plan's rows in their running order."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

from planets.network.model import Network
from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import clock_time
from planets.sheets.model import Reference, SwitchingSheet
from planets.switching.precautions import in_full
from planets.switching.wording import location
from planets.week.calendar import WEEKDAYS


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    number: int  # on its sheet
    in_plan: int
    sheet: int = 0
    step: Step
    time: datetime | None
    planned: str  # the time in words
    who: str
    instruction: str
    location: str
    wait: str = ""
    alert: str
    figures: str
    done: bool = False
    changed: bool = False  # against the revision before


def step_row(network: Network, number: int, step: Step) -> Row:
    """Of a step by itself. One written by hand gets from the network what it does not say."""
    known = step.switch in network.branch_index
    by_control = step.action in ("open", "close") and known and network.branch(step.switch).remote
    figures = [
        f"fault level {step.fault_level_ka:.1f} kA" if step.fault_level_ka else "",
        f"highest loading {step.max_loading:.0%}" if step.max_loading else "",
        f"lowest voltage {step.min_v_pu:.3f} pu" if step.min_v_pu else "",
    ]
    said = ", ".join(filter(None, figures))
    return Row(
        number=number,
        in_plan=number,
        step=step,
        time=step.time,
        planned=wording.when(step.time) if step.time else "",
        who=step.by or ("control" if by_control else "operator"),
        instruction=wording.instruction(step),
        location=_place(network, step),
        alert=wording.interruption(step),
        figures=said and f"{said[0].upper()}{said[1:]}.",
    )


def sheet_rows(network: Network, sheet: SwitchingSheet, new_steps: Container[int]) -> Iterator[Row]:
    levels_ka = {parallel.made: parallel.fault_level_ka for parallel in sheet.parallels}
    dated = (sheet.end.date() - sheet.start.date()).days >= len(WEEKDAYS)
    for line in sheet.lines:
        row = step_row(network, line.number, replace(line.step, fault_level_ka=levels_ka.get(line.number)))
        instruction, alert = wording.in_context(network, line)
        yield replace(
            row,
            instruction=instruction,
            alert=alert,
            in_plan=line.in_plan,
            sheet=sheet.number,
            step=line.step,
            time=line.time,
            planned=wording.when(line.time) if dated else f"{WEEKDAYS[line.time.weekday()]} {clock_time(line.time)}",
            wait=f"Only after {in_full(map(reference, line.after))}:" if line.after else "",
            done=line.done,
            changed=sheet.change == "revised" and line.in_plan in new_steps,
        )


def _place(network: Network, step: Step) -> str:
    """Where to go. The bare id of a job's place gets the names that a driver knows."""
    if (place := step.location) in network.branch_index and not step.switch:
        return f"{place}: {location(network, place)}"
    if place in network.node_index and (name := network.node(place).name) not in ("", place):
        return f"{place}: {name}"
    return place or location(network, step.switch)


def reference(step: Reference) -> str:
    return f"sheet {step.sheet} step {step.step}"


def running_order(digest: Digest, rows: Iterable[Row]) -> Iterator[tuple[str, list[Row]]]:
    """The rows of all sheets in the plan's order, under a heading for each slot boundary or each day."""
    calendar = digest.case.week.calendar

    def heading(row: Row) -> str:
        slot = row.step.before_slot
        if digest.on_clock and row.time:
            return wording.day(row.time)
        place = f"Before slot {slot}" if slot <= len(calendar) else "After the last slot"
        return f"{place}, {wording.when(calendar.start(slot))}"

    return ((text, list(own)) for text, own in groupby(sorted(rows, key=lambda row: row.in_plan), heading))
