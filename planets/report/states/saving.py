"""The files of `planets reconfigure`: the before-and-after page, and the network with its new normal state."""

from dataclasses import replace
from pathlib import Path

from planets.errors import InputError, Problem
from planets.files.atomic import write_files
from planets.files.tables.writing import write_network
from planets.network.model import Network, State
from planets.report.states.summary import Summary
from planets.switching.errors import NoSafeOrderError


def destinations(source: Path, out: Path | None, save: Path | None) -> tuple[Path | None, Path | None]:
    """Where the page and the network go. What would lose a network or a week is refused before the search."""
    page = out if out is None or out.suffix.casefold() in (".html", ".htm") else out / "reconfiguration.html"
    for path, flag in ((page, "--out"), (save, "--save")):
        if path and path.exists() and path.samefile(source):
            raise InputError([Problem(f"{path} is the input, which is never overwritten.", f"Give {flag} a new name.")])
    if save and (save.is_file() or any(save.glob("*.csv"))):
        raise InputError([Problem(f"{save} is there already.", "Give --save a new name, or delete it first.")])
    if save and save.suffix.casefold() not in ("", ".xlsx") and not save.is_dir():
        raise InputError([Problem(f"A network cannot be saved as {save.suffix}.", "End the name in .xlsx.")])
    return page, save


def with_normal_state(network: Network, state: State) -> Network:
    return replace(network, branches=tuple(replace(b, normally_open=b.id in state.open) for b in network.branches))


def write_results(summary: Summary, page: Path | None, save: Path | None) -> list[Path]:
    result, study = summary.result, summary.result.study
    pages = {}
    if page:
        from planets.report.page import reconfiguration_page

        steps = () if isinstance(summary.steps, NoSafeOrderError) else summary.steps
        html = reconfiguration_page(study.network, result.start, result.state, steps, study.peak_slot, study.settings)
        pages[page] = html.encode()
    written = [write_network(with_normal_state(study.network, result.state), save)] if save else []
    return [*written, *write_files(pages)]
