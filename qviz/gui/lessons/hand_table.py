"""The table of a simulation by hand, with Lindley's recursion for its latest wait."""

from __future__ import annotations

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.lessons.teaching_view import SelectedNode, TeachingView
from qviz.model.schema import StationSpec
from qviz.model.values.display import Scale, clock, clock_scale, duration
from qviz.simulation.narration.visits import Visit

HEADINGS = ("job", "arrival", "delay", "start", "service", "departure")
_WIDTHS = (0.11, 0.19, 0.15, 0.19, 0.16, 0.2)
_ROW, _MOST_ROWS = 18, 60


def _fit_one_unit(visits: list[Visit], scale: Scale) -> bool:
    """Whether the visits' times can all be read in one unit, to two decimals."""
    latest = max((visit.left or visit.started or visit.arrived for visit in visits), default=0.0)
    longest = max((visit.service or 0.0 for visit in visits), default=0.0)
    return max(latest, longest) < 1e6 * scale.size and not 0 < longest < 0.05 * scale.size


class HandTable(TeachingView):
    """The view that lists each recent job's arrival, delay, service and departure."""

    title = "By hand"

    def study(self, subject: SelectedNode) -> str:
        if subject.too_fast:
            return subject.too_fast
        playback, spec = subject.playback, subject.model.spec(subject.name)
        visits, known_from = subject.visits(400)
        visits = [visit for visit in visits if visit.arrived > known_from or visit.started]
        waiting = [at for at, v in enumerate(visits) if v.started is None and v.left is None]
        end = waiting[0] + 3 if waiting else len(visits)  # a long queue must not hide the server
        visits = visits[:end][-_MOST_ROWS:]
        self.scale = clock_scale(0.0, playback.pace)
        self.pace = max([playback.pace, *(visit.service or 0.0 for visit in visits)])
        self.one_unit = _fit_one_unit(visits, self.scale)
        times = [t / self.scale.size for v in visits for t in (v.arrived, v.service or 0.0)]
        self.decimals = next(
            (d for d in (0, 1) if all(abs(round(t, d) - t) < 1e-7 for t in times)), 2
        )
        self.rows = [self._cells(visit) for visit in visits]
        self.working = ""
        started = [visit for visit in visits if visit.started is not None]
        plain = isinstance(spec, StationSpec) and (spec.servers, spec.discipline, spec.batch) == (
            1,
            "fifo",
            None,
        )
        self.note = f"Times are in {self.scale.name}." * self.one_unit
        if not plain:
            self.note += " Lindley's recursion needs a station with one server, in FIFO order."
        elif len(started) > 1:
            self.working = self._lindley(*started[-2:])
            self.note += (
                f" Lindley, for {started[-1].job}: max(0, last delay + last service − gap)."
                if self.working
                else " The server was held up or changed, so Lindley's recursion does not apply."
            )
        self.note = self.note.strip()
        return ""

    def _instant(self, seconds: float | None) -> str:
        plain = seconds is None or self.one_unit
        return self._time(seconds) if plain else clock(seconds or 0.0, self.pace)

    def _time(self, seconds: float | None) -> str:
        if seconds is None:
            return ""
        if not self.one_unit:
            return duration(seconds)
        return f"{seconds / self.scale.size:.{self.decimals}f}"

    def _cells(self, visit: Visit) -> tuple[str, ...]:
        delay = None if visit.started is None else visit.started - visit.arrived
        served = visit.outcome in ("served", "")
        end = self._instant(visit.left) if served else visit.outcome.replace("abandoned", "gave up")
        arrived, started = self._instant(visit.arrived), self._instant(visit.started)
        return str(visit.job), arrived, self._time(delay), started, self._time(visit.service), end

    def _lindley(self, before: Visit, visit: Visit) -> str:
        """Lindley's recursion, worked for one job; empty if it does not give that job's delay."""
        assert before.started is not None
        assert visit.started is not None
        waited, gap = before.started - before.arrived, visit.arrived - before.arrived
        delay = max(waited + (before.service or 0.0) - gap, 0.0)
        if abs(visit.arrived + delay - visit.started) > 1e-9 * max(visit.started, self.scale.size):
            return ""
        terms = f"{self._time(waited)} + {self._time(before.service)} − {self._time(gap)}"
        return f"delay = max(0, {terms}) = {self._time(delay)}"

    def draw(self, pen: Pen, box: Box) -> None:
        theme = pen.theme
        rows = self.rows[-max(int(box.height / _ROW) - 2, 1) :]
        size = 12 if all(len(cell) < 9 for row in rows for cell in row) or box.width > 500 else 9
        for index, cells in enumerate([HEADINGS, *rows]):
            top, x = box.top + index * _ROW, box.left - 4
            if index % 2:
                pen.bar(Box(box.left, top, box.right, top + _ROW), theme.fill)
            for cell, width in zip(cells, _WIDTHS, strict=True):
                x += width * box.width
                shade = theme.ink if index else theme.muted
                pen.text((x, top + _ROW / 2), cell, size if index else 12, shade, align=1)
        pen.line([(box.left, box.top + _ROW), (box.right, box.top + _ROW)], theme.line, 1)
        pen.text((box.left, box.bottom - 8), self.working, 12, theme.theory, bold=True, align=0)
