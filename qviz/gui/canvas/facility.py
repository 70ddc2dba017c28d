"""What the figures of nodes that hold and refuse jobs have in common."""

from __future__ import annotations

import math

from qviz.gui.canvas.figure import DETAIL_SIZE, LINE_HEIGHT, Figure, Subject
from qviz.gui.canvas.geometry import Box, Line, bezier, rounded
from qviz.gui.canvas.pen import Pen, text_width
from qviz.kernel.event import Event
from qviz.kernel.observer import Move
from qviz.model.display import number
from qviz.model.schema import StationSpec
from qviz.nodes.station import Station


class FacilityFigure(Figure):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.spec: StationSpec = subject.spec.as_station()
        self.lossy = self.spec.capacity < math.inf
        self.bounce: Line = []

    def frame_facility(self, body: Box, details: list[str]) -> None:
        """Leaves the first line of detail for the state, and a place below for refused jobs."""
        details = ["", *details]
        if not self.lossy:
            self.frame(body, details)
            return
        y = body.bottom + 20 + LINE_HEIGHT * len(details)
        self.bounce = bezier([(0, 0), (-34, 4), (-30, y), (-12, y)], 12)
        room = text_width("000,000 blocked", DETAIL_SIZE, True)
        self.frame(
            body, details, Box(-30, y - 10, 10 + room, y + 22 * bool(self.spec.overflow) + 10)
        )

    def overflow_line(self) -> Line:
        """From where refused jobs land to the figure's right side, below its text."""
        x, y = self.bounce[-1]
        return rounded([(x + 4, y + 10), (x + 4, y + 22), (self.box.right, y + 22)], 10)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        if self.lossy:
            pen.line(self.bounce[2:], pen.theme.bad, 1.2, dashed=True)
            x, y = self.bounce[-1]
            for sign in (-1, 1):
                pen.line([(x + 3, y - 4 * sign), (x + 11, y + 4 * sign)], pen.theme.bad, 2.2)

    def paint_state(self, pen: Pen, node: Station) -> None:
        pen.text(self.detail_place(0), self.state(node), DETAIL_SIZE, pen.theme.ink)
        if self.lossy:
            x, y = self.bounce[-1]
            text = f"{node.refused:,} blocked"
            pen.text((x + 18, y), text, DETAIL_SIZE, pen.theme.bad, bold=True, align=0)

    def state(self, node: Station) -> str:
        raise NotImplementedError

    def way(self, move: Move) -> Line:
        return self.bounce if move.what == "blocked" else []


def load_text(subject: Subject) -> str:
    theory = subject.theory
    if theory.otherwise.kind == "unstable":
        return "⚠ unstable" + (f", ρ = {number(theory.load)}" if theory.load else "")
    return f"ρ = {number(theory.load)}" if theory.load else ""


def progress(departure: Event, now: float) -> float:
    """How much of its service a job has had."""
    job = departure.job
    return 1 - (departure.time - now) / job.service if job and job.service else 1.0


def centred(count: int, pitch: float) -> list[float]:
    return [(index - (count - 1) / 2) * pitch for index in range(count)]
