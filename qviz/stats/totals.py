"""A level's or a tally's sums, laid out so that one formula serves slices and periods alike."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qviz.stats.bins import Bins, Floats
from qviz.stats.intervals import Ratio
from qviz.stats.level import Level
from qviz.stats.periods import period_times
from qviz.stats.tally import Tally


class Totals(NamedTuple):
    """Sums by column. Each column runs over the slices of time, and then over any periods."""

    sums: Floats
    time: Floats
    edges: Floats  # of the slices

    @property
    def slices(self) -> int:
        return len(self.edges) - 1

    def ratio(
        self, top: Floats, bottom: Floats, observations: Floats, ceiling: float = math.inf
    ) -> Ratio:
        cut = self.slices
        by_period = (top[cut:], bottom[cut:]) if len(top) > cut else None
        return Ratio(top[:cut], bottom[:cut], observations[:cut], ceiling, by_period)

    def whole(self, column: Floats) -> float:
        """A column's sum over the whole run."""
        return float(column[: self.slices].sum())

    def by_period(self, columns: dict[str, Floats]) -> dict[str, Floats]:
        return {name: column[self.slices :] for name, column in columns.items()}


def _totals(bins: Bins, periods: tuple[Floats, Floats] | None) -> Totals:
    edges = bins.edges()
    sums, time = bins.sums[:, : bins.used], np.diff(edges)
    if periods is not None:
        sums, time = np.hstack([sums, periods[0][: len(sums)]]), np.append(time, periods[1])
    return Totals(sums, time, edges)


def level_totals(live: Level, now: float, flushed: Level | None = None) -> Totals:
    own = live.periods
    periods = (own.totals(now), period_times(own.table.periods, live.start, now)) if own else None
    return _totals((flushed or live.flushed(now)).bins, periods)


def tally_totals(live: Tally, now: float) -> Totals:
    table = live.periods.table if live.periods else None
    periods = (table.totals(now), period_times(table.periods, live.start, now)) if table else None
    return _totals(live.flushed(now).bins, periods)
