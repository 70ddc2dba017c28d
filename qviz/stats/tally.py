# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
"""Durations, one for each job: how long it stayed, and how much of that it waited."""

from __future__ import annotations

from copy import copy

from qviz.kernel.vector import Vector
from qviz.model.schedules.periods import Periods
from qviz.stats.bins import Bins
from qviz.stats.histogram import Histogram
from qviz.stats.periods import PeriodTally

COUNT, DURATION, WAIT, AMOUNT = range(4)

_FIRST_BLOCK = 16
_LARGEST_BLOCK = 2048


class HistogramInput:
    """Values for a histogram. They wait in a block, and enter it together."""

    __slots__ = ("block", "earlier", "used")

    def __init__(self) -> None:
        self.earlier = Histogram()
        self.block, self.used = Vector(_FIRST_BLOCK), 0

    def add(self, value: float) -> None:
        self.block.cells[self.used] = value
        self.used += 1
        if self.used == self.block.size:
            self._make_room()

    def _make_room(self) -> None:
        if self.used < _LARGEST_BLOCK:
            self.block = self.block.widened(2 * self.used)
        else:
            self.earlier.add(self.block.array)
            self.used = 0

    def histogram(self, count: float = 0.0) -> Histogram:
        """A histogram of the values, and of enough zeros to make `count` in all."""
        whole = self.earlier.copy()
        whole.add(self.block.array[: self.used])
        whole.zeros = max(whole.zeros, int(count - whole.counts.sum()))
        return whole


class Tally:
    """Statistics of one observation for each job: a count, sums, and histograms.

    Totals build up for the open slice, and then go to `bins`.
    """

    __slots__ = (
        "amount",
        "bins",
        "count",
        "duration",
        "durations",
        "periods",
        "slice",
        "slice_end",
        "start",
        "wait",
        "waits",
    )

    def __init__(
        self,
        start: float,
        periods: Periods | None = None,
        *,
        waits: bool = False,
        by_end: bool = False,
    ) -> None:
        """With `waits` it keeps a histogram of those. `by_end` dates a stay by when it ends."""
        self.start = start
        self.bins = Bins(start, 4)
        self.slice, self.slice_end = 0, self.bins.width  # its end counts from `start`
        self.count = self.duration = self.wait = self.amount = 0.0
        self.durations, self.waits = HistogramInput(), HistogramInput() if waits else None
        self.periods = PeriodTally(periods, start, by_end) if periods else None

    def record(self, now: float, since: float, amount: float) -> None:
        """Adds a stay from `since` to `now`, of which `amount` was service.

        To tally some other quantity, give it as `amount`, with `since` equal to `now`.
        """
        if now - self.start >= self.slice_end:
            self._change_slice(now)
        duration = now - since
        self.count += 1.0
        self.duration += duration
        self.amount += amount
        self.durations.add(duration)
        wait = duration - amount
        if wait > now * 2e-13:
            self.wait += wait
            if self.waits is not None:
                self.waits.add(wait)
        else:  # below the clock's resolution, the job did not wait
            wait = 0.0
        if self.periods is not None:
            self.periods.record(now, since, duration, wait, amount)

    def _change_slice(self, now: float) -> None:
        bins, at = self.bins, self.slice
        bins.add(COUNT, at, self.count)
        bins.add(DURATION, at, self.duration)
        bins.add(WAIT, at, self.wait)
        bins.add(AMOUNT, at, self.amount)
        self.count = self.duration = self.wait = self.amount = 0.0
        bins.cover(now)
        self.slice = int((now - self.start) / bins.width)
        self.slice_end = bins.width * (self.slice + 1)

    def flushed(self, now: float) -> Tally:
        """A copy, for reading only, whose totals are complete up to `now`."""
        clone = copy(self)
        clone.bins = self.bins.copy()
        clone._change_slice(now)
        return clone
