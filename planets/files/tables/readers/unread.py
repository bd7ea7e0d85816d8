"""What a table holds that was not read, and what may be wrong because of it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from planets.errors import Problem, Unread, did_you_mean
from planets.files.cells.dates import read_span
from planets.files.cells.ids import Ids
from planets.files.cells.moments import as_number
from planets.files.cells.statuses import is_out_of_service, job_status
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.headers import resembles
from planets.files.tables.layout import Column
from planets.files.tables.table import Table
from planets.words import listing

_SAMPLE = 200  # cells of a column
_WORD = re.compile(r"[A-ZÀ-Þ]?[a-zß-ÿ]{3,}|[^\W\d_]+")

PLACE = "It looks like a place: what it names may stay live during the work."
_DATE = "It looks like a date: a start or a deadline may be missed."
_RATING = "It looks like a rating: an overload may go unseen."
_DEMAND = "It looks like a demand: energy and currents may come out too low."
_JOB_STATUS = "It looks like a status: a cancelled or finished job may be planned."
_SERVICE = "It looks like a status: the plan may rely on something that is out of service, or not in that state."
_STATUS_WORDS = (
    "status state stat estado zustand active valid service enabled disabled available cancelled canceled closed done "
    "complete completed hold condition defect blocked commissioned lifecycle energised energized"
)
_PLACE_WORDS = "place location loc asset equipment isolate isolation switch section node bus line cable circuit feeder"
_DATE_WORDS = "date deadline due start finish end until before by when time window termin fecha datum"
_RATING_WORDS = "rating rated ampacity amp amps ampere ka capacity limit thermal current imax inom kva mva"
_DEMAND_WORDS = "demand load power peak consumption kw mw kvar mvar kva mva pd qd last carga leistung"
_RISKS = {
    "jobs": ((_PLACE_WORDS, PLACE), (_STATUS_WORDS, _JOB_STATUS), (_DATE_WORDS, _DATE)),
    "nodes": ((_DEMAND_WORDS, _DEMAND), (_STATUS_WORDS, _SERVICE)),
    "branches": ((_RATING_WORDS, _RATING), (f"{_STATUS_WORDS} open position operable", _SERVICE)),
    "generators": ((_RATING_WORDS, _RATING), (_STATUS_WORDS, _SERVICE), (_DATE_WORDS, _DATE)),
}
_ELSEWHERE = ((_STATUS_WORDS, _SERVICE), (_DATE_WORDS, _DATE))


def unread_columns(table: Table, claimed: frozenset[int], places: Ids | None) -> Iterator[Unread]:
    """`claimed` has the positions of the further columns that were read."""
    read = {*claimed, *table.columns.values(), *table.remarks, *(each.position for each in table.companions)}
    for position, header in enumerate(table.headers):
        if position in read or not (cells := _sample(table, position)):
            continue
        if header:
            yield table.unread(position, doubt_about(table, position, places))
        elif not _are_row_numbers(cells):
            yield table.unread(position, f"It has no header. {_risk(table, '', cells, places)}".strip())


def unread_rows(table: Table) -> Iterator[Problem]:
    first = table.blocks[0].head.rows.start
    if above := [row for row, cells in islice(table.sheet.rows.items(), first) if row < first and _is_data(cells)]:
        yield table.unread_rows(above, "Only what is below the header is read.")
    for row, text in table.asides.items():
        words = text or next(filter(None, map(shown, table.sheet.rows[row])), "")
        if table.layout.name == "jobs" and job_status(words, within=True) in ("cancelled", "done", "on hold"):
            yield table.unread_rows([row], f"{quoted(words)} is taken for a heading: the jobs under it are planned.")
        elif text:
            yield table.unread_rows([row], f"{quoted(text)} is taken for a heading or a total.")


def doubt_about(table: Table, position: int, places: Ids | None = None) -> str:
    """The nearest known name, and the risk."""
    header, name = table.label(position), ""
    risk = _risk(table, header, _sample(table, position), places)
    if risk == _SERVICE and (out := _out_of_service(table, position)):
        risk = f"It looks like a status: {listing(out, most=4)} may be out of service, and yet be used."
    absent = [each for each in table.layout.columns if each.name not in table.columns]
    if found := table.meanings.get(position):
        used = table.label(table.columns[found.column.name])
        name = f"{found.column.name} is read from the column {used}." * (found.column.kind != "text")
    elif (mapped := table.extras[position]) != table.headers[position]:
        name = f"It is mapped to {mapped}, which is unknown. {did_you_mean(mapped, table.layout.by_name)}".strip()
    elif meant := " or ".join(column.name for column in absent if looks_like(header, column)):
        name = f"Did you mean {meant}?"
    elif risk in (_DEMAND, _RATING):
        name = "".join(f"Did you mean {c.name}?" for c in absent if c.name == ("p_kw" if risk == _DEMAND else "max_a"))
    return f"{name} {risk}".strip()


def looks_like(header: str, column: Column) -> bool:
    others = [name for name in column.names[1:] if len(name) > 4 and column.kind != "text"]
    return resembles(header, [column.name, *others, *filter(None, column.near.split(", "))])


def _out_of_service(table: Table, position: int) -> list[str]:
    first = table.columns.get(table.layout.columns[0].name, 0)
    return [shown(table.rows[row][first]) for row, cell in table.filled(position) if is_out_of_service(cell, True)]


def _sample(table: Table, position: int) -> list[Cell]:
    """The second half of a merged cell has nothing new, nor has a heading."""
    merged = [merge.rows for merge in table.sheet.merges if position in merge.positions[1:]]
    cells = (
        cells[position]
        for row, cells in table.body.items()
        if shown(cells[position]).strip("-–—*=") and not table.asides.get(row) and not any(row in m for m in merged)
    )
    return list(islice(cells, _SAMPLE))


def _are_row_numbers(cells: list[Cell]) -> bool:
    numbers = [as_number(cell) for cell in cells]
    return len(cells) > 1 and numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _is_data(cells: Sequence[Cell]) -> bool:
    """A title has one or two pieces of text."""
    filled = [cell for cell in cells if shown(cell)]
    return len(filled) > 2 or (len(filled) == 2 and (as_number(filled[1]) is not None or _is_date(filled[1])))


def _risk(table: Table, header: str, cells: list[Cell], places: Ids | None) -> str:
    """By what the cells hold, and else by the words of the header."""
    texts, name = list(dict.fromkeys(shown(cell) for cell in cells if isinstance(cell, str))), table.layout.name
    words = {key(word) for word in _WORD.findall(header)}
    if name == "jobs" and places and (named := _places_in(texts, places)):
        return f"It looks like a place: {listing(named, most=4)} may stay live during the work."
    if name == "jobs" and any(job_status(text) in ("cancelled", "done", "on hold", "missed") for text in texts):
        return _JOB_STATUS
    if name != "jobs" and any(is_out_of_service(text, within=True) for text in texts):
        return _SERVICE
    if name not in ("nodes", "branches") and cells and 2 * sum(map(_is_date, cells[:20])) > len(cells[:20]):
        return _DATE
    if name == "branches" and re.search(r"(?i)[(\[_ ]a[)\]]?$", header):
        return _RATING
    return next((risk for known, risk in _RISKS.get(name, _ELSEWHERE) if words & {*known.split()}), "")


def _places_in(texts: list[str], places: Ids) -> list[str]:
    """A number in a column of unknown meaning is no sign of a place."""
    pieces = (piece.strip() for text in texts for piece in re.split(r"[;,\n]", text[:200]))
    found = (places.only(piece) for piece in pieces if len(piece) > 1 and any(map(str.isalpha, piece)))
    return list(dict.fromkeys(filter(None, found)))


def _is_date(cell: Cell) -> bool:
    if as_number(cell) is not None:
        return False
    with suppress(BadCell):
        start = read_span(cell, date.today())[0]
        return bool(start.days) or start.weekday is not None
    return False
