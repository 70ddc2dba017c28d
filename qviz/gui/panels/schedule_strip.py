"""What the Parameters panel shows of a parameter that follows the clock, in place of a slider."""

from __future__ import annotations

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import Axes, AxesStyle
from qviz.gui.plots.painting import Picture
from qviz.gui.plots.schedule_steps import Levels, levels_of
from qviz.gui.theme import LIGHT, Theme, blend
from qviz.model.errors import ModelError
from qviz.model.model import Model

_VALUE_WIDTH = 76


class ScheduleStrip(Picture):
    """A schedule's steps, with a mark at the present time, and the value that holds now."""

    def __init__(self, name: str) -> None:
        super().__init__(f"{name}, by schedule", LIGHT)
        self.setFixedHeight(28)
        self.setToolTip("This follows a schedule. Edit the model to change its steps")
        self.name, self.words, self.now = name, "", 0.0
        self.levels: Levels | None = None
        self._model: Model | None = None

    def show_time(self, model: Model, now: float, theme: Theme) -> None:
        parameter = model.parameters[self.name]
        if model is not self._model:
            self._model = model
            self.levels = levels_of(self.name, model.parameters) if parameter.schedule else None
        try:
            value = model.values_at(now)[self.name]
        except ModelError:  # the run stops there, and says why
            return
        repeat = parameter.schedule and parameter.schedule.repeat
        unit = self.levels.unit if self.levels else parameter.scale(value)
        self.words, self.theme = unit.show(value, 4, trim=True), theme
        self.now = now % repeat if isinstance(repeat, float) else now
        self.setAccessibleDescription(self.words)
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        theme, levels = self.theme, self.levels
        pen.text((whole.right - 5, whole.centre[1]), self.words, 13, theme.ink, align=1)
        if levels is None:
            return
        area = Box(1, 3, whole.right - _VALUE_WIDTH, whole.bottom - 2)
        axes = Axes(
            pen, area, levels.span, (0, max(levels.values) or 1), AxesStyle(0, 0, 0, (0, 0, 0, 0))
        )
        [line] = axes.stairs(levels.starts, levels.ends, levels.values)
        base = [(area.right, area.bottom), (area.left, area.bottom)]
        pen.polygon(line + base, blend(theme.surface, theme.accent, 0.22))
        pen.line(line, theme.accent, 1.4)
        x = min(axes.at(self.now, 0)[0], area.right)
        pen.line([(x, 0), (x, area.bottom)], theme.ink, 1.4)
