# cython: wraparound=False, initializedcheck=False, nonecheck=False
"""How many jobs are present and in service through time, and what became of arrivals."""

from __future__ import annotations

from copy import copy

import numpy as np

from qviz.kernel.vector import Vector
from qviz.model.schedules.periods import Periods
from qviz.stats.bins import Bins, Floats
from qviz.stats.periods import PeriodLevel

# Marks say why the level was recorded. Each but OTHER is also the column that counts it.
OTHER, SERVED_AT_ONCE, QUEUED, BLOCKED, BALKED, RENEGED = range(6)
_MARKS = 6
# Columns of integrals over time.
PRESENT, BUSY, EMPTY = range(_MARKS, _MARKS + 3)
HIGHEST, MINUS_LOWEST = range(2)

MAX_STATES = 2**17
"""Time spent with more jobs present than this is lumped into the last state."""

_LAST_STATE = MAX_STATES - 1
_MOST_STEPS_KEPT = 400


class Level:
    """Time-weighted statistics of the numbers present and in service, with counts of arrivals.

    Totals build up for the open slice, and then go to `bins`. `since` and `slice_end` count from
    `start`, so that the edges of slices are exact.
    """

    __slots__ = (
        "bins",
        "busy",
        "busy_area",
        "empty_time",
        "highest",
        "lowest",
        "marks",
        "periods",
        "present",
        "present_area",
        "since",
        "slice",
        "slice_end",
        "start",
        "states",
        "steps",
    )

    def __init__(
        self, start: float, present: int, busy: float, periods: Periods | None = None
    ) -> None:
        self.periods = PeriodLevel(periods, _MARKS, start, present, busy) if periods else None
        self.start, self.since, self.present, self.busy = start, 0.0, present, busy
        self.bins = Bins(start, _MARKS + 3, peaks=2)
        self.slice, self.slice_end = 0, self.bins.width
        self.present_area = self.busy_area = self.empty_time = 0.0
        self.highest = self.lowest = present
        self.marks = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]  # Cython can put these in the object itself
        self.states = Vector(min(present + 1, MAX_STATES))  # the time spent with n present
        self.steps: list[float] | None = [start, present]  # and so on, while they are few

    def record(self, now: float, present: int, busy: float, mark: int) -> None:
        """Adds the time spent in the old state, and takes this one as the state from `now` on."""
        elapsed = now - self.start
        if elapsed > self.since:
            if elapsed >= self.slice_end:
                self._change_slice(now)
            span, self.since = elapsed - self.since, elapsed
            before = self.present
            self.busy_area += span * self.busy
            if before:
                self.present_area += span * before
            else:
                self.empty_time += span
            state = before if before < _LAST_STATE else _LAST_STATE
            self.states.cells[state] += span
        self.present, self.busy = present, busy
        if present > self.highest:
            self.highest = present
            if self.states.size <= min(present, _LAST_STATE):
                self.states = self.states.widened(min(2 * present, MAX_STATES))
        elif present < self.lowest:
            self.lowest = present
        if mark:
            self.marks[mark] += 1.0
        if self.periods is not None:
            self.periods.record(now, present, busy, mark)
        if self.steps is not None:
            self.steps += (now, present)
            if len(self.steps) > 2 * _MOST_STEPS_KEPT:
                self.steps = None

    def _change_slice(self, now: float) -> None:
        self._close_slice(self.slice_end)
        bins = self.bins
        bins.cover(now)
        width = bins.width
        first, self.slice = int(self.since / width), int((now - self.start) / width)
        self.slice_end = width * (self.slice + 1)
        if first < self.slice:
            self._fill_quiet_slices(first, width)

    def _fill_quiet_slices(self, first: int, width: float) -> None:
        """Fills the slices before the open one, in which nothing happened."""
        present, bins = self.present, self.bins
        span = width * (first + 1) - self.since
        for at in range(first, self.slice):
            bins.add(PRESENT if present else EMPTY, at, span * (present or 1))
            bins.add(BUSY, at, span * self.busy)
            bins.update_peak(HIGHEST, at, present)
            bins.update_peak(MINUS_LOWEST, at, -present)
            span = width
        self.states.cells[min(present, _LAST_STATE)] += width * self.slice - self.since
        self.since = width * self.slice

    def _close_slice(self, end: float) -> None:
        bins, at = self.bins, self.slice
        rest, self.since = end - self.since, end
        for mark in range(SERVED_AT_ONCE, _MARKS):
            if self.marks[mark]:
                bins.add(mark, at, self.marks[mark])
                self.marks[mark] = 0.0
        bins.add(PRESENT, at, self.present_area + rest * self.present)
        bins.add(BUSY, at, self.busy_area + rest * self.busy)
        bins.add(EMPTY, at, self.empty_time + (0.0 if self.present else rest))
        self.states.cells[min(self.present, _LAST_STATE)] += rest
        bins.update_peak(HIGHEST, at, self.highest)
        bins.update_peak(MINUS_LOWEST, at, -self.lowest)
        self.present_area = self.busy_area = self.empty_time = 0.0
        self.highest = self.lowest = self.present

    def flushed(self, now: float) -> Level:
        """A copy whose totals are complete up to `now`."""
        clone = copy(self)
        clone.bins, clone.steps, clone.periods = self.bins.copy(), None, None
        clone.marks, clone.states = copy(self.marks), copy(self.states)
        clone.record(now, self.present, self.busy, OTHER)
        clone._close_slice(clone.since)
        clone.bins.cover(now)
        return clone

    @property
    def state_times(self) -> Floats:
        """The time spent with each number present, up to the highest. Only for a flushed copy."""
        return self.states.array[: int(self.bins.peaks[HIGHEST].max()) + 1]

    def staircase(self) -> tuple[Floats, Floats] | None:
        """The time and the new value of each change in the number present; None after 400."""
        if self.steps is None:
            return None
        return np.array(self.steps[::2], dtype=float), np.array(self.steps[1::2], dtype=float)


def backdate_abandonment(level: Level, arrived: float) -> None:
    """Counts the job that has just given up in the period in which it arrived."""
    if level.periods is not None:
        level.periods.backdate(RENEGED, arrived)


def busy_time(level: Level, now: float) -> float:
    """The integral of its `busy` up to `now`, for far less than the cost of a flushed copy."""
    open_slice = level.busy_area + level.busy * (now - level.start - level.since)
    return float(level.bins.sums[BUSY].sum() + open_slice)
