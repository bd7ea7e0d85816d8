"""The second process. It takes a path on standard input, and gives the import, or its problems, on standard output."""

import os
import pickle
import sys
from pathlib import Path

from planets.errors import InputError, Origin, Problem
from planets.files.importers.account import Import
from planets.files.importers.opendss.process import AT

_MOST_BYTES = 4 * 2**30


def main() -> None:
    path = Path(os.fsdecode(sys.stdin.buffer.read()))
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what the engine prints is no part of the answer
        _confine()
        pickle.dump(_answer(path), answers)


def _answer(path: Path) -> Import | list[Problem]:
    from opendssdirect import DSSException

    from planets.files.importers.opendss.importer import import_model

    try:
        return import_model(path, _report)
    except InputError as error:
        return list(error.problems)
    except (DSSException, MemoryError, ArithmeticError, LookupError, ValueError) as error:
        message = f"The model could not be taken from the OpenDSS engine ({type(error).__name__}: {error})."
        return [Problem(message, "Check that it solves in OpenDSS.", Origin(str(path)))]


def _report(origin: Origin) -> None:
    os.write(2, f"{AT}{origin.row or 0} {origin.file}\n".encode(errors="replace"))


def _confine() -> None:
    """A second guard, behind the screening of the script: no bytes to any file, no crash dialog, bounded memory."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(0x8003)
    else:
        import resource

        for limit in (resource.RLIMIT_FSIZE, resource.RLIMIT_CORE):
            resource.setrlimit(limit, (0, 0))
        if sys.platform == "linux" and resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    main()
