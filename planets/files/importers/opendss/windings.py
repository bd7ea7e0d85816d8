"""A transformer's data, as the engine holds it after its controls have acted."""

from collections.abc import Collection
from dataclasses import dataclass
from math import sqrt
from typing import Self

from planets.files.importers.opendss.engine import Element


@dataclass(frozen=True)
class Winding:
    number: int
    bus: str
    phases: str  # the conductors that it is connected to
    line_kv: float  # its rated voltage, as that of a three-phase system
    connection: str  # D, also for one winding between two phases; YN; or Y
    r_pu: float
    tap: float
    tap_min: float
    tap_max: float
    tap_step: float

    @classmethod
    def of(cls, element: Element, number: int, neutrals: Collection[tuple[str, int]]) -> Self:
        """`neutrals` are the buses' neutral conductors that lead somewhere, and are taken to be earthed."""
        element.set("wdg", number)
        terminal, single = element.terminals[number - 1], element.phase_count == 1
        phases, neutral = "".join(dict.fromkeys(terminal.phases)), terminal.nodes[-1]
        delta = len(phases) == 2 if single else element.text("conn") == "delta"
        earthed = neutral == 0 or (terminal.bus, neutral) in neutrals
        earthed = earthed or (element.kind == "transformer" and element.number("rneut") >= 0)
        low, high = element.number("mintap"), element.number("maxtap")
        return cls(
            number,
            terminal.bus,
            phases,
            element.number("kv") * (sqrt(3) if single and not delta else 1),
            "D" if delta else "YN" if earthed or single else "Y",
            element.number("%r") / 100,
            element.number("tap"),
            low,
            high,
            (high - low) / max(element.number("numtaps"), 1),
        )


@dataclass(frozen=True)
class Unit:
    """One transformer of the model. Per-unit values are on its `kva`."""

    element: Element
    windings: tuple[Winding, ...]
    kva: float
    rating_kva: float
    x_pu: tuple[float, ...]  # between windings 1 and 2, 1 and 3, 2 and 3
    no_load_pu: complex
    leads: bool  # between star and delta, its low-voltage side leads

    @classmethod
    def of(cls, element: Element, neutrals: Collection[tuple[str, int]]) -> Self:
        windings = tuple(Winding.of(element, k + 1, neutrals) for k in range(len(element.terminals)))
        kva, normal_kva = float(element.words("kvas")[0]), element.number("normhkva")
        reactances = ("xhl", "xht", "xlt") if element.kind == "transformer" else ("xhx", "xht", "xxt")
        return cls(
            element,
            windings,
            kva,
            kva if abs(normal_kva - 1.1 * kva) < 1e-6 * kva else normal_kva,  # the engine's default is no rating
            tuple(element.number(name) / 100 for name in reactances),
            complex(element.number("%noloadloss"), -element.number("%imag")) / 100,
            element.text("leadlag") in ("lead", "euro"),
        )

    def star_pu(self) -> list[complex]:
        """The impedance from each winding to a point between them."""
        high_low, high_third, low_third = self.x_pu
        first = high_low / 2 if len(self.windings) == 2 else (high_low + high_third - low_third) / 2
        reactances = (first, high_low - first, high_third - first)
        return [complex(winding.r_pu, x) for winding, x in zip(self.windings, reactances, strict=False)]
