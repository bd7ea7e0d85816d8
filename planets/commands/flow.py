"""planets flow"""

from typing import Annotated

import typer

from planets.commands import NetworkPath

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
LowestVoltage = Annotated[float, typer.Option(metavar="PU", help="The lowest voltage allowed.")]
HighestVoltage = Annotated[float, typer.Option(metavar="PU", help="The highest voltage allowed.")]


def run(
    network: NetworkPath,
    slot: Annotated[int | None, typer.Option(metavar="N", help="Use this slot's demand, not that written.")] = None,
    opened: Annotated[list[str] | None, typer.Option("--open", metavar="ID", help="Open a switch; repeatable.")] = None,
    closed: Annotated[list[str] | None, typer.Option("--close", metavar="ID", help="Close one; repeatable.")] = None,
    uncertainty: Annotated[
        str | None,
        typer.Option(metavar="10%", help="Also give sure ranges, if each demand may be this far out."),
    ] = None,
    v_min: LowestVoltage = 0.9,
    v_max: HighestVoltage = 1.1,
    as_json: Json = False,
    fault_levels: Annotated[
        bool, typer.Option("--fault-levels", help="Also give each node's three-phase fault current, by IEC 60909.")
    ] = False,
) -> None:
    """Show one state's losses, voltages, loadings and unsupplied nodes, by AC load flow."""
    from planets.files.reading import read_network
    from planets.network.interval import parse_uncertainty
    from planets.report.states.flow import flow_json, flow_lines
    from planets.report.states.printing import print_json, print_lines, print_warnings
    from planets.report.states.snapshot import Snapshot, changed_state

    spread = None if uncertainty is None else parse_uncertainty(uncertainty)
    read = read_network(network)
    snapshot = Snapshot(read, changed_state(read, opened or [], closed or []), slot, (v_min, v_max), spread)
    print_warnings(read)
    if as_json:
        print_json(flow_json(snapshot, fault_levels))
    else:
        print_lines(flow_lines(snapshot, fault_levels))
