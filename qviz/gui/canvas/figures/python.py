"""The figure of a node written in Python."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import REFUSED, QueueRow, row_size
from qviz.gui.canvas.geometry import Box, Line, enclosing
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen, shortened
from qviz.model.schema import PythonSpec
from qviz.model.snapshots import JobSnapshot, PythonSnapshot, QueueingSnapshot
from qviz.simulation.run import Move

_HALF = 26


class PythonFigure(Figure):
    """The jobs that it holds, oldest in front, and a dial that runs to its next timer."""

    has_queue = True

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec: PythonSpec = subject.spec
        self.row = QueueRow(subject, row_size(subject)[0], folds=1)
        self.chip = Box(0, -_HALF, 2 * _HALF, _HALF).moved((self.row.box.right, 0))
        lines = [live("held", "000 held"), live("dropped", "00,000 dropped")]
        self.frame(
            enclosing([self.chip, self.row.extent]), [*lines, Phrase(shortened(spec.code.name))]
        )

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        self.row.paint_fixed(pen)
        pen.box(self.chip, pen.theme.tint, pen.theme.ink, 9, width=2)
        pen.text(self.chip.centre, "py", max(16, self.style.text), pen.theme.ink, bold=True)

    def paint_state(self, pen: Pen, snapshot: PythonSnapshot) -> None:
        self.paint_line(pen, "held", f"{abridged(snapshot.present)} held")
        if dropped := snapshot.blocked + snapshot.abandoned:
            self.paint_line(pen, "dropped", f"{abridged(dropped)} dropped", pen.theme.bad)
        self.row.paint_state(pen, snapshot.waiting)
        if snapshot.timer is not None:
            pen.ring(self.chip.centre, _HALF - 7, 1, pen.theme.border, 3)
            pen.ring(self.chip.centre, _HALF - 7, snapshot.timer, pen.theme.good, 3)

    def job_positions(self, snapshot: PythonSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        return iter(self.row.arranged(snapshot.waiting).jobs)

    def count_box(self, snapshot: QueueingSnapshot, place: str, job_class: str) -> Box | None:
        return self.row.count_box(snapshot.waiting)

    def way(self, move: Move) -> Line:
        if move.what == "blocked":
            return REFUSED
        if move.what == "abandoned":
            return REFUSED[-1:]
        return [self.chip.centre] if move.what == "served" else []
