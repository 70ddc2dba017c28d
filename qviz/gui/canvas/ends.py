"""Where jobs come from and where they go: sources, sinks and bare exits."""

from __future__ import annotations

from qviz.gui.canvas.figure import DETAIL_SIZE, Figure, Subject
from qviz.gui.canvas.geometry import Box, Line
from qviz.gui.canvas.pen import Pen
from qviz.kernel.observer import Move
from qviz.model.display import amount, counted
from qviz.model.schema import SourceSpec
from qviz.model.units import RATE
from qviz.nodes.sink import Sink

RADIUS = 22
_BODY = Box(0, -RADIUS, 2 * RADIUS, RADIUS)


class SourceFigure(Figure):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        spec: SourceSpec = subject.spec
        gaps = spec.interarrival
        if spec.jobs is not None:
            detail = counted(len(spec.jobs.times), subject.model.noun)
        else:
            detail = amount(1 / gaps.mean, RATE) if gaps and gaps.mean else "all at once"
        self.symbol = "≡" if spec.jobs is not None else "λ"
        self.frame(_BODY, [detail])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        pen.circle(_BODY.centre, RADIUS, pen.theme.tint, pen.theme.accent, 2)
        pen.text(_BODY.centre, self.symbol, 21, pen.theme.accent, bold=True)

    def way(self, move: Move) -> Line:
        return [_BODY.centre] if move.what == "created" else []


class SinkFigure(Figure):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.frame(_BODY, [""], Box(-10, 0, 2 * RADIUS + 10, 0))

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        pen.circle(_BODY.centre, RADIUS, pen.theme.fill, pen.theme.ink, 2)
        pen.circle(_BODY.centre, RADIUS - 8, None, pen.theme.line)
        pen.circle(_BODY.centre, 5, pen.theme.ink, None)

    def paint_state(self, pen: Pen, node: Sink) -> None:
        pen.text(self.detail_place(0), f"{node.absorbed:,}", DETAIL_SIZE, pen.theme.muted)

    def way(self, move: Move) -> Line:
        return [_BODY.centre]
