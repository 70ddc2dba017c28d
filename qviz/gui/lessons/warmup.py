"""The transient: the mean of many runs from the start, against Chapman and Kolmogorov."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter

import numpy as np
from PySide6.QtGui import QHideEvent

from qviz.experiments.ensemble import Ensemble
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.lessons.teaching_view import SelectedNode, TeachingView, time_axes
from qviz.gui.theme import Theme
from qviz.gui.widgets import timer
from qviz.model.values.display import number, scale_for
from qviz.model.values.units import TIME
from qviz.simulation.run import RunStopped
from qviz.theory.chains.transients import transient

RUNS = 400
_POINTS = 41
_REDRAW = 0.2
_SLICE, _EVERY_MS = 0.002, 16


class WarmUp(TeachingView):
    """The view that averages many runs from time 0, to show the approach to steady state."""

    title = "From the start: mean number present"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._of: object = None
        self._work: Iterator[None] | None = None
        self._fault, self._drawn = "", 0.0
        self.timer = timer(self, self.run_more, _EVERY_MS, once=False)

    def study(self, subject: SelectedNode) -> str:
        model, name = subject.model, subject.name
        if self._of != (model, name):
            self._of, self._fault = (model, name), ""
            self.solution = transient(model, name, _POINTS)
            self.limit = subject.node.theory["in_system"]
            if isinstance(self.solution, str):
                stay = subject.node.theory["sojourn"].value or 0.0
                pace = subject.playback.pace
                times = np.linspace(0, min(max(20 * stay, 40 * pace), 1000 * pace), _POINTS)
            else:
                times = self.solution.times
            self.ensemble = Ensemble(model, name, times)
            self._work = self.ensemble.grow(RUNS)
        if self._work is not None and not self.timer.isActive():
            self.timer.start()
        self.note = (
            self.solution
            if isinstance(self.solution, str)
            else "Dashes solve the Chapman-Kolmogorov equations."
            + " A warm-up leaves the climb out of an average." * (self.limit.value is not None)
        )
        return self._fault

    def run_more(self) -> None:
        """Works on the runs for a moment, so that the window stays responsive."""
        deadline = perf_counter() + _SLICE
        try:
            if not any(perf_counter() > deadline for _ in self._work or ()):
                self._work = None
        except RunStopped as fault:
            self._work, self._fault = None, f"One of the runs stopped: {fault}."
            self.reason = self._fault
        if self._work is None:
            self.timer.stop()
        if self._work is None or perf_counter() > self._drawn + _REDRAW:
            self._drawn = perf_counter()
            self.update()

    def hideEvent(self, event: QHideEvent) -> None:
        self.timer.stop()

    def draw(self, pen: Pen, box: Box) -> None:
        theme, ensemble, limit = pen.theme, self.ensemble, self.limit.value
        times, solved = ensemble.times, None if isinstance(self.solution, str) else self.solution
        mean, half = ensemble.estimate() if len(ensemble.runs) > 1 else (0 * times, 0 * times)
        top = 1.3 * max(limit or 0.0, (solved.means if solved else mean).max()) or 1.0
        end = float(times[-1])
        axes = time_axes(pen, box, (0, end), top, scale_for(end / 4, TIME))
        axes.band(times, mean - half, mean + half, theme.accent)
        if limit is not None:
            left, right = axes.at(0, limit), axes.at(end, limit)
            pen.line([left, right], theme.muted, 1)
            label = f"in the long run {'' if self.limit.kind == 'exact' else '≈ '}{number(limit)}"
            pen.text((left[0] + 6, left[1] - 9), label, 11, theme.muted, align=0)
        axes.curve(times, mean, theme.accent, 2)
        if solved:
            axes.curve(times, solved.means, theme.theory, 2.2, dashed=True)
        corner = (axes.area.right, axes.area.bottom - 10)
        pen.text(corner, f"{len(ensemble.runs)} runs", 12, theme.accent, bold=True, align=1)
