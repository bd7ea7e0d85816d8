"""From the layers' coordinates to metres on a plane, and back. A point is `x + jy`."""

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import numpy as np
import pyogrio

from planets.files.disk import refusal
from planets.files.importers.gis.layers import Layer
from planets.network.model import Complexes

_DEGREE_M = 111_195.0
_WIDEST_DEGREES = 20  # of a network whose coordinate system is not stated


@dataclass(frozen=True)
class Plane:
    """Metres in one unit of x, and of y."""

    x_m: float = 1.0
    y_m: float = 1.0
    in_degrees: bool = False

    @classmethod
    def of(cls, layers: Sequence[Layer], points: Complexes) -> Self:
        """Raises InputError unless the layers agree. Datums of longitude and latitude differ too little to matter."""
        stated = {layer.crs: layer for layer in layers if layer.crs and layer.geometry}
        systems = {_projection(crs): layer for crs, layer in stated.items()}
        if len(systems) > 1:
            one, other, *_ = systems.values()
            message = f"Layers {one.name} and {other.name} have different coordinate systems."
            raise refusal(other.path, message, "Export all layers in the same one.")
        projection = next(iter(systems), None)
        if projection:
            unit = re.findall(r'UNIT\["[^"]*",([\d.]+)', projection)
            return cls(float(unit[-1]), float(unit[-1])) if unit else cls()
        if not len(points) or abs(points.real).max() > 360 or abs(points.imag).max() > 90:
            return cls()
        if projection is None and max(np.ptp(points.real), np.ptp(points.imag)) > _WIDEST_DEGREES:
            return cls()
        return cls(_DEGREE_M * max(math.cos(math.radians(np.median(points.imag))), 0.01), _DEGREE_M, True)

    def metres(self, points: Complexes) -> Complexes:
        return np.asarray(points.real * self.x_m + 1j * points.imag * self.y_m)

    def coordinates(self, point: complex) -> tuple[float, float]:
        """Degrees, or else metres: a week's `map_units` knows no feet."""
        if not self.in_degrees:
            return round(point.real, 3), round(point.imag, 3)
        return round(point.real / self.x_m, 7), round(point.imag / self.y_m, 7)


@cache
def _projection(crs: str) -> str:
    """Its parameters and unit; empty for longitude and latitude. pyogrio spells a code out only in a .prj file."""
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        prj = Path(folder, "empty.prj")
        try:
            nothing = np.array([], dtype=object)
            pyogrio.raw.write(str(prj.with_suffix(".shp")), nothing, [], [], geometry_type="Point", crs=crs)
            text = prj.read_text(encoding="utf-8", errors="replace")
        except (RuntimeError, OSError):
            text = ""
    return text[text.index("PROJECTION[") :] if "PROJECTION[" in text else ""
