"""A server that works on several jobs at once, which all grow shorter together."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import JobScale
from qviz.gui.canvas.figures.station.queueing import QueueingFigure
from qviz.gui.canvas.geometry import Box, Line, centred
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.simulation.run import Move

_PITCH = 24


class SharingFigure(QueueingFigure):
    """A station under processor sharing, with a bar for each job in service."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        rows = min(4 if subject.compact else 7, self.spec.capacity)
        by_class = [row.y for row in self.room.rows.values()]
        self.heights = by_class if self.room.labels else centred(int(rows), _PITCH)
        left = self.room.box.right + (12 if self.room.box.width else 0)
        half = self.heights[-1] + 20
        width = 100 if subject.compact else 120 if self.room.labels else 200
        self.scale = JobScale.of(subject)
        self.add_servers(Box(left, -half, left + width, half))

    def paint_fixed(self, pen: Pen) -> None:
        box = self.servers
        for row in self.room.rows.values():
            pen.line([(row.box.right, row.y), (box.left, row.y)], pen.theme.line)
        pen.box(box, pen.theme.fill, pen.theme.ink, 18, width=2)
        for y in self.heights if self.room.labels else ():
            pen.line([(box.left + 12, y), (box.right - 12, y)], pen.theme.border, 1.2)
        super().paint_fixed(pen)

    def _bars(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        box, shown = self.servers, len(self.heights)
        shown -= snapshot.sharing.length > shown
        weights = sum(self.spec.weight(job.job_class) for job in snapshot.sharing.first)
        for bar, job in enumerate(snapshot.sharing.first[:shown]):
            y, radius = self.heights[bar], JOB_RADIUS - 1
            if self.room.labels:  # its thickness is its class's share
                y = self.room.row(job.job_class).y
                radius = max(18 * self.spec.weight(job.job_class) / weights, 2)
            yield job, self.scale.ending_at(job, (box.right - 11, y), box.width - 22, radius)

    def more_lines(self) -> list[Phrase]:
        return [live("more", "each at 1/000 speed")] if self.spec.discipline == "ps" else []

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        box, theme, servers = self.servers, pen.theme, snapshot.on_duty - len(snapshot.repairs)
        if snapshot.sharing.length:
            pen.line(
                [(box.right - 8, box.top + 12), (box.right - 8, box.bottom - 12)], theme.good, 3
            )
        if (hidden := snapshot.sharing.length - len(self.heights) + 1) > 1:
            at = (box.centre[0], self.heights[-1] + 2)
            pen.tag(at, f"+{abridged(hidden)}", theme.ink, self.style.text, bold=True)
        if snapshot.present > servers > 0:
            self.paint_line(pen, "more", f"each at {servers:.0f}/{snapshot.present:,} speed")

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from super().job_positions(snapshot)
        yield from self._bars(snapshot)

    def way(self, move: Move) -> Line:
        if move.what == "started":
            return self.room.way_to_service(move)
        return [(self.servers.right, 0)] if move.what == "served" else super().way(move)
