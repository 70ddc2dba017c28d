"""Sums over equal slices of a run. They serve both as batches and as the points of a plot."""

from __future__ import annotations

import math
from copy import copy

import numpy as np
from numpy.typing import NDArray

from qviz.kernel.vector import Vector

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

BINS = 256


class Bins:
    """Columns of sums and maxima over 256 time slices, whose width doubles as the run grows."""

    __slots__ = ("end", "peaked", "start", "summed", "width")

    def __init__(self, start: float, columns: int, peaks: int = 0) -> None:
        self.start = start
        self.end = start
        self.width = 2.0**-900
        self.summed, self.peaked = Vector(columns * BINS), Vector(peaks * BINS)
        self.peaked.array[:] = -np.inf

    @property
    def sums(self) -> Floats:
        """The sums, as a view by column and slice."""
        return self.summed.array.reshape(-1, BINS)

    @property
    def peaks(self) -> Floats:
        """The maxima, as a view by column and slice."""
        return self.peaked.array.reshape(-1, BINS)

    def add(self, column: int, at: int, amount: float) -> None:
        self.summed.cells[column * BINS + at] += amount

    def update_peak(self, column: int, at: int, height: float) -> None:
        if height > self.peaked.cells[column * BINS + at]:
            self.peaked.cells[column * BINS + at] = height

    def copy(self) -> Bins:
        clone = copy(self)
        clone.summed, clone.peaked = copy(self.summed), copy(self.peaked)
        return clone

    def cover(self, time: float) -> None:
        """Widens the slices until they reach past `time`."""
        self.end = time
        if time - self.start < self.width * BINS:
            return
        width = math.ldexp(1.0, math.frexp((time - self.start) / BINS)[1])
        factor = int(min(width / self.width, BINS))
        kept, sums, peaks = BINS // factor, self.sums, self.peaks
        sums[:, :kept] = sums.reshape(len(sums), kept, factor).sum(axis=2)
        sums[:, kept:] = 0
        peaks[:, :kept] = peaks.reshape(len(peaks), kept, factor).max(axis=2)
        peaks[:, kept:] = -np.inf
        self.width = width

    def index(self, times: Floats) -> Indices:
        return ((times - self.start) / self.width).astype(np.intp)

    @property
    def used(self) -> int:
        return int((self.end - self.start) / self.width) + 1

    def edges(self) -> Floats:
        """Where each used slice begins, and then where the last one ends."""
        return np.append(self.start + self.width * np.arange(self.used, dtype=float), self.end)

    def column(self, column: int) -> Floats:
        return self.sums[column, : self.used]
