"""Results for each period of a run, such as each hour: of one run, or of several together."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qviz.model.metrics import METRICS, is_percentile
from qviz.model.model import Model
from qviz.stats.bins import Floats
from qviz.stats.intervals import student_t
from qviz.stats.readings import Reading, percentile_names

RUNS_TO_SETTLE = 10
"""How many runs must have seen a thing, for its interval over one day to be believed."""

Place = tuple[str, str | None]
"""A node, and a class at it or None for all its jobs."""

_NO_THEORY = {"theory": None, "theory_kind": "none", "formula": None, "verdict": None}
_NO_THEORY["reason"] = "The formulas are for the long run, and not for one period."


class PeriodSeries(NamedTuple):
    """One metric in each period, with its 95 % interval. What is not known is NaN."""

    values: Floats
    low: Floats
    high: Floats
    settled: Floats  # true or false


@dataclass(frozen=True)
class PeriodResults:
    """Each metric as two sums for each run and period. Its value is the ratio of their totals.

    So a mean wait is over all the jobs of all the runs, and a count is the mean of the runs'.
    """

    length: float
    pooled: bool
    span: tuple[float, float]  # of the time that was measured
    shown: Any  # for each period, whether any of that fell in it
    sums: Mapping[Place, Mapping[str, Floats]]  # by metric: top and bottom, run, period

    @property
    def runs(self) -> int:
        return next((s.shape[1] for own in self.sums.values() for s in own.values()), 1)

    def bounds(self) -> tuple[Floats, Floats]:
        """When each period starts and ends. A pooled one is given as it first occurs."""
        edges = self.length * np.arange(len(self.shown) + 1.0)
        edges = edges if self.pooled else np.clip(edges, *self.span)
        return edges[:-1], edges[1:]

    def series(self, place: Place, metric: str) -> PeriodSeries:
        nothing = np.full(len(self.shown), np.nan)
        if metric not in self.sums[place]:
            return PeriodSeries(nothing, nothing, nothing, np.zeros(len(nothing), bool))
        tops, bottoms = self.sums[place][metric]
        runs, bottom = len(tops), bottoms.sum(axis=0)
        bottom = np.where(bottom > 0, bottom, np.nan)
        ceiling = 1.0 if METRICS[metric].share else math.inf
        values = np.clip(tops.sum(axis=0) / bottom, 0, ceiling)
        if metric.startswith("max_"):
            values = np.where(bottom > 0, tops.max(axis=0), np.nan)
        if runs < 2 or METRICS[metric].observed:
            return PeriodSeries(values, nothing, nothing, np.zeros(len(nothing), bool))
        residuals = tops - values * bottoms
        error = np.sqrt((residuals**2).sum(axis=0) * runs / (runs - 1)) / bottom
        half = np.where((bottoms > 0).sum(axis=0) > 1, _skewed_t(residuals) * error, np.nan)
        seen = (tops > 0).sum(axis=0)
        if METRICS[metric].share:  # a share near 1 rests on the few runs that fell short
            seen = np.minimum(seen, (tops < bottoms * (1 - 1e-9)).sum(axis=0))
        settled = (seen >= RUNS_TO_SETTLE) & (not is_percentile(metric))
        return PeriodSeries(
            values, np.maximum(values - half, 0), np.minimum(values + half, ceiling), settled
        )

    def to_list(self, model: Model) -> list[dict[str, Any]]:
        """The `periods` of the results' JSON."""
        shown, (starts, ends) = np.flatnonzero(self.shown), self.bounds()
        periods: list[dict[str, Any]] = [
            {"start": float(starts[at]), "end": float(ends[at]), "nodes": {}} for at in shown
        ]
        for name, job_class in self.sums:
            metrics = model.spec(name).metric_names(by_class=job_class is not None)
            columns = [self._entries((name, job_class), metric, shown) for metric in metrics]
            for period, *entries in zip(periods, *columns, strict=True):
                own = dict(zip(metrics, entries, strict=True))
                if job_class is None:
                    period["nodes"][name] = own
                else:
                    period["nodes"][name].setdefault("classes", {})[job_class] = own
        return periods

    def _entries(self, place: Place, metric: str, shown: Any) -> list[dict[str, Any]]:
        values, lows, highs, settled = (own[shown].tolist() for own in self.series(place, metric))
        values = [None if math.isnan(value) else value for value in values]
        if METRICS[metric].observed:
            counts = metric != "little" and not any(METRICS[metric].dimension) and self.runs == 1
            return [{"value": round(v) if counts and v is not None else v} for v in values]
        return [
            {"value": value, "ci": None if math.isnan(low) else [low, high], "settled": sure}
            | _NO_THEORY
            for value, low, high, sure in zip(values, lows, highs, settled, strict=True)
        ]


def _skewed_t(residuals: Floats) -> Floats:
    """Student's t for each column of runs, raised by the Cornish-Fisher term for their skewness.

    A few bad days give most of an hour's queue, and then the plain t misses twice as often.
    """
    runs, t = len(residuals), student_t(len(residuals) - 1)
    spread = np.sqrt((residuals**2).sum(axis=0) / (runs - 1))
    cubes = ((residuals / np.where(spread > 0, spread, np.inf)) ** 3).sum(axis=0)
    skewness: Floats = cubes * runs / (runs - 1) / max(runs - 2, 1)
    return t + np.abs(skewness) * (2 * t * t + 1) / (6 * math.sqrt(runs))


def period_results(
    model: Model, readings: Mapping[str, Reading], now: float, *, percentiles: bool = True
) -> PeriodResults | None:
    """The results by period of one run, from its places' readings as they are `now`."""
    if model.periods is None or not readings:
        return None
    first = next(iter(readings.values()))
    assert first.periods is not None
    sums: dict[Place, dict[str, Floats]] = {}
    shown = first.periods.time > 0
    for name, reading in readings.items():
        for job_class, own in ((None, reading), *reading.classes.items()):
            assert own.periods is not None
            shown = shown | (own.periods.values["arrived"] > 0)
            sums[name, job_class] = _sums_of(own, percentiles)
    for own_sums in sums.values():
        for metric, pair in own_sums.items():
            own_sums[metric] = (pair * shown)[:, None, :]
    span = (float(first.edges[0]), now)
    return PeriodResults(model.periods.length, bool(model.periods.pooled), span, shown, sums)


def _sums_of(reading: Reading, percentiles: bool) -> dict[str, Floats]:
    assert reading.periods is not None
    values = dict(reading.periods.values)
    if percentiles and reading.periods.stays is not None:
        shares = np.array(list(percentile_names("").values()))
        stays, waits = reading.periods.stays.quantiles(shares, len(reading.periods.time))
        for metric, own in (("sojourn", stays), ("delay", stays), ("wait", waits)):
            values |= zip(percentile_names(metric), own, strict=True)
    sums = {name: np.array([np.nan_to_num(own), ~np.isnan(own)]) for name, own in values.items()}
    ratios = {name: ratio.by_period for name, ratio in reading.ratios.items()}
    sums |= {name: np.array(own) for name, own in ratios.items() if own is not None}
    if "service" in sums:  # the work that came, whether or not it was done
        (work, served), mean = sums["service"], reading.ratios["service"].value or 0.0
        each = np.where(served > 0, work / np.maximum(served, 1), mean)
        sums["load"] = np.array([values["arrived"] * each, reading.periods.time])
    return sums


def combined_periods(runs: Sequence[PeriodResults]) -> PeriodResults:
    """The results by period of several runs, which may have ended at different times."""
    count, first = max(len(run.shown) for run in runs), runs[0]

    def padded(own: Floats) -> Floats:
        missing = count - own.shape[-1]
        return np.pad(own, [*[(0, 0)] * (own.ndim - 1), (0, missing)]) if missing else own

    sums = {
        place: {m: np.hstack([padded(run.sums[place][m]) for run in runs]) for m in metrics}
        for place, metrics in first.sums.items()
    }
    span = (min(run.span[0] for run in runs), max(run.span[1] for run in runs))
    shown = np.sum([padded(run.shown) for run in runs], axis=0) > 0
    return PeriodResults(first.length, first.pooled, span, shown, sums)
