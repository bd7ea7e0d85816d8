"""Running a model's script, but only what is known to be harmless.

No line reaches the engine as it was written. Each is parted here, every short or missing name is put in full, and a
new line is written from what is allowed. The engine is given no file name: the files are read here.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from opendssdirect import DSSException

from planets.errors import InputError, Origin, Problem
from planets.files.importers.account import Account, Note, guessed, left_out
from planets.files.importers.opendss import engine, syntax
from planets.files.importers.opendss.files import ModelFiles
from planets.files.importers.opendss.syntax import Parameter, in_full

_MOST_NESTED = 30
_PLAIN_COMMANDS = {"open", "close", "enable", "disable", "remove", "setkvbase", "setloadandgenkv", "allocateloads"}
_PLAIN_COMMANDS |= {"calcvoltagebases", "makebuslist", "reprocessbuses"}
_RESHAPING_COMMANDS = {"reconductor", "rephase", "reduce", "makeposseq", "estimate", "distribute", "obfuscate"}
_OPTIONS = {"voltagebases", "loadmult", "genmult", "allocationfactors", "cfactors", "numallociterations", "%normal"}
_OPTIONS |= {"earthmodel", "longlinecorrection", "defaultbasefrequency", "basefrequency", "frequency"}
_OPTIONS |= {"controlmode", "maxcontroliter", "maxiterations", "miniterations", "tolerance", "algorithm"}
_STUDY_CLASSES = {"monitor", "fault"}
_REACHES_OUT = re.compile("file|dll|user|shaft|dynadata|trace|mapping")  # in a property's name
_SWITCHES = {"swtcontrol", *engine.PROTECTION}  # the `action` of any other class may save a file
_SHAPES = {"yearly", "daily", "duty"}
_LIBRARY_MODELS = {("generator", "6"), ("pvsystem", "3"), ("storage", "3")}
_UNRATED = {"line", "linecode", "reactor", "capacitor"}  # the engine would make up 400 A

_SKIPPED = Note("Left out", "These lines of the script were skipped, since they do not describe the network")
_UNSAFE = Note("Left out", "These properties were skipped, since they use a file or load a library")
_OWN_MODEL = guessed("A model in a library is not loaded, so the power is held constant, for")
_SHAPE_IN_A_FILE = guessed(
    "These loads take their power from a load shape in a file, which is not read. They keep the kW that is written",
    "Check p_kw and q_kvar.",
)
_UNKNOWN = left_out("being unknown to the OpenDSS engine", "Check the spelling.")
_RESHAPING = Note(
    "Left out",
    "These commands would change the network, but were not run",
    "Run the model in OpenDSS, save it with Save Circuit, and give what was saved.",
)
_NO_POSITIONS = left_out("being a file of coordinates that is not there")
_POSITIONS_BESIDE = guessed("The script names no coordinates, so they are taken from the file beside it")
_REDEFINED = guessed("These are defined twice. The second definition changes the first")


class Script:
    def __init__(self, files: ModelFiles, account: Account, report: Callable[[Origin], None]) -> None:
        self.positions: dict[str, tuple[float, float]] = {}
        self._files, self._account, self._report = files, account, report
        self._variables: dict[str, str] = {}
        self._open_files: list[Path] = []
        self._incomplete: set[str] = set()  # the labels of elements with a property that was skipped
        self._folder, self._at = Path(), Origin()
        self._active = ("", "")  # the class and the name that `~` goes on with

    def run(self, master: Path) -> None:
        self._run_file(master)
        if not self.positions and (beside := self._files.positions_beside(master)):
            self._read_positions(beside, swapped="latlon" in beside.name.lower())
            self._account.note(_POSITIONS_BESIDE, *[beside.name] * bool(self.positions))

    def _run_file(self, path: Path) -> None:
        if path in self._open_files or len(self._open_files) > _MOST_NESTED:
            raise self._error(f"{path.name} is redirected to again and again.", "Remove the Redirect that leads back.")
        self._open_files.append(path)
        self._folder = path.parent
        for number, words in syntax.lines(self._files.text(path)):
            self._at = Origin(str(path), row=number)
            self._report(self._at)
            first, *rest = (Parameter(name, self._substituted(value)) for name, value in words)
            if first.name:  # Line.L1.length=2
                target, _, name = first.name.rpartition(".")
                self._edit("edit", target, [Parameter(name, first.value), *rest])
            elif first.value:
                self._command(first.value, rest)
        self._open_files.pop()

    def _command(self, word: str, rest: list[Parameter]) -> None:
        command, subject = in_full(word, engine.commands()), rest[0].value if rest else ""
        if command in ("new", "edit", "batchedit", "select"):
            self._edit(command, subject, [] if command == "select" else rest[1:])
        elif command in ("more", "m", "~"):
            self._edit("edit", "", rest)
        elif command in ("redirect", "compile"):
            self._redirect(subject, stay=command == "redirect")
        elif command in ("set", "solve"):
            self._set(rest)
            if command == "solve" and engine.has_circuit():
                engine.solve()
        elif command in ("clear", "clearall"):
            engine.clear()
        elif command in _PLAIN_COMMANDS and not any("=" in value for _, value in rest):
            self._send(command, [Parameter(re.sub(r"\W", "", name), value) for name, value in rest])
        elif command in ("buscoords", "latlongcoords", "setbusxy"):
            self._place(command, rest)
        elif command == "var":
            self._variables |= {name: value for name, value in rest if name}
        elif command == "cd":
            self._change_folder(subject)
        else:
            self._note(_RESHAPING if command in _RESHAPING_COMMANDS else _SKIPPED if command else _UNKNOWN, word)

    def _edit(self, command: str, target: str, words: list[Parameter]) -> None:
        kind, dot, name = target.lower().partition(".")
        kind, name = (kind, name) if dot else (self._active[0], kind or self._active[1])
        is_circuit = kind == "circuit"
        self._active = ("vsource", "source") if is_circuit else (kind, name)
        if kind in _STUDY_CLASSES or not name or self._active[0] not in engine.classes():
            self._note(_SKIPPED if kind in _STUDY_CLASSES else _UNKNOWN, f"{kind}.{name}")
            return
        label, allowed = ".".join(self._active), list(self._allowed(self._active[0], words))
        if command == "new" and label in engine.origins and not is_circuit:
            self._account.note(_REDEFINED, label)
            command = "edit"
        if command == "new":
            engine.origins[label] = self._at
            allowed[:0] = [Parameter("normamps", "0")] * (kind in _UNRATED)
            self._send("new", [Parameter("", f"{kind}.{name}"), *allowed])
        elif command == "edit" and label not in engine.origins and not name.startswith("default"):
            raise self._error(f"There is no {label} to edit.", "Define it with New before this line.")
        elif allowed:
            self._send(command, [Parameter("", label), *allowed])

    def _allowed(self, kind: str, words: list[Parameter]) -> Iterator[Parameter]:
        label = ".".join(self._active)
        for name, value in self._named(words, engine.properties(kind)):
            if name == "action" and kind not in _SWITCHES:
                if not value.lower().startswith("n"):  # normalising a load shape does not touch a snapshot
                    self._note(_UNSAFE, f"{name}={value}")
            elif _REACHES_OUT.search(name) or "=" in value:  # as in mult=(file=...)
                self._note(_UNSAFE, name)
                self._incomplete.add(label)
            elif name == "model" and (kind, value.strip()) in _LIBRARY_MODELS:
                self._account.note(_OWN_MODEL, label)
                yield Parameter(name, "1")
            elif kind == "load" and name in _SHAPES and self._would_empty_a_load(value.lower()):
                self._account.note(_SHAPE_IN_A_FILE, label)
            else:
                yield Parameter(name, value)

    def _would_empty_a_load(self, shape: str) -> bool:
        """A shape of actual powers sets the kW of its loads to its own peak."""
        return f"loadshape.{shape}" in self._incomplete and engine.Element("loadshape", shape).flag("useactual")

    def _named(self, words: list[Parameter], known: list[str]) -> Iterator[Parameter]:
        """A value without a name is for the property after the last one."""
        position = -1
        for given, value in words:
            name = in_full(given, known) if given else known[position + 1] if position + 1 < len(known) else None
            position = known.index(name) if name else len(known)
            if name is None:
                self._note(_UNKNOWN, given or value)
            elif value.strip():
                yield Parameter(name, value)

    def _set(self, words: list[Parameter]) -> None:
        for name, value in self._named(words, engine.options()):
            if name == "datapath":
                self._change_folder(value)
            elif name in _OPTIONS and "=" not in value:
                self._send("set", [Parameter(name, value)])
            elif not (name == "mode" and value.lower().startswith("s")):
                self._note(_SKIPPED, f"set {name}")

    def _redirect(self, name: str, stay: bool) -> None:
        folder = self._folder
        path = self._files.find(folder, name) or self._files.find(folder, f"{name}.dss")
        if path is None:
            raise self._error(f"There is no file {name[:200]}.", "Put it beside this one, or correct the path.")
        self._run_file(path)
        self._folder = folder if stay else path.parent

    def _change_folder(self, name: str) -> None:
        if folder := self._files.find(self._folder, name, folders=True):
            self._folder = folder
        else:
            self._note(_SKIPPED, "a change of folder")

    def _place(self, command: str, words: list[Parameter]) -> None:
        if command == "setbusxy":
            self._position([Parameter("", value) for _, value in self._named(words, ["bus", "x", "y"])], False)
        elif path := self._files.find(self._folder, words[0].value if words else ""):
            self._read_positions(path, swapped=command == "latlongcoords")
        else:
            self._note(_NO_POSITIONS, words[0].value if words else command)

    def _read_positions(self, path: Path, swapped: bool) -> None:
        for _, words in syntax.lines(self._files.text(path)):
            self._position(words, swapped)

    def _position(self, words: list[Parameter], swapped: bool) -> None:
        with suppress(ValueError):  # a header; the account says how many nodes have a position
            x, y = (float(value) for _, value in words[1:3])
            if abs(x) + abs(y) < 1e9:
                self.positions[words[0].value.lower()] = (y, x) if swapped else (x, y)

    def _substituted(self, value: str) -> str:
        name = re.match(r"@[^.^]+", value)
        return self._variables.get(name[0].lower(), name[0]) + value[name.end() :] if name else value

    def _send(self, command: str, words: list[Parameter]) -> None:
        try:
            engine.run(f"{command} {syntax.written(words)}")
        except DSSException as error:
            said = " ".join(str(error.args[-1]).split())[:300].rstrip(".")
            raise self._error(f"The OpenDSS engine refuses this line: {said}.", "Correct the line.") from None

    def _note(self, note: Note, what: str) -> None:
        self._account.note(note, f"{what[:60]} ({Path(self._at.file).name}, line {self._at.row})")

    def _error(self, message: str, remedy: str) -> InputError:
        return InputError([Problem(message, remedy, self._at)])
