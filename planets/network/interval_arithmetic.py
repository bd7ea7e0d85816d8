"""Arrays of intervals, and of rectangles in the complex plane."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from planets.network.model import Complexes, Floats


@dataclass(frozen=True)
class Interval:
    low: Floats
    high: Floats

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        corners = [mine * theirs for mine in (self.low, self.high) for theirs in (other.low, other.high)]
        return Interval(np.minimum.reduce(corners), np.maximum.reduce(corners))

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.low, -self.high), 0), np.maximum(self.high, -self.low))


@dataclass(frozen=True)
class Box:
    """Rectangles by centre and half-size: `radius.real` is half the width, and `radius.imag` half the height."""

    centre: Complexes
    radius: Complexes

    @classmethod
    def of(cls, real: Interval, imag: Interval) -> Self:
        low, high = real.low + 1j * imag.low, real.high + 1j * imag.high
        return cls((high + low) / 2, (high - low) / 2)

    @property
    def real(self) -> Interval:
        return Interval((self.centre - self.radius).real, (self.centre + self.radius).real)

    @property
    def imag(self) -> Interval:
        return Interval((self.centre - self.radius).imag, (self.centre + self.radius).imag)

    def __abs__(self) -> Interval:
        real, imag = abs(self.real), abs(self.imag)
        return Interval(np.hypot(real.low, imag.low), np.hypot(real.high, imag.high))

    def holds(self, other: "Box") -> bool:
        room, offset = self.radius - other.radius, other.centre - self.centre
        return bool((room.real >= np.abs(offset.real)).all() and (room.imag >= np.abs(offset.imag)).all())


def spread(matrix: Complexes, radius: Complexes) -> Complexes:
    """The radius of the smallest boxes around `matrix @ x`, for all `x` in boxes of this radius."""
    straight, crossed = np.abs(matrix.real), np.abs(matrix.imag)
    sides = np.column_stack([radius.real, radius.imag])
    return np.asarray((straight @ sides + crossed @ sides[:, ::-1]) @ np.array([1, 1j]))
