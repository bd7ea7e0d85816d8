"""The files of a model, whether it comes as one file, a folder or a zip, with more zips inside."""

import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from planets.files import limits
from planets.files.disk import refusal

MOST_FILES = 2_000
MOST_NESTED = 3  # zips within zips

_ZIP = b"PK\x03\x04"
_HEAD_BYTES = 16_384
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_LESS = "Export only the part of the network that you plan on."


@dataclass(frozen=True)
class Member:
    """One file. Inside a zip, its `path` goes on from the zip's own."""

    path: Path
    size: int
    _open: Callable[[], IO[bytes]]

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def head(self) -> bytes:
        """How it starts. The zeros of UTF-16 are taken out, so that one pattern finds a mark in any encoding."""
        with self.open() as file:
            head = file.read(_HEAD_BYTES)
        return head[2:].replace(b"\0", b"") if head.startswith((b"\xff\xfe", b"\xfe\xff")) else head

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A zip gives no more bytes than it declares, so `size` holds."""
        with _explained(self.path), self._open() as file:
            yield file


def members(path: Path) -> list[Member]:
    """Of a folder, the files that lie directly in it. A workbook is one file, though it is a zip."""
    with _explained(path):
        files = [file for file in (sorted(path.iterdir()) if path.is_dir() else [path]) if file.is_file()]
        files = [file for file in files if file == path or not _is_hidden(file.name)]
        on_disk = [Member(file, file.stat().st_size, partial(_binary, file)) for file in files]
    found: list[Member] = []
    unpacked = 0
    for member in (member for file in on_disk for member in _unpacked(file, 0)):
        found.append(member)
        unpacked += member.size * (member not in on_disk)
        if len(found) > MOST_FILES:
            raise refusal(path, f"It holds more files than the limit of {MOST_FILES:,}.", _LESS)
        if unpacked > limits.UNPACKED_BYTES:
            raise refusal(path, f"It unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6:,} MB.", _LESS)
    return [member for member in found if member.suffix != ".zip" or not member.head.startswith(_ZIP)] or found


def _unpacked(member: Member, depth: int) -> Iterator[Member]:
    """Inner zips are given too, ahead of what they hold, so that they count towards the limits."""
    if (depth and member.suffix != ".zip") or not member.head.startswith(_ZIP):
        yield member
        return
    if depth >= MOST_NESTED:
        raise refusal(member.path, f"Zips lie within zips more than {MOST_NESTED} deep.", "Unpack them.")
    if member.size > limits.FILE_BYTES:
        raise refusal(member.path, f"The zip is larger than the limit of {limits.FILE_BYTES // 10**6} MB.", _LESS)
    if depth:
        yield member
    with member.open() as file:
        archive = ZipFile(io.BytesIO(file.read()))
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        yield member
        return
    for info in archive.infolist():
        parts = [part for part in PurePosixPath(info.filename.replace("\\", "/")).parts if part not in ("/", "..")]
        if not info.is_dir() and not any(map(_is_hidden, parts)):
            inner = Member(Path("/".join([str(member.path), *parts])), info.file_size, partial(archive.open, info))
            yield from _unpacked(inner, depth + 1)


def _binary(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~", "__MACOSX"))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeDecodeError) as error:
        message = "The zip is damaged, has a password, or is packed in a way that cannot be read."
        raise refusal(path, message, "Unpack it, and give the folder.") from error
    except OSError as error:
        remedy = "Check that you may read it, and close it in other programs."
        raise refusal(path, f"It cannot be read: {error.strerror or error}.", remedy) from error
