"""Queues like the spokes of a wheel, and a server that travels round the hub."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import FacilityFigure, joined, load_text
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import HALF_HEIGHT, SLOT, QueueRow
from qviz.gui.canvas.geometry import Box, Line, Point, enclosing
from qviz.gui.canvas.pen import Pen
from qviz.gui.focus import Focus
from qviz.model.schema import PollingSpec
from qviz.model.snapshots import JobSnapshot, RingSnapshot
from qviz.simulation.run import Move
from qviz.theory.matching.matcher import analyse

_SERVER = 17


class PollingFigure(FacilityFigure):
    """A wheel of queues. Jobs come round the rim to their queue, and leave from the hub."""

    def __init__(self, subject: NodeToDraw) -> None:
        ring: PollingSpec = subject.spec
        super().__init__(subject, ring.queue(0))
        self.ring, self.parts = ring, ring.parts(self.name)
        count = ring.queues
        self.unstable = [analyse(subject.model)[p].unstable for p in self.parts]
        self.track = max(36.0, count * (2 * HALF_HEIGHT + 8) / math.tau - _SERVER)
        self.row = QueueRow(ring.capacity, 7 if count == 1 else 4)
        self.tail = self.track + _SERVER + 4 + self.row.box.width
        self.rim = self.tail + (16 if count > 1 else 0)
        self.turn = math.pi + (math.pi / count if count % 2 == 0 else 0)
        half = self.rim if count > 1 else self.track + _SERVER
        policy = f"{ring.limit}-limited" if ring.policy == "limited" else ring.policy
        details = joined(f"{policy} service", load_text(subject))
        self.frame_facility(Box(0, -half, self.rim + half, half), details)

    def _angle(self, queue: float) -> float:
        return self.turn + math.tau * queue / self.ring.queues

    def _at(self, angle: float, radius: float, aside: float = 0.0) -> Point:
        cos, sin = math.cos(angle), math.sin(angle)
        return self.rim + radius * cos - aside * sin, radius * sin + aside * cos

    def _in_queue(self, queue: int, x: float, aside: float = 0.0) -> Point:
        """The point that is `x` along a queue's row, from its back."""
        return self._at(self._angle(queue), self.tail - x, aside)

    def _way_in(self, queue: int) -> Line:
        swing = (self._angle(queue) % math.tau) - math.pi
        rim = [self._at(math.pi + swing * step / 24, self.rim) for step in range(25)]
        return [*rim, self._in_queue(queue, 0)]

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme, hub = pen.theme, (self.rim, 0)
        pen.line([hub, self.exit], theme.line)
        pen.circle(hub, self.track, None, theme.border, 7)
        pen.circle(hub, 3, theme.line, None)
        for queue in range(self.ring.queues):
            if self.ring.queues > 1:
                pen.arrow(self._way_in(queue), theme.line)
            with pen.moved(self._in_queue(queue, 0), math.degrees(self._angle(queue)) + 180):
                self.row.paint_fixed(pen)
            label = f"{queue + 1}{' ⚠' * self.unstable[queue]}" * (self.ring.queues > 1)
            shade = theme.bad if self.unstable[queue] else theme.muted
            aside = HALF_HEIGHT + 10 + 8 * self.unstable[queue]
            pen.text(self._in_queue(queue, 14, aside), label, 13, shade, bold=True)

    def _server(self, snapshot: RingSnapshot) -> Point:
        return self._at(self._angle(snapshot.position), self.track)

    def paint_state(self, pen: Pen, snapshot: RingSnapshot) -> None:
        super().paint_state(pen, snapshot)
        theme, server, job = pen.theme, self._server(snapshot), snapshot.serving
        for index, queue in enumerate(snapshot.queues):
            self.row.paint_count(pen, queue.length, self._in_queue(index, SLOT))
        pen.circle(server, _SERVER, theme.tint if job else theme.fill, theme.ink, 2)
        if job:
            pen.ring(server, _SERVER - 3, job.done, theme.good, 3.4)
            if self.ring.policy == "gated":
                self._paint_gate(pen, snapshot, job)

    def _paint_gate(self, pen: Pen, snapshot: RingSnapshot, job: JobSnapshot) -> None:
        """Draws a gate that swings shut behind the last job that this visit will serve."""
        queue = round(snapshot.position)
        x = self.row.x_of(
            min(snapshot.allowed, self.row.in_sight(snapshot.queues[queue].length) + 2)
        )
        quarter = (self.ring.service[0].mean if self.ring.service else job.service) / 4
        shut = min(snapshot.visit_age / quarter, 1.0) if quarter else 1.0
        swing = (1 - shut) * 1.2
        reach = HALF_HEIGHT + 2
        for side in (-1, 1):
            hinge = self._in_queue(queue, x, side * reach)
            tip = self._in_queue(
                queue, x - reach * math.sin(swing), side * reach * (1 - math.cos(swing))
            )
            pen.line([hinge, tip], pen.theme.theory, 4)

    def status(self, snapshot: RingSnapshot) -> str:
        return f"{snapshot.present:,} present"

    def job_positions(self, snapshot: RingSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for index, queue in enumerate(snapshot.queues):
            for job, position in self.row.job_positions(queue):
                yield job, JobPosition(*self._in_queue(index, position.x))
        if snapshot.serving:
            yield snapshot.serving, JobPosition(*self._server(snapshot))

    def way(self, move: Move) -> Line:
        if move.node not in self.parts:
            return []
        queue = self.parts.index(move.node)
        parked = not any(each.mean for each in self.ring.switchover)
        if move.what == "queued" or (
            move.what == "started" and parked and move.arrived == move.time
        ):
            return self._way_in(queue)
        if move.what == "served":
            return [self._at(self._angle(queue), self.track), (self.rim, 0), self.exit]
        return super().way(move)

    def outline(self, place: str) -> Box:
        if place not in self.parts:
            return self.box
        queue = self.parts.index(place)
        ends = [
            self._in_queue(queue, x, side * HALF_HEIGHT)
            for x in (0, self.row.box.width)
            for side in (-1, 1)
        ]
        return enclosing([], ends)

    def focus_at(self, point: Point, snapshot: RingSnapshot) -> Focus:
        inside = (part for part in self.parts if self.outline(part).holds(point))
        return Focus("node", next(inside, self.name) if len(self.parts) > 1 else self.name)
