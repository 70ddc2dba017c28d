"""A station whose servers each work on one job."""

from __future__ import annotations

import math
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
from qviz.model.schema.station_checks import INTERRUPTING, PREEMPTING, SHARING
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.simulation.run import Move

_MOST_SEATS = 24  # that are kept in place, however few of them are filled


class StationFigure(QueueingFigure):
    """A queue and its servers, with arrows for a discipline that does not go in turn."""

    @classmethod
    def of(cls, subject: NodeToDraw) -> Figure:
        return SharingFigure(subject) if subject.spec.discipline in SHARING else cls(subject)

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec, room = self.spec, self.room
        servers, expected = min(spec.servers, spec.capacity), subject.theory["in_system"].value or 8
        # With one server in line with its queue, a long job can stick out backward.
        self.in_line = servers == 1 and not room.labels and not spec.batch
        width = (44 if subject.compact else 64) * (1 if self.in_line else 1.5)
        self.bank = ServerBank(room.box.right, servers, expected, width, tall=bool(spec.batch))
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
        if discipline in (*PREEMPTING, "rr"):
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
        many = self.bank.grid and self.room.box.width and spec.servers < math.inf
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
            if not self.bank.gauge:
                self._paint_server(pen, server, snapshot)
        if snapshot.frame:
            above = (self.bank.centre(0)[0], self.bank.box.top - 14)
            station_parts.paint_frame(pen, above, snapshot.frame, self.subject.model.classes)
        servers = min(self.spec.servers, snapshot.on_duty)
        busy = f"{len(snapshot.serving) if self.spec.batch else snapshot.busy:,} busy"
        busy = busy if self.subject.varies else busy.replace(" ", f" of {servers:,.0f} ")
        more = busy if self.spec.buffer is None else self._buffer_text(snapshot.waiting_bits)
        self.paint_line(pen, "more", more)

    def _paint_server(self, pen: Pen, server: int, snapshot: StationSnapshot) -> None:
        bank, theme, job = self.bank, pen.theme, snapshot.serving.get(server)
        working = job is not None or server in snapshot.held
        if server in snapshot.off_duty:
            bank.paint_off_duty(pen, server, working=working)
            if not working:
                return
        if server in snapshot.repairs:
            bank.paint_delay(pen, server, snapshot.repairs[server], theme.bad, broken=True)
        elif server in snapshot.changeovers:
            bank.paint_delay(pen, server, snapshot.changeovers[server], theme.theory, broken=False)
        elif job and server in snapshot.batches:
            bank.paint_batch(pen, server, job.done)
        elif job:
            bank.paint_busy(pen, server, job, self.scale)
        elif working:
            bank.paint_held(pen, server)

    def workplace(self, server: int) -> Point | None:
        box = self.bank.shape(server)
        shown = server < len(self.bank.centres) and not self.bank.gauge
        return (box.left + 2, box.top - (0 if self.bank.grid else 3)) if shown else None

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from super().job_positions(snapshot)
        for server, job in sorted({**snapshot.held, **snapshot.serving}.items()):
            if (batch := self.spec.batch) and server in snapshot.batches:
                jobs = [job, *snapshot.batches[server].first]
                seats = max(len(jobs), int(batch.max) if batch.max <= _MOST_SEATS else 0)
                yield from zip(jobs, self.bank.seats(server, seats), strict=False)
            elif on_server := self._on_server(server, job):
                yield job, on_server

    def remark(self, snapshot: StationSnapshot) -> tuple[int, str] | None:
        if stalled := remarks.stalled(self.subject, snapshot):
            return stalled
        if self.spec.discipline in INTERRUPTING or self.spec.batch or self.spec.speed != 1:
            return None
        long = remarks.long_job(self.subject, snapshot, self.mean) if self.in_line else None
        return long or remarks.burst(self.subject, snapshot, self.rate)

    def way(self, move: Move) -> Line:
        if move.what == "queued" and self.spec.discipline == "lifo" and self.arrows:
            return self.arrows[0]
        stays = move.target in ("failure", "displaced") or (
            move.target == "again" and self.spec.failures
        )
        if stays and move.what != "abandoned":
            return []
        if (
            move.what == "started"
            and self.spec.changeover
            and not move.target
            and move.arrived < move.time
        ):
            return []  # it may be on its server already
        if move.what in ("started", "changeover") and self.in_line:
            return self.room.way_in(move.job_class) if move.arrived == move.time else []
        if move.what in ("started", "changeover"):
            return self.room.way_to_service(move) + self.bank.way_in(move.server)
        if move.what == "served":
            return self.bank.way_out(move.server)
        if move.what == "preempted" and not move.target:
            return self._way_back(move.server, move.job_class)
        return super().way(move)
