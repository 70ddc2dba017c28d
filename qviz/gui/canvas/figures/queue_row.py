"""The textbook's queue: a row of slots, closed at the back when it is finite."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.figure import JobPosition
from qviz.gui.canvas.geometry import Box, Point, bezier
from qviz.gui.canvas.pen import Pen
from qviz.model.snapshots import JobSnapshot, QueueSnapshot

SLOT = 26
HALF_HEIGHT = 18
REFUSED = bezier([(0, 0), (-34, 4), (-30, 52), (-12, 52)], 12)
"""The way of a job that is turned away at the back of a row."""


class QueueRow:
    """A row of slots. If the queue is longer, the last two count the jobs out of sight."""

    def __init__(
        self, room: float, usual: int, back: Point = (0, 0), *, closed: bool = False
    ) -> None:
        self.finite = closed or room < math.inf
        self.slots = int(room) if room <= usual * 4 // 3 else usual
        self.abridged = room > self.slots
        self.box = Box(0, -HALF_HEIGHT, self.slots * SLOT, HALF_HEIGHT).moved(back)
        self.y = back[1]

    def paint_fixed(self, pen: Pen) -> None:
        theme, (left, top, right, bottom) = pen.theme, self.box
        if not self.slots:
            return
        pen.box(self.box, theme.fill, None)
        for slot in range(1, self.slots):
            pen.line([(left + slot * SLOT, top), (left + slot * SLOT, bottom)], theme.border, 1.3)
        solid = left + SLOT * self.abridged
        pen.line([(solid, top), (right, top), (right, bottom), (solid, bottom)], theme.ink, 2)
        for y in (top, bottom) if self.abridged else ():
            pen.line([(solid, y), (left, y)], theme.ink, 2, dashed=True)
        if self.finite:
            pen.line([(left, top), (left, bottom)], theme.ink, 2)

    def in_sight(self, waiting: int) -> int:
        return waiting if waiting <= self.slots else max(self.slots - 2, 0)

    def x_of(self, waiting: float) -> float:
        """Where the queue reaches when so many wait."""
        return max(self.box.right - waiting * SLOT, self.box.left)

    def paint_count(self, pen: Pen, waiting: int, at: Point | None = None) -> None:
        if hidden := waiting - self.in_sight(waiting):
            text = f"+{hidden}" if hidden < 10_000 else f"+{hidden // 1000}k"
            x, y = at or (self.box.left + SLOT, self.y)
            plate = Box(x - SLOT + 3, y - 12, x + SLOT - 3, y + 12)
            pen.box(plate, pen.theme.tint, pen.theme.accent, 12, width=1)
            pen.text((x, y), text, 13 if len(text) < 5 else 11, pen.theme.ink, bold=True)

    def job_positions(self, queue: QueueSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for index, job in enumerate(queue.first[: self.in_sight(queue.length)]):
            yield job, JobPosition(self.x_of(index + 0.5), self.y, done=job.done)
