"""Durations, one for each job: how long it stayed, and how much of that it waited."""

from __future__ import annotations

from copy import copy

from qviz.kernel.vector import Vector
from qviz.stats.bins import Bins
from qviz.stats.histogram import Histogram

COUNT, DURATION, WAIT, AMOUNT = range(4)

_FIRST_BLOCK = 16
_LARGEST_BLOCK = 2048


class Tally:
    """Statistics of one observation for each job: a count, sums and a histogram of durations.

    Totals build up for the open slice, and then go to `bins`. Durations wait in `block`, and enter
    the histogram together.
    """

    __slots__ = (
        "amount",
        "bins",
        "block",
        "count",
        "duration",
        "histogram",
        "slice",
        "slice_end",
        "start",
        "used",
        "wait",
    )

    def __init__(self, start: float) -> None:
        self.start = start
        self.bins = Bins(start, 4)
        self.slice, self.slice_end = 0, self.bins.width  # its end counts from `start`
        self.count = self.duration = self.wait = self.amount = 0.0
        self.histogram = Histogram()
        self.block, self.used = Vector(_FIRST_BLOCK), 0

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
        wait = duration - amount
        if wait > now * 2e-13:  # below the clock's resolution, the job did not wait
            self.wait += wait
        self.block.cells[self.used] = duration
        self.used += 1
        if self.used == self.block.size:
            self._make_room()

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

    def _make_room(self) -> None:
        if self.used < _LARGEST_BLOCK:
            self.block = self.block.widened(2 * self.used)
        else:
            self.histogram.add(self.block.array)
            self.used = 0

    def flushed(self, now: float) -> Tally:
        """A copy, for reading only, whose totals are complete up to `now`."""
        clone = copy(self)
        clone.bins, clone.histogram = self.bins.copy(), self.histogram.copy()
        clone._change_slice(now)
        clone.histogram.add(self.block.array[: self.used])
        return clone
