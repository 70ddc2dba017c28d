"""A plot with a heading, a read-out and a note, in the theme's colours."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qviz.gui.canvas.labels import wrapped
from qviz.gui.layouts import hbox, vbox
from qviz.gui.plots.axes import Span, ticks
from qviz.gui.plots.height_scale import HeightScale
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import Chooser, ElidedLabel

MOST_NOTE_LINES = 4


class Chart(QWidget):
    """The base of the live charts: a pyqtgraph plot under a heading, a read-out and a note."""

    stale = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.heading = Chooser("What to plot")
        self.heading.chosen.connect(self.stale)
        self.readout = ElidedLabel(Qt.AlignmentFlag.AlignRight)
        self.note = ElidedLabel(muted=True, lines=2)
        pg.setConfigOption("exitCleanup", False)  # it is for named views, and warns in PySide 6.8
        self.view: Any = pg.PlotWidget(enableMenu=False)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setMinimumHeight(60)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot: Any = self.view.getPlotItem()
        self.plot.hideButtons()
        self.plot.setMouseEnabled(False, False)
        self.plot.disableAutoRange()
        self._axes: object = None
        self._top, self.most_lines = 0.0, MOST_NOTE_LINES
        top = hbox(self.heading, (self.readout, 1), margins=(0, 0, theme.gap, 0))
        vbox(top, self.note, (self.view, 1), on=self, margins=(4, 2, 0, 2), spacing=0)
        self.note.setContentsMargins(theme.gap, 0, theme.gap, 0)
        self.theme = theme

    def add(self, item: Any) -> Any:
        self.plot.getViewBox().addItem(item, ignoreBounds=True)
        return item

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self._axes = None
        self.heading.setFont(font(theme.text_size, bold=True))
        self.readout.setFont(font(theme.text_size))
        self.note.setFont(font(theme.text_size - 2))
        self.plot.layout.setContentsMargins(0, round(7 * theme.stroke), 2, 0)
        self.view.setBackground(theme.surface)
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen(pg.mkPen(theme.line, width=theme.stroke))
            axis.setTextPen(QColor(theme.muted))
            axis.setStyle(tickFont=font(theme.text_size - 2), tickLength=3)
            axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 1.0)])
        self.plot.getAxis("left").setWidth(round(4.1 * theme.text_size))
        self.plot.getAxis("bottom").setHeight(round(1.54 * theme.text_size))

    def steady_top(self, wanted: float, *, is_share: bool) -> float:
        """The top of the y axis, which moves only if the data outgrow it or shrink far below."""
        wanted = min(wanted, 1.04) if is_share else wanted
        if not 0.6 * self._top <= wanted <= self._top:
            self._top = min(1.15 * wanted, 1.04) if is_share else 1.15 * wanted
        return self._top or 1.0

    def set_note(self, text: str) -> None:
        lines = len(wrapped(text, self.theme.least_text, self.width() - 2 * self.theme.gap - 10))
        self.note.set_lines(min(max(lines, 1), self.most_lines))
        self.note.setText(text)
        self.note.setVisible(bool(text))

    def set_axes(
        self,
        x: Span,
        top: float,
        units: tuple[str, str],
        *,
        whole: tuple[bool, bool] = (False, False),
        margin: int = 0,
        labels: tuple[str, ...] = (),
        peak: float = 0.0,
    ) -> None:
        """Sets the ranges and ticks, with `margin` pixels left free past the end of x.

        The y axis runs from 0 to `top`. With a higher `peak` it breaks at `top`, and goes on to
        that. Ticks carry their units, to save a line of label.
        """
        heights = HeightScale(top, peak)
        width = max(self.view.width() - self.plot.getAxis("left").width() - margin, 50)
        large = self.theme.stroke
        parts = (
            max(int(width / large) // 58, 2),
            max(min(int(self.view.height() * top / heights.end / large) // 28, 5), 2),
        )
        if self._axes == (axes := (x, heights, units, parts, width, labels)):
            return
        self._axes = axes
        beyond = x[1] + (x[1] - x[0]) * margin / width
        self.plot.setRange(xRange=(x[0], beyond), yRange=(-0.015 * top, heights.end), padding=0)
        for side, span, unit, most, integer in zip(
            ("bottom", "left"), (x, (0, top)), units, parts, whole, strict=True
        ):
            marks = [(at, _tick_text(at, unit)) for at in ticks(span, most, whole=integer)]
            if side == "left" and heights.broken:
                marks.append((float(heights.position(np.array(peak))), _tick_text(peak, unit)))
            self.plot.getAxis(side).setTicks([marks])
        if labels:  # for bars at 0, 1, 2 …, as many as fit
            every = math.ceil(22 * large * len(labels) / width)
            metrics = QFontMetrics(font(self.theme.text_size - 2))
            room = every * width // len(labels)
            named = [
                metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room)) for text in labels
            ]
            self.plot.getAxis("bottom").setTicks([list(enumerate(named))[::every]])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.stale.emit()


def _tick_text(value: float, unit: str) -> str:
    if not value:
        return "0"
    text = f"{value:,.6g}"
    if value >= 10_000:
        text = f"{value / 1e6:.6g}M" if value >= 1e6 else f"{value / 1e3:.6g}k"
    return f"{text} {unit}".rstrip()
