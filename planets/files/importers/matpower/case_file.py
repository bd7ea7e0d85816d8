"""The values that a MATPOWER case file assigns, worked out without running it.

Case files hold matrices, and often end by scaling some columns. That much arithmetic is understood. Any other
statement is refused, since skipping it might leave ohms to be taken for per unit.
"""

import re
from collections.abc import Iterator

import numpy as np

from planets.files import limits
from planets.files.importers.matpower.arithmetic import Arithmetic, NotData
from planets.network.model import Floats


def _numbered(names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), 1)}


BUS = _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN")
BRANCH = _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF PT QT")
GEN = _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
BUS_TYPES = _numbered("PQ PV REF NONE")

_FIELDS_READ = ("baseMVA", "bus", "branch", "gen")
_MOST_STATEMENTS = 10_000
_TEXT = r"""(?<![\w)\]}.'])'(?>(?:[^'\n]|'')*)'|"[^"\n]*+\""""
_PIECES = re.compile(
    rf"(?P<text>{_TEXT})|(?P<skip>[%#].*|\.\.\..*\n?)|[\[\](){{}};,\n]"
    r"|(?>(?:[^\[\](){};,\n%#'\".]++|\.(?!\.\.))+)|."
)
_NO_EFFECT = re.compile(
    r"(function\b.*|define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+|end|endfunction|return)(\(\))?", re.S
)
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*+(?>(?:\.\w++)*))\s*+(\([^=]*\))?\s*+=(?!=)(.*)", re.DOTALL)


class CaseFile:
    """Raises NotData, with its `line` set. `fields` has the matrices by MATPOWER's names: bus, branch and so on."""

    def __init__(self, text: str) -> None:
        self.fields: dict[str, Floats] = {}
        self.lines: dict[str, int] = {}  # where each field is first assigned
        self.bus_names: list[str] = []
        self.unread: list[str] = []
        self._arithmetic = Arithmetic(BUS | BRANCH | GEN | BUS_TYPES)
        for count, (line, statement) in enumerate(_statements(text)):
            try:
                if count > _MOST_STATEMENTS:
                    raise NotData(f"there are more statements than the limit of {_MOST_STATEMENTS:,}")
                if statement == "return":
                    break
                self._take(statement, line)
            except NotData as error:
                error.line += line
                raise
            except RecursionError as error:
                raise NotData("its brackets are nested too deeply", line) from error

    def _take(self, statement: str, line: int) -> None:
        if _NO_EFFECT.fullmatch(statement):
            return
        if not (found := _ASSIGNMENT.fullmatch(statement)):
            raise NotData(f"`{statement.splitlines()[0][:60]}` is not an assignment")
        name, index, value = found.groups()
        field = name.split(".", 1)[-1]
        if field == "bus_name" and not index:
            self.bus_names = [text[1:-1].replace("''", "'") for text in re.findall(_TEXT, value)]
        elif field != name and field not in _FIELDS_READ:
            self.unread += [name] * (field != "version")
        else:
            self._arithmetic.assign(name, index, value)
            if field in _FIELDS_READ:
                self.fields[field] = np.atleast_2d(self._arithmetic.values[name])
                self.lines.setdefault(field, line)
                if len(self.fields[field]) > limits.ROWS:
                    raise NotData(f"it has more rows than the limit of {limits.ROWS:,}")


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line where it starts."""
    pieces: list[str] = []
    line, start, depth = 1, 1, 0
    for found in _PIECES.finditer("\n".join(_without_block_comments(text)) + "\n\n"):
        piece = found[0]
        if depth == 0 and piece in ";,\n":
            if pieces:
                yield start, "".join(pieces).strip()
            pieces = []
        elif pieces or (piece.strip() and not found["skip"]):
            start = start if pieces else line
            pieces.append(" " if found["skip"] else piece)
            depth += (piece in "[({") - (piece in "])}")
        line += piece.endswith("\n")
    if pieces:
        raise NotData("a bracket is never closed, as if the file were cut short", start)


def _without_block_comments(text: str) -> Iterator[str]:
    depth = 0
    for line in re.split(r"\r\n?|\n", text):
        depth += line.strip() == "%{"
        yield "" if depth else line
        depth -= depth > 0 and line.strip() == "%}"
