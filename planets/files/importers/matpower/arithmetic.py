"""The little of MATLAB's arithmetic that case files use: matrices, indexing, + - * / ^ and a few functions."""

import re
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from planets.files import limits
from planets.network.model import Floats

# Groups are atomic, not possessive: Python before 3.11.5 matches a possessive group wrongly.
_NUMBER = r"(?:\d++(?:\.(?![*/^])\d*+)?|\.\d++)(?:[eEdD][-+]?\d++)?"
_TOKEN = re.compile(rf"\[[^\[\]]*+\]|{_NUMBER}|[A-Za-z]\w*+(?>(?:\.\w++)*)|\.[*/^]|\S")
_FUNCTIONS = {"sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan}
_FUNCTIONS |= {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_MOST_TOKENS = 1000


class NotData(Exception):
    def __init__(self, why: str, line: int = 0) -> None:
        self.why, self.line = why, line


class Arithmetic:
    """Every value is a matrix, as in MATLAB."""

    def __init__(self, constants: Mapping[str, float]) -> None:
        known = {**constants, "pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
        self.values: dict[str, Floats] = {name: np.full((1, 1), float(value)) for name, value in known.items()}
        self._tokens: deque[str] = deque()
        self._cells_left = 5 * limits.CELLS

    def assign(self, name: str, index: str | None, expression: str) -> None:
        value = self.evaluate(expression)
        if index is None:
            self.values[name] = self._counted(value).copy()
            return
        self._start(index)
        matrix = self._named(name)
        where = self._index(matrix)
        self._expect("")
        if value.size > 1 and value.shape != matrix[where].shape:
            raise NotData("the two sides differ in size")
        matrix[where] = value

    def evaluate(self, expression: str) -> Floats:
        outer = self._tokens
        self._start(expression)
        value = self._sum()
        self._expect("")
        self._tokens = outer
        return value

    def _start(self, text: str) -> None:
        self._tokens = deque(_TOKEN.findall(text))
        if len(self._tokens) > _MOST_TOKENS:
            raise NotData("the expression is too long, or has a matrix within a matrix")

    def _accept(self, *wanted: str) -> str:
        return self._tokens.popleft() if self._tokens and self._tokens[0] in wanted else ""

    def _expect(self, wanted: str) -> None:
        found = self._tokens.popleft() if self._tokens else ""
        if found != wanted:
            raise NotData(f"`{found[:20]}` is not expected" if found else f"`{wanted}` is missing")

    def _sum(self) -> Floats:
        value = self._product()
        while operator := self._accept("+", "-"):
            value = self._apply(operator, value, self._product())
        return value

    def _product(self) -> Floats:
        value = self._signed()
        while operator := self._accept("*", "/", ".*", "./"):
            value = self._apply(operator, value, self._signed())
        return value

    def _signed(self) -> Floats:
        if sign := self._accept("+", "-"):
            return self._apply(sign, np.zeros((1, 1)), self._signed())
        value = self._atom()
        while operator := self._accept("^", ".^"):
            exponent = self._apply(self._accept("+", "-") or "+", np.zeros((1, 1)), self._atom())
            value = self._apply(operator, value, exponent)
        return value

    def _apply(self, operator: str, left: Floats, right: Floats) -> Floats:
        algebra = {"*": min(left.size, right.size), "/": right.size, "^": max(left.size, right.size)}.get(operator, 1)
        if algebra > 1 or (left.shape != right.shape and 1 not in (left.size, right.size)):
            raise NotData(f"`{operator}` is applied to whole matrices")
        with np.errstate(all="ignore"):
            return self._counted(_OPERATORS[operator[-1]](left, right))

    def _atom(self) -> Floats:
        token = self._tokens.popleft() if self._tokens else ""
        if token == "(" or (token in _FUNCTIONS and self._accept("(")):
            value = self._sum()
            self._expect(")")
            with np.errstate(all="ignore"):
                return self._counted(_FUNCTIONS[token](value)) if token in _FUNCTIONS else value
        if len(token) > 1 and token[0] == "[":
            return self._matrix(token[1:-1])
        if re.fullmatch(_NUMBER, token):
            return np.full((1, 1), float(token.lower().replace("d", "e")))
        matrix = self._named(token)
        return matrix[self._index(matrix)] if self._tokens and self._tokens[0] == "(" else matrix

    def _named(self, name: str) -> Floats:
        if name not in self.values:
            raise NotData(f"`{name[:40]}` is not a number or a known name" if name else "a value is missing")
        return self.values[name]

    def _index(self, matrix: Floats) -> tuple[Any, ...]:
        self._expect("(")
        rows = self._positions(matrix.shape[0])
        self._expect(",")
        columns = self._positions(matrix.shape[1])
        self._expect(")")
        self._spend(len(rows) * len(columns))
        return np.ix_(rows, columns)

    def _positions(self, size: int) -> Any:
        if self._accept(":"):
            return np.arange(size)
        numbers = self._position_list(size)
        if self._accept(":"):
            last = self._position_list(size)
            if len(numbers) != 1 or len(last) != 1:
                raise NotData("a range must run from one number to another")
            return np.arange(numbers[0], last[0] + 1)
        return numbers

    def _position_list(self, size: int) -> Any:
        numbers = np.array([size]) if self._accept("end") else self._sum().ravel()
        if not np.isin(numbers, np.arange(1, size + 1)).all():
            raise NotData("an index lies outside its matrix")
        return numbers.astype(int) - 1

    def _matrix(self, body: str) -> Floats:
        rows: list[list[float]] = []
        for offset, line in enumerate(body.split("\n")):
            for cells in filter(None, (row.replace(",", " ").split() for row in line.split(";"))):
                try:
                    self._spend(len(cells))
                    rows.append([self._cell(cell) for cell in cells])
                    if len(cells) != len(rows[0]):
                        raise NotData(f"this row has {len(cells)} values, and the first has {len(rows[0])}")
                except NotData as error:
                    raise NotData(error.why, offset) from error
        return np.array(rows, dtype=float) if rows else np.empty((0, 0))

    def _cell(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            value = self.evaluate(text)
        if value.size != 1:
            raise NotData(f"`{text[:40]}` is not a single number")
        return float(value[0, 0])

    def _counted(self, value: Floats) -> Floats:
        self._spend(value.size)
        return value

    def _spend(self, cells: int) -> None:
        self._cells_left -= cells
        if self._cells_left < 0:
            raise NotData("it works on far more numbers than any network has")
