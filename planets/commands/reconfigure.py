"""planets reconfigure"""

import time
from pathlib import Path
from typing import Annotated

import typer

from planets.commands import NetworkPath
from planets.commands.flow import HighestVoltage, Json, LowestVoltage
from planets.errors import InputError, Problem

_METHODS = "auto, shirmohammadi, newton-a, newton-b, steiner or linear-flow. The last two need the extra 'exact'."


def run(
    network: NetworkPath,
    method: Annotated[str, typer.Option(metavar="NAME", help=_METHODS)] = "auto",
    slot: Annotated[
        str | None,
        typer.Option(metavar="N|all", help="Use this slot's demand; with 'all', lose least energy over the profiles."),
    ] = None,
    slot_hours: Annotated[float, typer.Option(metavar="H", help="A slot's length, for the energy of --slot all.")] = 8,
    isolate: Annotated[
        list[str] | None,
        typer.Option(metavar="PLACE", help="Isolate a branch or node, and restore supply round it; repeatable."),
    ] = None,
    fewest_operations: Annotated[
        bool, typer.Option("--fewest-operations", help="With --isolate: restore quickly after a fault, at any losses.")
    ] = False,
    max_operations: Annotated[
        int | None, typer.Option(metavar="N", help="Move at most N switches, and show what fewer would save.")
    ] = None,
    list_all: Annotated[
        bool, typer.Option("--list-all", help="List every improving state within --max-operations, not just ten.")
    ] = False,
    new_switches: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Also say where N new switches would save most.")
    ] = None,
    v_min: LowestVoltage = 0.9,
    v_max: HighestVoltage = 1.1,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole search.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Varies the search of auto.")] = 0,
    candidates: Annotated[
        int | None, typer.Option(metavar="N", help="How many openings newton-b tries at each step; 4 by default.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PAGE.html", help="Write a before-and-after page, here or in this folder.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="NETWORK.xlsx", help="Write a copy with the result as its normal state.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the radial state with the least losses, and the switching steps that lead to it."""
    from planets.commands.running import output_folder
    from planets.files.reading import read_network
    from planets.losses.advice import place_switches, rank_states
    from planets.losses.reconfigure import reconfigure
    from planets.report.states.printing import print_json, print_warnings
    from planets.report.states.saving import destinations, write_results
    from planets.report.states.summary import Summary

    problems = _conflicts(max_operations, new_switches, slot_hours, list_all=list_all)
    if fewest_operations and (new_switches or not isolate):
        problems.append(Problem("--fewest-operations goes with --isolate, and without --new-switches."))
    if problems:
        raise InputError(problems)
    began = time.monotonic()
    read = read_network(network)
    if time_limit and time_limit > 0:  # a large network's reading counts, but may not starve the search
        time_limit = max(time_limit - (time.monotonic() - began), time_limit / 2)
    page_file, network_file = destinations(network, out, save)
    if page_file:
        output_folder(page_file.parent, "")
    deadline = None if time_limit is None else time.monotonic() + time_limit
    more_to_do = max_operations is not None or new_switches
    result = reconfigure(
        read,
        method=method,
        slot="all" if slot and slot.casefold() == "all" else _slot_number(slot),
        isolate=isolate or (),
        v_min=v_min,
        v_max=v_max,
        max_operations=max_operations,
        time_limit=time_limit * 2 / 3 if time_limit and more_to_do else time_limit,
        seed=seed,
        candidates=candidates,
        fewest_operations=fewest_operations,
    )
    left = None if deadline is None else deadline - time.monotonic()
    summary = Summary(
        result,
        slot_hours,
        None if max_operations is None else rank_states(result, max_operations, list_all=list_all, time_limit=left),
        place_switches(result, new_switches, seed=seed, time_limit=left) if new_switches else None,
    )
    written = write_results(summary, page_file, network_file)
    print_warnings(read)
    if as_json:
        print_json({**summary.to_json(), "files": [str(path) for path in written]})
    else:
        summary.print(written)


def _slot_number(slot: str | None) -> int | None:
    try:
        return None if slot is None else int(slot)
    except ValueError:
        raise InputError([Problem(f"There is no slot {slot}.", "Give a slot's number, or all.")]) from None


def _conflicts(operations: int | None, new_switches: int | None, slot_hours: float, *, list_all: bool) -> list[Problem]:
    problems = []
    if list_all and operations is None:
        problems.append(Problem("--list-all needs --max-operations.", "Try --max-operations 4."))
    if new_switches and operations is not None:
        problems.append(Problem("--new-switches cannot keep to --max-operations.", "Ask for one at a time."))
    if not 0 < slot_hours < float("inf"):
        problems.append(Problem("--slot-hours must be more than 0."))
    return problems
