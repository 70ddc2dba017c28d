"""The chart of a pair: both sides' estimates and theories, on the same axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from qviz.gui.canvas.labels import wrapped
from qviz.gui.plots.chart import Chart
from qviz.gui.plots.convergence import EstimateItems, time_axis
from qviz.gui.plots.height_scale import HeightScale
from qviz.gui.plots.series import Series, gather
from qviz.gui.presenting.pair_table import SHADES, Measure, difference_text
from qviz.gui.theme import Theme
from qviz.model.metrics import METRICS


class PairChart(Chart):
    """A live chart of one metric in both of two compared runs."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.sides = [EstimateItems(self) for _ in SHADES]
        self.note.setObjectName("")
        self.readout.setText("dashed: theory")
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.readout.set_colour(theme.muted)
        for side, shade in enumerate(theme.series[index] for index in SHADES):
            # The two dashes are out of step, so that both show where the theories are equal.
            dashes = pg.mkPen(shade, width=1.6 * theme.stroke, dash=[3, 5])
            dashes.setDashOffset(4 * side)
            self.sides[side].set_style(theme, shade, 0.2, dashes)

    def show_measures(
        self, measures: Sequence[Measure], names: Sequence[str], now: float, pace: float
    ) -> None:
        metric = METRICS[measures[0].row.metric]
        both = [gather(each.stretches, each.row.metric) for each in measures]
        top = self.steady_top(max(_height(series) for series in both), is_share=metric.share)
        (xs, end), ys = time_axis(now, pace), metric.scale(top / 2)
        self.set_note(difference_text(measures, names))
        margin, size = round(10 * self.theme.text_size), self.theme.least_text
        labels = [wrapped(name, size, margin - 12, bold=True) for name in names]
        self.set_axes((0, end), top / ys.size, (xs.name, ys.name), margin=margin)
        heights = []
        for items, label, series, (row, _) in zip(self.sides, labels, both, measures, strict=True):
            items.show(series, xs.size, ys.size, HeightScale(top), end)
            items.label.setText("\n".join(label))
            heights.append(
                ((row.estimate.value or 0.0) if row.theory is None else row.theory) / top
            )
        gap = (
            (0.3 + 1.05 * max(map(len, labels)))
            * self.theme.text_size
            / max(self.plot.getViewBox().height(), 1)
        )
        for items, height in zip(self.sides, _apart(heights[0], heights[1], gap), strict=True):
            items.label.setPos(end, height * top / ys.size)


def _height(series: Series) -> float:
    """The height of axis that shows the theory, and the estimate after its first swings."""
    curve = series.estimate
    shown = (1.3 * series.theory[1], 1.1 * curve.values[len(curve.values) // 10 :], curve.high[-1:])
    return float(np.nanmax(np.concatenate(shown), initial=0.0))


def _apart(first: float, second: float, gap: float) -> tuple[float, float]:
    """Two heights from 0 to 1, moved just enough that labels `gap` high do not meet."""
    first, second = (min(max(each, gap / 2), 1 - gap / 2) for each in (first, second))
    if abs(first - second) >= gap:
        return first, second
    middle = min(max((first + second) / 2, gap), 1 - gap)
    half = gap / 2 if first >= second else -gap / 2
    return middle + half, middle - half
