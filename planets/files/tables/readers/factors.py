"""The columns of factors, one for each profile, that the tables profiles and forecast both have."""

from planets.files.cells.ids import Ids, read_id
from planets.files.sheets.sheet import letter
from planets.files.tables.columns import FACTOR
from planets.files.tables.headers import bare, bracketed_unit
from planets.files.tables.readers.rows import Field, Rows


def factor_columns(rows: Rows, known: Ids | None = None) -> dict[str, int]:
    """The position of each profile. A header is spelt as the one of `known` that it means."""
    names: dict[str, int] = {}
    for position, header in rows.table.extras.items():
        name = read_id((bare(header) if bracketed_unit(header) in FACTOR.units else header)[:200])
        name = (known and known.only(name)) or name
        if names.setdefault(name, position) != position:
            message = f"Columns {letter(names[name])} and {letter(position)} are both {name}."
            rows.complain(message, "Remove or rename one of them.", rows.table.header_row, position)
    return names


def factor_field(rows: Rows, position: int) -> Field:
    return rows.field(FACTOR, position, factor=FACTOR.units.get(bracketed_unit(rows.table.headers[position]), 1))
