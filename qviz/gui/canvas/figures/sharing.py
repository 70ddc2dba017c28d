"""A server that works on several jobs at once, each moving along its own bar."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import centred
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queueing import QueueingFigure
from qviz.gui.canvas.geometry import Box, Line
from qviz.gui.canvas.pen import Pen
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.simulation.run import Move

_PITCH = 24


class SharingFigure(QueueingFigure):
    """A station under processor sharing, with a bar for each job in service."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        rows = min(4 if subject.compact else 8, self.spec.capacity)
        by_class = [row.y for row in self.room.rows.values()]
        self.heights = by_class if self.room.labels else centred(int(rows), _PITCH)
        left = self.room.box.right + (12 if self.room.box.width else 0)
        half = self.heights[-1] + 20
        self.add_servers(Box(left, -half, left + (110 if subject.compact else 190), half))

    def paint_fixed(self, pen: Pen) -> None:
        box = self.servers
        for row in self.room.rows.values():
            pen.line([(row.box.right, row.y), (box.left, row.y)], pen.theme.line)
        pen.box(box, pen.theme.fill, pen.theme.ink, 18, width=2)
        for y in self.heights:
            pen.line([(box.left + 18, y), (box.right - 18, y)], pen.theme.border, 4)
        super().paint_fixed(pen)

    def _bars(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        box, shown = self.servers, len(self.heights)
        shown -= snapshot.sharing.length > shown
        for bar, job in enumerate(snapshot.sharing.first[:shown]):
            y = self.room.row(job.job_class).y if self.room.labels else self.heights[bar]
            yield job, JobPosition(box.left + 18 + (box.width - 36) * min(max(job.done, 0), 1), y)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        for _, position in self._bars(snapshot):
            pen.line([(self.servers.left + 18, position.y), position[:2]], pen.theme.good, 4)
        if (hidden := snapshot.sharing.length - len(self.heights) + 1) > 1:
            pen.tag(
                (self.servers.centre[0], self.heights[-1]),
                f"+{hidden:,} more",
                pen.theme.ink,
                bold=True,
            )

    def status(self, snapshot: StationSnapshot) -> str:
        text, servers = super().status(snapshot), self.spec.servers
        if self.spec.discipline == "ps" and snapshot.present > servers:
            return f"{text}, each at {servers:.0f}/{snapshot.present:,} speed"
        return text

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from super().job_positions(snapshot)
        yield from self.room.job_positions(snapshot)
        yield from self._bars(snapshot)

    def way(self, move: Move) -> Line:
        if move.what == "started":
            return self.room.way_to_service(move)
        return [(self.servers.right, 0)] if move.what == "served" else super().way(move)
