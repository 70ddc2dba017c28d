"""Sums over equal slices of a run. They serve both as batches and as the points of a plot."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

BINS = 256


class Bins:
    """A fixed number of slices, whose width is the least power of two that covers the run."""

    __slots__ = ("end", "peaks", "start", "sums", "width")

    def __init__(self, start: float, columns: int, peaks: int = 0) -> None:
        self.start = start
        self.end = start
        self.width = 2.0**-900
        self.sums: Floats = np.zeros((columns, BINS))
        self.peaks: Floats = np.full((peaks, BINS), -np.inf)  # merged by maximum, not by sum

    def copy(self) -> Bins:
        twin = Bins(self.start, 0)
        twin.end, twin.width = self.end, self.width
        twin.sums, twin.peaks = self.sums.copy(), self.peaks.copy()
        return twin

    def cover(self, time: float) -> None:
        """Widens the slices until they reach past `time`."""
        self.end = time
        if time - self.start < self.width * BINS:
            return
        width = math.ldexp(1.0, math.frexp((time - self.start) / BINS)[1])
        factor = int(min(width / self.width, BINS))
        kept = BINS // factor
        self.sums[:, :kept] = self.sums.reshape(len(self.sums), kept, factor).sum(axis=2)
        self.sums[:, kept:] = 0
        self.peaks[:, :kept] = self.peaks.reshape(len(self.peaks), kept, factor).max(axis=2)
        self.peaks[:, kept:] = -np.inf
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
