"""The figures of a nested model: its box from outside, and its ports from inside."""

from __future__ import annotations

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Line, Point
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.canvas.style import Detail
from qviz.gui.focus import Focus
from qviz.simulation.run import Move, Run
from qviz.theory.matching.matcher import analyse

_MOST_ROWS = 4
_DOTS, _PITCH = 6, 11
_MARGIN = 12


class BoxFigure(Figure):
    """A row for each of the first queues inside, with a dot for each job there."""

    has_queue, shows_jobs = True, False

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        model, theories = subject.model, analyse(subject.model)
        self.inner = [name for name in model.nodes if name.startswith(f"{self.name}.")]
        queues = [name for name in self.inner if "in_system" in model.nodes[name].metrics]
        rows = queues if len(queues) <= _MOST_ROWS else queues[: _MOST_ROWS - 1]
        own = f"{model.label(self.name)}."
        self.rows = {name: shortened(model.label(name).removeprefix(own), 16) for name in rows}
        self.more = f"and {len(queues) - len(rows):,} more" * (len(queues) > len(rows))
        if not queues:
            self.more = "no queues"
        size, self.pitch = self.style.text, max(self.style.line + 4, 22)
        names = max(text_width(text, size) for text in (*self.rows.values(), self.more))
        self.first_dot = _MARGIN + names + 14
        half = max(len(rows) + bool(self.more), 1.6) * self.pitch / 2 + 8
        body = Box(0, -half, self.first_dot + _DOTS * _PITCH + 2.6 * size, half)
        unstable = any(theories[name].unstable for name in queues)
        hint = (
            Phrase("⚠ unstable", Detail.NAMES)
            if unstable and not self.style.concealed
            else Phrase("double-click to open")
        )
        self.frame(body, [live("status", "000 inside"), hint])

    def _y(self, row: int) -> float:
        return (row - (len(self.rows) + bool(self.more) - 1) / 2) * self.pitch

    def snapshot(self, run: Run) -> dict[str, int]:
        return {name: run.population(name) for name in self.inner}

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme = pen.theme
        pen.box(self.body, theme.fill, theme.ink, 10, width=2)
        pen.box(self.body.grown(-4), None, theme.line, 6.5, width=1)
        for row, text in enumerate(self.rows.values()):
            pen.text((_MARGIN, self._y(row)), text, self.style.text, theme.ink, align=0)
            for dot in range(_DOTS):
                pen.circle(
                    (self.first_dot + dot * _PITCH, self._y(row)), 3.6, None, theme.border, 1
                )
        if self.more:
            pen.text(
                (_MARGIN, self._y(len(self.rows))), self.more, self.style.text, theme.muted, align=0
            )

    def paint_state(self, pen: Pen, snapshot: dict[str, int]) -> None:
        theme = pen.theme
        for row, name in enumerate(self.rows):
            count, y = snapshot[name], self._y(row)
            for dot in range(min(count, _DOTS)):
                pen.circle((self.first_dot + dot * _PITCH, y), 4.4, theme.accent, None)
            text = str(count) if count < 1000 else f"{count // 1000}k"
            pen.text(
                (self.body.right - _MARGIN, y), text, self.style.text, theme.ink, bold=True, align=1
            )
        self.paint_line(pen, "status", f"{abridged(sum(snapshot.values()))} inside")

    def focus_at(self, point: Point, snapshot: dict[str, int]) -> Focus:
        distances = {name: abs(self._y(row) - point[1]) for row, name in enumerate(self.rows)}
        names = sorted(distances, key=distances.__getitem__) or self.inner or [self.name]
        return Focus("node", names[0])

    def way(self, move: Move) -> Line:
        return [(0, 0), (-18, self.body.bottom)] if move.what in ("blocked", "balked") else []


class PortFigure(Figure):
    """Stands for all that lies outside the box, on one side."""

    shows_jobs = False

    def __init__(self, subject: NodeToDraw, word: str, neighbours: list[str]) -> None:
        super().__init__(subject)
        self.title = word
        side = "from" if word == "in" else "to"
        self.frame(
            Box(0, -18, 36, 18),
            [Phrase(shortened(f"{side} {', '.join(neighbours)}", 22), Detail.NAMES)],
        )

    def snapshot(self, run: Run) -> None:
        return None

    def focus_at(self, point: Point, snapshot: None) -> None:
        return None

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        corners = [(0, -18), (21, -18), (36, 0), (21, 18), (0, 18)]
        pen.polygon(corners, pen.theme.fill, pen.theme.line, 2)
