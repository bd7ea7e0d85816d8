"""Transportable generators from their table."""

from planets.files.cells.ids import Ids
from planets.files.tables.readers.lists import ListColumns
from planets.files.tables.readers.rows import Rows
from planets.files.tables.readers.service import out_of_service, service_columns
from planets.files.tables.readers.status import is_struck, report_left_out
from planets.week.model import Generator


def read_generators(rows: Rows, nodes: Ids) -> tuple[Generator, ...]:
    table, fields, generators = rows.table, rows.fields(without=("nodes",)), []
    where = ListColumns(rows, "nodes", nodes) if "nodes" in table.columns else None
    left_out = dict.fromkeys(out_of_service(rows), "not in service")
    report_left_out(rows, left_out | {row: "struck through" for row in table.rows if is_struck(table, row)})
    for row in (each for each in table.rows if each not in rows.left_out):
        if "id" in (record := rows.record(row, fields)):
            generators.append(Generator(**record, nodes=where.read(row) if where else (), origin=rows.origin(row)))
    if where:
        where.report()
    rows.finish([*service_columns(table), *table.positions("nodes")])
    return tuple(generators)
