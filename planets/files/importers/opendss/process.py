"""Reading a model in a second process, so that a crash or a hang of the engine is an error like any other."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from planets.errors import InputError, Origin, Problem
from planets.files.importers.account import Import

MOST_SECONDS = 120
AT = "\x1e"  # starts each line on which the second process says where in the model it is

_WORKER = f"{__package__}.worker"
_REMEDY = "Run the model in OpenDSS to find what is wrong with it."


def read_opendss(path: Path) -> Import:
    # -P: a module that lies beside the model is not imported. -B: not even Python's own cache is written.
    command = [sys.executable, "-B", "-P", "-m", _WORKER]
    modules = os.pathsep.join([str(Path(__file__).parents[4]), *filter(None, sys.path)])
    try:
        done = subprocess.run(
            command,
            input=os.fsencode(path),
            capture_output=True,
            timeout=MOST_SECONDS,
            env=os.environ | {"PYTHONPATH": modules, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired as late:
        message = f"The OpenDSS engine had not finished after {MOST_SECONDS} s, and was stopped."
        raise InputError([Problem(message, _REMEDY, _last_place(late.stderr, path))]) from None
    if done.returncode or not done.stdout:
        message = f"The OpenDSS engine crashed (exit code {done.returncode})."
        raise InputError([Problem(message, _REMEDY, _last_place(done.stderr, path))])
    answer: Import | list[Problem] = pickle.loads(done.stdout)
    if isinstance(answer, list):
        raise InputError(answer)
    return answer


def _last_place(log: bytes | None, path: Path) -> Origin:
    _, found, place = (log or b"").decode(errors="replace").rpartition(AT)
    row, _, file = place.partition("\n")[0].rstrip().partition(" ")
    return Origin(file, row=int(row) or None) if found and file else Origin(str(path))
