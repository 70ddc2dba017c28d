"""A y axis that keeps both a mean and a far higher peak in view."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qviz.stats.bins import Floats

_MOST_STRETCH = 2.5  # a peak up to so many times the rest fits on a plain axis
_ROOM_ABOVE_BREAK = 0.5  # beside the room below it


class HeightScale(NamedTuple):
    """A y scale that is linear up to `top`, and squeezed from there to any higher `peak`."""

    top: float
    peak: float = 0.0

    @property
    def broken(self) -> bool:
        return self.peak > self.top

    @property
    def end(self) -> float:
        """Where the axis ends, in the units of its lower part."""
        return self.top * (1 + 1.08 * _ROOM_ABOVE_BREAK * self.broken)

    def position(self, values: Floats) -> Floats:
        """Where values are drawn. What is off the axis stays near enough to be clipped cheaply."""
        if not self.broken:
            return np.minimum(values, 2 * self.top)
        above = np.minimum((values - self.top) / (self.peak - self.top), 2)
        return np.where(values > self.top, self.top * (1 + _ROOM_ABOVE_BREAK * above), values)

    def in_units_of(self, size: float) -> HeightScale:
        return HeightScale(self.top / size, self.peak / size)


def needs_break(top: float, peak: float) -> bool:
    return peak > _MOST_STRETCH * top > 0
