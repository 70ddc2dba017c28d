"""A metric's running estimate and its confidence band, closing in on theory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from qviz.gui.plots.axes import Span, round_end
from qviz.gui.plots.chart import Chart
from qviz.gui.plots.height_scale import HeightScale, needs_break
from qviz.gui.plots.series import Series, Stretch, gather
from qviz.gui.theme import Theme, colour, font
from qviz.model.metrics import METRICS
from qviz.model.values.display import Scale, clock_scale, number, scale_for
from qviz.model.values.units import TIME
from qviz.simulation.results.results import Row
from qviz.simulation.results.settling import rounded_up
from qviz.simulation.results.wording import row_text, settling_advice
from qviz.stats.bins import Floats
from qviz.stats.intervals import Curve

_FIRST_SECONDS_IN_VIEW = 18


def time_axis(latest: float, pace: float) -> tuple[Scale, float]:
    """The unit of a time axis that reaches `latest`, and its round end in that unit."""
    span = max(latest, _FIRST_SECONDS_IN_VIEW * pace)
    unit = clock_scale(span, pace)
    if pace > 10 and span > 10_000 * unit.size:  # people's days are not counted in seconds
        unit = scale_for(span / 4, TIME)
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


class ConvergenceChart(Chart):
    """A live chart of one metric's estimate against time. A click seeks to that time."""

    time_clicked = Signal(float)

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.ranges = self.add(QGraphicsPathItem())
        self.peaks = self.add(pg.PlotCurveItem())
        self.axis_break = self.add(pg.PlotCurveItem(antialias=True))
        self.dots = self.add(pg.ScatterPlotItem(size=3, pen=None))
        self.fan = self.add(pg.PlotCurveItem(connect="finite", antialias=True))
        self.estimate = EstimateItems(self)
        self.restarts = self.add(pg.PlotCurveItem(connect="pairs"))
        self.ghost = self.add(pg.PlotCurveItem(connect="finite", antialias=True))
        self.estimate.label.textItem.document().setDocumentMargin(1)
        self.view.scene().sigMouseClicked.connect(self._clicked)
        self.view.setToolTip("Click to go to that moment")
        self._unit, self._broken, self.explains_fan = 1.0, False, False
        self.set_theme(theme)

    def _clicked(self, click: Any) -> None:
        self.time_clicked.emit(
            self.plot.getViewBox().mapSceneToView(click.scenePos()).x() * self._unit
        )

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.ranges.setPen(Qt.PenStyle.NoPen)
        self.ranges.setBrush(colour(theme.line, 0.3 if theme.name == "dark" else 0.16))
        self.peaks.setPen(
            pg.mkPen(
                colour(theme.muted, 0.9 if theme.name == "dark" else 0.5),
                width=math.floor(theme.stroke),
            )
        )
        self.axis_break.setPen(pg.mkPen(theme.muted, width=theme.stroke))
        self.dots.setBrush(colour(theme.line, 0.55))
        self.dots.setSize(3 * theme.stroke)
        self.fan.setPen(
            pg.mkPen(colour(theme.accent, 0.6 if theme.name == "dark" else 0.35), width=1)
        )
        self.restarts.setPen(pg.mkPen(theme.muted, width=theme.stroke, style=Qt.PenStyle.DotLine))
        self.ghost.setPen(pg.mkPen(colour(theme.series[3], 0.6), width=1.6 * theme.stroke))
        dashes = pg.mkPen(theme.theory, width=2 * theme.stroke, dash=[3, 2.5])
        self.estimate.set_style(theme, theme.accent, 0.25, dashes)

    def show_metric(
        self,
        row: Row,
        stretches: Sequence[Stretch],
        ghost: Sequence[Stretch],
        furthest: float,
        pace: float,
        fan: Sequence[Floats] = (),
        *,
        explained: bool = False,
        begins: float = 0.0,
    ) -> None:
        """Shows a metric. The time axis reaches `furthest`, so it holds still on going back.

        If it is `explained` by a chart above, the reason for its kind of theory is not repeated.
        The axis leaves out the time before the run `begins`.
        """
        metric, text = METRICS[row.metric], row_text(row)
        series = gather(stretches, row.metric)
        old = gather(ghost, row.metric) if ghost else None
        heights = self._heights(series, old.top if old else 0.0, is_share=metric.share)
        start, now = float(stretches[0].reading.edges[0]), float(stretches[-1].reading.edges[-1])
        latest = max(now, furthest, *(s.reading.edges[-1] for s in ghost))
        xs, end = time_axis(latest - begins, pace)
        start, end = max(start, begins), end + begins / xs.size
        ys = metric.scale(heights.top / 2)
        margin = round(5.9 * self.theme.text_size)
        shown, across = heights.in_units_of(ys.size), (start / xs.size, end)
        self.set_axes(across, shown.top, (xs.name, ys.name), margin=margin, peak=shown.peak)
        self._draw(series, xs.size, ys.size, heights, end)
        self._mark_break(across, shown)
        self._unit = xs.size
        times, values = np.hstack([np.zeros((2, 0)), *(np.c_[each, [np.nan] * 2] for each in fan)])
        self.fan.setData(times / xs.size, heights.position(values) / ys.size, connect="finite")
        faint = old.estimate if old else Curve(*np.zeros((4, 0)))
        self.ghost.setData(
            faint.times / xs.size, heights.position(faint.values) / ys.size, connect="finite"
        )
        self.readout.setText(text.simulated + _when_settled(stretches[-1], pace), text.simulated)
        self.readout.setToolTip(settling_advice(row.estimate))
        prediction, label = row.prediction, self.estimate.label
        assert prediction is not None
        label.setVisible(prediction.value is not None)
        if prediction.value is not None:
            label.setText(f"theory\n{text.theory}".replace("theory\n≈ ", "approx.\n"))
            height = prediction.value / heights.end
            label.setAnchor((-0.04, 0.1 if height > 0.85 else 1 if height < 0.15 else 0.5))
            label.setPos(end, prediction.value / ys.size)
        lead = {"unstable": "Unstable.", "none": "No theory.", "approximate": "Approximate."}
        seeds = "Faint lines are other seeds." * (self.explains_fan and bool(fan))
        reason = "" if explained else prediction.reason
        self.set_note(" ".join(filter(None, [lead.get(prediction.kind), reason, seeds])))

    def _heights(self, series: Series, least: float, *, is_share: bool) -> HeightScale:
        """A y scale that takes in every peak, with a break if that would flatten the estimate."""
        wanted = max(series.top, least)
        self._broken = needs_break(wanted * (0.8 if self._broken else 1.0), series.peak)
        if not self._broken:
            return HeightScale(self.steady_top(max(wanted, 1.02 * series.peak), is_share=is_share))
        return HeightScale(self.steady_top(wanted, is_share=is_share), round_end(series.peak, 10))

    def _mark_break(self, across: Span, heights: HeightScale) -> None:
        """Draws a zigzag right across the plot, where the scale changes."""
        xs = np.linspace(*across, 41 * heights.broken)
        teeth = 1.8 * heights.end / max(self.plot.getViewBox().height(), 1)
        self.axis_break.setData(xs, heights.top + teeth * (-1.0) ** np.arange(len(xs)))

    def _draw(self, series: Series, dx: float, dy: float, scale: HeightScale, end: float) -> None:
        def heights(values: Floats) -> Floats:
            return scale.position(values) / dy

        at, lowest, highest = series.ranges[0] / dx, *map(heights, series.ranges[1:])
        outline = (np.append(at, at[::-1]), np.append(lowest, highest[::-1]))
        self.ranges.setPath(pg.arrayToQPath(*outline) if len(at) else QPainterPath())
        self.peaks.setData(at, highest)
        self.dots.setData(series.raw[0] / dx, heights(series.raw[1]))
        self.estimate.show(series, dx, dy, scale, end)
        marks = np.repeat(series.restarts, 2) / dx
        self.restarts.setData(
            marks, np.tile([0, scale.end / dy], len(series.restarts)), connect="pairs"
        )


def _when_settled(stretch: Stretch, pace: float) -> str:
    """Says when an interval that cannot yet be believed will be shown."""
    length, reading = stretch.row.estimate.length_needed, stretch.reading
    if length is None or length <= 1 or not reading.elapsed:
        return ""
    if length == math.inf:
        return " (no ±)"
    end = float(reading.edges[0]) + length * reading.elapsed
    unit = clock_scale(end, pace)
    unit = unit if end < 1000 * unit.size else scale_for(end, TIME)  # there is little room
    return f" (± after {unit.label(number(rounded_up(end / unit.size), 2, trim=True))})"


def _band_path(times: Floats, low: Floats, high: Floats) -> QPainterPath:
    path = QPainterPath()
    known = np.flatnonzero(np.isfinite(low))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(run) > 1:
            run = np.append(run[:-1:4], run[-1])  # finer than this, its edge is only noise
            x, y = np.append(times[run], times[run][::-1]), np.append(low[run], high[run][::-1])
            path.addPath(pg.arrayToQPath(x, y))
    return path
