"""Tap changers: where they stand, and on a three-phase feeder how they are controlled."""

import cmath
import math
from dataclasses import replace

from planets.files.importers.cim.model import Resource, nearest_base_kv, phases
from planets.files.importers.ids import as_id
from planets.network.equipment import PHASES, Regulator

_SHIFTERS = tuple(f"PhaseTapChanger{kind}" for kind in ("Linear", "Symmetrical", "Asymmetrical", "Tabular"))
_METER_VOLTS = 120  # the scale of a regulator's control


def ratio_changer(end: Resource) -> Resource | None:
    return end.part("TransformerEnd", "RatioTapChanger") or end.to("RatioTapChanger")


def ratio_factor(end: Resource) -> complex:
    """What its ratio tap changer multiplies a winding's rated voltage by."""
    if not (changer := ratio_changer(end)):
        return 1
    factor = _from_table(changer, "RatioTapChangerTable") or 1 + _steps(changer) * _step_pu(changer)
    if not 0.5 < factor.real < 2:
        raise changer.bad("step", "That would halve or double the voltage. Correct it, or stepVoltageIncrement.")
    return factor


def phase_factor(end: Resource) -> complex:
    """And its phase shifter."""
    if not (changer := end.part("TransformerEnd", *_SHIFTERS)):
        return 1
    added = _steps(changer) * changer.number("voltageStepIncrement", 0) / 100
    if changer.kind.endswith("Asymmetrical"):
        return 1 + cmath.rect(added, math.radians(changer.number("windingConnectionAngle", 90)))
    degrees = _steps(changer) * changer.number("stepPhaseShiftIncrement", 0)
    return _from_table(changer, "PhaseTapChangerTable") or cmath.rect(
        1, math.radians(degrees) or 2 * math.atan(added / 2)
    )


def voltage_control(changer: Resource) -> Resource | None:
    control = changer.to("TapChangerControl")
    acts = control and changer.flag("controlEnabled", True) and control.flag("enabled", True)
    return (
        control if control and acts and control.word("mode") == "voltage" and control.number("targetValue", 0) else None
    )


def regulator(changer: Resource, letters: str, on_to_side: bool, kv: float, node: str) -> Regulator:
    """A tap on the `from` side stays in the branch's ratio, and the regulator moves from there, the other way.

    `kv` is the nominal voltage where it measures, and `node` that place if it is not the `to` end.
    """
    neutral, steps = changer.number("neutralStep", 0), round(_steps(changer))
    low, high = (round(changer.number(name, neutral + steps) - neutral) for name in ("lowStep", "highStep"))
    low, high = min(low, steps), max(high, steps)
    if not on_to_side:
        low, high, steps = steps - high, steps - low, 0
    if _step_pu(changer) < 0:
        low, high, steps = -high, -low, -steps
    name = as_id(changer.name or changer.key)
    fixed = Regulator(name, "", letters, steps, low, high, abs(_step_pu(changer)), origin=changer.origin)
    control = voltage_control(changer)
    return _controlled(fixed, changer, control, kv, node) if control else fixed


def _controlled(fixed: Regulator, changer: Resource, control: Resource, kv: float, node: str) -> Regulator:
    sheet, target = changer.datasheet() or changer, control.number("targetValue")
    pt, ct = (changer.number(name, sheet.number(name, 0)) for name in ("ptRatio", "ctRating"))
    if changer.model.in_volts and target < 2 * _METER_VOLTS and not pt:
        pt = 1e3 * kv / math.sqrt(3) / _METER_VOLTS
    kv_per_unit = pt / 1e3 if pt and target < 2 * _METER_VOLTS else changer.model.kv
    base_kv = nearest_base_kv(target * kv_per_unit, kv)
    per_unit = kv_per_unit / base_kv
    # With a current transformer's rating, the compensation is in volts at that current.
    drop = control.pair("lineDropR", "lineDropX") * control.flag("lineDropCompensation") * (pt / ct if pt and ct else 1)
    letters, measured = fixed.phases or PHASES, phases(control.word("monitoredPhase"))[:1]
    reverses, reverse_v_pu = control.flag("reversible"), control.number("reverseTargetValue", 0) * per_unit
    return replace(
        fixed,
        phases="".join(sorted(letters, key=lambda letter: letter != measured)) if len(letters) == 3 else letters,
        v_pu=target * per_unit,
        band_pu=abs(control.number("targetDeadband", 0)) * per_unit or fixed.band_pu,
        r_ohm=drop.real,
        x_ohm=drop.imag,
        node=node,
        between_phases=base_kv == kv and len(letters) == 3,
        reverse=("neutral" if control.flag("reverseToNeutral") else "regulate") if reverses else None,
        reverse_v_pu=reverse_v_pu if reverses and reverse_v_pu else None,
        reverse_kw=control.number("reversingPowerThreshold", 0) * changer.model.kw,
        delay_s=changer.number("initialDelay", fixed.delay_s, least=0),
    )


def _position(changer: Resource) -> float:
    """As solved, or else as set, or else as it normally is."""
    solved = changer.part("TapChanger", "SvTapStep")
    given = changer.number("step", changer.number("normalStep", changer.number("neutralStep", 0)))
    return solved.number("position", given) if solved else given


def _steps(changer: Resource) -> float:
    return _position(changer) - changer.number("neutralStep", 0)


def _step_pu(changer: Resource) -> float:
    return changer.number("stepVoltageIncrement", 0) / 100


def _from_table(changer: Resource, link: str) -> complex:
    """Zero if it has no row for its position."""
    table = changer.to(link)
    rows = table.parts(link, f"{link}Point") if table else []
    row = next((row for row in rows if row.number("step") == round(_position(changer))), None)
    return cmath.rect(row.number("ratio", 1, least=0.1), math.radians(row.number("angle", 0))) if row else 0
