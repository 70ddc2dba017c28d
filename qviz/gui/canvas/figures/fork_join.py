"""The figures of a fork and a join: triangles that open and close the branches between them."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import REFUSED, QueueRow
from qviz.gui.canvas.geometry import Box, Line, enclosing
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen
from qviz.model.snapshots import JobSnapshot, QueueingSnapshot
from qviz.simulation.run import Move

_TRIANGLE = Box(0, -26, 48, 26)


class ForkFigure(Figure):
    """A triangle that widens toward the branches."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.copies = len(subject.spec.to)
        self.frame(_TRIANGLE, [Phrase("a copy to each")])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        box = _TRIANGLE
        corners = [(box.left, 0), (box.right, box.top), (box.right, box.bottom)]
        pen.polygon(corners, pen.theme.fill, pen.theme.ink, 2)
        pen.text((box.right - 16, 0), f"×{self.copies}", self.style.text, pen.theme.ink, bold=True)


class JoinFigure(Figure):
    """The copies that wait, oldest in front, and a triangle that narrows to one job."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.need = subject.spec.need
        self.row = QueueRow(subject, 84, folds=1)
        self.triangle = _TRIANGLE.moved((self.row.box.right, 0))
        rule = "waits for every copy" if self.need is None else f"waits for the first {self.need}"
        late = live("late", "00,000 late" * (self.need is not None))
        self.frame(
            enclosing([self.triangle, self.row.extent]),
            [live("status", "000 waiting"), late, Phrase(rule)],
        )

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        self.row.paint_fixed(pen)
        box = self.triangle
        corners = [(box.right, 0), (box.left, box.top), (box.left, box.bottom)]
        pen.polygon(corners, pen.theme.fill, pen.theme.ink, 2)
        pen.text(
            (box.left + 16, 0), str(self.need or "all"), self.style.text, pen.theme.ink, bold=True
        )

    def paint_state(self, pen: Pen, snapshot: QueueingSnapshot) -> None:
        self.paint_line(pen, "status", f"{abridged(snapshot.present)} waiting")
        self.paint_line(pen, "late", f"{abridged(snapshot.blocked)} late")
        self.row.paint_state(pen, snapshot.waiting)

    def job_positions(
        self, snapshot: QueueingSnapshot
    ) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        return iter(self.row.arranged(snapshot.waiting).jobs)

    def count_box(self, snapshot: QueueingSnapshot, place: str, job_class: str) -> Box | None:
        return self.row.count_box(snapshot.waiting)

    def way(self, move: Move) -> Line:
        if move.what == "blocked":
            return REFUSED
        return [(self.triangle.left + 16, 0)] if move.what == "served" else []
