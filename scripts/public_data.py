"""Where the public test networks are. They are optional: tests skip without them, and benchmarks generate their own."""

import os
from pathlib import Path


def data_folder() -> Path:
    """The folder that PLANETS_DATA names, or else `shared` beside the checkout. It may not exist."""
    return Path(os.environ.get("PLANETS_DATA") or Path(__file__).resolve().parents[2] / "shared")
