"""Getting a user's file off the disk, and its text out of its bytes."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from planets.errors import InputError, Origin, Problem, did_you_mean
from planets.files import limits

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1258), 850, 866, 932, 949, 950)), "gb18030", "mac_roman"]
_BINARY = re.compile(r"[\x00-\x06]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-z][¡-´¶¸-¿‚„†‡ˆ‰ŠŽ][a-z]|\ufffd")


class Text(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False


def refusal(path: Path, message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError([Problem(message, remedy, Origin(str(path), row=row))])


def read_bytes(path: Path) -> bytes:
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise refusal(path, "There is no such file or folder.", f"{did_you_mean(path.name, beside)}Check the path.")
        if not path.is_file():
            raise refusal(path, "This is not a file.", "Give the path of a file.")
        if path.stat().st_size > limits.FILE_BYTES:
            message = f"The file is larger than the limit of {limits.FILE_BYTES // 10**6} MB."
            raise refusal(path, message, "Remove what the plan does not need.")
        return path.read_bytes()
    except OSError as error:
        remedy = "Check that you may read it, and close it in other programs."
        raise refusal(path, f"The file cannot be read: {error.strerror}.", remedy) from error


def decode(content: bytes) -> Text | None:
    """The text of a file, or None if it is not text."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    try:
        found = Text(content.decode(encoding or "utf-8"), encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8-sig") or b"\0" in content:
            return None
        encoding = encoding or _code_page(content)
        found = Text(content.decode(encoding, errors="replace"), encoding, guessed=True)
    text = found.text.lstrip("\ufeff").rstrip("\x1a\0")  # old programs end a file with Ctrl-Z
    return None if _BINARY.search(text) else found._replace(text=text)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) * 4 <= len(content[:200]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(content: bytes) -> str:
    """Western Windows unless that gives nonsense: a few accents are too little for statistics to go on."""
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])
    as_utf8 = sample.decode(errors="replace")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 2 * as_utf8.count("\ufffd"):  # but for a stray byte
        return "utf-8"
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else "cp1252"
