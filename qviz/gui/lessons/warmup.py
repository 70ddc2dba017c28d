"""The transient: the mean of many runs from the start, against Chapman and Kolmogorov."""

from __future__ import annotations

import numpy as np

from qviz.experiments.ensemble import Ensemble
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.lessons.teaching_view import BackgroundView, SelectedNode, time_axes
from qviz.gui.theme import Theme
from qviz.model.values.display import number, scale_for
from qviz.model.values.units import TIME
from qviz.theory.chains.transients import transient

RUNS = 400
_POINTS = 41


class WarmUp(BackgroundView):
    """The view that averages many runs from time 0, to show the approach to steady state."""

    title = "From the start: mean number present"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._of: object = None

    def study(self, subject: SelectedNode) -> str:
        model, name = subject.model, subject.name
        if self._of != (model, name):
            self._of = (model, name)
            self.solution = transient(model, name, _POINTS)
            self.limit = subject.node.theory["in_system"]
            if isinstance(self.solution, str):
                stay = subject.node.theory["sojourn"].value or 0.0
                pace = subject.playback.pace
                times = np.linspace(0, min(max(20 * stay, 40 * pace), 1000 * pace), _POINTS)
            else:
                times = self.solution.times
            self.ensemble = Ensemble(model, name, times)
            self.work_on(self.ensemble.grow(RUNS))
        self.work_on()
        self.note = (
            self.solution
            if isinstance(self.solution, str)
            else "Dashes solve the Chapman-Kolmogorov equations."
            + " A warm-up leaves the climb out of an average." * (self.limit.value is not None)
        )
        return self.fault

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
