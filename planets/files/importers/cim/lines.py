"""CIM's lines, in each of the ways that their impedance may be given."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.cim import conductors
from planets.files.importers.cim.model import Resource, phases
from planets.files.importers.cim.nodes import terminal_phases
from planets.files.importers.cim.ratings import least, plausible
from planets.files.importers.ids import as_id
from planets.files.importers.phase_split import in_order
from planets.network.equipment import PHASES, LineCode, positive_sequence
from planets.network.model import Branch, Complexes

KINDS = ("ACLineSegment", "SeriesCompensator", "EquivalentBranch")
_MOST_CONDUCTORS = 12
_DEFAULT_HZ = 60.0

_NO_IMPEDANCE = guessed("No impedance is given, so it is taken as zero, for", "Give r_ohm and x_ohm.")
_NEGATIVE = guessed("A negative resistance is taken as zero, for")
_CARSON = guessed(
    f"Impedances are worked out for an earth of {conductors.EARTH_OHM_M:g} Ω·m, and {_DEFAULT_HZ:g} Hz where there is"
    " no BaseFrequency, from the wires and the spacing of"
)


class _Constants(NamedTuple):
    """Per unit of length, with a row for each phase."""

    name: str
    ohm: Complexes
    siemens: Complexes  # conductance + j susceptance


class Lines:
    def __init__(self, builder: NetworkBuilder) -> None:
        self._builder = builder
        self._known: dict[tuple[object, ...], _Constants] = {}
        self._codes: dict[LineCode, str] = {}

    def line(self, resource: Resource, branch: Branch) -> Branch:
        strands = resource.parts("ACLineSegment", "ACLineSegmentPhase")
        if not all(strand.has("sequenceNumber") for strand in strands):
            strands.sort(key=lambda strand: strand.word("phase"))
        letters = "".join(dict.fromkeys(phases(each.word("phase")) for each in strands)) or terminal_phases(resource)
        constants, length = self._constants(resource, strands, letters or PHASES, branch.id)
        ohm, siemens = (positive_sequence(matrix) * length for matrix in (constants.ohm, constants.siemens))
        if ohm.real < 0:
            self._builder.note(_NEGATIVE, branch.id)
        wires = (strand.datasheet("WireInfo") for strand in strands if phases(strand.word("phase")))
        return replace(
            branch,
            r_ohm=max(ohm.real, 0),
            x_ohm=ohm.imag,
            g_us=1e6 * max(siemens.real, 0),
            b_us=1e6 * siemens.imag,
            max_a=branch.max_a or least(*(plausible(wire.number("ratedCurrent", 0)) for wire in wires if wire)),
            phases=in_order(letters),
            line_code=self._line_code(constants, letters or PHASES) if resource.model.three_phase and ohm else "",
        )

    def _constants(self, line: Resource, strands: list[Resource], letters: str, id: str) -> tuple[_Constants, float]:
        per_length, spacing = line.to("PerLengthImpedance"), line.datasheet("WireSpacingInfo")
        if line.pair("r", "x") or not (per_length or (spacing and strands)):
            if not line.has("r", "x"):
                self._builder.note(_NO_IMPEDANCE, id)
            return _of_sequences(line, len(letters)), 1.0
        source = per_length or spacing or line
        key = (source, letters, *((strand.word("phase"), strand.datasheet("WireInfo")) for strand in strands))
        if key not in self._known:
            if source.kind == "PerLengthPhaseImpedance":
                self._known[key] = _of_matrix(source, strands, letters)
            else:
                self._known[key] = _of_sequences(source, len(letters)) if per_length else _of_wires(source, strands)
        if not per_length:
            self._builder.note(_CARSON, source.name or source.key)
        return self._known[key], line.number("length", least=0) * (1 if per_length or line.model.in_volts else 1e3)

    def _line_code(self, constants: _Constants, letters: str) -> str:
        """Lines of the same proportions share one. None is needed where the phases are not coupled."""
        if not np.triu(constants.ohm, 1).any():
            return ""
        code = LineCode.of_matrix("", letters, (constants.ohm / abs(constants.ohm).max()).round(6))
        if code not in self._codes:
            name, taken = as_id(constants.name) or "code", self._codes.values()
            self._codes[code] = f"{name} ({len(taken) + 1})" if name in taken else name
            self._builder.line_codes.append(replace(code, id=self._codes[code]))
        return self._codes[code]


def _of_sequences(given: Resource, size: int) -> _Constants:
    positive = given.pair("r", "x")
    mutual = ((given.pair("r0", "x0") or positive) - positive) / 3 if given.model.three_phase else 0
    return _Constants(
        given.name, positive * np.eye(size) + mutual, given.pair("gch", "bch") * np.eye(size, dtype=complex)
    )


def _of_matrix(given: Resource, strands: list[Resource], letters: str) -> _Constants:
    size = int(given.number("conductorCount", len(letters), least=len(letters)))
    if size > _MOST_CONDUCTORS:
        raise given.bad("conductorCount", f"Give at most {_MOST_CONDUCTORS}.")
    ohm, siemens = np.zeros((2, size, size), dtype=complex)
    # Without rows and columns, the cells count down each column of the lower triangle.
    triangle = [(row, column) for column in range(size) for row in range(column, size)]
    for cell, place in zip(
        given.parts("PhaseImpedance", "PhaseImpedanceData"), triangle + [(0, 0)] * size**2, strict=False
    ):
        row, column = (
            int(cell.number(name, k + 1, least=1)) - 1 for name, k in zip(("row", "column"), place, strict=True)
        )
        if max(row, column) >= size:
            raise cell.bad("row", f"It lies outside {given.label}.")
        ohm[row, column] = ohm[column, row] = cell.pair("r", "x")
        siemens[row, column] = siemens[column, row] = cell.pair("g", "b")
    if size == len(strands):
        kept = _phase_rows(strands)
    else:  # a code for all three phases may serve a line that has fewer
        kept = [PHASES.index(letter) for letter in letters] if size >= 3 > len(letters) else list(range(len(letters)))
    neutrals = [
        k for k in range(size) if k not in kept and (size == len(strands) or (k >= min(size - 1, 3) and size != 3))
    ]
    return _Constants(given.name, conductors.kron(ohm, kept, neutrals), siemens[np.ix_(kept, kept)])


def _of_wires(spacing: Resource, strands: list[Resource]) -> _Constants:
    positions = spacing.parts("WireSpacingInfo", "WirePosition")
    by_phase = {position.word("phase"): position for position in positions}
    if not len(strands) <= len(positions) <= _MOST_CONDUCTORS or not _phase_rows(strands):
        raise spacing.bad("WirePosition", f"Give one for each of the {len(strands)} wires of its lines.")
    wires = []
    for strand, position in zip(strands, positions, strict=False):
        if not (info := strand.datasheet("WireInfo")):
            raise strand.bad("WireInfo", "Export the asset catalogue with the feeder.")
        wires.append(conductors.Wire(info, by_phase.get(strand.word("phase"), position).pair("xCoord", "yCoord")))
    f_hz = next((each.number("frequency", least=1) for each in spacing.model.all("BaseFrequency")), _DEFAULT_HZ)
    ohm, kept = conductors.series_ohm_per_m(wires, f_hz), _phase_rows(strands)
    susceptance = conductors.shunt_siemens_per_m(wires, f_hz)[np.ix_(kept, kept)]
    return _Constants(
        spacing.name, conductors.kron(ohm, kept, [k for k in range(len(ohm)) if k not in kept]), 1j * susceptance
    )


def _phase_rows(strands: list[Resource]) -> list[int]:
    letters = [phases(strand.word("phase")) for strand in strands]
    return [k for k, letter in enumerate(letters) if letter and letters.index(letter) == k]
