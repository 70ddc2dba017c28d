"""Estimates with 95 % intervals, from batch means.

Every estimate is a ratio of two sums over time slices, such as area over time, or blocked over
arrived. The slices are grouped into 20 batches. Batches of a short run are still correlated, so
the variance is widened by (1 + r) / (1 − r), where r is their lag-one correlation.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qviz.stats.bins import Floats, Indices

BATCHES = 20
T_95 = 2.0930240544
"""Student's t for 19 degrees of freedom, two-sided; likewise the next two."""
T_99_9 = 3.8834058526
T_99_999 = 5.9493533528

_FINE_BATCHES = 60
_MOST_CORRELATION = 0.8
_MATURE_CORRELATION = 0.4
_FEWEST_OBSERVATIONS = 40
_MATURE_OBSERVATIONS = 500


@dataclass(frozen=True)
class Estimate:
    value: float | None
    error: float | None = None  # the standard error
    mature: bool = False  # the run is long enough for `error` to be believed
    ceiling: float = np.inf
    t: tuple[float, float, float] = (T_95, T_99_9, T_99_999)  # for its degrees of freedom

    @property
    def half_width(self) -> float | None:
        return None if self.error is None else self.t[0] * self.error

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.value is None or self.error is None:
            return None
        half = self.t[0] * self.error
        return max(self.value - half, 0.0), min(self.value + half, self.ceiling)


@dataclass(frozen=True)
class Curve:
    """An estimate as it stood at each of `times`. What was not yet known is NaN."""

    times: Floats
    values: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Ratio:
    """Two sums for each time slice, and the number of observations behind them."""

    top: Floats
    bottom: Floats
    observations: Floats
    ceiling: float = np.inf

    def estimate(self) -> Estimate:
        if not self.bottom.sum():
            return Estimate(None)
        whole = np.array([len(self.top)])
        values, errors = self._running(whole)
        value, error = min(float(values[0]), self.ceiling), float(errors[0])
        if np.isnan(error):
            return Estimate(value)
        mature = (
            self.observations.sum() >= _MATURE_OBSERVATIONS
            and not self.drifts()
            and np.count_nonzero(self.top) >= 2 * BATCHES
        )
        return Estimate(value, error, bool(mature), self.ceiling)

    def drifts(self) -> bool:
        """Whether neighbouring stretches of the run are still too alike to be independent."""
        _, residuals = self._batches(np.array([len(self.top)]), _FINE_BATCHES)
        return bool(_correlation(residuals)[0] >= _MATURE_CORRELATION)

    def curve(self, edges: Floats) -> Curve:
        values, errors = self._running(np.arange(1, len(self.top) + 1))
        low, high = (np.clip(values + t * errors, 0, self.ceiling) for t in (-T_95, T_95))
        return Curve(edges[1:], values, low, high)

    def _running(self, lengths: Indices) -> tuple[Floats, Floats]:
        """The ratio and its standard error over the first slices, for each of `lengths`."""
        values, residuals = self._batches(lengths, BATCHES)
        r = np.clip(_correlation(residuals), 0, _MOST_CORRELATION)
        variance = (residuals**2).sum(axis=1) * BATCHES / (BATCHES - 1) * (1 + r) / (1 - r)
        errors = np.sqrt(variance) / _total_before(self.bottom, lengths, np.nan)
        # Never having seen a thing is no evidence that its rate is exactly 0.
        informed = (
            (lengths >= BATCHES)
            & (_total_before(self.observations, lengths) >= _FEWEST_OBSERVATIONS)
            & (values > 0)
        )
        return values, np.where(informed, errors, np.nan)

    def _batches(self, lengths: Indices, count: int) -> tuple[Floats, Floats]:
        """The ratios, and by how much each of `count` batches departs from its ratio."""
        bounds = np.rint(np.outer(lengths, np.linspace(0, 1, count + 1))).astype(np.intp)
        tops, bottoms = (np.diff(_total_before(sums, bounds)) for sums in (self.top, self.bottom))
        values = _total_before(self.top, lengths) / _total_before(self.bottom, lengths, np.nan)
        return values, tops - values[:, None] * bottoms


def _total_before(sums: Floats, ends: Indices, zero: float = 0.0) -> Floats:
    totals = np.append(0.0, np.cumsum(sums))[ends]
    return np.where(totals == 0, zero, totals)


def _correlation(residuals: Floats) -> Floats:
    """Lag-one, for each row."""
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1)
    return np.asarray(lagged / np.maximum((residuals**2).sum(axis=1), 1e-300))
