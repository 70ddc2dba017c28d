"""An estimate among those of other seeds, on a logarithmic axis of time."""

from __future__ import annotations

import math
from statistics import median

import numpy as np

from qviz.experiments.fan import extended
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, text_box, text_width
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.plots.axes import Axes, AxesStyle, with_unit
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme, blend
from qviz.model.metrics import METRICS
from qviz.model.values.display import clock_scale
from qviz.simulation.results.results import Row
from qviz.simulation.results.wording import row_text
from qviz.stats.bins import Floats

_STYLE = AxesStyle(text=11, x_gap=14, y_pitch=34, margins=(44, 62, 8, 20))
_POINTS = 140


class LogarithmicChart(Picture):
    """The chart of a run that is speeding up. Each tenfold of time takes the same width."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Convergence", theme)
        self.setMinimumHeight(150)
        self.row: Row | None = None
        self.fan: list[Floats] = []
        self.own: Floats = np.zeros((4, 0))  # times, the estimate, and the ends of its interval
        self._of: object = None

    @property
    def zoom(self) -> float:
        return self.theme.least_text / _STYLE.text

    def show_metric(self, subject: SelectedNode, metric: str, fan: list[Floats]) -> None:
        playback, run, self.row = subject.playback, subject.playback.run, subject.node.rows[metric]
        if self._of != (of := (run, subject.name, metric, run.since)):
            self._of, self.own, self._top = of, np.zeros((4, 0)), 0.0
        curve = subject.reading.curve(metric, self.row.estimate.length_needed)
        self.own = extended(self.own, np.array([curve.times, curve.values, curve.low, curve.high]))
        self.fan, self.since, self.pace = fan, run.since, playback.pace
        end = max(playback.converging_to or 0.0, run.now) - run.since
        self.span = (math.log10(first := 4 * playback.pace), math.log10(max(end, 10 * first)))
        later = [t[1, t[0] > run.since + first] for t in (self.own, *fan)]
        highest = [float(np.nanmax(values, initial=0.0)) for values in later]
        wanted = max(1.7 * (self.row.theory or 0.0), 1.1 * highest[0], 1.05 * median(highest))
        self._top = max(self._top, min(wanted, 1.04) if METRICS[metric].share else wanted)
        self.update()

    def _thinned(self, table: Floats) -> Floats:
        """The columns that are in sight, at even steps of the axis, with times as logarithms."""
        times = np.log10(np.maximum(table[0] - self.since, 1e-300))
        steps = (times - self.span[0]) / (self.span[1] - self.span[0]) * _POINTS
        kept = (np.diff(np.floor(steps), append=np.inf) > 0) & (steps >= 0) & np.isfinite(table[1])
        return np.vstack([times, table[1:]])[:, kept]

    def paint(self, pen: Pen, whole: Box) -> None:
        if self.row is None:
            return
        theme = self.theme
        metric = METRICS[self.row.metric]
        text = row_text(self.row)
        top = self._top or 1.0
        unit = metric.scale(top / 2)
        pen.text((8, 12), with_unit(metric.title, unit.name), 13, theme.ink, bold=True, align=0)
        pen.text((8, 31), f"this run: {text.simulated}", 12, theme.accent, bold=True, align=0)
        if text.theory:
            pen.text(
                (whole.right - 8, 31),
                f"theory: {text.theory}",
                12,
                theme.theory,
                bold=True,
                align=1,
            )
        pen.text((8, 49), "Faint lines are other seeds." * bool(self.fan), 11, theme.muted, align=0)
        axes = Axes(pen, _STYLE.area(whole), self.span, (0, top / unit.size), _STYLE)
        axes.draw_y_axis()
        self._draw_decades(axes)
        for times, values in map(self._thinned, self.fan):
            axes.curve(times, values / unit.size, blend(theme.surface, theme.accent, 0.45), 0.7)
        times, values, low, high = self._thinned(self.own)
        known = np.isfinite(low)
        pen.painter.setOpacity(0.75)
        axes.band(times[known], low[known] / unit.size, high[known] / unit.size, theme.accent)
        pen.painter.setOpacity(1.0)
        if self.row.theory is not None:
            axes.curve(self.span, [self.row.theory / unit.size] * 2, theme.theory, 1.8, dashed=True)
        axes.curve(times, values / unit.size, theme.accent, 2)
        if len(times):
            pen.circle(
                axes.clamped(times[-1], values[-1] / unit.size), 3.5, theme.accent, theme.surface
            )

    def _draw_decades(self, axes: Axes) -> None:
        pen, area, theme = axes.pen, axes.area, self.theme
        unit = clock_scale(10 ** self.span[1], self.pace)
        first, last = (end - math.log10(unit.size) for end in self.span)
        pen.line([(area.left, area.bottom), (area.right, area.bottom)], theme.line, 1.2)
        for power in range(math.ceil(first), math.floor(last) + 1):
            x = axes.at(power + math.log10(unit.size), 0)[0]
            pen.line([(x, area.top), (x, area.bottom)], theme.border, 0.8)
            text = unit.label(f"{10.0**power:,.12g}")
            at = (min(x, area.right + 6 - text_width(text, _STYLE.text) / 2), area.bottom + 12)
            if pen.is_clear(text_box(at, text, _STYLE.text).grown(3)._replace(top=area.bottom + 9)):
                pen.text(at, text, _STYLE.text, theme.muted)
