"""A station whose servers each work on one job."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import JobScale
from qviz.gui.canvas.figures.station import remarks, station_parts
from qviz.gui.canvas.figures.station.queueing import QueueingFigure
from qviz.gui.canvas.figures.station.server_bank import ServerBank
from qviz.gui.canvas.figures.station.sharing import SharingFigure
from qviz.gui.canvas.geometry import Line, Point, enclosing, rounded
from qviz.gui.canvas.labels import Phrase, live
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scales import mean_service
from qviz.model.schema.station import SHARING
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.simulation.run import Move

_INTERRUPTING = ("rr", "srpt", "preemptive")


class StationFigure(QueueingFigure):
    """A queue and its servers, with arrows for a discipline that does not go in turn."""

    @classmethod
    def of(cls, subject: NodeToDraw) -> Figure:
        return SharingFigure(subject) if subject.spec.discipline in SHARING else cls(subject)

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec, room = self.spec, self.room
        servers, expected = min(spec.servers, spec.capacity), subject.theory["in_system"].value or 8
        self.in_line = servers == 1 and not room.labels  # so a long job can stick out backward
        width = (44 if subject.compact else 64) * (1 if self.in_line else 1.5)
        self.bank = ServerBank(room.box.right, servers, expected, width)
        self.scale, self.mean = JobScale.of(subject), mean_service(subject.model, self.name)
        self.rate = remarks.direct_rate(subject)
        self.arrows = [] if room.labels or not room.box.width else self._arrows()
        marks = [enclosing([], arrow).grown(3) for arrow in self.arrows]
        if spec.discipline == "tdm":
            marks.append(self.bank.box._replace(top=self.bank.box.top - 28))
        self.add_servers(self.bank.box, *marks)

    def _arrows(self) -> list[Line]:
        """The ways beneath the queue by which its discipline moves jobs."""
        box, discipline = self.room.box, self.spec.discipline
        if discipline in _INTERRUPTING:
            return [self._way_back(len(self.bank.centres) - 1, "")]
        if discipline == "lifo":
            return [self._below((box.left + 2, box.bottom), (box.right - 12, box.bottom + 1))]
        if discipline == "random":
            server = self.bank.shape(len(self.bank.centres) - 1)
            starts = [(box.left + box.width * share, box.bottom) for share in (0.2, 0.5, 0.8)]
            return [self._below(start, (server.centre[0], server.bottom + 1)) for start in starts]
        return []

    def _below(self, start: Point, end: Point) -> Line:
        y = max(self.room.box.bottom + 20, self.bank.box.bottom + 16)
        return rounded([start, (start[0], y), (end[0], y), end], 9)

    def _way_back(self, server: int, job_class: str) -> Line:
        """A preempted job's way to the head of the queue, or to its back under round robin."""
        if self.room.labels:
            return self.room.way_out(job_class)[::-1]
        box, shape = self.room.box, self.bank.shape(server)
        back = box.left + 13 if self.spec.discipline == "rr" else box.right - 13
        return self._below((shape.centre[0], shape.bottom), (back, box.bottom + 1))

    def more_lines(self) -> list[Phrase]:
        spec = self.spec
        if spec.buffer is not None:
            return [live("more", self._buffer_text(spec.buffer))]
        many = self.bank.grid and self.room.box.width
        return [live("more", f"{spec.servers:,} of {spec.servers:,} busy")] if many else []

    def _buffer_text(self, bits: float) -> str:
        return f"{bits / 8:,.0f} of {(self.spec.buffer or 0) / 8:,.0f} B"

    def _on_server(self, server: int, job: JobSnapshot) -> JobPosition | None:
        reach = self.room.box.width - 5 * self.style.text if self.in_line else 0.0
        return self.bank.job_position(server, job, self.scale, max(reach, 0.0))

    def pushed(self, snapshot: StationSnapshot) -> float:
        job = snapshot.serving.get(0) if self.in_line else None
        at = job and self._on_server(0, job)
        return max(self.bank.left - (at.x - at.length / 2), 0.0) if at else 0.0

    def paint_fixed(self, pen: Pen) -> None:
        for arrow in self.arrows:
            pen.arrow(arrow, pen.theme.muted, dashed=True)
        super().paint_fixed(pen)
        self.bank.paint_fixed(pen)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        self.bank.paint_gauge(pen, snapshot.busy)
        for server in range(len(self.bank.centres)):
            if server in snapshot.serving:
                self.bank.paint_busy(pen, server, snapshot.serving[server], self.scale)
            elif server in snapshot.held:
                self.bank.paint_held(pen, server)
        if snapshot.frame:
            above = (self.bank.centre(0)[0], self.bank.box.top - 14)
            station_parts.paint_frame(pen, above, snapshot.frame, self.subject.model.classes)
        busy = f"{snapshot.busy:,} of {self.spec.servers:,} busy"
        more = busy if self.spec.buffer is None else self._buffer_text(snapshot.waiting_bits)
        self.paint_line(pen, "more", more)

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from super().job_positions(snapshot)
        for server, job in sorted({**snapshot.held, **snapshot.serving}.items()):
            if on_server := self._on_server(server, job):
                yield job, on_server

    def remark(self, snapshot: StationSnapshot) -> tuple[int, str] | None:
        if self.spec.discipline in (*_INTERRUPTING, "tdm"):
            return None
        long = remarks.long_job(self.subject, snapshot, self.mean) if self.in_line else None
        return long or remarks.burst(self.subject, snapshot, self.rate)

    def way(self, move: Move) -> Line:
        if move.what == "queued" and self.spec.discipline == "lifo" and self.arrows:
            return self.arrows[0]
        if move.what == "started" and self.in_line:
            return self.room.way_in(move.job_class) if move.arrived == move.time else []
        if move.what == "started":
            return self.room.way_to_service(move) + self.bank.way_in(move.server)
        if move.what == "served":
            return self.bank.way_out(move.server)
        if move.what == "preempted":
            return self._way_back(move.server, move.job_class)
        return super().way(move)
