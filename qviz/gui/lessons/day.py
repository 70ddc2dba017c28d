"""The day, period by period: the load against the staff, and what that does to the wait."""

from __future__ import annotations

import numpy as np

from qviz.experiments.days import Days, has_day
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.lessons.teaching_view import STYLE, BackgroundView, SelectedNode
from qviz.gui.plots.axes import Axes, round_end, with_unit
from qviz.gui.theme import Theme, blend
from qviz.model.metrics import METRICS
from qviz.model.schema import PoolSpec
from qviz.model.values.display import counted
from qviz.simulation.results.periods import RUNS_TO_SETTLE, PeriodResults, period_results
from qviz.simulation.run import Capability
from qviz.stats.bins import Floats

_OUTCOMES = ("service_level", "wait", "delay", "blocking", "sojourn", "in_queue", "in_system")
_MOST_DRAWN = 400  # periods


class DayView(BackgroundView):
    """The view of each period's mean over many runs, with the run in the window as dots."""

    title = "Through the day"
    needs_queue = False
    slice = 0.005

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._of: object = None
        self.means: PeriodResults | None = None
        self.own: PeriodResults | None = None

    def suits(self, subject: SelectedNode) -> bool:
        return has_day(subject.model)

    def study(self, subject: SelectedNode) -> str:
        model, name, playback = subject.model, subject.name, subject.playback
        if not has_day(model) or Capability.EDITING not in playback.run.capabilities:
            return 'Give the model a schedule, or a period under [run] such as "1 h".'
        if self._of != (model, name):
            self._of, self.means = (model, name), None
            self.days = Days(playback.tuned_model(), name)
            self.work_on(self.days.grow())
        self.work_on()
        spec, rows = model.fullest.get(name), subject.node.rows
        self.place, self.clock, self.now = (name, None), model.clock, playback.run.now
        self.demand = (
            "in_use" if isinstance(spec, PoolSpec) else "load" if "utilization" in rows else ""
        )
        station = getattr(spec, "as_station", lambda: None)()
        never_waits = station is not None and station.servers == station.capacity < np.inf
        self.outcome = "blocking" if never_waits else next(m for m in _OUTCOMES if m in rows)
        self.own = period_results(model, {name: subject.reading}, self.now, percentiles=False)
        self.take_in_runs(again=False)
        return self.fault

    def take_in_runs(self, *, again: bool = True) -> None:
        self.means = self.days.results() if again else self.means
        runs, dots = len(self.days.runs), " Dots: this run." * (self.own is not None)
        band = ", with a 95 % band" * (runs >= RUNS_TO_SETTLE)
        self.note = f"Lines: {counted(runs, 'other run')}{band}." * bool(runs) + dots
        self.note += " Those runs were cut short." * self.days.cut_short
        self.note = self.note.strip()

    def _span(self, shown: PeriodResults) -> tuple[float, float]:
        """The day, less any quiet periods at its ends."""
        starts, ends = shown.bounds()
        active = shown.series(self.place, "arrived").values > 0
        for metric in ("in_system", "on_duty") if self.demand else ():
            active |= shown.series(self.place, metric).values > 1e-3
        if self.means is None or not active.any():
            return 0.0, self.days.length
        used = np.flatnonzero(active)
        return float(starts[used[0]]), float(ends[min(used[-1], used[0] + _MOST_DRAWN - 1)])

    def draw(self, pen: Pen, box: Box) -> None:
        if (shown := self.means or self.own) is None:
            return
        span, room = self._span(shown), box._replace(bottom=box.bottom - STYLE.margins[3])
        if self.demand and room.height > 110:
            middle = room.top + 0.5 * room.height
            self._draw_staffing(pen, room._replace(bottom=middle - 3), span, shown)
            room = room._replace(top=middle + 3)
        self._draw_outcome(pen, room, span, shown).draw_clock_axis(self.clock)

    def _axes(self, pen: Pen, box: Box, span: tuple[float, float], top: float) -> Axes:
        area = Box(
            box.left + STYLE.margins[0], box.top + 20, box.right - STYLE.margins[2], box.bottom
        )
        axes = Axes(pen, area, span, (0, top), STYLE._replace(y_pitch=22))
        axes.draw_y_axis()
        pen.line([(area.left, area.bottom), (area.right, area.bottom)], pen.theme.line, 1.2)
        return axes

    def _key(self, pen: Pen, axes: Axes, *entries: tuple[str, str]) -> None:
        """Names the plot's lines in their colours, and marks the present time."""
        x, area = axes.area.left, axes.area
        for words, shade in entries:
            pen.text((x, area.top - 11), words, 12, shade, bold=True, align=0)
            x += text_width(words, 12, True) + 14
        pooled = self.days.model.periods and self.days.model.periods.pooled
        now = self.now % self.days.length if pooled else self.now
        if axes.x[0] <= now <= axes.x[1]:
            x = axes.at(now, 0)[0]
            pen.line([(x, area.top), (x, area.bottom)], pen.theme.muted, 1.2, dashed=True)

    def _within(self, results: PeriodResults, axes: Axes, *columns: Floats) -> list[Floats]:
        starts, ends = results.bounds()
        inside = (starts >= axes.x[0] - 1e-9) & (ends <= axes.x[1] + 1e-9) & results.shown
        return [column[inside][:_MOST_DRAWN] for column in (starts, ends, *columns)]

    def _draw_staffing(
        self, pen: Pen, box: Box, span: tuple[float, float], shown: PeriodResults
    ) -> None:
        theme = pen.theme
        demand, staff = (shown.series(self.place, m).values for m in (self.demand, "on_duty"))
        axes = self._axes(pen, box, span, _top(demand, staff))
        starts, ends, demand, staff = self._within(shown, axes, np.nan_to_num(demand), staff)
        for line in axes.stairs(starts, ends, demand):
            base = [(line[-1][0], axes.area.bottom), (line[0][0], axes.area.bottom)]
            pen.polygon(line + base, blend(theme.surface, theme.warm, 0.28))
            pen.line(line, theme.warm, 1.8)
        staffed = bool(np.nan_to_num(staff).any())
        for line in axes.stairs(starts, ends, staff) if staffed else ():
            pen.line(line, theme.ink, 2.2)
        words = "In use" if self.demand == "in_use" else "Offered load"
        self._key(pen, axes, (words, theme.warm), ("On duty" * staffed, theme.ink))

    def _draw_outcome(
        self, pen: Pen, box: Box, span: tuple[float, float], shown: PeriodResults
    ) -> Axes:
        theme, metric = pen.theme, METRICS[self.outcome]
        series = shown.series(self.place, self.outcome)
        low, high = (np.where(series.settled, own, np.nan) for own in (series.low, series.high))
        dots = self.own.series(self.place, self.outcome).values if self.own else np.zeros(0)
        unit = metric.scale(_top(series.values) / 2)
        top = _top(series.values / unit.size, high / unit.size, dots / unit.size)
        axes = self._axes(pen, box, span, min(top, 100.0) if metric.share else top)
        if self.means is not None:
            columns = (own / unit.size for own in (series.values, low, high))
            starts, ends, values, low, high = self._within(shown, axes, *columns)
            for below, above in zip(
                *(axes.stairs(starts, ends, y) for y in (low, high)), strict=True
            ):
                pen.polygon(below + above[::-1], blend(theme.surface, theme.accent, 0.28))
            for line in axes.stairs(starts, ends, values):
                pen.line(line, theme.accent, 2)
        if self.own is not None:
            for start, end, value in zip(*self._within(self.own, axes, dots), strict=True):
                if not np.isnan(value):
                    pen.circle(
                        axes.clamped((start + end) / 2, value / unit.size),
                        2.8,
                        theme.ink,
                        theme.surface,
                        0.8,
                    )
        self._key(pen, axes, (with_unit(metric.title, unit.name), theme.accent))
        return axes


def _top(*columns: Floats) -> float:
    """A round height above every value that is known."""
    return round_end(1.03 * float(np.nan_to_num(np.concatenate(columns)).max(initial=0)) or 1.0, 5)
