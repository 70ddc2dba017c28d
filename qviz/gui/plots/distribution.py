"""The share of time spent with n jobs present, against pₙ."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from qviz.gui.plots.chart import Chart, round_step
from qviz.gui.theme import Theme, colour
from qviz.simulation.results import NodeResults, shares_in, state_window
from qviz.stats.bins import Floats

_MOST_BARS = 48


class DistributionChart(Chart):
    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(theme, parent)
        self.heading.offer({"states": "Time with n present"}, "states")
        self.bars = self.add(pg.BarGraphItem(x=[0], height=[0], width=0.8))
        self.marks = self.add(pg.ScatterPlotItem(symbol="d", size=11))
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.bars.setOpts(brush=colour(theme.accent, 0.75), pen=pg.mkPen(None))
        self.marks.setBrush(theme.theory)
        self.marks.setPen(pg.mkPen(theme.surface, width=0.5))

    def show_states(self, node: NodeResults) -> None:
        measured, predicted = node.states, node.theory.states
        window = state_window(measured, predicted, most=2**20, tail=0.004)
        window = range(window.start, max(window.stop, window.start + 4))
        group = 1 if len(window) <= _MOST_BARS else int(round_step(len(window), _MOST_BARS))
        starts = np.arange(0, len(window), group)
        x = window.start + starts + (group - 1) / 2

        def percent(shares: Floats | None) -> Floats:
            if shares is None:
                return np.zeros(len(x))
            return 100 * np.add.reduceat(shares_in(window, shares), starts)

        bars, marks = percent(measured), percent(predicted)
        self.bars.setOpts(x=x, height=bars, width=0.8 * group)
        self.marks.setData(x, marks, size=11 if len(x) < 26 else 8)
        self.marks.setVisible(predicted is not None)
        highest = max(bars.max(), marks.max(), 1.0) * 1.08
        top = float(np.ceil(highest / round_step(highest, 8)) * round_step(highest, 8))
        self.set_axes(
            (x[0] - 0.7 * group, x[-1] + 0.7 * group), top, ("", "%"), whole=(True, False)
        )
        mean = node.theory["in_system"]
        known = "◆ theory, pₙ" if mean.kind == "exact" else "◆ approximate pₙ"
        lacking = "unstable: no pₙ" if mean.kind == "unstable" else "no formula for pₙ"
        self.readout.setText(lacking if predicted is None else known)
        self.readout.set_colour(self.theme.muted if predicted is None else self.theme.theory)
        self.set_note(f"Each bar sums {group:,} values of n." if group > 1 else "")
