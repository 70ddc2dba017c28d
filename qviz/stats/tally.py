"""Durations, one for each job: how long it stayed, and how much of that it waited."""

from __future__ import annotations

import struct

import numpy as np

from qviz.stats.bins import BINS, Bins
from qviz.stats.histogram import Histogram

COUNT, DURATION, WAIT, AMOUNT = range(4)

_ROW = struct.Struct("=3d")
_pack = _ROW.pack
_JOURNAL_BYTES = 2048 * _ROW.size


class Tally:
    __slots__ = ("bins", "histogram", "journal")

    def __init__(self, start: float) -> None:
        self.bins = Bins(start, 4)
        self.histogram = Histogram()
        self.journal = bytearray()

    def record(self, now: float, since: float, amount: float) -> None:
        """For a visit, `amount` is its service time. Where only it matters, `since` is `now`."""
        journal = self.journal
        journal += _pack(now, since, amount)
        if len(journal) >= _JOURNAL_BYTES:
            self._fold(now)

    def settled(self, now: float) -> Tally:
        """A copy whose totals are complete up to `now`."""
        twin = Tally(0.0)
        twin.bins, twin.histogram = self.bins.copy(), self.histogram.copy()
        twin.journal = self.journal.copy()
        twin._fold(now)
        return twin

    def _fold(self, now: float) -> None:
        times, since, amounts = np.frombuffer(bytes(self.journal)).reshape(-1, 3).T
        self.journal.clear()
        self.bins.cover(now)
        durations = times - since
        waits = durations - amounts
        waits[waits <= times * 2e-13] = 0  # below the clock's resolution: the job did not wait
        index = self.bins.index(times)
        self.bins.sums[COUNT] += np.bincount(index, minlength=BINS)
        self.bins.sums[DURATION] += np.bincount(index, durations, BINS)
        self.bins.sums[WAIT] += np.bincount(index, waits, BINS)
        self.bins.sums[AMOUNT] += np.bincount(index, amounts, BINS)
        self.histogram.add(durations)
