"""The files of a model, on the disk or in a zip, found as Windows would find them."""

import os
import re
from pathlib import Path, PureWindowsPath

from planets.files.disk import decode, read_bytes, refusal
from planets.files.importers.members import members
from planets.words import listing

_CIRCUIT = re.compile(r"""(?im)^\s*new\s+(object\s*=\s*)?["']?circuit\.""")
_POSITIONS = re.compile(r"(?i)(coord|bus_?xy).*\.(csv|dat|dss|txt)$")


class ModelFiles:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._members = members(path)
        self._packed = {str(each.path).lower(): each for each in self._members if not each.path.is_file()}

    def master(self) -> Path:
        """The file that was given; of a folder or a zip, the one that makes a circuit."""
        if [each.path for each in self._members] == [self._path]:
            return self._path
        scripts = [each.path for each in self._members if each.suffix == ".dss"]
        masters = [script for script in scripts if _CIRCUIT.search(self.text(script))]
        if not masters:
            raise refusal(self._path, "No .dss file here has the command New Circuit.", "Give the model's master file.")
        if len(masters) > 1:
            message = f"There are several OpenDSS models here: {listing(master.name for master in masters)}."
            raise refusal(self._path, message, "Give the path of one master file. Unpack a zip first.")
        return masters[0]

    def find(self, folder: Path, name: str, folders: bool = False) -> Path | None:
        """A path of the computer that the model was made on is tried from its longest ending to its last word."""
        wanted = PureWindowsPath(name.strip())
        if not wanted.anchor:
            return self._below(folder, wanted.parts, folders)
        native = Path(name.strip())
        if native.is_absolute() and not wanted.drive.startswith("\\") and self._exists(native, folders):
            return native  # never a path on another computer: asking for that would open a connection
        endings = (self._below(folder, wanted.parts[first:], folders) for first in range(1, len(wanted.parts)))
        return next(filter(None, endings), None)

    def positions_beside(self, master: Path) -> Path | None:
        """The only file there whose name says that it has the buses' coordinates."""
        beside = [each.path for each in self._packed.values() if each.path.parent == master.parent]
        named = [path for path in beside or master.parent.iterdir() if _POSITIONS.search(path.name)]
        return named[0] if len(named) == 1 and self._exists(named[0], False) else None

    def text(self, path: Path) -> str:
        if member := self._packed.get(str(path).lower()):
            with member.open() as file:
                found = decode(file.read())
        else:
            found = decode(read_bytes(path))
        if found is None:
            raise refusal(path, "This is not a text file, so it is no part of an OpenDSS model.", "Check the path.")
        return found.text

    def _below(self, folder: Path, parts: tuple[str, ...], folders: bool) -> Path | None:
        if member := self._packed.get(os.path.normpath(folder.joinpath(*parts)).lower()):
            return member.path
        try:
            for part in parts:
                if not (folder / part).exists():
                    part = next((each.name for each in folder.iterdir() if each.name.lower() == part.lower()), part)
                folder /= part
        except (OSError, ValueError):
            return None
        return folder if self._exists(folder, folders) else None

    @staticmethod
    def _exists(path: Path, folders: bool) -> bool:
        return os.path.isdir(path) if folders else os.path.isfile(path)
