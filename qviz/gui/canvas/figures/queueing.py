"""A queue in front of its servers, with whatever a link adds before and after."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import FacilityFigure, joined, load_text
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.station_parts import DelayLine, paint_monitor, paint_red
from qviz.gui.canvas.figures.waiting_room import WaitingRoom
from qviz.gui.canvas.geometry import Box, Line, enclosing
from qviz.gui.canvas.pen import Pen
from qviz.model.distributions.definitions import Distribution
from qviz.model.schema.station import DISCIPLINES
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.model.values.display import amount, duration
from qviz.model.values.units import BIT_RATE
from qviz.simulation.run import Move


class QueueingFigure(FacilityFigure):
    """A station's figure but for the servers, which a subclass adds with `add_servers`."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject, subject.spec)
        self.subject = subject
        self.processor: DelayLine | None = None
        self.wire: DelayLine | None = None
        if self.spec.processing:
            self.processor = DelayLine(0, 46, duration(self.spec.processing.mean), wire=False)
        self.room = WaitingRoom(subject, self.spec, 84 if self.processor else 0)

    def add_servers(self, servers: Box, headroom: float = 0) -> None:
        spec, subject = self.spec, self.subject
        self.servers = servers
        parts = [Box(0, 0, 0, 0), self.room.box, servers]
        if spec.propagation:
            length = 90 if subject.compact else 170
            self.wire = DelayLine(
                servers.right + 6, length, duration(spec.propagation.mean), wire=True
            )
        parts += [
            part.box._replace(top=part.box.top - 16) for part in (self.processor, self.wire) if part
        ]
        body = enclosing(parts)
        headroom = max(headroom, 30 * bool(spec.red), 20 * bool(spec.monitor))
        body = body._replace(top=min(body.top, self.room.box.top - headroom))
        speed = amount(spec.rate, BIT_RATE) if spec.rate else ""
        if not speed and isinstance(spec.service, Distribution):
            speed = f"service {duration(spec.service.mean)}"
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
            paint_monitor(pen, (x, self.body.top + 6), snapshot.last_sample, self.spec.monitor.mean)
        if self.spec.red:
            paint_red(pen, next(iter(self.room.rows.values())), self.spec.red, snapshot.red_average)

    def status(self, snapshot: StationSnapshot) -> str:
        room = f" of {self.spec.capacity:,}" if self.spec.capacity < math.inf else ""
        return f"{snapshot.present:,}{room} present"

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        if self.processor:
            yield from self.processor.job_positions(snapshot.processing)
        if self.wire:
            yield from self.wire.job_positions(snapshot.propagating)

    def way(self, move: Move) -> Line:
        if move.what == "queued":
            return self.room.way_in(move.job_class)
        if move.what == "lost":
            return [(self.servers.right, 0), (self.servers.right + 6, self.servers.bottom + 26)]
        return super().way(move)
