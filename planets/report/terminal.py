"""A plan in a few lines."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Console
from rich.text import Text

from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.words import printable

_MOST_LINES = 10  # of any one list; the workbook has them all
_SPARE_NAME = re.compile(r"(.+) \(\d+\)(\.\w+)")  # what write_files makes of a file that is open in Excel


def print_summary(digest: Digest, files: Sequence[Path] = ()) -> None:
    """The result, what needs attention, and where the files are."""
    _say(wording.title(digest), "bold")
    _say(wording.completeness(digest), "yellow" if digest.left_out or digest.late else "green")
    _say("")
    for label, text in wording.headlines(digest):
        _say(f"  {label:<18}{text}")
    _say("")
    _say(wording.proof(digest))

    for topic in wording.attention(digest):
        _section(topic.heading, _first(topic.sentences), "yellow" if topic.alarming else "")
    _section("Files", [str(path) for path in files])
    for path in files:
        if spare := _SPARE_NAME.fullmatch(path.name):
            _say(f"{spare[1]}{spare[2]} is in use, and is now out of date. The new one is {path.name}.", "yellow")


def print_steps(steps: Iterable[Step]) -> None:
    """A numbered switching list, with a heading for each slot boundary if there are several."""
    steps = list(steps)
    if not steps:
        _say("No switching is needed.")
        return
    several = steps[0].before_slot != steps[-1].before_slot
    orders = [printable(wording.instruction(step)) + (" (remote)" if step.remote else "") for step in steps]
    digits, width = len(str(len(steps))), min(max(map(len, orders)), 40)
    for k, (step, order) in enumerate(zip(steps, orders, strict=True)):
        if several and (k == 0 or step.before_slot != steps[k - 1].before_slot):
            _say(f"Before slot {step.before_slot}{f', {wording.when(step.time)}' if step.time else ''}", "bold")
        loading = f"{step.max_loading:.0%}" if step.max_loading else ""
        voltage = f"{step.min_v_pu:.3f} pu" if step.min_v_pu else ""
        after = f"({', '.join(filter(None, [loading, voltage]))})" if loading or voltage else ""
        _say(f"  {k + 1:>{digits}}. {order:<{width}}  {' '.join(filter(None, [step.effect, after]))}".rstrip())
        if step.interrupts:
            _say(f"  {'':{digits}}  {wording.interruption(step)}", "yellow")
    _say(wording.AUTHORISATION)


def _first(lines: Sequence[str]) -> Sequence[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"... and {len(lines) - _MOST_LINES:,} more in the workbook."]


def _section(heading: str, lines: Sequence[str], style: str = "") -> None:
    if lines:
        _say("")
        _say(heading, f"bold {style}")
        for line in lines:
            _say(f"  {line}")


def _say(line: str, style: str = "") -> None:
    # A Text is never read as markup, and without wrapping a path can be copied whole.
    Console(soft_wrap=True).print(Text(printable(line), style=style.strip()))
