"""A running estimate on a live chart: its curve, its confidence band, and theory's line."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from qviz.gui.plots.axes import round_end
from qviz.gui.plots.chart import Chart
from qviz.gui.plots.height_scale import HeightScale
from qviz.gui.plots.series import Series
from qviz.gui.theme import Theme, colour, font
from qviz.model.values.display import Scale, clock_scale
from qviz.stats.bins import Floats

_FIRST_SECONDS_IN_VIEW = 18


def time_axis(latest: float, pace: float) -> tuple[Scale, float]:
    """The unit of a time axis that reaches `latest`, and its round end in that unit."""
    span = max(latest, _FIRST_SECONDS_IN_VIEW * pace)
    unit = clock_scale(span, pace)
    return unit, round_end(span / unit.size, 12)


class EstimateItems:
    """The items that show one estimate on a chart. Its lines and label lie above other items."""

    def __init__(self, chart: Chart) -> None:
        self.band = chart.add(QGraphicsPathItem())
        self.band.setPen(Qt.PenStyle.NoPen)
        self.curve = chart.add(pg.PlotCurveItem(antialias=True))
        self.theory = chart.add(pg.PlotCurveItem())
        self.label: Any = chart.add(pg.TextItem(anchor=(0, 0.5)))
        for layer, item in enumerate((self.curve, self.theory, self.label), 1):
            item.setZValue(layer)
        chart.view.setAntialiasing(True)

    def set_style(self, theme: Theme, shade: str, band_opacity: float, theory: QPen) -> None:
        self.band.setBrush(colour(shade, band_opacity))
        self.curve.setPen(pg.mkPen(shade, width=2.2 * theme.stroke))
        self.theory.setPen(theory)
        self.label.setColor(theory.color())
        self.label.setFont(font(theme.text_size - 2, bold=True))

    def show(self, series: Series, dx: float, dy: float, scale: HeightScale, end: float) -> None:
        """Shows a series in units of `dx` and `dy`, with theory's line carried on to `end`."""
        times, curve = series.estimate.times / dx, series.estimate
        values, low, high = (scale.position(y) / dy for y in (curve.values, curve.low, curve.high))
        self.curve.setData(times, values, connect="finite")
        self.band.setPath(_band_path(times, low, high))
        theory_times = np.append(series.theory[0][:-1] / dx, end)
        self.theory.setData(theory_times, series.theory[1] / dy, connect="finite")


def _band_path(times: Floats, low: Floats, high: Floats) -> QPainterPath:
    path = QPainterPath()
    known = np.flatnonzero(np.isfinite(low))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(run) > 1:
            run = np.append(run[:-1:4], run[-1])  # finer than this, its edge is only noise
            x, y = np.append(times[run], times[run][::-1]), np.append(low[run], high[run][::-1])
            path.addPath(pg.arrayToQPath(x, y))
    return path
