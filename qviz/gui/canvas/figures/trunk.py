"""A bundle of circuits between two exchanges, each lit while a call holds it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import FacilityFigure, drawn_station, service_phrases
from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import JobScale
from qviz.gui.canvas.geometry import Box, Line, centred
from qviz.gui.canvas.labels import Phrase
from qviz.gui.canvas.pen import Pen
from qviz.gui.theme import blend
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.model.values.display import number
from qviz.simulation.run import Move

_EXCHANGE = 26
_MOST_DRAWN = 60


class TrunkFigure(FacilityFigure):
    """A line for each circuit, on which a call is as long as the time that it has left."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject, drawn_station(subject))
        self.circuits = int(self.spec.servers)
        drawn = min(self.circuits, _MOST_DRAWN)
        self.gauge = drawn < self.circuits
        pitch = min(max((110 if subject.compact else 170) / drawn, 4.5), 30)
        self.heights = centred(drawn, pitch)
        self.radius = min(JOB_RADIUS, pitch * 0.42)
        self.stroke = min(6.0, pitch * 0.6)
        half = max(self.heights[-1] + max(pitch / 2, 8) + 2, 26)
        self.ends = (_EXCHANGE, _EXCHANGE + (150 if subject.compact else 300))
        details = service_phrases(subject, self.spec, "holding")
        if load := subject.theory.load:
            details.append(Phrase(f"offered {number(load * self.circuits, trim=True)} E"))
        self.scale = JobScale(subject.scales.typical[self.name])
        self.widest_status = f"{self.circuits:,} of {self.circuits:,} circuits busy"
        body = Box(0, -half, self.ends[1] + _EXCHANGE, half)
        if subject.compact:
            self.frame_facility(body, details)
        else:
            self.frame_facility(body, details[2:], under=body._replace(right=0.6 * body.right))
            self.add_labels("", details[:2], body._replace(left=0.6 * body.right))

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme, (left, right) = pen.theme, self.ends
        for y in self.heights:
            pen.line([(left, y), (right, y)], theme.line, 1, dashed=True)
        for x in (0, right):
            exchange = self.body._replace(left=x, right=x + _EXCHANGE)
            pen.box(exchange, theme.fill, theme.ink, 6, width=2)
            for y in self.heights if self.radius > 4 else ():
                pen.circle((exchange.centre[0], y), 2, theme.line, None)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        lit = math.ceil(len(self.heights) * snapshot.working / self.circuits)
        held = blend(pen.theme.surface, pen.theme.accent, 0.3)
        for circuit, y in enumerate(self.heights):
            if circuit < lit if self.gauge else circuit in snapshot.serving:
                ends = [(self.ends[0] + 3, y), (self.ends[1] - 3, y)]
                pen.line(ends, pen.theme.accent if self.gauge else held, self.stroke)

    def status(self, snapshot: StationSnapshot) -> str:
        return f"{snapshot.working:,} of {snapshot.on_duty:,.0f} circuits busy"

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        left, right = self.ends[0] + 3, self.ends[1] - 3
        for circuit, y in enumerate(() if self.gauge else self.heights):
            if job := snapshot.serving.get(circuit):
                yield job, self.scale.ending_at(job, (right, y), right - left, self.radius)

    def way(self, move: Move) -> Line:
        y = self.heights[move.server % len(self.heights)]
        left, right = self.ends[0] - _EXCHANGE / 2, self.ends[1] + _EXCHANGE / 2
        if move.what == "started":
            return [(left, 0), (left, y), (self.ends[0], y)]
        if move.what == "served":
            return [(self.ends[1], y), (right, y), (right, 0), self.exit]
        return super().way(move)
