"""A queue in front of its servers, with whatever a link adds before and after."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures import station_parts
from qviz.gui.canvas.figures.facility import FacilityFigure, joined, load_text
from qviz.gui.canvas.figures.figure import JOB_RADIUS, NodeToDraw, Seat
from qviz.gui.canvas.figures.server_bank import ServerBank
from qviz.gui.canvas.figures.waiting_room import WaitingRoom
from qviz.gui.canvas.geometry import Box, Line, enclosing, rounded
from qviz.gui.canvas.pen import Pen
from qviz.model.distributions.definitions import Distribution
from qviz.model.schema.station import DISCIPLINES
from qviz.model.snapshots import (
    JobSnapshot,
    StationSnapshot,
)
from qviz.model.values.display import amount, duration
from qviz.model.values.units import BIT_RATE
from qviz.simulation.run import Move


class QueueingFigure(FacilityFigure):
    """All but the servers, which a subclass places with `add_servers`."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject, subject.spec)
        self.subject = subject
        self.processor: station_parts.DelayLine | None = None
        self.wire: station_parts.DelayLine | None = None
        if self.spec.processing:
            self.processor = station_parts.DelayLine(
                0, 46, duration(self.spec.processing.mean), wire=False
            )
        self.room = WaitingRoom(subject, self.spec, 84 if self.processor else 0)

    def add_servers(self, servers: Box, headroom: float = 0) -> None:
        spec, subject = self.spec, self.subject
        self.servers = servers
        parts = [Box(0, 0, 0, 0), self.room.box, servers]
        if spec.propagation:
            length = 90 if subject.compact else 170
            self.wire = station_parts.DelayLine(
                servers.right + 6, length, duration(spec.propagation.mean), wire=True
            )
        parts += [
            part.box._replace(top=part.box.top - 16) for part in (self.processor, self.wire) if part
        ]
        body = enclosing(parts)
        headroom = max(headroom, 30 * bool(spec.red), 20 * bool(spec.monitor))
        body = body._replace(top=min(body.top, self.room.box.top - headroom))
        speed = (
            f"service {duration(spec.service.mean)}"
            if isinstance(spec.service, Distribution)
            else ""
        )
        speed = amount(spec.rate, BIT_RATE) if spec.rate else speed
        order = DISCIPLINES[spec.discipline] if spec.discipline != "fifo" else ""
        quantum = f"{duration(spec.quantum)} each" if spec.quantum else ""
        details = joined(speed, load_text(subject)) + joined(order, quantum)
        self.frame_facility(body, details, self.room.left)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        for part, ends in (
            (self.processor, (46, self.room.left)),
            (self.wire, (self.servers.right, self.exit[0])),
        ):
            if part is not None:
                pen.line([(ends[0], 0), (ends[1], 0)], pen.theme.line)
                part.paint_fixed(pen)
        self.room.paint_fixed(pen)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        self.room.paint_counts(pen, snapshot)
        if self.spec.monitor:
            x = self.servers.left + 14 if self.spec.red else self.room.box.left + 14
            station_parts.paint_monitor(
                pen, (x, self.body.top + 6), snapshot.last_sample, self.spec.monitor.mean
            )
        if self.spec.red:
            station_parts.paint_red(
                pen, next(iter(self.room.rows.values())), self.spec.red, snapshot.red_average
            )

    def status(self, snapshot: StationSnapshot) -> str:
        room = f" of {self.spec.capacity:,}" if self.spec.capacity < math.inf else ""
        return f"{snapshot.present:,}{room} present"

    def seats(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, Seat]]:
        if self.processor:
            yield from self.processor.seats(snapshot.processing)
        if self.wire:
            yield from self.wire.seats(snapshot.propagating)

    def way(self, move: Move) -> Line:
        if move.what == "queued":
            return self.room.way_in(move.job_class)
        if move.what == "lost":
            return [(self.servers.right, 0), (self.servers.right + 6, self.servers.bottom + 26)]
        return super().way(move)


class StationFigure(QueueingFigure):
    """Where the discipline goes by length, a job is drawn larger the more work it has left."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec, theory = self.spec, subject.theory
        expected = theory["in_system"].value or 8
        self.bank = ServerBank(self.room.box.right, min(spec.servers, spec.capacity), expected)
        self.interrupts = spec.discipline in ("rr", "srpt", "preemptive")
        self.typical = theory["service"].value or _listed_mean(subject)
        self.add_servers(self.bank.box, 26 if self.interrupts and not self.room.labels else 0)

    def _way_back(self, server: int, job_class: str) -> Line:
        """Over the top: to the back of the queue under round robin, and otherwise to its head."""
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
            return (
                f"{text}, {snapshot.waiting_bits / 8:,.0f} of {self.spec.buffer / 8:,.0f} B waiting"
            )
        if self.bank.grid and self.room.box.width:
            return f"{text}, {snapshot.busy:,} of {self.spec.servers:,} servers busy"
        return text

    def seats(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, Seat]]:
        yield from super().seats(snapshot)
        for job, seat in self.room.seats(snapshot):
            yield job, self._sized(seat, job.service * (1 - job.done))
        for server, job in sorted({**snapshot.held, **snapshot.serving}.items()):
            if server_seat := self.bank.seat(server):
                yield job, server_seat

    def _sized(self, seat: Seat, work: float) -> Seat:
        if self.spec.discipline not in ("sjf", "srpt"):
            return seat
        return seat._replace(
            radius=min(max(0.9 * JOB_RADIUS * (work / self.typical) ** 0.35, 4.5), 13)
        )

    def way(self, move: Move) -> Line:
        if move.what == "started":
            straight_through = self.room.way_in(move.job_class) * (move.arrived == move.time)
            return (
                straight_through + self.room.way_out(move.job_class) + self.bank.way_in(move.server)
            )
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
