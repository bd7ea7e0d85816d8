"""planets serve"""

import importlib.util
import signal
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from planets.commands import NetworkPath, OutFolder, WeekPath
from planets.errors import InputError, Problem


def run(
    network: NetworkPath,
    week: WeekPath,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8050,
    plan: Annotated[
        Path | None,
        typer.Option("--from", metavar="PLAN.json", help="The plan to open. By default, the latest in DIR."),
    ] = None,
    out: OutFolder = None,
) -> None:
    """Open the workbench: edit, plan, replan and try switching in the browser. Ctrl-C ends it."""
    if importlib.util.find_spec("flask") is None:
        raise InputError([Problem("The workbench needs Flask.", 'In the folder of PLANETS run: pip install ".[web]".')])
    from planets.commands.running import output_folder
    from planets.workbench.app import create_app, listen
    from planets.workbench.session import Session

    session = Session(network, week, output_folder(out, week.resolve().stem), plan)
    server = listen(create_app(session), port)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    address = f"http://127.0.0.1:{server.port}/"
    print(f"The workbench is at {address}\nPress Ctrl-C to end it.", flush=True)
    if sys.stdout.isatty() and sys.platform in ("win32", "darwin"):  # elsewhere it may start a browser in this terminal
        webbrowser.open(address)
    server.serve_forever()  # returns on Ctrl-C
    if kept := session.close():
        print(f"There were unsaved edits. {kept}")
