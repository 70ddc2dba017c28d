"""The textbook's queue: a row of slots, closed at the back when it is finite."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from qviz.gui.canvas.figure import Seat
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.kernel.job import Job

SLOT = 26
HALF_HEIGHT = 18


class QueueRow:
    """Its back is at x = 0. Once too long to draw, its last two slots count those out of sight."""

    def __init__(self, room: float, *, compact: bool) -> None:
        usual, most = (5, 6) if compact else (9, 12)
        self.finite = room < math.inf
        self.slots = int(room) if room <= most else usual
        self.abridged = room > self.slots
        self.box = Box(0, -HALF_HEIGHT, self.slots * SLOT, HALF_HEIGHT)

    def paint_fixed(self, pen: Pen) -> None:
        theme, (_, top, right, bottom) = pen.theme, self.box
        if not self.slots:
            return
        pen.box(self.box, theme.fill, None)
        for slot in range(1, self.slots):
            pen.line([(slot * SLOT, top), (slot * SLOT, bottom)], theme.border, 1.3)
        solid = SLOT if self.abridged else 0
        pen.line([(solid, top), (right, top), (right, bottom), (solid, bottom)], theme.ink, 2)
        for y in (top, bottom) if self.abridged else ():
            pen.line([(solid, y), (0, y)], theme.ink, 2, dashed=True)
        if self.finite:
            pen.line([(0, top), (0, bottom)], theme.ink, 2)

    def _in_sight(self, waiting: int) -> int:
        return waiting if waiting <= self.slots else max(self.slots - 2, 0)

    def paint_state(self, pen: Pen, waiting: int) -> None:
        if hidden := waiting - self._in_sight(waiting):
            text = f"+{hidden}" if hidden < 10_000 else f"+{hidden // 1000}k"
            pen.box(Box(3, -12, 2 * SLOT - 3, 12), pen.theme.tint, pen.theme.accent, 12, width=1)
            pen.text((SLOT, 0), text, 13 if len(text) < 5 else 11, pen.theme.ink, bold=True)

    def seats(self, jobs: Iterable[Job], waiting: int) -> Iterator[tuple[Job, Seat]]:
        for place, job in zip(range(self._in_sight(waiting)), jobs, strict=False):
            yield job, Seat(self.box.right - (place + 0.5) * SLOT, 0)
