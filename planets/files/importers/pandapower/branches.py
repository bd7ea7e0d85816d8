"""The electrical values of pandapower's lines and transformers, as pi sections referred to the `to` side."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from planets.files import limits
from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.pandapower.tables import Record, Tables
from planets.network.model import Branch, Node

WINDINGS = ("hv", "mv", "lv")

_TINY = 1e-6
_TAP_IGNORED = guessed(
    "As in pandapower, the tap position has no effect without a tap_changer_type (Ratio, Symmetrical or Ideal), on",
    "Set the type to Ratio to use it.",
)
_STAR_TAP_IGNORED = guessed(
    "As in pandapower, a tap at the star point has no effect without a tap_step_degree, on", "Set it to 0 to use it."
)
_TAP_SPLINE = guessed("The impedance's dependence on the tap is not carried over, for")
_NEGATIVE_STAR = guessed("A negative resistance in the star equivalent is taken as zero, for")
_ASYMMETRIC = guessed("The series impedance from from_bus to to_bus is used both ways, for")


def rating_a(record: Record, column: str, factor: float = 1) -> float | None:
    """Where there is no limit, pandapower's users write nothing, zero, or some huge number."""
    if record.text(column).lower() in ("inf", "infinity"):
        return None
    amps = 1e3 * record.number(column, 0, least=0) * factor
    return amps if 0 < amps < limits.NUMBER / 100 else None


def line(record: Record, start: Node, end: Node, tables: Tables) -> Branch:
    km, circuits = record.number("length_km", least=0), record.number("parallel", 1, least=1)
    ohm_per_km, referred = record.number("r_ohm_per_km", least=0), (end.kv / start.kv) ** 2
    if tables.options.says("consider_line_temperature"):
        ohm_per_km *= 1 + record.number("alpha", 0.004) * (record.number("temperature_degree_celsius", 20) - 20)
    us_per_nf = math.tau * tables.parameters.number("f_hz", 50, least=1) * 1e-3
    return Branch(
        "",
        start.id,
        end.id,
        r_ohm=ohm_per_km * km / circuits * referred,
        x_ohm=record.number("x_ohm_per_km") * km / circuits * referred,
        max_a=rating_a(record, "max_i_ka", record.number("df", 1, least=_TINY) * circuits),
        g_us=record.number("g_us_per_km", 0, least=0) * km * circuits / referred,
        b_us=us_per_nf * record.number("c_nf_per_km", 0, least=0) * km * circuits / referred,
    )


def impedance(record: Record, start: Node, end: Node, builder: NetworkBuilder) -> Branch:
    """It has no switches, so its shunts can stand at its nodes."""
    mva = record.number("sn_mva", least=_TINY)
    forward, back = (complex(record.number(f"r{way}_pu"), record.number(f"x{way}_pu")) for way in ("ft", "tf"))
    if forward != back:
        builder.note(_ASYMMETRIC, record.label)
    for side, node in (("f", start), ("t", end)):
        drawn = complex(record.number(f"g{side}_pu", 0), -record.number(f"b{side}_pu", 0))
        builder.add_shunt(node.id, 1e3 * mva * drawn)
    ohm = forward * end.kv**2 / mva
    return Branch("", start.id, end.id, ohm.real, ohm.imag)


def at_its_tap(record: Record, tables: Tables, builder: NetworkBuilder) -> Record:
    """A transformer, with the impedances and the ratio that its tap table gives, if it has one."""
    if record.says("tap_dependent_impedance"):
        builder.note(_TAP_SPLINE, record.label)
    if not record.says("tap_dependency_table"):
        return record
    row = tables.characteristic("trafo_characteristic_table", record, "tap_pos")
    given = {name: row.values[name] for name in row.values if name.startswith("vk") and row.has(name)}
    ratio = {"voltage_ratio": row.number("voltage_ratio", least=0.1), "angle_deg": row.number("angle_deg", 0)}
    return replace(record, values={**record.values, **given, **ratio})


def transformer(record: Record, high: Node, low: Node, options: Record, builder: NetworkBuilder) -> Branch:
    mva = record.number("sn_mva", least=_TINY)
    units = record.number("parallel", 1, least=1)
    rated_hv, rated_lv = (record.number(column, least=_TINY) for column in ("vn_hv_kv", "vn_lv_kv"))
    tap_hv, tap_lv = (_tap(record, "tap", side, builder) * _tap(record, "tap2", side, builder) for side in ("hv", "lv"))
    hv_kv, lv_kv = rated_hv * abs(tap_hv), rated_lv * abs(tap_lv)

    ohm = _short_circuit(record, "vk_percent", "vkr_percent") / 100 * lv_kv**2 / mva / units
    iron_mw = record.number("pfe_kw", 0, least=0) / 1e3
    magnetising_mvar = math.sqrt(max((record.number("i0_percent", 0) / 100 * mva) ** 2 - iron_mw**2, 0))
    # The rating is that of the winding that reaches its rated current first.
    rated_kv = max(rated_lv, rated_hv * low.kv / high.kv)
    if options.text("trafo_loading") == "power":
        rated_kv = low.kv
    shift = 0 if options.says("calculate_voltage_angles", False) else record.number("shift_degree", 0)
    return Branch(
        "",
        high.id,
        low.id,
        ohm.real,
        ohm.imag,
        max_a=1e3 * mva * units * record.number("df", 1, least=_TINY) / (math.sqrt(3) * rated_kv),
        g_us=1e6 * iron_mw * units / lv_kv**2,
        b_us=-1e6 * magnetising_mvar * units / lv_kv**2,
        ratio=(hv_kv / high.kv) / (lv_kv / low.kv),
        shift_deg=shift + math.degrees(cmath.phase(tap_hv / tap_lv)),
    )


def star_equivalent(record: Record, options: Record, builder: NetworkBuilder) -> Iterator[Record]:
    """A three-winding transformer as three of two windings, which meet at a star point on the high-voltage level."""
    mva = [record.number(f"sn_{side}_mva", least=_TINY) for side in WINDINGS]
    # Measured from hv to mv, mv to lv and lv to hv, each on the smaller rating of the pair.
    pairs = [
        _short_circuit(record, f"vk_{side}_percent", f"vkr_{side}_percent") / min(mva[k], mva[(k + 1) % 3])
        for k, side in enumerate(WINDINGS)
    ]
    # The star point is at one end of every winding, so the high-voltage one can take its losses.
    loss_side = (record.text("loss_side") or options.text("trafo3w_losses") or "hv").lower().replace("star", "hv")
    at_star = record.says("tap_at_star_point")
    for k, side in enumerate(WINDINGS):
        percent = (sum(pairs) / 2 - pairs[(k + 1) % 3]) * mva[k]
        if percent.real < 0:
            builder.note(_NEGATIVE_STAR, record.label)
            percent = 1j * percent.imag
        values = {
            "sn_mva": mva[k],
            "vn_lv_kv": record.number(f"vn_{side}_kv", least=_TINY),
            "vk_percent": math.copysign(abs(percent), percent.imag),
            "vkr_percent": percent.real,
            "shift_degree": record.number(f"shift_{side}_degree", 0),
            "tap_side": ("lv" if bool(k) != at_star else "hv") if record.text("tap_side") == side else "",
            **({"pfe_kw": 0, "i0_percent": 0} if side != loss_side else {}),
        }
        yield replace(record, values={**record.values, **values})


def _short_circuit(record: Record, whole: str, real: str) -> complex:
    vk, vkr = record.number(whole), record.number(real, least=0)
    if vkr > abs(vk):
        raise record.bad(real, f"It cannot be more than {whole}.")
    return complex(vkr, math.copysign(math.sqrt(vk**2 - vkr**2), vk))


def _tap(record: Record, tap: str, side: str, builder: NetworkBuilder) -> complex:
    """What a tap changer multiplies one winding's rated voltage by."""
    if record.text(f"{tap}_side") != side or not record.has(f"{tap}_pos"):
        return 1
    at_star = record.says("tap_at_star_point")
    if tap == "tap" and record.says("tap_dependency_table"):
        factor = cmath.rect(record.number("voltage_ratio"), math.radians(record.number("angle_deg")))
    elif at_star and not record.has("tap_step_degree"):
        builder.note(_STAR_TAP_IGNORED, record.label)
        factor = 1
    else:
        factor = _stepped(record, tap, builder)
    return 1 / factor if at_star else factor


def _stepped(record: Record, tap: str, builder: NetworkBuilder) -> complex:
    steps = record.number(f"{tap}_pos") - record.number(f"{tap}_neutral", record.number(f"{tap}_pos"))
    step, angle = record.number(f"{tap}_step_percent", 0) / 100, math.radians(record.number(f"{tap}_step_degree", 0))
    kind = record.text(f"{tap}_changer_type")
    if f"{tap}_changer_type" not in record.values:  # before pandapower 3
        kind = "Ideal" if record.says(f"{tap}_phase_shifter") else "Ratio"
    if abs(steps * step) >= 1:
        raise record.bad(f"{tap}_pos", "That would change the voltage by 100% or more. Correct it, or the step.")
    if kind == "Ideal":
        return cmath.rect(1, steps * angle or 2 * math.asin(steps * step / 2))
    if kind in ("Ratio", "Symmetrical"):
        return 1 + cmath.rect(steps * step, angle)
    if steps:
        builder.note(_TAP_IGNORED, record.label)
    return 1
