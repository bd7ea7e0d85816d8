"""planets contingencies"""

from typing import Annotated

import typer

from planets.commands import NetworkPath
from planets.commands.flow import HighestVoltage, Json, LowestVoltage


def run(
    network: NetworkPath,
    slot: Annotated[int | None, typer.Option(metavar="N", help="Use this slot's demand, not that written.")] = None,
    opened: Annotated[list[str] | None, typer.Option("--open", metavar="ID", help="Open a switch; repeatable.")] = None,
    closed: Annotated[list[str] | None, typer.Option("--close", metavar="ID", help="Close one; repeatable.")] = None,
    isolate: Annotated[
        list[str] | None, typer.Option(metavar="PLACE", help="A branch or node that is out, and stays out; repeatable.")
    ] = None,
    list_all: Annotated[bool, typer.Option("--list-all", help="List every fault, not just the ten worst.")] = False,
    v_min: LowestVoltage = 0.9,
    v_max: HighestVoltage = 1.1,
    as_json: Json = False,
) -> None:
    """For a fault in each zone, show who is interrupted, and who stays stranded after the best switching."""
    from planets.files.reading import read_network
    from planets.report.states.contingencies import FaultTable
    from planets.report.states.printing import print_json, print_lines, print_warnings
    from planets.report.states.snapshot import Snapshot, changed_state

    read = read_network(network)
    snapshot = Snapshot(read, changed_state(read, opened or [], closed or []), slot, (v_min, v_max))
    table = FaultTable.of(snapshot, isolate or [], closed or [])
    print_warnings(read)
    if as_json:
        print_json(table.to_json())
    else:
        print_lines(table.lines(list_all=list_all))
