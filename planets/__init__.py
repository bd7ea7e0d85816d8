"""Plans a week of maintenance, and its switching, on a medium-voltage network.

The names in `__all__` are the public API; docs/python-api.md describes them. The modules behind them are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planets.api import check_plan, load_flow, plan_tables, plan_week, replan_week, write_outputs
    from planets.errors import InputError, NoPlanError
    from planets.files.plans.plan_json import read_plan
    from planets.files.reading import read_network, read_week
    from planets.losses.reconfigure import Reconfiguration, reconfigure
    from planets.network.flow import Flow
    from planets.network.model import Branch, Network, Node, State
    from planets.plan.model import Booking, Plan, Progress, Score, Sitting, Step
    from planets.plan.verdict import Verdict
    from planets.switching.errors import NoSafeOrderError
    from planets.week.calendar import Calendar, Slot
    from planets.week.model import Generator, Job, Resource, Settings, Week

__all__ = [
    "Booking", "Branch", "Calendar", "Flow", "Generator", "InputError", "Job", "Network", "NoPlanError",
    "NoSafeOrderError", "Node", "Plan", "Progress", "Reconfiguration", "Resource", "Score", "Settings", "Sitting",
    "Slot", "State", "Step", "Verdict", "Week", "check_plan", "load_flow", "plan_tables", "plan_week", "read_network",
    "read_plan", "read_week", "reconfigure", "replan_week", "write_outputs",
]  # fmt: skip

# Searched in this order, each name's home first, and only when a name is asked for: `planets --help` stays instant.
_HOMES = (
    "errors", "switching.errors", "week.calendar", "week.model", "network.model", "plan.model", "network.flow",
    "files.plans.plan_json", "files.reading", "api", "losses.reconfigure",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if found := getattr(importlib.import_module(f"planets.{home}"), name, None):
            return found
    raise AttributeError(f"module 'planets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
