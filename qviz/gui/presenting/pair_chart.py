"""One figure of both sides on the same axes, each closing in on its own theory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsPathItem

from qviz.gui.plots.chart import Chart
from qviz.gui.plots.convergence import FIRST_SECONDS_IN_VIEW, band_path
from qviz.gui.plots.figure import round_step
from qviz.gui.plots.series import Series, gather
from qviz.gui.presenting.pair_table import SHADES, Measure
from qviz.gui.theme import Theme, colour, font
from qviz.model.metrics import METRICS
from qviz.model.values.display import clock_scale
from qviz.simulation.results.wording import row_text


class PairChart(Chart):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.bands = [self.add(QGraphicsPathItem()) for _ in SHADES]
        self.estimates = [self.add(pg.PlotCurveItem(antialias=True)) for _ in SHADES]
        self.theories = [self.add(pg.PlotCurveItem()) for _ in SHADES]
        self.labels: list[Any] = [self.add(pg.TextItem(anchor=(0, 0.5))) for _ in SHADES]
        self.view.setAntialiasing(True)
        self.set_note("")
        self.readout.setText("dashed: theory")
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.readout.set_colour(theme.muted)
        for side, shade in enumerate(theme.series[index] for index in SHADES):
            self.bands[side].setPen(Qt.PenStyle.NoPen)
            self.bands[side].setBrush(colour(shade, 0.2))
            self.estimates[side].setPen(pg.mkPen(shade, width=2.2 * theme.stroke))
            # The two dashes are out of step, so that both show where the theories are equal.
            dashes = pg.mkPen(shade, width=1.6 * theme.stroke, dash=[3, 5])
            dashes.setDashOffset(4 * side)
            self.theories[side].setPen(dashes)
            self.labels[side].setColor(shade)
            self.labels[side].setFont(font(theme.text_size - 2, bold=True))

    def show_measures(self, measures: Sequence[Measure], now: float, pace: float) -> None:
        metric = METRICS[measures[0].row.metric]
        both = [gather(each.stretches, each.row.metric) for each in measures]
        top = self.steady_top(max(_height(series) for series in both), is_share=metric.share)
        span = max(now, FIRST_SECONDS_IN_VIEW * pace)
        xs, ys = clock_scale(span, pace), metric.scale(top / 2)
        step = round_step(span / xs.size, 12)
        end = float(np.ceil(span / xs.size / step - 1e-9) * step)
        margin = round(8.4 * self.theme.text_size)
        self.set_axes((0, end), top / ys.size, (xs.name, ys.name), margin=margin)
        heights = []
        for side, (series, (row, _)) in enumerate(zip(both, measures, strict=True)):
            curve, times = series.estimate, series.theory[0] / xs.size
            values, low, high = (
                np.minimum(each, 2 * top) / ys.size
                for each in (curve.values, curve.low, curve.high)
            )
            self.estimates[side].setData(curve.times / xs.size, values, connect="finite")
            self.bands[side].setPath(band_path(curve.times / xs.size, low, high))
            times[-1] = end
            self.theories[side].setData(times, series.theory[1] / ys.size, connect="finite")
            self.labels[side].setText(f"{('left', 'right')[side]} {row_text(row).theory}")
            theory = row.prediction.value if row.prediction else None
            heights.append(((row.estimate.value or 0.0) if theory is None else theory) / top)
        gap = 1.3 * self.theme.text_size / max(self.plot.getViewBox().height(), 1)
        for label, height in zip(self.labels, _apart(heights[0], heights[1], gap), strict=True):
            label.setPos(end, height * top / ys.size)


def _height(series: Series) -> float:
    """Enough for theory, and for the estimate once its first swings are over."""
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
