"""Units and dimensions.

A bare number is in seconds, bits or metres, whichever fits, so a quantity carries the *set* of
dimensions that it could have. `C / 2000` may then be a rate (2000 bits), while `2 * lambda`
can never be a time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from qviz.model.errors import ModelError


class WrongUnit(ModelError):
    """A value whose dimension is not the one that is needed."""


class Dimension(NamedTuple):
    """Powers of the base units."""

    second: float = 0
    bit: float = 0
    metre: float = 0
    radian: float = 0

    def times(self, other: Dimension) -> Dimension:
        return Dimension(*(a + b for a, b in zip(self, other, strict=True)))

    def power(self, exponent: float) -> Dimension:
        return Dimension(*(a * exponent for a in self))


NUMBER = Dimension()
TIME = Dimension(second=1)
RATE = Dimension(second=-1)
SIZE = Dimension(bit=1)
BIT_RATE = Dimension(second=-1, bit=1)
LENGTH = Dimension(metre=1)
SPEED = Dimension(second=-1, metre=1)
ANGLE = Dimension(radian=1)

_DESCRIPTIONS = {
    NUMBER: ("a plain number", "3"),
    TIME: ("a time", "2 ms"),
    RATE: ("a rate", "5 /min"),
    SIZE: ("a size", "1500 B"),
    BIT_RATE: ("a bit rate", "1 Mbit/s"),
    LENGTH: ("a length", "500 m"),
    SPEED: ("a speed", "50 km/h"),
    ANGLE: ("an angle", "90 deg"),
}
_ANY = frozenset(_DESCRIPTIONS)
_HIGHEST_POWER = 3


class Unit(NamedTuple):
    """A unit worth `multiplier / divisor` base units. Dividing makes `9 ms` equal to 0.009."""

    dimension: Dimension
    multiplier: float = 1.0
    divisor: float = 1.0


def _unit_table() -> dict[str, Unit]:
    times = {"ns": (1, 1e9), "us": (1, 1e6), "μs": (1, 1e6), "ms": (1, 1e3), "s": (1, 1)}
    times |= {"min": (60, 1), "h": (3600, 1), "d": (86400, 1)}
    table = {name: Unit(TIME, *scale) for name, scale in times.items()}
    table |= {f"/{name}": Unit(RATE, down, up) for name, (up, down) in times.items()}
    for prefix, scale in {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}.items():
        table[f"{prefix}bit"] = Unit(SIZE, scale)
        table[f"{prefix}B"] = Unit(SIZE, 8 * scale)
        table[f"{prefix}bit/s"] = table[f"{prefix}bps"] = Unit(BIT_RATE, scale)
        table[f"{prefix}B/s"] = Unit(BIT_RATE, 8 * scale)
    table |= {"m": Unit(LENGTH), "km": Unit(LENGTH, 1e3)}
    table |= {"m/s": Unit(SPEED), "km/h": Unit(SPEED, 1e3, 3600)}
    table["deg"] = Unit(ANGLE, math.pi, 180)
    return table


UNITS = _unit_table()
HUNDREDTH = Unit(NUMBER, divisor=100)  # what % stands for


@dataclass(frozen=True, slots=True)
class Quantity:
    """A value in base units. `written` is the dimension that its units spell out."""

    value: float
    written: Dimension = NUMBER
    possible: frozenset[Dimension] | None = None  # None: no unit appears, so anything fits

    def fits(self, dimension: Dimension) -> bool:
        return self.possible is None or dimension in self.possible

    def expect(self, dimension: Dimension) -> float:
        if self.fits(dimension):
            return self.value
        example = _DESCRIPTIONS.get(dimension)
        such_as = f", such as {example[1]!r}," if example else ""
        raise WrongUnit(
            f"wrong unit: {describe(dimension)}{such_as} is needed, "
            f"but this is {describe(self.written)}"
        )

    def with_unit(self, unit: Unit) -> Quantity:
        if not self.fits(NUMBER):
            raise ModelError(f"a unit follows what is already {describe(self.written)}")
        value = self.value * unit.multiplier / unit.divisor
        return Quantity(value, unit.dimension, frozenset([unit.dimension]))

    def product(self, other: Quantity, sign: int) -> Quantity:
        """This times (sign 1) or over (sign −1) the other."""
        value = self.value * other.value if sign > 0 else self.value / other.value
        if self.possible is None and other.possible is None:
            return Quantity(value)
        written = self.written.times(other.written.power(sign))
        products = {
            a.times(b.power(sign)) for a in self.possible or _ANY for b in other.possible or _ANY
        }
        plausible = {d for d in products if sum(map(abs, d)) <= _HIGHEST_POWER}
        return Quantity(value, written, frozenset(plausible | {written}))

    def power(self, exponent: float) -> Quantity:
        possible = self.possible and frozenset(d.power(exponent) for d in self.possible)
        return Quantity(math.pow(self.value, exponent), self.written.power(exponent), possible)

    def alike(self, other: Quantity, value: float) -> Quantity:
        """`value`, in the dimension that both share: a sum, a difference or an extreme."""
        if self.possible is None or other.possible is None:
            known = other if self.possible is None else self
            return Quantity(value, known.written, known.possible)
        shared = self.possible & other.possible
        if not shared:
            raise WrongUnit(
                f"wrong unit: {describe(self.written)} and {describe(other.written)} do not mix"
            )
        written = next(d for d in (self.written, other.written, *sorted(shared)) if d in shared)
        return Quantity(value, written, shared)


def describe(dimension: Dimension) -> str:
    if dimension in _DESCRIPTIONS:
        return _DESCRIPTIONS[dimension][0]
    powers = zip(("s", "bit", "m", "rad"), dimension, strict=True)
    return "in " + " ".join(n if p == 1 else f"{n}^{p:g}" for n, p in powers if p)
