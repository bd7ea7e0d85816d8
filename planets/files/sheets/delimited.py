"""CSV files, with any usual separator, line end and encoding."""

import csv
import io
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from planets.errors import Origin, Problem
from planets.files.disk import Text, decode, refusal
from planets.files.sheets.sheet import Cell, Dialect, Sheet, check_extent, filled_rows, key

_DELIMITERS = ",;\t|"
_DECLARATION = re.compile(r'"?sep=(.)"?\s*[\r\n]', re.IGNORECASE)
_FOREIGN_WORD = re.compile(r"\w{0,12}[^\x00-\x7f]\w{0,12}")
_DAMAGED_WORD = re.compile(r"\w{0,12}\ufffd\w{0,12}")
_BRACKETS = re.compile(r"[(\[].*")


def read_delimited(path: Path, content: bytes, headers: Container[str] = ()) -> Sheet:
    """`headers` has the keys of the words that are likely to head a column."""
    found = decode(content)
    if found is None or found.text.lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table", "{", "%pdf")):
        remedy = "Give a workbook (.xlsx, .xlsm, .xls or .ods), a CSV file or a folder of CSV files."
        raise refusal(path, "This is neither a workbook nor a table of text, or it is damaged.", remedy)
    declared = _DECLARATION.match(found.text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _fitness(found.text, each, headers))
    rows = filled_rows(_records(path, found.text, delimiter), Origin(str(path)))
    if declared:
        rows.pop(1, None)
    check_extent(len(rows), max(map(len, rows.values()), default=0), Origin(str(path)))
    return Sheet(path, "", rows, dialect=Dialect(found.encoding, delimiter), warnings=_encoding_warnings(path, found))


def _fitness(text: str, delimiter: str, headers: Container[str]) -> tuple[int, int]:
    """The right separator is the one that brings out a header; failing that, the most cells."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(text[:50_000], newline=""), delimiter=delimiter), 50))
    known = (sum(key(_BRACKETS.sub("", cell)) in headers for cell in row) for row in rows if len(row) > 1)
    return max(known, default=0), sum(map(len, rows))


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    # Some programs pad a quoted cell with spaces, which a strict reader takes for a quote left open.
    text = re.sub(rf'(?<=[^"{re.escape(delimiter)}\s])" +(?={re.escape(delimiter)}|[\r\n]|$)', '"', text)
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline="")
    row = 0
    try:
        for row, cells in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            yield row, list(cells)
    except csv.Error as error:
        message = 'A cell opens with a quote (") and does not end with one, or is far too long.'
        raise refusal(path, message, 'Close the quote. Inside a quoted cell, write a quote as "".', row + 1) from error


def _encoding_warnings(path: Path, found: Text) -> tuple[Problem, ...]:
    if not found.guessed or not (word := _DAMAGED_WORD.search(found.text) or _FOREIGN_WORD.search(found.text)):
        return ()
    message = f"The file does not say how it is encoded. It was read as {found.encoding}, which gives {word[0]}."
    return (Problem(message, "If that is wrong, save it as CSV UTF-8.", Origin(str(path))),)
