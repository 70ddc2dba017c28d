"""Many sums over time, kept in one table."""

from __future__ import annotations

import numpy as np

from qviz.kernel.row_buffer import RowBuffer
from qviz.stats.bins import Bins, Floats

_BUFFER_ROWS = 2048


class Counters:
    """A table of sums over time slices, with a column for each thing that is counted."""

    __slots__ = ("bins", "buffer")

    def __init__(self, start: float, columns: int) -> None:
        self.bins = Bins(start, columns)
        self.buffer = RowBuffer()

    def add(self, now: float, column: int, amount: float = 1.0) -> None:
        self.buffer.append(now, column, amount)
        if len(self.buffer) >= _BUFFER_ROWS:
            self._flush(now)

    def add_over_span(self, since: float, now: float, first: int, amounts: Floats) -> None:
        """Adds `amounts` to the columns from `first` on, spread evenly between two times."""
        bins = self.bins
        bins.cover(now)
        start, end = int((since - bins.start) / bins.width), bins.used
        rows = bins.sums[first : first + len(amounts)]
        if start == end - 1:
            rows[:, start] += amounts
        else:
            shares = np.diff(np.maximum(bins.edges()[start:], since)) / (now - since)
            rows[:, start:end] += np.outer(amounts, shares)

    def flushed(self, now: float) -> Counters:
        """A copy whose totals are complete up to `now`."""
        clone = Counters(0.0, 0)
        clone.bins, clone.buffer = self.bins.copy(), self.buffer.copy()
        clone._flush(now)
        return clone

    def _flush(self, now: float) -> None:
        times, columns, amounts = self.buffer.rows().T
        self.buffer.clear()
        self.bins.cover(now)
        np.add.at(self.bins.sums, (columns.astype(np.intp), self.bins.index(times)), amounts)
