"""pandas DataFrames as sheets: the header is row 1, and the data follows from row 2."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planets.errors import Origin
from planets.files.disk import refusal
from planets.files.sheets.sheet import Cell, Sheet, filled_rows, key, shown


def read_frames(path: Path, frames: Mapping[str, Any]) -> list[Sheet]:
    """`path` stands for the file in messages. The settings may be a dict or a Series too."""
    return [_sheet(path, str(name), frame) for name, frame in frames.items() if frame is not None]


def _sheet(path: Path, name: str, frame: Any) -> Sheet:
    if key(name) == "settings" and isinstance(frame, Mapping | pd.Series):
        frame = pd.DataFrame(list(frame.items()), columns=["setting", "value"])
    if not isinstance(frame, pd.DataFrame):
        raise refusal(path, f"The table {name} is a {type(frame).__name__}.", "Give a pandas DataFrame.")
    headers = [" ".join(map(str, each)) if isinstance(each, tuple) else _cell(each) for each in frame.columns]
    columns = [[header, *map(_cell, frame.iloc[:, k])] for k, header in enumerate(headers)]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if (header := _index_header(index)) and key(header) not in [key(shown(each)) for each in headers]:
            columns.insert(0, [header, *map(_cell, index)])
    return Sheet(path, name, filled_rows(enumerate(map(list, zip(*columns, strict=True)), 1), Origin(str(path), name)))


def _index_header(index: Any) -> str:
    """An index of plain row numbers is no column."""
    if index.name is not None:
        return str(index.name)
    return "time" if isinstance(index, pd.DatetimeIndex) else "id" if index.inferred_type == "string" else ""


def _cell(value: Any) -> Cell:
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "; ".join(shown(_cell(each)) for each in value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, datetime):
        return value.isoformat() if value.tzinfo else datetime.combine(value.date(), value.time())
    if isinstance(value, timedelta | np.timedelta64):
        return timedelta(seconds=pd.Timedelta(value).total_seconds())
    if isinstance(value, Integral) and abs(int(value)) >= 10**15:  # an id that a float would spoil
        return str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    return value if isinstance(value, date | time) else str(value)
