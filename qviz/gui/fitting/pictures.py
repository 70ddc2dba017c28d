"""A series against a fit: its histogram, its CDF and its autocorrelation."""

from __future__ import annotations

import numpy as np

from qviz.experiments.fitting.fits import DataSeries, Fit
from qviz.experiments.fitting.sampling import HistogramBins
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import Span
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import Picture, columns
from qviz.gui.theme import Theme
from qviz.model.distributions.discrete import ListedValues


def _span(series: DataSeries) -> Span:
    """The span of the values but for a far tail, in the unit shown."""
    low, upper, high = np.quantile(series.rising, [0, 0.9, 0.998]) / series.scale.size
    high = min(high, low + 3 * (upper - low)) if upper > low else high
    if high - low <= 1e-9 * high or len(series.distinct) <= 12:
        low, high = series.rising[[0, -1]] / series.scale.size
        margin = 0.1 * (high - low if high - low > 1e-9 * high else high or 1)
        return max(low - margin, 0), high + margin
    return (0 if low < (high - low) / 5 else low), high


def _bins(series: DataSeries, span: Span) -> HistogramBins:
    """Bins for the values. If those are rounded, each bin holds equally many of their steps."""
    low, high = np.array(span) * series.scale.size
    width = (high - low) / np.clip(round(len(series.values) ** 0.5), 6, 36)
    step = float(np.diff(series.distinct).min(initial=high))
    if width / 20 < step < high:
        width = step * max(round(width / step), 1)
        low = series.distinct[0] - step / 2
    centres = low + width * (np.arange(np.ceil((high - low) / width)) + 0.5)
    return HistogramBins(centres, float(width))


class FitPictures(Picture):
    """Three graphs that set the data against the chosen fit."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Histogram, CDF and autocorrelation", theme)
        self.setMinimumSize(900, 250)
        self.shown: tuple[DataSeries, Fit] | None = None

    def display(self, shown: tuple[DataSeries, Fit] | None) -> None:
        self.shown = shown
        self.setAccessibleDescription(shown[0].verdict(shown[1]) if shown else "")
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        if self.shown is None:
            pen.text(whole.centre, "No data to fit", 17, self.theme.muted)
            return
        left, middle, right = columns(whole._replace(top=2), 1.1, 1, 1)
        self._histogram(pen, left, *self.shown)
        self._cdf(pen, middle, *self.shown)
        self._correlation(pen, right, self.shown[0])

    def _histogram(self, pen: Pen, box: Box, series: DataSeries, fit: Fit) -> None:
        theme, fitted, span = self.theme, fit.distribution, _span(series)
        unit, size = series.scale
        if isinstance(fitted, ListedValues):
            bins = HistogramBins(series.distinct / size, (span[1] - span[0]) / 25, atoms=True)
            heights, title = series.counts / len(series.values), "Share of values"
            xs, ys = fitted.support / size, fitted.density(fitted.support)
        else:
            bins = _bins(series, span)
            heights, title = bins.heights(series.rising) * size, f"Density, per {unit}"
            bins = HistogramBins(bins.centres / size, bins.width / size)
            xs = np.linspace(*span, 400)[1:]
            ys = fitted.density(xs * size) * size
        top = 1.12 * max(heights.max(), min(ys.max(), 1.5 * heights.max())) or 1
        beyond = len(series.values) - series.rising.searchsorted(span[1] * size, "right")
        label = f"{series.name} ({unit})" + (f"; {beyond:,} more to the right" if beyond else "")
        graph = Graph(pen, box, span, (0, top)).frame(title, label)
        graph.bars(bins, heights, theme.accent)
        if fitted.discrete:
            graph.masses(xs, ys)
        else:
            graph.curve(xs, ys, theme.theory, dashed=True)
        kind = "ring" if fitted.discrete else "dashes"
        graph.legend(("data", theme.accent, "bar"), (fit.family, theme.theory, kind))

    def _cdf(self, pen: Pen, box: Box, series: DataSeries, fit: Fit) -> None:
        theme, (unit, size) = self.theme, series.scale
        graph = Graph(pen, box, _span(series), (0, 1))
        graph.frame("Share at or below (CDF)", f"{series.name} ({unit})")
        xs = graph.grid(600)
        reached = series.rising.searchsorted(xs * size, "right") / len(series.values)
        graph.steps(xs, reached, theme.accent)
        graph.curve(xs, fit.distribution.cdf(xs * size), theme.theory, dashed=True)
        graph.legend(("data", theme.accent, "line"), (fit.family, theme.theory, "dashes"))

    def _correlation(self, pen: Pen, box: Box, series: DataSeries) -> None:
        theme, values, limit = self.theme, series.correlation.values, series.correlation.threshold
        if not len(values):
            pen.text(box.centre, "Too few differing values to judge correlation", 14, theme.muted)
            return
        reach = 1.25 * max(float(np.abs(values).max()), 1.6 * limit)
        low = min(1.25 * float(values.min()), -2 * limit)
        graph = Graph(pen, box, (0, len(values) + 1), (low, reach))
        graph.frame("Autocorrelation of ranks", "lag (jobs apart)", whole=True)
        graph.curve(graph.x, [0, 0], theme.line, 1.2)
        for level in (-limit, limit):
            graph.curve(graph.x, [level, level], theme.muted, 1.5, dashed=True)
        for lag, value in enumerate(values.tolist(), 1):
            shade = theme.bad if abs(value) > limit else theme.accent
            pen.line(graph.points([lag, lag], [0, value]), shade, 2.5)
            pen.circle(graph.at(lag, value), 4, shade, None)
        graph.legend(("99 % of independent samples stay within", theme.muted, "dashes"))
