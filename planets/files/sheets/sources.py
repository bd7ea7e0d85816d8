"""A workbook, a web page, a CSV file or a folder of them, as named sheets that are read when asked for."""

import io
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol
from zipfile import ZipFile

from planets.errors import InputError, Origin, Unread
from planets.files import limits
from planets.files.disk import decode, read_bytes, refusal
from planets.files.sheets.delimited import read_delimited
from planets.files.sheets.sheet import Sheet, key

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods")
SUFFIXES = (*TEXT_SUFFIXES, *_WORKBOOK_SUFFIXES, ".xls", ".htm", ".html", ".mhtml", ".mht")
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OUTPUTS = ("plan.xlsx", "report.html")
_SAVE_AGAIN = "Open it in Excel and save it as .xlsx"


class Source(Protocol):
    visible: dict[str, bool]  # has every sheet, by name

    def sheet(self, name: str) -> Sheet: ...


def open_source(path: Path, headers: Container[str] = ()) -> Source:
    """A file is known by its content: a workbook with the wrong ending still reads.

    `headers` has the keys of likely headers, by which a CSV file's separator is told.
    """
    if path.is_dir():
        return _Folder(path, headers)
    content = read_bytes(path)
    if not content:
        raise refusal(path, "The file is empty.", "Save or copy it again.")
    if content.startswith((_ZIP, _OLE)):
        return _Workbook(path, content)
    if sheets := _marked_up(path, content):
        return Sheets(sheets)
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise refusal(
            path, "This is not a workbook, or it is damaged.", f"{_SAVE_AGAIN}. If it is CSV, end it in .csv."
        )
    return Sheets([read_delimited(path, content, headers)])


def _marked_up(path: Path, content: bytes) -> list[Sheet]:
    """The tables of a web page or of an XML spreadsheet; none if the file is neither."""
    if b"<" not in content[:5000] or (found := decode(content)) is None:
        return []
    from planets.files.sheets import html, spreadsheet_xml

    with _guarded(path):
        if spreadsheet_xml.NAMESPACE in found.text[:5000] and "Worksheet" in found.text and "<html" not in found.text:
            return spreadsheet_xml.read_spreadsheet_xml(path, found.text)
        return html.read_html(path, page) if (page := html.html_in(found.text)) else []


class Sheets:
    """Those that are read already."""

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self._sheets = {sheet.name or sheet.path.name: sheet for sheet in sheets}
        self.visible = dict.fromkeys(self._sheets, True)

    def sheet(self, name: str) -> Sheet:
        return self._sheets[name]


class _Folder:
    """A workbook in it counts as a hidden sheet does: it is a table only if it is named as one, or is needed."""

    def __init__(self, path: Path, headers: Container[str]) -> None:
        self._headers = headers
        try:
            files = sorted(file for file in path.iterdir() if file.suffix.lower() in SUFFIXES)
        except OSError as error:
            raise refusal(path, f"The folder cannot be read: {error.strerror}.", "Check its permissions.") from error
        names = [file.name for file in files if not file.name.startswith((".", "~")) and file.name not in _OUTPUTS]
        self._path, self.visible = path, {name: name.lower().endswith(TEXT_SUFFIXES) for name in names}

    def sheet(self, name: str) -> Sheet:
        path = self._path / name
        if self.visible[name]:
            return read_delimited(path, read_bytes(path), self._headers)
        source = open_source(path, self._headers)
        sheets = [sheet for sheet in map(source.sheet, source.visible) if sheet.rows]
        if len(sheets) <= 1:
            return sheets[0] if sheets else Sheet(path, "", {})
        named = [sheet for sheet in sheets if key(sheet.name) == key(path.stem)]
        chosen = named[0] if named else max(sheets, key=lambda sheet: len(sheet.rows))
        doubt = f"In a folder, a file is one table: that is its sheet {chosen.name}."
        rest = (
            Unread.of(f"sheet {s.name}", doubt, Origin(str(path)), mappable=False) for s in sheets if s is not chosen
        )
        return replace(chosen, warnings=(*chosen.warnings, *rest))


class _Workbook:
    def __init__(self, path: Path, content: bytes) -> None:
        self._path = path
        with _guarded(path):
            self._book = _open_zip(path, content) if content.startswith(_ZIP) else _open_ole(path, content)
        self.visible = self._book.visible

    def sheet(self, name: str) -> Sheet:
        with _guarded(self._path):
            return self._book.sheet(name)


@contextmanager
def _guarded(path: Path) -> Iterator[None]:
    """A damaged file can fail anywhere in zip, XML or Rust, and a Rust panic is not even an Exception."""
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        message = "The workbook is damaged, or of a kind that cannot be read."
        raise refusal(path, message, f"{_SAVE_AGAIN}.") from error


def _open_zip(path: Path, content: bytes) -> Source:
    archive = ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        message = f"The workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6:,} MB."
        raise refusal(path, message, "Copy the tables into a new workbook.")
    if "xl/workbook.xml" in archive.namelist():
        from planets.files.sheets.xlsx import Xlsx

        return Xlsx(path, content)
    if "content.xml" in archive.namelist():
        from planets.files.sheets.ods import Ods

        return Ods(path, content)
    raise refusal(path, "This is not an .xlsx, .xlsm or .ods workbook.", f"{_SAVE_AGAIN}; if it is a zip, unpack it.")


def _open_ole(path: Path, content: bytes) -> Source:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise refusal(path, "The workbook is protected by a password.", "Save a copy without one.")
    from planets.files.sheets.xls import Xls

    return Xls(path, content)
