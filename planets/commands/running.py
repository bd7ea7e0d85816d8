"""What `plan` and `replan` share: the progress line, Ctrl-C, and handing over the result."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

import typer
from rich.console import Console
from rich.text import Text

from planets.commands import Exit
from planets.errors import InputError, Problem
from planets.plan.case import Case
from planets.plan.model import Plan, Progress


def output_folder(out: Path | None, name: str) -> Path:
    """Where to write. A folder that cannot be made is refused now, and not after the search."""
    folder = out or Path("reports") / name
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError([Problem(f"{nearest} is not a folder that can be written to.", "Give another with --out.")])
    return folder


def refuse_to_overwrite(folder: Path, inputs: list[Path]) -> None:
    for name in ("plan.json", "plan.xlsx", "report.html", "plan.ics"):
        if (folder / name).exists() and any(path.exists() and path.samefile(folder / name) for path in inputs):
            message = f"{folder / name} is an input of this run, and would be overwritten."
            raise InputError([Problem(message, "Give another folder with --out.")])


@contextmanager
def interruptible() -> Iterator[Event]:
    """The first Ctrl-C sets the event, so that the best plan so far is written. A second one gives up."""
    stop = Event()

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """A live line on a terminal, and nothing in a pipe."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield None
        return
    with Console(stderr=True).status("Starting", spinner="line") as status:
        yield lambda progress: status.update(Text(_described(progress), no_wrap=True, overflow="ellipsis"))


def _described(progress: Progress) -> str:
    line = f"{progress.seconds:.0f} s, {progress.stage}: "
    if not (progress.score and progress.bound):
        return line + "no valid plan yet"
    best, bound = progress.score, progress.bound
    if best.customer_minutes:
        line += f"{best.customer_minutes:,.0f} customer-minutes, "
    return line + (
        f"{best.weighted_kwh:,.0f} kWh, cost {best.cost:,.0f} (bound {bound.weighted_kwh:,.0f} kWh, {bound.cost:,.0f})"
    )


def hand_over(case: Case, plan: Plan, folder: Path, previous: Plan | None = None) -> None:
    from planets.report.digest import digest
    from planets.report.outputs import write_digest
    from planets.report.terminal import print_summary

    facts = digest(case, plan, previous)
    print_summary(facts, write_digest(facts, folder))
    if plan.deferred:
        raise typer.Exit(Exit.JOBS_LEFT_OUT)
