"""Durations, one for each job: how long it stayed, and how much of that it waited."""

from __future__ import annotations

import numpy as np

from qviz.kernel.journal import Journal
from qviz.stats.bins import Bins
from qviz.stats.histogram import Histogram

COUNT, DURATION, WAIT, AMOUNT = range(4)

_JOURNAL_ROWS = 2048


class Tally:
    __slots__ = ("bins", "histogram", "journal")

    def __init__(self, start: float) -> None:
        self.bins = Bins(start, 4)
        self.histogram = Histogram()
        self.journal = Journal()

    def record(self, now: float, since: float, amount: float) -> None:
        """For a visit, `amount` is its service time. Where only it matters, `since` is `now`."""
        if self.journal.note(now, since, amount, 0.0) >= _JOURNAL_ROWS:
            self._fold(now)

    def settled(self, now: float) -> Tally:
        """A copy whose totals are complete up to `now`."""
        twin = Tally(0.0)
        twin.bins, twin.histogram = self.bins.copy(), self.histogram.copy()
        twin.journal = self.journal.copy()
        twin._fold(now)
        return twin

    def _fold(self, now: float) -> None:
        times, since, amounts, _ = self.journal.rows().T.copy()
        self.journal.clear()
        self.bins.cover(now)
        if not len(times):
            return
        durations = times - since
        waits = durations - amounts
        waits *= waits > times * 2e-13  # below the clock's resolution, the job did not wait
        index = self.bins.index(times)
        bounds = np.searchsorted(index, np.arange(index[0], index[-1] + 2))  # rows are in order
        counts = bounds[1:] - bounds[:-1]
        starts, slices = bounds[:-1][counts > 0], index[0] + counts.nonzero()[0]
        self.bins.sums[COUNT, index[0] : index[-1] + 1] += counts
        for column, values in ((DURATION, durations), (WAIT, waits), (AMOUNT, amounts)):
            self.bins.sums[column][slices] += np.add.reduceat(values, starts)
        self.histogram.add(durations)
