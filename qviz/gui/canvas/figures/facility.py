"""What the figures of nodes that hold and refuse jobs have in common."""

from __future__ import annotations

from typing import Any

from qviz.gui.canvas.figures.figure import DETAIL_SIZE, LINE_HEIGHT, Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Line, bezier, rounded
from qviz.gui.canvas.pen import Pen, text_width
from qviz.model.network.graph import reachable
from qviz.model.network.traffic import sources
from qviz.model.schema import StationSpec
from qviz.model.values.display import number
from qviz.simulation.run import Move


class FacilityFigure(Figure):
    """A figure with a line of status, and a count of the jobs that did not get through."""

    has_queue = True

    def __init__(self, subject: NodeToDraw, spec: StationSpec) -> None:
        super().__init__(subject)
        self.spec = spec
        drops = not spec.holds or _fed_by_a_source(subject)
        self.refuses = spec.refuses and bool(drops or spec.overflow or spec.red)
        self.bounce: Line = []

    def frame_facility(self, body: Box, details: list[str], entrance: float = 0.0) -> None:
        """Sets the extent, with a line for the status and room below for refused jobs."""
        self.frame(body, ["", *details])
        if not (self.refuses or self.spec.impatient or self.spec.has_errors):
            return
        y = body.bottom + 18 + LINE_HEIGHT * len(self.details)
        self.bounce = bezier(
            [(entrance, 0), (entrance - 34, 4), (entrance - 30, y), (entrance - 12, y)], 12
        )
        room = text_width(self._losses(99_999, 99_999, 99_999), DETAIL_SIZE, True)
        below = y + 10 + 22 * bool(self.spec.overflow)
        self.frame(body, ["", *details], Box(entrance - 30, y - 10, entrance + 10 + room, below))

    def _losses(self, blocked: int, abandoned: int, lost: int) -> str:
        kinds = (
            (self.refuses, f"{blocked:,} blocked"),
            (self.spec.impatient, f"{abandoned:,} gave up"),
            (self.spec.has_errors, f"{lost:,} lost to errors"),
        )
        return " · ".join(text for happens, text in kinds if happens)

    def overflow_line(self) -> Line:
        """The line from where refused jobs land to the figure's right side, below its text."""
        x, y = self.bounce[-1]
        return rounded([(x + 7, y + 10), (x + 7, y + 22), (self.box.right, y + 22)], 10)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        if self.refuses or self.spec.balk:
            pen.line(self.bounce[2:], pen.theme.bad, 1.2, dashed=True)
        for x, y in self.bounce[-1:]:
            pen.cross(Box(x + 3, y - 4, x + 11, y + 4), pen.theme.bad, 2.2)

    def paint_state(self, pen: Pen, snapshot: Any) -> None:
        self.paint_status(pen, self.status(snapshot), pen.theme.ink)
        for x, y in self.bounce[-1:]:
            text = self._losses(snapshot.blocked, snapshot.abandoned, snapshot.lost)
            pen.text((x + 18, y), text, DETAIL_SIZE, pen.theme.bad, bold=True, align=0)

    def status(self, snapshot: Any) -> str:
        """The line beneath the figure that says how full the node is."""
        raise NotImplementedError

    def way(self, move: Move) -> Line:
        if move.what in ("blocked", "balked"):
            return self.bounce
        return self.bounce[-1:] if move.what == "abandoned" else []


def _fed_by_a_source(subject: NodeToDraw) -> bool:
    """Whether jobs come straight from a source, which cannot hold them back."""
    nodes = subject.model.nodes

    def after(name: str) -> list[str]:
        passes_on = name in nodes and (nodes[name].passes_at_once or not nodes[name].receives)
        return [target for _, target in nodes[name].links()] if passes_on else []

    return subject.name in reachable(sources(nodes), after)


def load_text(subject: NodeToDraw) -> str:
    """The load that theory gives, with a warning if the node is unstable."""
    theory = subject.theory
    if theory.unstable:
        return "⚠ unstable" + (f", ρ = {number(theory.load)}" if theory.load else "")
    return f"ρ = {number(theory.load)}" if theory.load else ""


def joined(*texts: str) -> list[str]:
    """One line of detail, or none if there is nothing to say."""
    line = " · ".join(filter(None, texts))
    return [line] if line else []


def centred(count: int, pitch: float) -> list[float]:
    """Evenly spaced offsets about 0."""
    return [(index - (count - 1) / 2) * pitch for index in range(count)]
