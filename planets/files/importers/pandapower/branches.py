"""The electrical values of pandapower's lines and transformers, as pi sections referred to the `to` side."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from planets.files import limits
from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.pandapower.tables import Record
from planets.network.model import Branch, Node

WINDINGS = ("hv", "mv", "lv")

_TINY = 1e-6
_TAP_IGNORED = guessed(
    "As in pandapower, the tap position has no effect without a tap_changer_type, on",
    "Set the type to Ratio to use it.",
)
_TAP_TABLE = guessed("Tap tables are not carried over, and the plain tap step is used, for")
_STAR_TAP = guessed("A tap changer at the star point is moved to the terminal of")
_NEGATIVE_STAR = guessed("A negative resistance in the star equivalent is taken as zero, for")
_ASYMMETRIC = guessed("Only the series impedance from from_bus to to_bus is carried over, for")


def rating_a(record: Record, column: str, factor: float = 1) -> float | None:
    """Where there is no limit, pandapower's users write nothing, zero, or some huge number."""
    if record.text(column).lower() in ("inf", "infinity"):
        return None
    amps = 1e3 * record.number(column, 0, least=0) * factor
    return amps if 0 < amps < limits.NUMBER / 100 else None


def line(record: Record, start: Node, end: Node, f_hz: float) -> Branch:
    km, circuits = record.number("length_km", least=0), record.number("parallel", 1, least=1)
    return Branch(
        "",
        start.id,
        end.id,
        r_ohm=record.number("r_ohm_per_km", least=0) * km / circuits,
        x_ohm=record.number("x_ohm_per_km") * km / circuits,
        max_a=rating_a(record, "max_i_ka", record.number("df", 1, least=_TINY) * circuits),
        g_us=record.number("g_us_per_km", 0, least=0) * km * circuits,
        b_us=math.tau * f_hz * record.number("c_nf_per_km", 0, least=0) * 1e-3 * km * circuits,
    )


def impedance(record: Record, start: Node, end: Node, builder: NetworkBuilder) -> Branch:
    forward, back = (complex(record.number(f"r{way}_pu"), record.number(f"x{way}_pu")) for way in ("ft", "tf"))
    if forward != back or any(record.number(column, 0) for column in ("gf_pu", "bf_pu", "gt_pu", "bt_pu")):
        builder.note(_ASYMMETRIC, record.label)
    ohm = forward * end.kv**2 / record.number("sn_mva", least=_TINY)
    return Branch("", start.id, end.id, ohm.real, ohm.imag)


def transformer(record: Record, high: Node, low: Node, builder: NetworkBuilder) -> Branch:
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
        shift_deg=record.number("shift_degree", 0) + math.degrees(cmath.phase(tap_hv / tap_lv)),
    )


def star_equivalent(record: Record, builder: NetworkBuilder) -> Iterator[Record]:
    """A three-winding transformer as three of two windings, which meet at a star point on the high-voltage level."""
    mva = [record.number(f"sn_{side}_mva", least=_TINY) for side in WINDINGS]
    # Measured from hv to mv, mv to lv and lv to hv, each on the smaller rating of the pair.
    pairs = [
        _short_circuit(record, f"vk_{side}_percent", f"vkr_{side}_percent") / min(mva[k], mva[(k + 1) % 3])
        for k, side in enumerate(WINDINGS)
    ]
    if record.says("tap_at_star_point"):
        builder.note(_STAR_TAP, record.label)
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
            "tap_side": ("lv" if k else "hv") if record.text("tap_side") == side else "",
            **({"pfe_kw": 0, "i0_percent": 0} if k else {}),
        }
        yield replace(record, values={**record.values, **values})


def _short_circuit(record: Record, whole: str, real: str) -> complex:
    vk, vkr = record.number(whole), record.number(real, least=0)
    if vkr > abs(vk):
        raise record.bad(real, f"It cannot be more than {whole}.")
    return complex(vkr, math.copysign(math.sqrt(vk**2 - vkr**2), vk))


def _tap(record: Record, tap: str, side: str, builder: NetworkBuilder) -> complex:
    """What a tap changer multiplies one winding's rated voltage by."""
    if record.text(f"{tap}_side") != side or not (record.has(f"{tap}_pos") and record.has(f"{tap}_neutral")):
        return 1
    steps = record.number(f"{tap}_pos") - record.number(f"{tap}_neutral")
    step, angle = record.number(f"{tap}_step_percent", 0) / 100, math.radians(record.number(f"{tap}_step_degree", 0))
    kind = record.text(f"{tap}_changer_type")
    if f"{tap}_changer_type" not in record.values:  # before pandapower 3
        kind = "Ideal" if record.says(f"{tap}_phase_shifter") else "Ratio"
    if record.says("tap_dependency_table"):
        builder.note(_TAP_TABLE, record.label)
    if abs(steps * step) >= 1:
        raise record.bad(f"{tap}_pos", "That would change the voltage by 100% or more. Correct it, or the step.")
    if kind == "Ideal":
        return cmath.rect(1, steps * angle or 2 * math.asin(steps * step / 2))
    if not kind and steps:
        builder.note(_TAP_IGNORED, record.label)
    return 1 + cmath.rect(steps * step, angle) if kind else 1
