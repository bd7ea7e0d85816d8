"""Sets up .venv for scripts/demo and scripts/test, with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_VENV = ROOT / ".venv"
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: str, extra: str = "") -> int:
    """Run the environment's Python from the repository's root, after installing whatever is missing."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"PLANETS needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:16]
    installed = _VENV / f"installed-{extra or 'base'}-{recipe}"
    if not installed.exists():
        print(f"Installing into {_VENV}. This is done once, and takes a minute or two.", flush=True)
        venv.create(_VENV, with_pip=True)
        target = f".[{extra}]" if extra else "."
        if subprocess.call(
            [_PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target], cwd=ROOT
        ):
            sys.exit("The installation failed; pip's message is above.")
        installed.touch()
    return subprocess.call([_PYTHON, *arguments], cwd=ROOT)
