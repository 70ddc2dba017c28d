"""The arrays that a plot of one metric draws, across every change of parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qviz.stats.bins import Floats
from qviz.stats.intervals import Curve
from qviz.stats.readings import Reading
from qviz.theory.prediction import Prediction

_BRIEF = 0.04


class Stretch(NamedTuple):
    """One node while one set of parameters held."""

    reading: Reading
    prediction: Prediction


@dataclass(frozen=True)
class Series:
    """Stretches are parted by NaN, so that no line joins them."""

    estimate: Curve
    raw: tuple[Floats, Floats]  # what each slice of time saw by itself
    theory: tuple[Floats, Floats]
    restarts: list[float]
    top: float  # a height that shows what matters


def gather(stretches: Sequence[Stretch], metric: str) -> Series:
    levels = [(s.reading.edges[[0, -1]], np.full(2, s.prediction.value, float)) for s in stretches]
    # Dragging a slider leaves stretches too brief to estimate anything: only their theory shows.
    brief = _BRIEF * (stretches[-1].reading.edges[-1] - stretches[0].reading.edges[0])
    stretches = [*(s for s in stretches[:-1] if np.ptp(s.reading.edges) > brief), stretches[-1]]
    curves = [stretch.reading.curve(metric) for stretch in stretches]
    for curve, stretch in zip(curves, stretches, strict=True):
        if stretch.prediction.kind == "unstable":
            curve.low[:] = curve.high[:] = np.nan
    columns = ("times", "values", "low", "high")
    estimate = Curve(*(_parted([getattr(c, name) for c in curves]) for name in columns))
    raws = [_raw(stretch.reading, metric) for stretch in stretches]
    raw = (np.concatenate([x for x, _ in raws]), np.concatenate([y for _, y in raws]))
    theory = (_parted([x for x, _ in levels]), _parted([y for _, y in levels]))
    settled = np.concatenate([curve.values[len(curve.values) // 10 :] for curve in curves])
    trace = stretches[-1].reading.trace
    every_step = metric == "in_system" and trace is not None and trace.lowest is trace.highest
    heights = [
        1.5 * _highest(theory[1]),
        1.2 * _highest(settled),
        1.1 * _highest(curves[-1].high[-1:]),
        1.08 * _highest(raw[1], 1.0 if every_step else 0.9),
    ]
    restarts = [float(stretch.reading.edges[0]) for stretch in stretches]
    restarts = [time for time in restarts if time > levels[0][0][0]]
    return Series(estimate, raw, theory, restarts, max(heights))


def _raw(reading: Reading, metric: str) -> tuple[Floats, Floats]:
    """For the number present, a staircase; for the rest, a point for each slice with data."""
    ratio, edges, trace = reading.ratios[metric], reading.edges, reading.trace
    seen = ratio.bottom > 0
    means = ratio.top / np.where(seen, ratio.bottom, 1)
    if metric != "in_system":
        return ((edges[:-1] + edges[1:]) / 2)[seen], means[seen]
    if trace is not None and trace.lowest is trace.highest:
        edges, means = trace.edges, trace.highest
    return np.repeat(edges, 2)[1:-1], np.repeat(means, 2)


def _parted(arrays: list[Floats]) -> Floats:
    return np.concatenate([np.append(array, np.nan) for array in arrays])[:-1]


def _highest(values: Floats, share: float = 1.0) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, share)) if len(known) else 0.0
