"""The columns of the jobs table that say how much of each resource a job holds."""

from collections.abc import Sequence

from planets.files.sheets.sheet import key, letter
from planets.files.tables.columns import AMOUNT
from planets.files.tables.headers import bare, resembles
from planets.files.tables.readers.rows import Field, Rows
from planets.files.tables.readers.unread import doubt_about
from planets.week.model import Resource
from planets.words import listing

_PLAUSIBLE_NEED = 100


def need_fields(rows: Rows, resources: Sequence[Resource]) -> dict[str, Field]:
    """Each resource's column: headed exactly so, or else so but for case, brackets or a plural."""
    table, needs = rows.table, dict[str, Field]()
    names = [resource.id for resource in resources]
    for position, header in table.extras.items():
        for form in (str, key, lambda text: key(bare(text)), lambda text: key(bare(text)).removesuffix("s")):
            if matches := list(dict.fromkeys(name for name in names if form(name) == form(header) != "")):
                break
        if len(matches) > 1:
            remedy = "Head it with the exact name of one."
            rows.complain(f"The column could be for {listing(matches)}.", remedy, table.header_row, position)
        elif matches and needs.setdefault(matches[0], rows.field(AMOUNT, position)).position != position:
            message = f"Columns {letter(needs[matches[0]].position)} and {letter(position)} are both {matches[0]}."
            rows.complain(message, "Remove or rename one of them.", table.header_row, position)
    return needs


def unread_needs(rows: Rows, claimed: set[int], unmatched: list[str]) -> set[int]:
    """Name the columns that may have been meant as a resource's, and give their positions."""
    table, named = rows.table, set[int]()
    for position in (each for each in table.extras if each not in claimed):
        read = rows.field(AMOUNT, position).read
        amounts = [amount for _, cell in table.filled(position) if (amount := read(cell)) is not None]
        plausible = all(isinstance(each, float) and each <= _PLAUSIBLE_NEED for each in amounts)
        if not amounts:
            continue
        if meant := [name for name in unmatched if resembles(table.extras[position], [name])]:
            doubt = f"Did you mean {meant[0]}? Too many jobs may be planned at once."
        elif plausible and not doubt_about(table, position, rows.findings.places):
            doubt = "If it is a resource, it is not limited: it is in no resources table."
        else:
            continue
        rows.findings.warnings.append(table.unread(position, doubt))
        named.add(position)
    return named
