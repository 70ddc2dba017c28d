"""How many jobs are present and in service through time, and what became of arrivals."""

from __future__ import annotations

import numpy as np

from qviz.kernel.journal import Journal
from qviz.stats.bins import BINS, Bins, Floats

# Marks say why the level was recorded. Each is also the column that counts it.
OTHER, SERVED_AT_ONCE, QUEUED, BLOCKED, BALKED, RENEGED = range(6)
_MARKS = 6
# Columns of integrals over time.
PRESENT, BUSY, EMPTY = range(_MARKS, _MARKS + 3)
HIGHEST, MINUS_LOWEST = range(2)

MAX_STATES = 2**17
"""Time spent with more jobs present than this is lumped into the last state."""

_JOURNAL_ROWS = 4096


class Level:
    """The journal's first row is the state at the last fold."""

    __slots__ = ("bins", "journal", "state_times")

    def __init__(self, start: float, present: int, busy: float) -> None:
        self.bins = Bins(start, _MARKS + 3, peaks=2)
        self.state_times: Floats = np.zeros(1)
        self.journal = Journal()
        self.journal.note(start, present, busy, OTHER)

    def record(self, now: float, present: int, busy: float, mark: int) -> None:
        """The state from `now` on."""
        if self.journal.note(now, present, busy, mark) >= _JOURNAL_ROWS:
            self._fold(now)

    def settled(self, now: float) -> Level:
        """A copy whose totals are complete up to `now`."""
        twin = Level(0.0, 0, 0)
        twin.bins, twin.state_times = self.bins.copy(), self.state_times.copy()
        twin.journal = self.journal.copy()
        twin._fold(now)
        return twin

    def staircase(self) -> tuple[Floats, Floats] | None:
        """Every step of the number present, while the journal still holds them all."""
        if self.bins.end > self.bins.start:
            return None
        times, present, _, _ = self._rows()
        return times, present

    def _rows(self) -> Floats:
        return self.journal.rows().T.copy()

    def _fold(self, now: float) -> None:
        times, present, busy, marks = self._rows()
        self.journal.clear()
        self.journal.note(now, present[-1], busy[-1], OTHER)
        bins = self.bins
        bins.cover(now)
        index = bins.index(times)
        counts = np.bincount(marks.astype(np.intp) * BINS + index, minlength=_MARKS * BINS)
        bins.sums[:_MARKS] += counts.reshape(_MARKS, BINS)

        # Cut the steps wherever they cross into another slice, so that each lies in just one.
        first, last = int(index[0]), bins.used - 1
        crossed = np.arange(first + 1, last + 1)
        cuts = np.searchsorted(index, crossed)
        times = np.insert(times, cuts, bins.start + bins.width * crossed)
        present = np.insert(present, cuts, present[cuts - 1])
        busy = np.insert(busy, cuts, busy[cuts - 1])
        starts = np.append(0, cuts + np.arange(len(cuts)))
        lengths = np.diff(times, append=now)

        touched = slice(first, last + 1)
        for column, height in ((PRESENT, present), (BUSY, busy), (EMPTY, present == 0)):
            bins.sums[column, touched] += np.add.reduceat(lengths * height, starts)
        for row, height in ((HIGHEST, present), (MINUS_LOWEST, -present)):
            peaks = bins.peaks[row, touched]
            np.maximum(peaks, np.maximum.reduceat(height, starts), out=peaks)
        states = np.minimum(present, MAX_STATES - 1).astype(np.intp)
        spent = np.bincount(states, lengths, len(self.state_times)).astype(np.float64, copy=False)
        spent[: len(self.state_times)] += self.state_times
        self.state_times = spent
