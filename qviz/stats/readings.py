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
from qviz.stats.periods import PeriodTally
from qviz.stats.server_time import ServerTime
from qviz.stats.totals import Totals, level_totals, tally_totals


@dataclass(frozen=True)
class QueueLengths:
    """The number present through time: every step while they are few, then each slice's range."""

    edges: Floats  # one more than there are steps
    lowest: Floats
    highest: Floats


@dataclass(frozen=True)
class PeriodReading:
    """What was measured in each period, besides the ratios, which carry their own sums."""

    time: Floats  # spent in each
    values: dict[str, Floats]
    stays: PeriodTally | None = None  # it is the run's own, so read it before the run goes on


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
    periods: PeriodReading | None = None

    def estimate(self, metric: str) -> Estimate:
        if metric in self.ratios:
            return self.ratios[metric].estimate()
        return Estimate(self.values[metric])

    def curve(self, metric: str, length_needed: float | None = None) -> Curve:
        return self.ratios[metric].curve(self.edges, length_needed)

    @property
    def elapsed(self) -> float:
        return float(self.edges[-1] - self.edges[0])


def arrivals_in(level: Totals) -> Floats:
    return np.asarray(level.sums[lv.SERVED_AT_ONCE : lv.BALKED + 1].sum(axis=0))


def server_ratios(
    level: Totals, servers: float | ServerTime, activity: Floats, now: float
) -> dict[str, Ratio]:
    """Utilization, the mean number on duty, and availability where servers fail."""
    busy, ratios = level.sums[lv.BUSY], {}
    if isinstance(servers, ServerTime):
        duty = level_totals(servers.on_duty, now).sums[lv.BUSY]
        if servers.working is not None:
            busy = level_totals(servers.working, now).sums[lv.BUSY]
        if servers.down is not None:
            down = level_totals(servers.down, now).sums[lv.BUSY]
            ratios["availability"] = level.ratio(np.maximum(duty - down, 0), duty, activity, 1)
        if servers.unlimited:
            duty = np.zeros_like(duty)
    else:
        duty = level.time * (servers if servers < math.inf else 0)
    ratios["utilization"] = level.ratio(busy, duty, activity, 1)
    return ratios | {"on_duty": level.ratio(duty, level.time, activity)}


def read_queue(
    live: lv.Level, visits: ty.Tally, servers: float | ServerTime, now: float
) -> Reading:
    flushed = live.flushed(now)
    level, stays = level_totals(live, now, flushed), tally_totals(visits, now).sums
    column, time, ratio = level.sums, level.time, level.ratio
    arrived, blocked = arrivals_in(level), column[lv.BLOCKED]
    abandoned = column[lv.BALKED] + column[lv.RENEGED]
    served, sojourns, present = stays[ty.COUNT], stays[ty.DURATION], column[lv.PRESENT]
    activity = np.maximum(arrived, served)
    ratios = {
        "in_system": ratio(present, time, activity),
        "in_queue": ratio(present - column[lv.BUSY], time, activity),
        **server_ratios(level, servers, activity, now),
        "idle": ratio(column[lv.EMPTY], time, activity, 1),
        "throughput": ratio(served, time, served),
        "sojourn": ratio(sojourns, served, served),
        "wait": ratio(stays[ty.WAIT], served, served),
        "blocking": ratio(blocked, arrived, arrived, 1),
        "wait_probability": ratio(column[lv.QUEUED], arrived, arrived, 1),
        "abandonment": ratio(abandoned, arrived, arrived, 1),
        "service": ratio(stays[ty.AMOUNT], served, served),
    }
    elapsed, edges = now - live.start, level.edges
    lowest, highest = flushed.bins.peaks[[lv.MINUS_LOWEST, lv.HIGHEST], : level.slices]
    counts = {"arrived": arrived, "departed": served, "blocked": blocked, "abandoned": abandoned}
    durations = visits.durations.histogram()
    waits = visits.waits.histogram(level.whole(served)) if visits.waits else Histogram()
    values = {
        "little": level.whole(sojourns) / elapsed if elapsed and level.whole(served) else None,
        **_percentiles("sojourn", durations),
        **_percentiles("wait", waits),
        "max_in_system": int(highest.max()),
        **{name: int(level.whole(sums)) for name, sums in counts.items()},
    }
    trace = QueueLengths(edges, -lowest, highest)
    if steps := live.staircase():
        trace = QueueLengths(np.append(steps[0], now), steps[1], steps[1])
    states = flushed.state_times / elapsed if elapsed else None
    delays = _in_even_bins(durations, values["sojourn_p99"])
    periods = None
    if live.periods is not None:
        own = level.by_period(counts | {"little": sojourns / np.where(time > 0, time, np.nan)})
        own["max_in_system"] = live.periods.totals(now)[-1]
        periods = PeriodReading(time[level.slices :], own, visits.periods)
    return Reading(edges, ratios, values, states, trace, delays=delays, periods=periods)


def _percentiles(metric: str, histogram: Histogram) -> dict[str, float | None]:
    return {name: histogram.quantile(share) for name, share in percentile_names(metric).items()}


def percentile_names(metric: str) -> dict[str, float]:
    """The names of a metric's percentiles and of its greatest value, each with its share."""
    return {**{f"{metric}_p{p}": p / 100 for p in (50, 95, 99)}, f"max_{metric}": 1.0}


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
    own = tally_totals(tally, now)
    return own.ratio(own.sums[ty.AMOUNT], own.sums[ty.COUNT], own.sums[ty.COUNT], ceiling)


def mean_lap(laps: ty.Tally, now: float) -> Ratio:
    """The mean time of a polling cycle. Each record is a stretch of time, and the cycles in it."""
    own = tally_totals(laps, now)
    return own.ratio(own.sums[ty.DURATION], own.sums[ty.AMOUNT], own.sums[ty.AMOUNT])


def read_sink(delays: ty.Tally, now: float) -> Reading:
    own, histogram = tally_totals(delays, now), delays.durations.histogram()
    count = own.sums[ty.COUNT]
    ratios = {
        "delay": own.ratio(own.sums[ty.DURATION], count, count),
        "throughput": own.ratio(count, own.time, count),
    }
    values = {
        "delay_p95": histogram.quantile(0.95),
        "max_delay": histogram.quantile(1),
        "arrived": int(own.whole(count)),
    }
    periods = PeriodReading(
        own.time[own.slices :], own.by_period({"arrived": count}), delays.periods
    )
    return Reading(own.edges, ratios, values, periods=periods if delays.periods else None)
