"""The small figures: sinks and routers."""

from __future__ import annotations

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Line
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen
from qviz.model.schema import RouterSpec
from qviz.model.snapshots import Snapshot
from qviz.simulation.run import Move

RADIUS = 20
BODY = Box(0, -RADIUS, 2 * RADIUS, RADIUS)
_POLICIES = {
    "round-robin": ("↻", "in turn"),
    "random": ("?", "at random"),
    "shortest-queue": ("≤", "shortest queue"),
}


class SinkFigure(Figure):
    """A target, over the number of jobs that it has taken."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.frame(BODY, [live("count", "00,000")])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        pen.circle(BODY.centre, RADIUS, pen.theme.fill, pen.theme.ink, 2)
        pen.circle(BODY.centre, RADIUS - 8, None, pen.theme.line)
        pen.circle(BODY.centre, 5, pen.theme.ink, None)

    def paint_state(self, pen: Pen, snapshot: Snapshot) -> None:
        self.paint_line(pen, "count", abridged(snapshot.departed), pen.theme.muted)

    def way(self, move: Move) -> Line:
        return [BODY.centre]


class RouterFigure(Figure):
    """A diamond that says how the router chooses."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec: RouterSpec = subject.spec
        self.symbol, rule = ("⇉", "by class") if spec.by_class else _POLICIES[spec.policy]
        rule = f"shortest of {spec.sample} at random" if spec.sample else rule
        self.frame(BODY, [Phrase(rule)])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        corners = [(0, 0), (RADIUS, -RADIUS), (2 * RADIUS, 0), (RADIUS, RADIUS)]
        pen.polygon(corners, pen.theme.fill, pen.theme.ink, 2)
        pen.text(BODY.centre, self.symbol, max(18, self.style.text), pen.theme.ink, bold=True)
