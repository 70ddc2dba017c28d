"""The share of arrivals whose service starts within a target."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qviz.model.schedules.periods import Periods
from qviz.stats import tally as ty
from qviz.stats.intervals import Ratio
from qviz.stats.level import Level
from qviz.stats.readings import arrivals_in
from qviz.stats.totals import level_totals, tally_totals


class ServiceLevel:
    """Counts the jobs that started on time. Every other arrival is missed, or is still in time."""

    __slots__ = ("on_time",)

    def __init__(self, now: float, periods: Periods | None) -> None:
        self.on_time = ty.Tally(now, periods)

    def count(self, now: float, arrived: float, change: int = 1) -> None:
        """Counts a job in the slice of time in which it arrived, where its arrival was counted."""
        tally = self.on_time
        if arrived >= tally.start:
            tally.record(now, arrived, change)
            if (earlier := int((arrived - tally.start) / tally.bins.width)) != tally.slice:
                tally.bins.add(ty.AMOUNT, tally.slice, -change)
                tally.bins.add(ty.AMOUNT, earlier, change)

    def ratio(self, level: Level, undecided: Sequence[float], now: float) -> Ratio:
        """`undecided` are the arrival times of those waiting who could yet start on time."""
        totals, on_time = level_totals(level, now), tally_totals(self.on_time, now).sums[ty.AMOUNT]
        judged, times = arrivals_in(totals), np.array([t for t in undecided if t >= level.start])
        np.subtract.at(judged, np.searchsorted(totals.edges[:-1], times, "right") - 1, 1)
        if level.periods is not None:
            table = level.periods.table
            rows = [table.row(table.number(time)) // table.columns for time in times.tolist()]
            np.subtract.at(judged, [at for r in rows if (at := totals.slices + r) < len(judged)], 1)
        return totals.ratio(on_time, judged, judged, 1)
