"""The arrays that a plot of one metric draws, across every change of parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qviz.model.metrics import METRICS
from qviz.simulation.results.results import Row, epoch_results
from qviz.simulation.run import Epoch, Measurement, Run
from qviz.stats.bins import Floats
from qviz.stats.intervals import Curve
from qviz.stats.readings import Reading

_BRIEF = 0.04


class Stretch(NamedTuple):
    """One metric at one node, while one set of parameters held."""

    reading: Reading
    row: Row


def stretches_of(
    epochs: Sequence[Epoch], place: str, metric: str, job_class: str | None = None
) -> list[Stretch]:
    """One metric at one place, in each of `epochs`."""
    parts = (Measurement(epoch.readings[place], epoch_results(epoch, place)) for epoch in epochs)
    return [_stretch(part, metric, job_class) for part in parts]


def history_of(
    run: Run, place: str, latest: Measurement, metric: str, job_class: str | None = None
) -> list[Stretch]:
    """One metric at one place through the whole run, ending with its `latest` measurement."""
    earlier = stretches_of(run.epochs, place, metric, job_class)
    return [*earlier, _stretch(latest, metric, job_class)]


def _stretch(measured: Measurement, metric: str, job_class: str | None) -> Stretch:
    reading, node = measured
    if job_class is not None:
        reading, node = reading.classes[job_class], node.classes[job_class]
    return Stretch(reading, node.rows[metric])


@dataclass(frozen=True)
class Series:
    """What a plot of one metric draws. NaN parts the stretches, so that no line joins them."""

    estimate: Curve
    raw: tuple[Floats, Floats]  # what each slice of time saw by itself
    theory: tuple[Floats, Floats]
    restarts: list[float]
    ranges: tuple[Floats, Floats, Floats]  # times, and the fewest and most present in each slice
    top: float  # a height that shows the estimate, its theory and most slices
    peak: float  # the highest that anything reached


def gather(stretches: Sequence[Stretch], metric: str) -> Series:
    """Joins the stretches of a metric into the arrays that its plot draws."""
    levels = [(s.reading.edges[[0, -1]], np.full(2, s.row.theory, float)) for s in stretches]
    # Dragging a slider leaves stretches too brief to estimate anything: they have no curve.
    brief = _BRIEF * (stretches[-1].reading.edges[-1] - stretches[0].reading.edges[0])
    lasting = [*(s for s in stretches[:-1] if s.reading.elapsed > brief), stretches[-1]]
    curves = [s.reading.curve(metric, s.row.estimate.length_needed) for s in lasting]
    columns = ("times", "values", "low", "high")
    estimate = Curve(*(_parted([getattr(c, name) for c in curves]) for name in columns))
    raws = [_slice_means(stretch.reading, metric) for stretch in lasting]
    raw = (np.concatenate([x for x, _ in raws]), np.concatenate([y for _, y in raws]))
    theory = (_parted([x for x, _ in levels]), _parted([y for _, y in levels]))
    later = np.concatenate([curve.values[len(curve.values) // 10 :] for curve in curves])
    ranges = [_range(s.reading) for s in stretches if metric == "in_system"] or [np.zeros((3, 0))]
    times, lowest, highest = np.concatenate(ranges, axis=1)
    top = max(
        1.5 * _highest(theory[1]),
        1.2 * _highest(later),
        1.1 * _highest(curves[-1].high[-1:]),
        1.08 * _highest(raw[1], 0.9),
        1.08 * _highest(highest) * _every_step(stretches[-1].reading, metric),
    )
    peak = max(_highest(raw[1]), _highest(highest))
    restarts = [float(stretch.reading.edges[0]) for stretch in lasting]
    restarts = [time for time in restarts if time > levels[0][0][0]]
    return Series(estimate, raw, theory, restarts, (times, lowest, highest), top, peak)


def _slice_means(reading: Reading, metric: str) -> tuple[Floats, Floats]:
    """A point for each slice with data. There are none while every step is drawn instead."""
    ratio, edges = reading.ratios[metric], reading.edges
    seen = (ratio.bottom > 0) & (not _every_step(reading, metric))
    if METRICS[metric].share:  # a slice can lose more jobs than arrive in it, which is no share
        seen &= ratio.top <= ratio.bottom * (1 + 1e-9)
    return ((edges[:-1] + edges[1:]) / 2)[seen], ratio.top[seen] / ratio.bottom[seen]


def _every_step(reading: Reading, metric: str) -> bool:
    trace = reading.trace
    return metric == "in_system" and trace is not None and trace.lowest is trace.highest


def _range(reading: Reading) -> Floats:
    """Three rows: times, and staircases of the fewest and the most present.

    While every step is drawn, the lower one is 0, so that the area under the steps is filled.
    """
    if (trace := reading.trace) is None:
        return np.zeros((3, 0))
    times = np.repeat(trace.edges, 2)[1:-1]
    lowest = trace.lowest * (trace.lowest is not trace.highest)
    return np.array([times, np.repeat(lowest, 2), np.repeat(trace.highest, 2)])


def _parted(arrays: list[Floats]) -> Floats:
    return np.concatenate([np.append(array, np.nan) for array in arrays])[:-1]


def _highest(values: Floats, share: float = 1.0) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, share)) if len(known) else 0.0
