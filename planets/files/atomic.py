"""Writing files whole or not at all."""

import logging
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from planets.files.disk import refusal

_SPARE_NAMES = 100
_log = logging.getLogger(__name__)


def write_files(contents: Mapping[Path, bytes]) -> list[Path]:
    """Write every file or none, and return where each went. They take their places in the order given.

    Windows does not let go of a file that is open in Excel. Then `plan.xlsx` goes to `plan (2).xlsx`, with a warning.
    """
    batch, path = _Batch(), Path()
    try:
        drafts, written = {}, []
        for path, content in contents.items():
            drafts[path] = batch.draft(path, content)
        for path, draft in drafts.items():
            written.append(batch.install(draft, path))
    except BaseException as error:
        batch.undo()
        if not isinstance(error, OSError):
            raise
        message = f"The file cannot be written: {error.strerror or error}. Nothing was changed."
        raise refusal(path, message, "Check the folder, and the free space on its disk.") from error
    batch.tidy()
    for wanted, path in zip(contents, written, strict=True):
        if path != wanted:
            _log.warning("Warning: %s is open or locked, and is now out of date. The new one is %s.", wanted, path.name)
    return written


class _Batch:
    def __init__(self) -> None:
        self._folders: list[Path] = []
        self._scraps: list[Path] = []
        self._backups: dict[Path, Path | None] = {}

    def draft(self, path: Path, content: bytes) -> Path:
        if path.is_dir():
            raise OSError("a folder has its name")
        self._folders += [folder for folder in reversed(path.parents) if not folder.exists()]
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = self._scrap(path)
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return draft

    def install(self, draft: Path, path: Path) -> Path:
        try:
            return self._replace(draft, path)
        except PermissionError:
            spares = (path.with_stem(f"{path.stem} ({number})") for number in range(2, _SPARE_NAMES))
            if spare := next((spare for spare in spares if not spare.exists()), None):
                return self._replace(draft, spare)
            raise

    def undo(self) -> None:
        for path, backup in reversed(self._backups.items()):
            with suppress(OSError):
                if backup:
                    self._scraps.remove(backup)  # if it cannot be put back, it is at least kept
                    os.replace(backup, path)
                else:
                    path.unlink()
        self.tidy()
        for folder in reversed(self._folders):
            with suppress(OSError):
                folder.rmdir()

    def tidy(self) -> None:
        for scrap in self._scraps:
            with suppress(OSError):
                scrap.unlink()

    def _replace(self, draft: Path, path: Path) -> Path:
        backup = shutil.copyfile(path, self._scrap(path)) if path.exists() else None
        os.replace(draft, path)
        self._backups[path] = backup
        return path

    def _scrap(self, path: Path) -> Path:
        self._scraps.append(path.with_name(f".{secrets.token_hex(6)}.tmp"))
        return self._scraps[-1]
