"""Turns a node's totals into its named metrics."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from qviz.stats import level as lv
from qviz.stats import tally as ty
from qviz.stats.bins import Floats
from qviz.stats.histogram import Histogram
from qviz.stats.intervals import Curve, Estimate, Ratio


@dataclass(frozen=True)
class QueueLengths:
    """The number present through time: every step while they are few, then each slice's range."""

    edges: Floats  # one more than there are steps
    lowest: Floats
    highest: Floats


@dataclass(frozen=True)
class Reading:
    """All that was measured at one node between two times."""

    edges: Floats
    ratios: dict[str, Ratio]
    values: dict[str, float | None]
    states: Floats | None = None  # the share of time with n present
    trace: QueueLengths | None = None
    classes: dict[str, Reading] = field(default_factory=dict)
    speeds: tuple[Floats, Floats, Floats] | None = None  # edges, shares, autocorrelation by lag
    delays: tuple[Floats, Floats] | None = None  # even edges from 0, and the share between each

    def estimate(self, metric: str) -> Estimate:
        if metric in self.ratios:
            return self.ratios[metric].estimate()
        return Estimate(self.values[metric])

    def curve(self, metric: str, length_needed: float | None = None) -> Curve:
        return self.ratios[metric].curve(self.edges, length_needed)

    @property
    def elapsed(self) -> float:
        return float(self.edges[-1] - self.edges[0])


def read_queue(live: lv.Level, visits: ty.Tally, servers: float, now: float) -> Reading:
    level, visits = live.flushed(now), visits.flushed(now)
    edges, column = level.bins.edges(), level.bins.column
    time = np.diff(edges)
    blocked, queued = column(lv.BLOCKED), column(lv.QUEUED)
    arrived = column(lv.SERVED_AT_ONCE) + queued + blocked + column(lv.BALKED)
    abandoned = column(lv.BALKED) + column(lv.RENEGED)
    served, sojourns, waits = map(visits.bins.column, (ty.COUNT, ty.DURATION, ty.WAIT))
    present, busy = column(lv.PRESENT), column(lv.BUSY)
    activity = np.maximum(arrived, served)
    ratios = {
        "in_system": Ratio(present, time, activity),
        "in_queue": Ratio(present - busy, time, activity),
        "utilization": Ratio(busy, time * (servers if servers < math.inf else 0), activity, 1),
        "idle": Ratio(column(lv.EMPTY), time, activity, 1),
        "throughput": Ratio(served, time, served),
        "sojourn": Ratio(sojourns, served, served),
        "wait": Ratio(waits, served, served),
        "blocking": Ratio(blocked, arrived, arrived, 1),
        "wait_probability": Ratio(queued, arrived, arrived, 1),
        "abandonment": Ratio(abandoned, arrived, arrived, 1),
        "service": Ratio(visits.bins.column(ty.AMOUNT), served, served),
    }
    elapsed = now - level.bins.start
    lowest, highest = (level.bins.peaks[row, : len(time)] for row in (lv.MINUS_LOWEST, lv.HIGHEST))
    values = {
        "little": float(sojourns.sum()) / elapsed if elapsed and served.any() else None,
        **{f"sojourn_p{p}": visits.histogram.quantile(p / 100) for p in (50, 95, 99)},
        "max_sojourn": visits.histogram.quantile(1),
        "max_in_system": int(highest.max()),
        "arrived": int(arrived.sum()),
        "departed": int(served.sum()),
        "blocked": int(blocked.sum()),
        "abandoned": int(abandoned.sum()),
    }
    trace = QueueLengths(edges, -lowest, highest)
    if steps := live.staircase():
        trace = QueueLengths(np.append(steps[0], now), steps[1], steps[1])
    states = level.state_times / elapsed if elapsed else None
    delays = _in_even_bins(visits.histogram, values["sojourn_p99"])
    return Reading(edges, ratios, values, states, trace, delays=delays)


def _in_even_bins(histogram: Histogram, reach: float | None) -> tuple[Floats, Floats] | None:
    """Edges and shares of equal bins. Their width is a power of two, so it seldom changes."""
    if not reach:
        return None
    width = 2.0 ** math.ceil(math.log2(reach / 36))
    edges, used = width * np.arange(4 * (reach // (4 * width) + 1) + 1), histogram.counts > 0
    upto = histogram.zeros + np.cumsum(histogram.counts[used])
    values = np.column_stack([histogram.least[used], histogram.greatest[used]]).ravel()
    counts = np.column_stack([upto - histogram.counts[used], upto]).ravel()
    below = np.interp(edges * (1 - 1e-9), values, counts)
    below[0] = 0
    return edges, np.diff(below) / upto[-1]


def mean_amount(tally: ty.Tally, now: float, ceiling: float = math.inf) -> Ratio:
    column = tally.flushed(now).bins.column
    return Ratio(column(ty.AMOUNT), column(ty.COUNT), column(ty.COUNT), ceiling)


def mean_lap(laps: ty.Tally, now: float) -> Ratio:
    """The mean time of a polling cycle. Each record is a stretch of time, and the cycles in it."""
    column = laps.flushed(now).bins.column
    return Ratio(column(ty.DURATION), column(ty.AMOUNT), column(ty.AMOUNT))


def read_sink(delays: ty.Tally, now: float) -> Reading:
    delays = delays.flushed(now)
    edges, count = delays.bins.edges(), delays.bins.column(ty.COUNT)
    ratios = {
        "delay": Ratio(delays.bins.column(ty.DURATION), count, count),
        "throughput": Ratio(count, np.diff(edges), count),
    }
    values = {
        "delay_p95": delays.histogram.quantile(0.95),
        "max_delay": delays.histogram.quantile(1),
        "arrived": int(count.sum()),
    }
    return Reading(edges, ratios, values)
