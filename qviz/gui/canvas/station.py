"""A queue in front of its servers."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.facility import FacilityFigure, load_text, progress
from qviz.gui.canvas.figure import Seat, Subject
from qviz.gui.canvas.geometry import Line, enclosing
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.queue_row import QueueRow
from qviz.gui.canvas.server_bank import ServerBank
from qviz.kernel.job import Job
from qviz.kernel.observer import Move
from qviz.model.display import amount, duration
from qviz.model.units import BIT_RATE
from qviz.nodes.station import Station


class StationFigure(FacilityFigure):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        spec = self.spec
        servers = min(spec.servers, spec.capacity)
        room = 0 if servers == math.inf else spec.capacity - servers
        self.row = QueueRow(room, compact=subject.compact)
        self.bank = ServerBank(self.row.box.right, servers, subject.theory["in_system"].value or 8)
        speed = f"service {duration(spec.service.mean)}" if spec.service else ""
        speed = amount(spec.rate, BIT_RATE) if spec.rate else speed
        detail = " · ".join(filter(None, [speed, load_text(subject)]))
        self.frame_facility(enclosing([self.row.box, self.bank.box]), [detail] if detail else [])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        self.bank.paint_fixed(pen)
        self.row.paint_fixed(pen)

    def paint_state(self, pen: Pen, node: Station) -> None:
        super().paint_state(pen, node)
        self.row.paint_state(pen, len(node.waiting))
        self.bank.paint_gauge(pen, len(node.serving))
        for server in range(len(self.bank.centres)):
            if departure := node.serving.get(server):
                self.bank.paint_busy(pen, server, progress(departure, node.kernel.now))

    def state(self, node: Station) -> str:
        present = f"{node.present:,}" + (f" of {self.spec.capacity:,}" if self.lossy else "")
        if self.bank.grid and self.row.slots:
            return f"{present} present, {len(node.serving):,} of {self.spec.servers:,} servers busy"
        return f"{present} present"

    def seats(self, node: Station) -> Iterator[tuple[Job, Seat]]:
        yield from self.row.seats(node.waiting, len(node.waiting))
        for server in range(len(self.bank.centres)):
            departure, seat = node.serving.get(server), self.bank.seat(server)
            if departure and departure.job and seat:
                yield departure.job, seat

    def way(self, move: Move) -> Line:
        if move.what == "started":
            return self.bank.way_in(move.place)
        if move.what == "served":
            return self.bank.way_out(move.place)
        return super().way(move)
