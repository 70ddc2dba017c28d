"""Sums for each period of a run, such as each hour. `Level` and `Tally` keep these if asked."""

from __future__ import annotations

from array import array
from copy import copy
from math import floor

import numpy as np

from qviz.kernel.vector import Vector
from qviz.model.schedules.periods import MAX_PERIODS, Periods
from qviz.stats.bins import Floats
from qviz.stats.histogram import Histogram

_NEARLY = 1e-9  # of a period; a time this close to its end is the start of the next
_MOST_LISTED = 2048  # values of one period, before they go into its histograms


def period_count(periods: Periods, now: float) -> int:
    """How many periods have begun."""
    return int(min(floor(now / periods.length + _NEARLY) + 1, periods.pooled or MAX_PERIODS))


def period_times(periods: Periods, start: float, now: float) -> Floats:
    """How much of the time from `start` to `now` has fallen in each period."""
    length, begins = periods.length, periods.length * np.arange(period_count(periods, now))

    def spent(time: float) -> Floats:
        laps, rest = divmod(time, length * periods.pooled) if periods.pooled else (0.0, time)
        return np.asarray(laps * length + np.clip(rest - begins, 0, length))

    times = spent(now) - spent(start)
    return np.where(times > 1e-12 * now, times, 0.0)


class PeriodTable:
    """A row of sums for each period. Times past the last period share a row that is not read."""

    __slots__ = ("columns", "length", "periods", "pooled", "sums")

    def __init__(self, periods: Periods, columns: int) -> None:
        self.periods, self.columns = periods, columns
        self.length, self.pooled = periods.length, periods.pooled
        self.sums = Vector(columns)

    def number(self, time: float) -> float:
        """How many whole periods come before `time`."""
        return (time / self.length + _NEARLY) // 1.0

    def row(self, number: float) -> int:
        """Where in `sums` the row of that period begins."""
        index = int(number % self.pooled if self.pooled else min(number, MAX_PERIODS))
        at = index * self.columns
        if at >= self.sums.size:
            self.sums = self.sums.widened(2 * at)
        return at

    def add(self, time: float, column: int, amount: float) -> None:
        at = self.row(self.number(time)) + column
        self.sums.cells[at] += amount

    def totals(self, now: float) -> Floats:
        """The sums, by column and period."""
        rows = np.zeros((period_count(self.periods, now), self.columns))
        known = self.sums.array.reshape(-1, self.columns)[: len(rows)]
        rows[: len(known)] = known
        return rows.T


class PeriodLevel:
    """A `Level`'s columns for each period: its marks, three integrals, and the most present."""

    __slots__ = ("busy", "due", "first", "number", "present", "row", "since", "table")

    def __init__(
        self, periods: Periods, marks: int, start: float, present: int, busy: float
    ) -> None:
        self.table = PeriodTable(periods, marks + 4)
        self.first = marks  # the column of the first integral
        self.since, self.present, self.busy = start, present, busy
        self._enter(self.table.number(start))

    def _enter(self, number: float) -> None:
        self.number, self.row = number, self.table.row(number)
        self.due = (number + 1 - _NEARLY) * self.table.length

    def _spend(self, row: int, span: float) -> None:
        sums, at = self.table.sums, row + self.first
        sums.cells[at] += span * self.present
        sums.cells[at + 1] += span * self.busy
        if not self.present:
            sums.cells[at + 2] += span
        elif self.present > sums.cells[at + 3]:
            sums.cells[at + 3] = self.present

    def record(self, now: float, present: int, busy: float, mark: int) -> None:
        if now >= self.due:
            self._cross_to(now)
        if now > self.since:
            self._spend(self.row, now - self.since)
            self.since = now
        self.present, self.busy = present, busy
        if mark:
            self.table.sums.cells[self.row + mark] += 1.0
            self._spend(self.row, 0.0)

    def _cross_to(self, now: float) -> None:
        """Spends the rest of the open period, and each that passed with no change."""
        table, length = self.table, self.table.length
        number = max(table.number(now), self.number + 1)
        self._spend(self.row, (self.number + 1) * length - self.since)
        quiet, rows = number - self.number - 1, table.pooled or MAX_PERIODS
        for passed in range(int(min(quiet, rows))):
            times = (quiet - passed - 1) // rows + 1 if table.pooled else 1.0
            self._spend(table.row(self.number + 1 + passed), times * length)
        self.since = number * length
        self._enter(number)

    def backdate(self, mark: int, arrived: float) -> None:
        """Moves the mark that was just made to the period in which its job arrived."""
        self.table.sums.cells[self.row + mark] -= 1.0
        self.table.add(arrived, mark, 1.0)

    def totals(self, now: float) -> Floats:
        clone = copy(self)
        clone.table = copy(self.table)
        clone.table.sums = copy(self.table.sums)
        clone.record(now, self.present, self.busy, 0)
        return clone.table.totals(now)


class PeriodTally:
    """A `Tally`'s columns for each period. A stay counts where it began, unless `by_end`."""

    __slots__ = ("by_end", "histograms", "listed", "start", "table")

    def __init__(self, periods: Periods, start: float, by_end: bool) -> None:
        self.table, self.start, self.by_end = PeriodTable(periods, 4), start, by_end
        self.listed: dict[int, array[float]] = {}  # by row: each duration, and then its wait
        self.histograms: dict[int, tuple[Histogram, Histogram]] = {}

    def record(self, now: float, since: float, duration: float, wait: float, amount: float) -> None:
        time = now if self.by_end else since
        if time < self.start:
            return
        row = self.table.row(self.table.number(time))
        sums = self.table.sums
        sums.cells[row] += 1.0
        sums.cells[row + 1] += duration
        sums.cells[row + 2] += wait
        sums.cells[row + 3] += amount
        listed = self.listed.get(row)
        if listed is None:
            self.listed[row] = listed = array("d")
        listed.append(duration)
        listed.append(wait)
        if len(listed) >= _MOST_LISTED:
            self.histograms[row] = self._histograms_of(row)
            del listed[:]

    def _histograms_of(self, row: int) -> tuple[Histogram, Histogram]:
        durations, waits = self.histograms.get(row) or (Histogram(), Histogram())
        durations, waits, values = durations.copy(), waits.copy(), np.array(self.listed[row])
        durations.add(values[::2])
        waits.add(values[1::2])
        return durations, waits

    def quantiles(self, shares: Floats, count: int) -> Floats:
        """The quantiles of durations and waits, by share and period; NaN where there are none."""
        found = np.full((2, len(shares), count), np.nan)
        for row, listed in self.listed.items():
            if (period := row // 4) >= count:
                continue
            if row in self.histograms:
                pair = self._histograms_of(row)
                found[:, :, period] = [[own.quantile(share) for share in shares] for own in pair]
            else:
                values = np.sort(np.array(listed).reshape(-1, 2), axis=0)
                found[:, :, period] = values[np.ceil(shares * len(values) - 1e-9).astype(int) - 1].T
        return found
