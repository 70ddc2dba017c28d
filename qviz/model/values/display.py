"""Numbers as people read them: sensible digits, and a unit that fits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from qviz.model.values.units import BIT_RATE, LENGTH, RATE, SIZE, SPEED, TIME, UNITS, Dimension


class Scale(NamedTuple):
    """A unit to show values in: `size` is its worth in base units."""

    name: str = ""
    size: float = 1.0

    def show(self, value: float, digits: int = 3, *, trim: bool = False) -> str:
        return self.label(number(value / self.size, digits, trim=trim))

    def label(self, text: str) -> str:
        return f"{text} {self.name}".rstrip()

    def heading(self, title: str) -> str:
        """A title with the unit, for values that are shown `bare`."""
        return f"{title} ({self.name})" if self.name else title

    @property
    def bare(self) -> Scale:
        """The same unit, without its name."""
        return Scale("", self.size)


PERCENT = Scale("%", 0.01)
_CLOCK_DIGITS = 9  # more would push the unit out of a table's column
# Each unit serves from its threshold up.
_LADDERS: dict[Dimension, list[tuple[float, str]]] = {
    TIME: [
        (0, "ns"),
        (1e-6, "μs"),
        (1e-3, "ms"),
        (0.1, "s"),
        (100, "min"),
        (7200, "h"),
        (172_800, "d"),
    ],
    RATE: [(0, "/d"), (1 / 20_000, "/h"), (1 / 200, "/min"), (0.1, "/s")],
    SIZE: [(0, "bit"), (1e4, "kbit"), (1e6, "Mbit"), (1e9, "Gbit")],
    BIT_RATE: [(0, "bit/s"), (1e3, "kbit/s"), (1e6, "Mbit/s"), (1e9, "Gbit/s")],
    LENGTH: [(0, "m"), (1e3, "km")],
    SPEED: [(0, "m/s")],
}


def unit_scale(name: str) -> Scale:
    return Scale(name, UNITS[name].multiplier / UNITS[name].divisor)


def scale_for(value: float, dimension: Dimension) -> Scale:
    if dimension not in _LADDERS:
        return Scale()
    size = abs(value) if value and math.isfinite(value) else 1.0
    return unit_scale([name for least, name in _LADDERS[dimension] if size >= least][-1])


def readable_scale(usual: Scale, value: float, dimension: Dimension) -> Scale:
    """The `usual` unit, unless the value is too large or too small for it; then its own."""
    if dimension not in _LADDERS or not value or not math.isfinite(value):
        return usual
    return usual if 1e-3 <= abs(value) / usual.size < 1e5 else scale_for(value, dimension)


def number(value: float, digits: int = 3, *, trim: bool = False) -> str:
    """A number to `digits` significant digits. Trailing zeros stay unless `trim` is set."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits - 1}e}")
    exponent = math.floor(math.log10(abs(rounded)))
    if not -5 < exponent < 12:
        return f"{value:.{digits}g}" if trim else f"{value:.{digits - 1}e}"
    text = f"{value:,.{max(digits - 1 - exponent, 0)}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def amount(value: float, dimension: Dimension, digits: int = 3) -> str:
    return scale_for(value, dimension).show(value, digits, trim=True)


def duration(seconds: float, digits: int = 3) -> str:
    return amount(seconds, TIME, digits)


def unit_for(usual: Scale, seconds: float) -> Scale:
    """The `usual` unit of time, such as the clock's, unless this would be hard to read in it."""
    return usual if 0.1 <= seconds / usual.size < 1e4 else scale_for(seconds, TIME)


def duration_in(usual: Scale, seconds: float) -> str:
    return (unit_for(usual, seconds) if seconds else usual).show(seconds, trim=True)


def instant(seconds: float) -> str:
    """A time to be matched with what the user typed: in seconds, and then in a larger unit."""
    exact = f"{number(seconds, 9, trim=True)} s"
    return exact if seconds < 7200 else f"{exact} ({duration(seconds)})"


def clock_scale(seconds: float, pace: float) -> Scale:
    """The unit of a model whose events are about `pace` apart, or a larger one up to seconds.

    That keeps a running clock steady. A time far too small or too large for it gets its own unit.
    """
    scales = scale_for(pace, TIME), scale_for(min(seconds / 10, 1) or pace, TIME)
    usual = max(scales, key=lambda scale: scale.size)
    least = 0.1 if usual.size > 1 else 0.01
    return usual if not seconds or least <= seconds / usual.size < 1e7 else scale_for(seconds, TIME)


def clock(seconds: float, pace: float, finer: int = 0, now: float | None = None) -> str:
    """A clock reading fine enough to tell apart events that are about `pace` apart.

    It has `finer` more decimals than that. Its unit is the one that the clock has at `now`.
    """
    scale = clock_scale(seconds, pace)
    if now is not None and 0.01 <= seconds / clock_scale(now, pace).size < 1e7:
        scale = clock_scale(now, pace)
    if not math.isfinite(seconds):
        return scale.show(seconds)
    if seconds and scale.size < scale_for(pace, TIME).size:
        return scale.show(seconds)
    decimals = 2 + finer - math.floor(math.log10(pace / scale.size) + 0.5)
    room = _CLOCK_DIGITS - len(f"{seconds / scale.size:.0f}")
    return scale.label(f"{seconds / scale.size:,.{max(min(decimals, room), 0)}f}")


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], most: float = math.inf) -> str:
    """Joins some words as "a, b and c". Past the first `most`, it counts them."""
    if len(words) > most + 1:
        words = [*words[: int(most)], f"{len(words) - int(most):,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
