"""Estimates with 95 % intervals, from batch means.

Every estimate is a ratio of two sums over time slices, such as area over time, or blocked over
arrived. The slices are grouped into 20 batches. Batches of a short run are still correlated, so
the variance is widened by (1 + r) / (1 − r), where r is their lag-one correlation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qviz.stats.bins import Floats, Indices

BATCHES = 20
T_95 = 2.0930240544
"""Student's t for 19 degrees of freedom, two-sided; likewise the next two."""
T_99_9 = 3.8834058526
T_99_999 = 5.9493533528

_FINE_BATCHES = 60
_CUTS = {count: np.linspace(0, 1, count + 1) for count in (BATCHES, _FINE_BATCHES)}
_MOST_CORRELATION = 0.8
_DRIFTING_CORRELATION = 0.4
_FEWEST_OBSERVATIONS = 40
_OBSERVATIONS_TO_SETTLE = 500
EPISODES_TO_SETTLE = 60
"""How often a rare event, such as a spell of blocking, must have been seen."""
_ROUNDING = 1e-9
_OPENING = 0.1  # the share of a run in which its starting state may still show


def student_t(degrees: int, probability: float = 0.975) -> float:
    """A quantile of Student's t. The default is the one for a two-sided 95 % interval."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(degrees, probability))


@dataclass(frozen=True)
class Estimate:
    """A measured value, with its standard error if it has one."""

    value: float | None
    error: float | None = None
    length_needed: float | None = None
    """How many times its present length the run must be, for `error` to be believed."""
    ceiling: float = np.inf
    t: tuple[float, float, float] = (T_95, T_99_9, T_99_999)  # for its degrees of freedom
    opening_bias: float = 0.0
    """By how much the first tenth of the run has moved the value."""

    @property
    def settled(self) -> bool:
        """Whether the run is long enough for the interval to be believed."""
        return self.length_needed is not None and self.length_needed <= 1

    @property
    def too_early(self) -> bool:
        """Whether the run is known to be too short for that."""
        return self.length_needed is not None and self.length_needed > 1

    @property
    def half_width(self) -> float | None:
        return None if self.error is None else self.t[0] * self.error

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.value is None or (half := self.half_width) is None:
            return None
        return max(self.value - half, 0.0), min(self.value + half, self.ceiling)

    @property
    def settled_interval(self) -> tuple[float, float] | None:
        """The interval, if it is fit to be shown."""
        return self.interval if self.settled else None


@dataclass(frozen=True)
class Curve:
    """An estimate as it stood at each of `times`. What was not yet known is NaN."""

    times: Floats
    values: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Ratio:
    """A metric as the ratio of two sums, each kept by time slice, with a count of observations."""

    top: Floats
    bottom: Floats
    observations: Floats
    ceiling: float = np.inf
    by_period: tuple[Floats, Floats] | None = None  # the two sums for each period, if it has those

    @property
    def value(self) -> float | None:
        bottom = self.bottom.sum()
        return float(self.top.sum() / bottom) if bottom else None

    def estimate(self) -> Estimate:
        """The ratio over the whole run. Its `length_needed` is judged from these data alone."""
        if not self.bottom.sum():
            return Estimate(None)
        values, errors = self._running(np.array([len(self.top)]))
        value, error = min(float(values[0]), self.ceiling), float(errors[0])
        if not value > 0:
            return Estimate(value)
        needed = max(_OBSERVATIONS_TO_SETTLE / max(self.observations.sum(), 1), self._for_rarity())
        if np.isnan(error):
            return Estimate(value, None, max(float(needed), 2.0))
        if error > _ROUNDING * value and self._drifts():
            needed = max(needed, 2.0)
        later = slice(round(_OPENING * len(self.top)), None)
        bottom = self.bottom[later].sum()
        bias = float(values[0] - self.top[later].sum() / bottom) if bottom else 0.0
        return Estimate(value, error, float(needed), self.ceiling, opening_bias=bias)

    def _for_rarity(self) -> float:
        """The length needed to see enough episodes. Several may have fallen in one slice."""
        empty = 1 - np.count_nonzero(self.top) / len(self.top)
        return EPISODES_TO_SETTLE / (-len(self.top) * math.log(empty)) if empty else 0.0

    def _drifts(self) -> bool:
        """Whether neighbouring stretches of the run are still too alike to be independent."""
        _, residuals = self._batches(np.array([len(self.top)]), _FINE_BATCHES)
        return bool(_correlation(residuals)[0] >= _DRIFTING_CORRELATION)

    def fine_error(self) -> float:
        """The standard error from 60 batches. It is steadier, but too small in a short run."""
        return float(self._errors(np.array([len(self.top)]), _FINE_BATCHES)[1][0])

    def curve(self, edges: Floats, length_needed: float | None) -> Curve:
        """The running estimate. It has a band only from where it was settled, if it is now."""
        values, errors = self._running(np.arange(1, len(self.top) + 1))
        elapsed = edges[1:] - edges[0]
        settled = length_needed is not None and length_needed <= 1
        errors[elapsed < (length_needed or 0.0) * elapsed[-1] if settled else slice(None)] = np.nan
        low, high = (np.clip(values + t * errors, 0, self.ceiling) for t in (-T_95, T_95))
        return Curve(edges[1:], values, low, high)

    def _running(self, lengths: Indices) -> tuple[Floats, Floats]:
        """The ratio and its standard error over the first slices, for each of `lengths`."""
        values, errors = self._errors(lengths, BATCHES)
        # Never having seen a thing is no evidence that its rate is exactly 0.
        informed = (
            (lengths >= BATCHES)
            & (_total_before(self.observations, lengths) >= _FEWEST_OBSERVATIONS)
            & (values > 0)
        )
        return values, np.where(informed, errors, np.nan)

    def _errors(self, lengths: Indices, count: int) -> tuple[Floats, Floats]:
        values, residuals = self._batches(lengths, count)
        return values, _standard_error(residuals) / _total_before(self.bottom, lengths, np.nan)

    def _batches(self, lengths: Indices, count: int) -> tuple[Floats, Floats]:
        """The ratios, and by how much each of `count` batches departs from its ratio."""
        bounds = np.rint(lengths[:, None] * _CUTS[count]).astype(np.intp)
        tops, bottoms = (np.diff(_total_before(sums, bounds)) for sums in (self.top, self.bottom))
        values = _total_before(self.top, lengths) / _total_before(self.bottom, lengths, np.nan)
        return values, tops - values[:, None] * bottoms


def paired_difference(first: Ratio, second: Ratio) -> Estimate:
    """The second ratio less the first, where both are over the same slices of time.

    Each batch's two departures are subtracted, so what the runs have in common cancels.
    """
    if first.value is None or second.value is None:
        return Estimate(None)
    lengths = np.array([len(first.top)])
    a, b = (each._batches(lengths, BATCHES)[1] / each.bottom.sum() for each in (first, second))
    return Estimate(second.value - first.value, float(_standard_error(b - a)[0]))


def _standard_error(residuals: Floats) -> Floats:
    """Of the sum of each row's batches, widened for their correlation."""
    count, r = residuals.shape[1], np.clip(_correlation(residuals), 0, _MOST_CORRELATION)
    return np.asarray(np.sqrt((residuals**2).sum(axis=1) * count / (count - 1) * (1 + r) / (1 - r)))


def _total_before(sums: Floats, ends: Indices, zero: float = 0.0) -> Floats:
    running = np.zeros(len(sums) + 1)
    sums.cumsum(out=running[1:])
    totals = running[ends]
    return np.where(totals == 0, zero, totals) if zero else totals


def _correlation(residuals: Floats) -> Floats:
    """The lag-one correlation of each row."""
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1)
    return np.asarray(lagged / np.maximum((residuals**2).sum(axis=1), 1e-300))
