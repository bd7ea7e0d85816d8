"""Sets up .venv for scripts/demo and scripts/test, with nothing but the standard library."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*arguments: str, extra: str = "", lowest: bool = False) -> int:
    """Run the environment's Python from the repository's root, after installing whatever is missing.

    With `lowest`, the environment is .venv-lowest, and has each dependency at the lowest version that is declared.
    """
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"PLANETS needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    folder = ROOT / (".venv-lowest" if lowest else ".venv")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:16]
    installed = folder / f"installed-{extra or 'base'}-{recipe}"
    if not installed.exists():
        print(f"Installing into {folder}. This is done once, and takes a minute or two.", flush=True)
        uv = shutil.which("uv")  # several times as quick as pip
        venv.create(folder, with_pip=not uv)
        wanted = ["-e", f".[{extra}]" if extra else ".", *(lowest_versions() if lowest else ())]
        pip = [python, "-m", "pip", "install", "--disable-pip-version-check"]
        install = [uv, "pip", "install", "--python", python] if uv else pip
        if subprocess.call([*install, "--quiet", *wanted], cwd=ROOT):
            sys.exit("The installation failed; the installer's message is above.")
        installed.touch()
    return subprocess.call([python, *arguments], cwd=ROOT)


def lowest_versions() -> list[str]:
    """Exact versions, so that the installation fails if the lowest that are declared do not fit together."""
    import tomllib  # older Pythons must get as far as the message above

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {**project["optional-dependencies"], "dev": [], "": project["dependencies"]}
    floors = (re.match(r"([\w.-]+)[^>]*>=([\w.]+)", each) for group in groups.values() for each in group)
    return [f"{floor[1]}=={floor[2]}" for floor in floors if floor]
