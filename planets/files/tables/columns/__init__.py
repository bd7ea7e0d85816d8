"""Every table, column and setting, declared once. The readers, the writers and the manual all follow from this."""

from planets.files.tables.columns.network import BRANCHES, FACTOR, NODES, PROFILES
from planets.files.tables.columns.settings import ALL_SETTINGS, RULES, SETTING_DEFAULTS, SETTINGS, TIMING, Timing
from planets.files.tables.columns.three_phase import EQUIPMENT_TABLES
from planets.files.tables.columns.week import (
    AMOUNT,
    FORECAST,
    GENERATORS,
    HEADERS,
    JOBS,
    LOG,
    PROTECTED,
    RESOURCES,
    SLOTS,
)

NETWORK_TABLES = (NODES, BRANCHES, PROFILES, *EQUIPMENT_TABLES)
WEEK_TABLES = (JOBS, RESOURCES, SETTINGS, GENERATORS, SLOTS, FORECAST, PROTECTED, LOG)

__all__ = [
    "ALL_SETTINGS",
    "AMOUNT",
    "BRANCHES",
    "EQUIPMENT_TABLES",
    "FACTOR",
    "FORECAST",
    "GENERATORS",
    "HEADERS",
    "JOBS",
    "LOG",
    "NETWORK_TABLES",
    "NODES",
    "PROFILES",
    "PROTECTED",
    "RESOURCES",
    "RULES",
    "SETTINGS",
    "SETTING_DEFAULTS",
    "SLOTS",
    "TIMING",
    "WEEK_TABLES",
    "Timing",
]  # fmt: skip
