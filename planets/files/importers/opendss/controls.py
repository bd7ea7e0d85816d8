"""The controls of regulators and capacitors, from volts on a meter's scale to per unit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import sqrt

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.opendss.engine import Element
from planets.files.importers.opendss.windings import Unit, Winding
from planets.network.equipment import PHASES, Capacitor, Regulator

FROZEN = guessed("These controls are not modelled. What they control stays as it is in the normal state")

_SIMPLIFIED = guessed("These settings of regulator controls are not modelled")


def regulator(
    builder: NetworkBuilder, nodes: Mapping[str, str], unit: Unit, start: Winding, end: Winding, control: Element | None
) -> Iterator[Regulator]:
    """None for a unit with no control and no boost. Its branch is yet to be filled in."""
    boost, single = end.tap / start.tap - 1, unit.element.phase_count == 1
    tapped = start if control and control.number("tapwinding") == start.number else end
    step, sign = tapped.tap_step or 1.0, 1 if tapped is end else -1
    low, high = sorted(sign * round((limit - 1) / step) for limit in (tapped.tap_min, tapped.tap_max))
    tap = round(boost / step)
    if not control and abs(tap * step - boost) > 1e-6:  # a fixed tap need not be on a step
        step, tap = abs(boost), 1 if boost > 0 else -1
    fixed = Regulator(
        as_id(unit.element.name),
        "",
        end.phases if single else "",
        tap,
        min(low, tap),
        max(high, tap),
        step,
        between_phases=end.connection == "D",
    )
    if control and control.number("maxtapchange"):
        yield _controlled(builder, nodes, fixed, end, control)
    elif tap:
        yield fixed


def _controlled(
    builder: NetworkBuilder, nodes: Mapping[str, str], fixed: Regulator, end: Winding, control: Element
) -> Regulator:
    remote = builder.nodes.get(nodes.get(control.text("bus").partition(".")[0], ""))
    if control.text("bus") and (remote is None or remote.kv < LOW_VOLTAGE_KV):
        builder.note(FROZEN, control.label)
        return fixed
    ratio = control.number("remoteptratio" if remote else "ptratio")
    pu = ratio / 1e3 / (remote or builder.nodes[nodes[end.bus]]).kv * (1 if fixed.between_phases else sqrt(3))
    ohm = 0 if remote else ratio / (control.number("ctprim") or 1)
    measured = control.text("ptphase")
    first = int(measured) - 1 if measured.isdigit() else 0
    unmodelled = [name for name in ("vlimit", "ldc_z", "revr", "revx") if control.number(name)]
    unmodelled += ["cogen"] * control.flag("cogen") + [f"ptphase={measured}"] * (not measured.isdigit())
    builder.note(_SIMPLIFIED, *(f"{name} of {control.name}" for name in unmodelled))
    order = end.phases[first:] + end.phases[:first]
    controlled = replace(
        fixed,
        phases=fixed.phases or ("" if order == PHASES else order),
        v_pu=control.number("vreg") * pu,
        band_pu=control.number("band") * pu,
        r_ohm=control.number("r") * ohm,
        x_ohm=control.number("x") * ohm,
        node=remote.id if remote else "",
        delay_s=control.number("delay"),
    )
    if not 0.5 <= control.number("vreg") * pu <= 2:  # it runs to its last tap, and stays there
        builder.note(FROZEN, control.label)
        return fixed
    if remote or not control.flag("reversible") or control.flag("cogen"):
        return controlled
    return replace(
        controlled,
        reverse="neutral" if control.flag("revneutral") else "regulate",
        reverse_v_pu=min(max(control.number("revvreg") * pu, 0.5), 2),
        reverse_kw=abs(control.number("revthreshold")),
    )


def switched(
    builder: NetworkBuilder, nodes: Mapping[str, str], branches: Mapping[str, str], bank: Capacitor, control: Element
) -> Capacitor:
    """The capacitor with its control, where that is of a kind that is modelled and measures at medium voltage."""
    kind, metered = control.text("type"), control.text("element")
    if (
        kind not in ("voltage", "kvar", "current")
        or not metered
        or control.text("onsetting") == control.text("offsetting")
    ):
        builder.note(FROZEN, control.label)
        return bank
    terminal = Element(*metered.split(".", 1)).terminals[int(control.number("terminal")) - 1]
    at, branch = builder.nodes[nodes[terminal.bus]], builder.branches.get(branches.get(metered, ""))
    is_local = kind == "voltage" and at.id == bank.node
    if at.kv < LOW_VOLTAGE_KV or not (is_local or branch) or builder.nodes[bank.node].kv < LOW_VOLTAGE_KV:
        builder.note(FROZEN, control.label)
        return bank

    own, measured = bank.phases or PHASES, control.text("ctphase" if kind == "current" else "ptphase")
    phase = terminal.phases[int(measured) - 1 :][:1] if measured.isdigit() else ""
    order = phase + own.replace(phase, "") if phase and phase in own else own
    pu = control.number("ptratio") / 1e3 / at.kv * (1 if bank.delta else sqrt(3))
    backwards = branch is not None and branch.from_node != at.id
    kvar = len(own) / len(terminal.phases or PHASES) * (-1 if backwards else 1)
    scale = {"voltage": pu, "kvar": kvar, "current": control.number("ctratio")}[kind]
    overrides = kind != "voltage" and control.flag("voltoverride")
    return replace(
        bank,
        phases="" if order == PHASES else order,
        control="voltage" if kind == "voltage" else "kvar" if kind == "kvar" else "current",
        branch=branch.id if branch and not is_local else "",
        on_at=control.number("onsetting") * scale,
        off_at=control.number("offsetting") * scale,
        v_min=min(control.number("vmin") * pu, 2) if overrides else None,
        v_max=min(control.number("vmax") * pu, 2) if overrides else None,
        delay_s=control.number("delay"),
    )
