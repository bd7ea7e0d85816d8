"""The generated example network and week."""

from pathlib import Path

from planets.files.reading import read_case
from planets.network.model import Network
from planets.week.model import Week

_PACKAGE = Path(__file__).resolve().parent


def example(clock: bool = False) -> tuple[Network, Week]:
    """Three substations and 15 jobs. J01 and J02 share their switching when they are planned together.

    With `clock`, ten jobs on the clock. J01, J02 and J03 are at one place, and can share an outage.
    """
    # A wheel carries the repository's data/ inside the package.
    folder = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
    case = read_case(folder / "network", folder / ("clock-week" if clock else "week"))
    return case.network, case.week
