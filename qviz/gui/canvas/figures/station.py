"""A station whose servers each work on one job."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.canvas.figures import station_parts
from qviz.gui.canvas.figures.figure import JOB_RADIUS, Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queueing import QueueingFigure
from qviz.gui.canvas.figures.server_bank import ServerBank
from qviz.gui.canvas.figures.sharing import SharingFigure
from qviz.gui.canvas.geometry import Line, rounded
from qviz.gui.canvas.pen import Pen
from qviz.model.distributions.definitions import Distribution
from qviz.model.schema.station import SHARING
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.simulation.run import Move


class StationFigure(QueueingFigure):
    """A queue and its servers. Where order goes by length, a longer job is drawn larger."""

    @classmethod
    def of(cls, subject: NodeToDraw) -> Figure:
        return SharingFigure(subject) if subject.spec.discipline in SHARING else cls(subject)

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec, theory = self.spec, subject.theory
        expected = theory["in_system"].value or 8
        self.bank = ServerBank(self.room.box.right, min(spec.servers, spec.capacity), expected)
        self.interrupts = spec.discipline in ("rr", "srpt", "preemptive")
        self.typical = theory["service"].value or _listed_mean(subject)
        self.add_servers(self.bank.box, 26 if self.interrupts and not self.room.labels else 0)

    def _way_back(self, server: int, job_class: str) -> Line:
        """A preempted job's way to the head of the queue, or to its back under round robin."""
        row, (x, y) = self.room.row(job_class), self.bank.centre(server)
        if self.room.labels:
            return self.room.way_out(job_class)[::-1]
        back = row.box.left + 13 if self.spec.discipline == "rr" else row.box.right - 13
        top = min(row.box.top - 20, self.bank.box.top - 10)
        return rounded(
            [(x, y - self.bank.radius), (x, top), (back, top), (back, row.box.top - 1)], 10
        )

    def paint_fixed(self, pen: Pen) -> None:
        if self.interrupts and not self.room.labels:
            pen.arrow(self._way_back(0, ""), pen.theme.line, dashed=True)
        self.bank.paint_fixed(pen)
        super().paint_fixed(pen)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        self.bank.paint_gauge(pen, snapshot.busy)
        for server in range(len(self.bank.centres)):
            if server in snapshot.serving:
                self.bank.paint_busy(pen, server, snapshot.serving[server].done)
            elif server in snapshot.held:
                self.bank.paint_held(pen, server)
        if snapshot.frame:
            above = (self.bank.centre(0)[0], self.bank.box.top - 14)
            station_parts.paint_frame(pen, above, snapshot.frame, self.subject.model.classes)

    def status(self, snapshot: StationSnapshot) -> str:
        text = super().status(snapshot)
        if self.spec.buffer is not None:
            used, size = snapshot.waiting_bits / 8, self.spec.buffer / 8
            return f"{text}, {used:,.0f} of {size:,.0f} B waiting"
        if self.bank.grid and self.room.box.width:
            return f"{text}, {snapshot.busy:,} of {self.spec.servers:,} servers busy"
        return text

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from super().job_positions(snapshot)
        for job, position in self.room.job_positions(snapshot):
            yield job, self._sized(position, job.service * (1 - job.done))
        for server, job in sorted({**snapshot.held, **snapshot.serving}.items()):
            if on_server := self.bank.job_position(server):
                yield job, on_server

    def _sized(self, position: JobPosition, work: float) -> JobPosition:
        if self.spec.discipline not in ("sjf", "srpt"):
            return position
        return position._replace(
            radius=min(max(0.9 * JOB_RADIUS * (work / self.typical) ** 0.35, 4.5), 13)
        )

    def way(self, move: Move) -> Line:
        if move.what == "started":
            return self.room.way_to_service(move) + self.bank.way_in(move.server)
        if move.what == "served":
            return self.bank.way_out(move.server)
        if move.what == "preempted":
            return self._way_back(move.server, move.job_class)
        return super().way(move)


def _listed_mean(subject: NodeToDraw) -> float:
    """A typical service time, where theory has none."""
    spec = subject.spec
    if isinstance(spec.service, Distribution):
        return spec.service.mean or 1.0
    origins = (subject.model.nodes[t.origin] for t in subject.model.traffic(subject.name))
    lists = (getattr(getattr(origin, "listed", None), "services", None) for origin in origins)
    times = next(filter(None, lists), ())[:1000]
    return sum(times) / len(times) if any(times) else 1.0
