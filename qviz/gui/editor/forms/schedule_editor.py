"""A typed schedule, drawn as steps to drag."""

from __future__ import annotations

import math
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import Axes, AxesStyle, round_end, round_step
from qviz.gui.plots.painting import Picture
from qviz.gui.plots.schedule_steps import Levels, levels_of
from qviz.gui.theme import Theme, blend
from qviz.model.editing.steps import Steps, with_level, written_like, written_times
from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.values.parameters import Parameter
from qviz.model.values.time_of_day import DAY, TimeOfDay, time_of_day

_STYLE = AxesStyle(text=11, x_gap=22, y_pitch=22, margins=(32, 20, 10, 20))
_REACH = 7  # pixels, within which a riser is picked
_MOST_DRAGGED = 200  # steps
_HELP = "Drag a level up or down, or a step sideways. Double-click adds a step; right-click removes"


class ScheduleEditor(Picture):
    """Draws any schedule. Typed steps can be moved, added and removed, which emits them all."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__(f"The steps of {name}", theme)
        self.setFixedHeight(132)
        self.setMouseTracking(True)
        self.name = name
        self.steps: Steps = []  # empty if they cannot be dragged
        self.times: list[float] = []
        self.values: list[float] = []  # in the unit of `levels`
        self.drag: tuple[int, bool] | None = None  # the step, and whether it is its time that moves
        self.axes: Axes | None = None
        self.hide()

    def show_schedule(
        self, declared: object, parameters: Mapping[str, Parameter], context: Context
    ) -> None:
        schedule = parameters[self.name].schedule if self.name in parameters else None
        self.setVisible(schedule is not None)
        if schedule is None:
            return
        self.context, self.repeat, self.weekly = context, schedule.repeat, schedule.by_weekday
        start = context.clock or TimeOfDay()
        self.clock = TimeOfDay(0.0, 0 if self.weekly else None) if schedule.by_clock else None
        shift = (start.seconds + (start.weekday or 0) * DAY * self.weekly) * schedule.by_clock
        levels = levels_of(self.name, parameters, -shift)
        self.levels = levels._replace(
            starts=[time + shift for time in levels.starts], ends=[t + shift for t in levels.ends]
        )
        self._take_steps(declared)
        self.top = round_end(1.25 * max(*levels.values, 0) or 1.0, 5)
        self.setToolTip(_HELP if self.steps else "")
        self.update()

    def _take_steps(self, declared: object) -> None:
        """Keeps the steps to drag, if they are few and all written in one way, in rising order."""
        steps = declared if isinstance(declared, list) and len(declared) <= _MOST_DRAGGED else []
        self.times = written_times(steps, self.context)
        alike = len({time_of_day(when) is None for when, _ in steps}) == 1
        inside = (
            alike and self.times == sorted(self.times) and self.times[-1] <= self.levels.span[1]
        )
        self.steps = [list(step) for step in steps] if inside else []
        self.values = [
            self.context.evaluate(v).value / self.levels.unit.size for _, v in self.steps
        ]

    def _shown(self) -> Levels:
        """The levels as they stand, with any drag that is under way."""
        if not self.steps:
            return self.levels
        (start, end), before = self.levels.span, self.values[-1 if self.repeat else 0]
        edges = [start, *self.times, end]
        return self.levels._replace(
            starts=edges[:-1], ends=edges[1:], values=[before, *self.values]
        )

    def paint(self, pen: Pen, whole: Box) -> None:
        theme, levels, area = self.theme, self._shown(), _STYLE.area(whole)
        self.axes = axes = Axes(pen, area, levels.span, (0, self.top), _STYLE)
        axes.draw_y_axis(whole=self._level_step() == 1)
        [line] = axes.stairs(levels.starts, levels.ends, levels.values)
        base = [(area.right, area.bottom), (area.left, area.bottom)]
        pen.polygon(line + base, blend(theme.surface, theme.accent, 0.2))
        axes.draw_clock_axis(self.clock)
        pen.line(line, theme.accent, 2.2)
        for time, value in zip(self.times, self.values, strict=False):
            pen.circle(axes.clamped(time, value), 3.6, theme.surface, theme.accent, 1.8)
        words = levels.unit.name
        if self.drag is not None:
            step = self.drag[0]
            when = written_like(self.steps[step][0], self.times[step], weekly=self.weekly)
            words = f"from {when}: {levels.unit.label(f'{self.values[step]:g}')}"
        pen.text((area.left, 9), words, 11, theme.ink if self.drag else theme.muted, align=0)

    def _level_step(self) -> float:
        whole = not self.levels.unit.name and all(v.is_integer() for v in self.levels.values)
        return max(round_step(self.top, 50), float(whole))

    def _time_step(self) -> float:
        span = self.levels.span[1] - self.levels.span[0]
        if self.clock is None:
            return round_step(span, 100)
        return next((step for step in (60, 300, 900, 1800) if span / step <= 100), 3600)

    def _data_at(self, event: QMouseEvent) -> Point:
        """The time and the level under the pointer, each rounded to its step."""
        assert self.axes is not None
        area, (start, end), at = self.axes.area, self.axes.x, event.position()
        time = start + (end - start) * (at.x() - area.left) / area.width
        level = max(self.top * (area.bottom - at.y()) / area.height, 0.0)
        across, up = self._time_step(), self._level_step()
        return round(time / across) * across, float(f"{round(level / up) * up:.10g}")

    def _picked(self, event: QMouseEvent) -> tuple[int, bool] | None:
        if not self.steps or self.axes is None:
            return None
        offsets = [event.position().x() - self.axes.at(time, 0)[0] for time in self.times]
        nearest = min(range(len(offsets)), key=lambda step: abs(offsets[step]))
        if abs(offsets[nearest]) <= _REACH:
            return nearest, True
        passed = sum(offset > 0 for offset in offsets)
        return (passed - 1) % len(offsets) if passed or self.repeat else 0, False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        picked = self._picked(event)
        if picked and event.button() == Qt.MouseButton.RightButton and len(self.steps) > 1:
            self.edited.emit([step for at, step in enumerate(self.steps) if at != picked[0]])
        elif event.button() == Qt.MouseButton.LeftButton:
            self.drag, self._before = picked, (list(self.times), list(self.values))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.drag is None:
            picked, shape = self._picked(event), Qt.CursorShape
            moves = shape.SizeHorCursor if picked and picked[1] else shape.SizeVerCursor
            self.setCursor(moves if picked else shape.ArrowCursor)
            return
        (step, sideways), (time, level) = self.drag, self._data_at(event)
        if not sideways:
            self.values[step] = level
        elif self._fits(time, [*self.times[:step], math.nan, *self.times[step + 1 :]], step):
            self.times[step] = time
        self.update()

    def _fits(self, time: float, times: list[float], step: int) -> bool:
        """Whether a step may be at this time, between its neighbours and within the picture."""
        start, end = self.levels.span
        after = all(time > other for other in times[:step])
        return after and all(time < other for other in times[step + 1 :]) and start <= time < end

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self.drag = self.drag, None
        if drag is None or self._before == (self.times, self.values):
            return
        (step, sideways), steps, unit = drag, [list(each) for each in self.steps], self.levels.unit
        try:
            if sideways:
                steps[step][0] = written_like(steps[step][0], self.times[step], weekly=self.weekly)
            else:
                steps[step][1] = with_level(
                    steps[step][1], self.values[step] * unit.size, unit, self.context
                )
            self.edited.emit(self._with_weekdays(steps, self.times))
        except ModelError as error:
            self.times, self.values = self._before
            self.refused.emit(error.cause)
        self.update()

    def _with_weekdays(self, steps: Steps, times: list[float]) -> Steps:
        """Names every step's day, since one with none would follow a step that has moved."""
        pairs = zip(steps, times, strict=True)
        return (
            [[written_like(s[0], t, weekly=True), s[1]] for s, t in pairs] if self.weekly else steps
        )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        picked = self._picked(event)
        if picked is None or picked[1]:
            return
        time, _ = self._data_at(event)
        at, (when, value) = sum(other < time for other in self.times), self.steps[picked[0]]
        times = [*self.times[:at], time, *self.times[at:]]
        if self._fits(time, times, at):
            new = [written_like(when, time, weekly=self.weekly), value]
            self.edited.emit(self._with_weekdays([*self.steps[:at], new, *self.steps[at:]], times))
