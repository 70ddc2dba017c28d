"""Times in system, and gaps between departures, against their densities."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.lessons.teaching_view import SelectedNode, TeachingView, time_axes
from qviz.gui.plots.axes import round_step
from qviz.gui.theme import blend
from qviz.model.model import Model
from qviz.model.values.display import counted, number, scale_for
from qviz.model.values.units import TIME
from qviz.stats.bins import Floats
from qviz.theory.chains.transients import delay_density, departures_are_poisson

_CURVE_POINTS = 90
_GAP_EVENTS = 3000


class _Histogram(TeachingView):
    edges: Floats
    shares: Floats
    density: Floats | None  # at even steps from 0 to the last edge
    legend: str
    exact = True

    def draw(self, pen: Pen, box: Box) -> None:
        theme, edges, width = pen.theme, self.edges.tolist(), float(self.edges[1])
        curve = np.zeros(0) if self.density is None else 100 * width * self.density
        top = 1.1 * max(100 * self.shares.max(), curve.max(initial=0.0)) or 1.0
        axes = time_axes(pen, box, (0, edges[-1]), top, scale_for(edges[-1] / 4, TIME))
        fill = blend(theme.surface, theme.accent, 0.75)
        for left, share in zip(edges, self.shares.tolist(), strict=False):
            (x0, y), (x1, base) = axes.at(left, 100 * share), axes.at(left + width, 0)
            pen.bar(Box(x0 + 0.5, y, x1 - 0.5, base), fill)
        shade = theme.theory if self.exact and len(curve) else theme.muted
        if len(curve):
            axes.curve(np.linspace(0, edges[-1], len(curve)), curve, shade, 2.2, dashed=True)
        pen.text((box.right, box.top - 14), self.legend, 12, shade, align=1)


@lru_cache(maxsize=4)
def _density(model: Model, name: str, end: float) -> Floats | None:
    return delay_density(model, name, np.linspace(0, end, _CURVE_POINTS))


class DelayHistogram(_Histogram):
    """The view that sets times in system against their exact density."""

    title = "Spread of the time in system"

    def study(self, subject: SelectedNode) -> str:
        if subject.reading.delays is None:
            return "No job has spent any time here and left, so far."
        self.edges, self.shares = subject.reading.delays
        self.density = _density(subject.model, subject.name, float(self.edges[-1]))
        self.legend = "no formula" if self.density is None else "╌ exact density"
        self.note = f"Per cent of {counted(subject.reading.values['departed'] or 0, 'job')}."
        if self.density is None:
            self.note += " The density is drawn for stable FIFO queues with exponential service."
        return ""


class DepartureGaps(_Histogram):
    """The view of Burke's theorem: gaps between departures against the exponential."""

    title = "Gaps between departures"

    def study(self, subject: SelectedNode) -> str:
        if subject.too_fast:
            return subject.too_fast
        visits, known_from = subject.visits(_GAP_EVENTS)
        since = max(known_from, subject.playback.run.since)
        ends = [v.left for v in visits if v.outcome in ("served", "lost") and v.left is not None]
        gaps = np.diff(np.sort([time for time in ends if time >= since]))
        if len(gaps) < 2 or not gaps.any():
            return "Too few jobs have left, so far."
        self.exact = departures_are_poisson(subject.model, subject.name)
        rate = self.exact and subject.node.theory["throughput"].value
        mean = 1 / rate if rate else float(gaps.mean())
        width = round_step(4.5 * mean, 30)
        self.edges = width * np.arange(np.ceil(4.5 * mean / width) + 1)
        self.shares = np.histogram(gaps * (1 + 1e-9), self.edges)[0] / len(gaps)
        self.density = np.exp(-np.linspace(0, self.edges[-1], _CURVE_POINTS) / mean) / mean
        self.legend = "╌ exponential"
        verdict = (
            "Burke: departures are Poisson, for which it is 1."
            if self.exact
            else "Burke's theorem does not apply; the curve is only for comparison."
        )
        spread = number(round(float(gaps.std() / gaps.mean()), 3))
        self.note = f"Per cent of the last {len(gaps):,}. Deviation / mean is {spread}. {verdict}"
        return ""
