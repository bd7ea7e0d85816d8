"""A CP-SAT model over Booleans, in which constants fold away and every variable carries a hint.

A literal is CP-SAT's own integer reference, so `~literal` negates it. Among terms, an `amount` may stand for one.
Weights are plain floats. They are rounded so that a constraint only ever gets looser, which keeps every bound true.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import floor, fsum

from ortools.sat.python import cp_model

Literal = int
Terms = list[tuple[Literal, float]]
Values = Sequence[int]

TRUE: Literal = 0
FALSE: Literal = ~TRUE

FINE = 2**30  # CP-SAT 9.15 can certify a wrong optimum once a row's coefficients sum past 2**31
COARSE = 2**20  # plenty for a physical limit, which the load flow confirms anyway
_FLOAT_ERROR = 1e-6


def constant(value: bool) -> Literal:
    return TRUE if value else FALSE


def holds(literal: Literal, values: Values) -> bool:
    return bool(values[literal]) if literal >= 0 else not values[~literal]


def total(terms: Terms, values: Values) -> float:
    return fsum(weight * (values[each] if each >= 0 else 1 - values[~each]) for each, weight in terms)


@dataclass(frozen=True)
class Row:
    """Terms in whole numbers: their sum is at least `offset + unit × (Σ coefficient × variable + shift)`."""

    variables: list[int]
    coefficients: list[int]
    shift: int
    offset: float
    unit: float

    @classmethod
    def of(cls, terms: Terms, resolution: int = FINE, tops: Mapping[int, int] = {}) -> "Row":
        """`tops` gives the most that each amount can be."""
        weights: dict[Literal, float] = defaultdict(float)
        for literal, weight in terms:
            weights[literal] += weight
        offset = weights.pop(TRUE, 0.0)
        weights.pop(FALSE, None)
        finest = sum(abs(weight) * tops.get(each, 1) for each, weight in weights.items()) / resolution
        unit = _unit(weights.values(), finest)
        coefficients: dict[int, int] = defaultdict(int)
        shift = 0
        for literal, weight in weights.items():
            whole = floor(weight / unit + _FLOAT_ERROR)
            if literal >= 0:
                coefficients[literal] += whole
            else:
                coefficients[~literal] -= whole
                shift += whole
        kept = {variable: whole for variable, whole in coefficients.items() if whole}
        return cls(list(kept), list(kept.values()), shift, offset, unit)

    def whole(self, worth: float) -> int:
        return floor((worth - self.offset) / self.unit + 1e-3) - self.shift


def _unit(weights: Collection[float], finest: float) -> float:
    """The largest decimal that measures every weight exactly; failing that, the finest unit allowed."""
    for unit in (1.0, 0.1, 0.01, 0.001):
        if unit >= finest and all(abs(weight / unit - round(weight / unit)) < _FLOAT_ERROR for weight in weights):
            return unit
    return finest


class BooleanModel:
    def __init__(self) -> None:
        self.cp = cp_model.CpModel()
        self._proto = self.cp.proto
        self._proto.variables.add().domain.extend([1, 1])
        self.hint: list[int] = [1]
        self.tops: dict[int, int] = {}

    def flag(self, hint: bool) -> Literal:
        """A new Boolean."""
        self._proto.variables.add().domain.extend([0, 1])
        self.hint.append(int(hint))
        return len(self.hint) - 1

    def amount(self, top: int, hint: int = 0) -> int:
        """A new whole number from 0 to `top`."""
        self._proto.variables.add().domain.extend([0, top])
        self.tops[len(self.hint)] = top
        self.hint.append(hint)
        return len(self.hint) - 1

    def hinted(self, literal: Literal) -> bool:
        return holds(literal, self.hint)

    def clause(self, *literals: Literal) -> None:
        """At least one of these holds."""
        if TRUE not in literals:
            self._proto.constraints.add().bool_or.literals.extend([each for each in literals if each != FALSE])

    def implies(self, condition: Literal, consequence: Literal) -> None:
        if condition != consequence:
            self.clause(~condition, consequence)

    def exactly_one(self, literals: Iterable[Literal]) -> None:
        self._proto.constraints.add().exactly_one.literals.extend([each for each in literals if each != FALSE])

    def at_most_one(self, literals: Iterable[Literal]) -> None:
        open_literals = [each for each in literals if each != FALSE]
        if len(open_literals) > 1:
            self._proto.constraints.add().at_most_one.literals.extend(open_literals)

    def one_of(self, literals: Iterable[Literal]) -> Literal:
        """Whether one of these holds. It also forbids two of them to hold at once."""
        choices = [each for each in literals if each != FALSE]
        if len(choices) <= 1:
            return choices[0] if choices else FALSE
        chosen = TRUE if TRUE in choices else self.flag(any(map(self.hinted, choices)))
        self.exactly_one([~chosen, *choices])
        return chosen

    def if_all(self, *literals: Literal) -> Literal:
        """A literal that holds if all of these do. It is free otherwise, so it must carry a cost."""
        conditions = list(dict.fromkeys(each for each in literals if each != TRUE))
        if FALSE in conditions or any(~each in conditions for each in conditions):
            return FALSE
        if len(conditions) <= 1:
            return conditions[0] if conditions else TRUE
        result = self.flag(all(map(self.hinted, conditions)))
        self.clause(result, *(~each for each in conditions))
        return result

    def if_any(self, *literals: Literal) -> Literal:
        """A literal that holds if any of these does. It is free otherwise, so it must carry a cost."""
        conditions = list(dict.fromkeys(each for each in literals if each != FALSE))
        if TRUE in conditions:
            return TRUE
        if len(conditions) <= 1:
            return conditions[0] if conditions else FALSE
        result = self.flag(any(map(self.hinted, conditions)))
        for condition in conditions:
            self.implies(condition, result)
        return result

    def at_most(self, terms: Terms, limit: float, when: Sequence[Literal] = (), resolution: int = FINE) -> None:
        """The weights of the literals that hold sum to at most `limit`, provided that all of `when` hold."""
        if FALSE in when:
            return
        row = Row.of(terms, resolution, self.tops)
        ceiling = row.whole(limit)
        extremes = [whole * self.tops.get(each, 1) for each, whole in zip(row.variables, row.coefficients, strict=True)]
        lowest = sum(whole for whole in extremes if whole < 0)
        if ceiling < lowest:
            self.clause(*(~each for each in when))
        elif ceiling < sum(whole for whole in extremes if whole > 0):
            constraint = self._proto.constraints.add()
            constraint.enforcement_literal.extend([each for each in when if each != TRUE])
            constraint.linear.vars.extend(row.variables)
            constraint.linear.coeffs.extend(row.coefficients)
            constraint.linear.domain.extend([lowest, ceiling])

    def aim(self, objective: Row) -> None:
        """Set what to minimise, and start from the hint."""
        self.cp.clear_objective()
        self.cp.clear_hints()
        if objective.variables:
            self._proto.objective.vars.extend(objective.variables)
            self._proto.objective.coeffs.extend(objective.coefficients)
            self._proto.objective.offset = objective.shift + objective.offset / objective.unit
        self._proto.solution_hint.vars.extend(range(len(self.hint)))
        self._proto.solution_hint.values.extend(self.hint)
