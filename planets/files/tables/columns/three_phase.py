"""The columns and tables of a three-phase network, and of what generation feeds into a fault."""

from itertools import permutations
from typing import Any, get_args

from planets.files import units
from planets.files.cells.column import Column
from planets.files.tables.columns.kinds import choice, identifier, signed, spelt
from planets.files.tables.layout import Layout
from planets.network.equipment import LOAD_PHASES, PHASES, Capacitor, Connection, LineCode, PhaseLoad, Regulator

_PHASE_SETS = ["".join(each) for count in (1, 2, 3) for each in permutations(PHASES, count)]
_PHASE_WORDS = {f"{each}n": each for each in _PHASE_SETS} | spelt(abc="3, three, 3 phase, three phase, 3ph, all")


def _phases(name: str, note: str) -> Column:
    choices = {each: each for each in ["", *_PHASE_SETS]}
    return Column(name, "choice", note, choices=choices, spellings=_PHASE_WORDS, lenient=True)


def _reference(name: str, note: str, required: bool = False) -> Column:
    return Column(name, "reference", note, required=required, stand_in="")


def _per_unit(name: str, note: str, **more: Any) -> Column:
    return Column(name, "number", note, high=2, units=units.PER_UNIT, **more)


def _tap(name: str, note: str) -> Column:
    return Column(name, "whole", note, low=-1000, high=1000)


def _impedance(part: str, pair: str) -> Column:
    what = {"r": "resistance", "x": "reactance"}[part]
    note = f"Self {what} of phase {pair[0]}." if pair[0] == pair[1] else f"Mutual {what} of {pair[0]} and {pair[1]}."
    return signed(f"{part}_{pair}", note, {}, most=1e9)


_DELAY = Column("delay_s", "number", "The control with the least delay, in seconds, acts first.", high=1e5)

# fmt: off
NODE_COLUMNS = (
    Column("machine_sk_mva", "number", "What its rotating machines feed into a fault: rated power over x''d.",
           high=1e6, units=units.MVA),
    Column("converter_sk_mva", "number", "What its converters feed into a fault. With neither of the two given, it "
           "is 1.2 times the generation.", high=1e6, units=units.MVA),
    signed("p_exponent", "Demand goes with the voltage to this power: 1 is constant current, 2 constant impedance.",
           {}, most=10),
    signed("q_exponent", "The same for reactive demand.", {}, most=10),
    _per_unit("z_below_pu", "Under this voltage, the demand is a constant impedance."),
)

BRANCH_COLUMNS = (
    _phases("phases", "Such as b or ac. Empty is all three. Impedance and rating are those of each phase."),
    _phases("to_phases", "The phases at the to end, if the conductors change places."),
    _reference("line_code", "The row of line_codes that gives the coupling between its phases."),
    Column("connection", "choice", "A transformer's windings, from and to: D is delta, YN earthed star, Y star.",
           choices={"": None} | {each: each for each in get_args(Connection)}, lenient=True),
)

LINE_CODES = Layout("line_codes", "Impedances by phase. Only the proportions count: a branch's r_ohm and x_ohm give "
                    "the size.", (
    identifier("Its name in the branches table.", "line code, code"),
    *(_impedance(part, pair) for part in "rx" for pair in ("aa", "bb", "cc", "ab", "bc", "ca")),
), LineCode, lenient=True)

PHASE_LOADS = Layout("phase_loads", "How a node's powers are shared between its phases. Only the proportions count.", (
    _reference("node", "The node. One with no rows here loads its phases equally.", required=True),
    Column("phases", "choice", "A phase, to neutral; or two, for a load between them.", required=True, stand_in="a",
           choices={each: each for each in LOAD_PHASES}, spellings={"ba": "ab", "cb": "bc", "ac": "ca"}, also="phase"),
    signed("p_kw", "Demand.", units.KW),
    signed("q_kvar", "Reactive demand.", units.KVAR),
    signed("gen_kw", "Generation.", units.KW),
    signed("gen_kvar", "Reactive generation.", units.KVAR),
), PhaseLoad, lenient=True)

REGULATORS = Layout("regulators", "Tap changers and their controls. A bank has a row for each unit.", (
    identifier("The unit's name.", "regulator"),
    _reference("branch", "The branch that it is on.", required=True),
    _phases("phases", "Those that it moves together, the measured one first. Empty is all."),
    _tap("tap", "Where it stands before its control acts. A higher tap raises the to side."),
    _tap("tap_min", "Its lowest tap."),
    _tap("tap_max", "Its highest tap."),
    _per_unit("step_pu", "What one tap adds.", above_low=True),
    _per_unit("v_pu", "The voltage that it holds. Empty keeps the tap fixed.", low=0.5),
    _per_unit("band_pu", "The whole width of the band around that voltage."),
    signed("r_ohm", "Line-drop compensation, in ohms of the line.", units.OHM),
    signed("x_ohm", "Its reactive part.", units.OHM),
    _reference("node", "Where it measures the voltage. Empty is the to end."),
    Column("between_phases", "flag", "yes if it measures from its first phase to the next, not to neutral."),
    choice("reverse", "When power flows backwards: regulate the from side, or go to neutral. Empty goes on as before.",
           {"regulate": "reversible, yes", "neutral": "to neutral"}),
    _per_unit("reverse_v_pu", "The voltage that it then holds. Empty is v_pu.", low=0.5),
    Column("reverse_kw", "number", "The backward power above which it does so.", high=1e7, units=units.KW),
    _DELAY,
), Regulator, lenient=True)

CAPACITORS = Layout("capacitors", "Shunt capacitors and their controls.", (
    identifier("The capacitor's name.", "capacitor"),
    _reference("node", "Where it is connected.", required=True),
    Column("kvar", "number", "Of all its phases, at nominal voltage. Negative is a reactor.", required=True, low=-1e7,
           high=1e7, units=units.KVAR, stand_in=0.0),
    _phases("phases", "Its phases, the measured one first. Empty is all that its node has."),
    Column("delta", "flag", "yes if it is connected between phases."),
    Column("on", "flag", "Whether it is on before its control acts."),
    choice("control", "What switches it. Empty is nothing.", {"voltage": "v", "kvar": "var", "current": "amps"}),
    _reference("branch", "The control measures at the from end of this branch. A voltage control needs none."),
    signed("on_at", "The reading that switches it on: per unit, kvar of its phases, or amperes.", {}),
    signed("off_at", "The reading that switches it off.", {}),
    _per_unit("v_min", "Below this voltage it is on, whatever the control says."),
    _per_unit("v_max", "Above this voltage it is off."),
    _DELAY,
), Capacitor, lenient=True)
# fmt: on

EQUIPMENT_TABLES = (LINE_CODES, PHASE_LOADS, REGULATORS, CAPACITORS)  # each is named as its field of Network
