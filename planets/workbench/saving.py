"""Writing edits back to the user's files: only the cells that changed, with a backup, and never over newer work."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count, zip_longest
from pathlib import Path
from typing import NamedTuple, Self
from zipfile import ZipFile, is_zipfile

from planets.errors import InputError, Problem
from planets.files.atomic import write_files
from planets.files.sheets.sheet import Cell, Sheet, shown
from planets.files.sheets.sources import TEXT_SUFFIXES
from planets.files.tables.template import Grid, workbook_of
from planets.words import listing
from planets.workbench.draft import Draft
from planets.workbench.xlsx_cells import Value
from planets.workbench.xlsx_patch import patch_workbook

_DECLARATION = re.compile(r'"?sep=."?\s*$', re.IGNORECASE)


class _Saving(NamedTuple):
    home: Path  # the file or folder that will hold the tables
    writes: dict[Path, bytes]
    said: str


@dataclass(frozen=True)
class Files:
    """The network and the week as they were when opened."""

    network: Path
    week: Path
    contents: dict[Path, bytes]
    draft: Draft

    @classmethod
    def open(cls, network: Path, week: Path) -> Self:
        week = network if week.resolve() == network.resolve() else week  # one file must be written once
        # The bytes come first: a change between the two readings then shows as a change on disk.
        return cls(network, week, _contents(network) | _contents(week), Draft.open(network, week))

    def changed_on_disk(self) -> list[Path]:
        now = _contents(self.network) | _contents(self.week)
        return sorted(path for path in {*now, *self.contents} if now.get(path) != self.contents.get(path))

    def save(self, draft: Draft, as_copy: bool = False) -> tuple["Files", str]:
        """The files that now hold the draft, and a sentence on where it went."""
        edited = {table.sheet.path for name, table in draft.tables.items() if self._edits(name, draft)}
        if not as_copy and (clashes := [path.name for path in self.changed_on_disk() if path in edited]):
            message = f"Nothing was saved: {listing(clashes)} has changed on disk since it was opened."
            raise InputError([Problem(message, "Save your edits as a copy, or drop them and open it again.")])

        sources = dict.fromkeys(book.path for book in draft.books if any(self._edits(n, draft) for n in book.tables))
        savings = {source: self._saving(source, draft, as_copy) for source in sources}
        writes = {path: content for saving in savings.values() for path, content in saving.writes.items()}
        for wanted, path in zip(writes, write_files(writes), strict=True):
            if path != wanted:
                message = f"{wanted.name} is open in another program, so the edits went to {path}."
                raise InputError([Problem(message, "Close it there, and save again.")])
        homes = (savings[path].home if path in savings else path for path in (self.network, self.week))
        return Files.open(*homes), " ".join(saving.said for saving in savings.values())

    def is_edited(self, draft: Draft) -> bool:
        return any(self._edits(name, draft) for name in draft.tables)

    def _edits(self, name: str, draft: Draft) -> dict[tuple[int, int], Value]:
        """The cells of a table that differ from the file, by row and column from 1."""
        before = self.draft.tables[name].sheet.rows if name in self.draft.tables else {}
        return {
            (row, column): _value(new)
            for row, cells in draft.tables[name].sheet.rows.items()
            if cells is not before.get(row)
            for column, (new, old) in enumerate(zip_longest(cells, before.get(row, ()), fillvalue=""), 1)
            if new != old
        }

    def _saving(self, source: Path, draft: Draft, as_copy: bool) -> _Saving:
        new = self._edited_contents(source, draft)
        if new is None:
            home = _spare(source.with_suffix(".xlsx"))
            said = f"{source.name} cannot take these edits, so its tables are now in {home}."
            return _Saving(home, {home: _as_workbook(source, draft)}, said)
        if as_copy or any(map(_is_open_elsewhere, new)):
            home = _spare(source.resolve())
            kept = {path: old for path, old in self.contents.items() if path.parent == source and _is_text(path)}
            writes = {home / path.relative_to(source): content for path, content in (kept | new).items()}
            why = "" if as_copy else " The file is open in another program."
            return _Saving(home, writes, f"Saved a copy as {home}.{why}")
        backups = {_backup(path): self.contents[path] for path in new if path in self.contents}
        names = listing(path.name for path in new)
        return _Saving(source, backups | new, f"Saved {names}; what was there before is in the backups folder.")

    def _edited_contents(self, source: Path, draft: Draft) -> dict[Path, bytes] | None:
        """None for a kind of file that cannot be patched: .xls, .ods, or a lone CSV file that needs a second table."""
        own = {name: table.sheet for name, table in draft.tables_in(source).items()}
        edits = {name: cells for name in own if (cells := self._edits(name, draft))}
        if all(own[name].dialect for name in edits):
            return {own[name].path: _as_csv(own[name], self.contents.get(own[name].path, b"")) for name in edits}
        if not _is_xlsx(self.contents[source]):
            return None
        return {source: patch_workbook(self.contents[source], {own[name].name: edits[name] for name in edits})}


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in TEXT_SUFFIXES


def _contents(path: Path) -> dict[Path, bytes]:
    found = {}
    for file in filter(_is_text, path.glob("*")) if path.is_dir() else [path]:
        with suppress(OSError):  # the readers say what is wrong with a file that is missing or locked
            found[file] = file.read_bytes()
    return found


def _value(cell: Cell) -> Value:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    return (cell if isinstance(cell, str) else shown(cell)) or None


def _is_xlsx(content: bytes) -> bool:
    return is_zipfile(io.BytesIO(content)) and "xl/workbook.xml" in ZipFile(io.BytesIO(content)).namelist()


def _is_open_elsewhere(path: Path) -> bool:
    """Excel and LibreOffice leave such a file beside one that they have open, and would save over ours."""
    return any(path.with_name(name).exists() for name in (f"~${path.name}", f".~lock.{path.name}#"))


def _unused(names: Iterator[Path]) -> Path:
    return next(path for path in names if not path.exists())


def _spare(path: Path) -> Path:
    stem, suffix = (path.name, "") if path.is_dir() else (path.stem, path.suffix)
    return _unused(path.with_name(f"{stem}-edited-{number}{suffix}") for number in count(1))


def _backup(path: Path) -> Path:
    stem = f"{path.stem}-{datetime.now():%Y-%m-%d-%H%M}"
    return _unused(path.parent / "backups" / f"{stem}-{number}{path.suffix}" for number in count(1))


def _as_csv(sheet: Sheet, old: bytes) -> bytes:
    """With the file's own separator, line ends and encoding; in UTF-8 if that encoding lacks a new character."""
    assert sheet.dialect is not None
    encoding, delimiter = sheet.dialect
    was, text = old.decode(encoding, errors="replace"), io.StringIO()
    line_end = "\r\n" if "\r\n" in was else "\n"
    declaration = _DECLARATION.match(was.partition("\n")[0])
    text.write(declaration[0].strip() + line_end if declaration else "")
    rows = (sheet.rows.get(row, ()) for row in range(2 if declaration else 1, max(sheet.rows) + 1))
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    with suppress(UnicodeEncodeError):
        if encoding != "utf-8" or not was.isascii() or text.getvalue().isascii():
            return text.getvalue().encode(encoding)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark


def _as_workbook(source: Path, draft: Draft) -> bytes:
    def plain(cells: Sequence[Cell]) -> list[Cell]:
        return [cell if isinstance(cell, str | float | datetime) else shown(cell) for cell in cells]

    tables = draft.tables_in(source).values()
    return workbook_of([Grid(t.layout, list(t.headers), [plain(row) for row in t.rows.values()]) for t in tables])
