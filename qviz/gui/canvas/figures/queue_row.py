"""A queue of jobs, each as long as its work. A long queue folds into rows above the first."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition, NodeToDraw
from qviz.gui.canvas.geometry import Box, Point, bezier, rounded
from qviz.gui.canvas.pen import Pen, plate
from qviz.gui.canvas.scales import TYPICAL_LENGTH
from qviz.model.snapshots import JobSnapshot, QueueSnapshot

HALF_HEIGHT = 16
REFUSED = bezier([(0, 0), (-26, 2), (-24, 22), (-17, 34)], 10)
"""The way of a job that is turned away at the back of a row."""
_PITCH = 2 * HALF_HEIGHT - 1
_GAP, _SHORTEST, _SHORTEST_CUT, _MARGIN = 2.0, 3.5, 20.0, 3.0
_MOST_PLACES = 50


@dataclass(frozen=True)
class JobScale:
    """Turns a job's work into a length, and its wait into a shade."""

    typical: float = 0.0  # seconds; 0 where jobs have no work
    long_wait: float = 0.0

    @classmethod
    def of(cls, subject: NodeToDraw) -> JobScale:
        alone = not getattr(subject.spec, "batch", None)  # in a batch, no job has work of its own
        return cls(subject.scales.typical.get(subject.name, 0.0) * alone, subject.scales.long_wait)

    def length(self, job: JobSnapshot) -> float:
        if not self.typical:
            return 2 * JOB_RADIUS
        return max(job.work / self.typical * TYPICAL_LENGTH, _SHORTEST)

    def ending_at(
        self, job: JobSnapshot, end: Point, room: float, radius: float = JOB_RADIUS
    ) -> JobPosition:
        """A job whose right end is at a point, cut short if it is longer than `room`."""
        length = min(whole := self.length(job), room)
        waited = job.waited / self.long_wait if self.long_wait else None
        return JobPosition(end[0] - length / 2, end[1], radius, length, whole > room, waited)


class Arrangement(NamedTuple):
    """Where the jobs of a queue are, and how many are out of sight."""

    jobs: list[tuple[JobSnapshot, JobPosition]]
    rows: int
    hidden: int


class QueueRow:
    """The textbook's open box, whose head is at the right.

    Jobs that do not fit wind through up to `folds` more rows, and the rest are counted. With a
    finite `room`, a strip beneath it has a mark for each place.
    """

    def __init__(
        self,
        subject: NodeToDraw,
        width: float,
        back: Point = (0, 0),
        *,
        room: float = math.inf,
        folds: int = 0,
    ) -> None:
        self.scale, self.text, self.room = JobScale.of(subject), subject.style.text, room
        width = min(width, 40 + 40 * room) if room else 0
        self.folds = folds if room > 1 else 0
        self.box = Box(0, -HALF_HEIGHT, width, HALF_HEIGHT).moved(back)
        self.y = back[1]
        below = 9 if 0 < room < math.inf else 0
        self.extent = self.box._replace(
            top=self.box.top - self.folds * _PITCH, bottom=self.box.bottom + below
        )
        self._last: tuple[QueueSnapshot, float, Arrangement] | None = None

    def paint_fixed(self, pen: Pen) -> None:
        theme, (left, top, right, bottom) = pen.theme, self.box
        if self.box.width:
            pen.box(self.box, theme.fill, None)
            for y in (top, bottom):
                pen.line([(left + 16, y), (right, y)], theme.ink, 2)
                pen.line([(left + 16, y), (left, y)], theme.ink, 2, dashed=self.room == math.inf)

    def arranged(self, queue: QueueSnapshot, pushed: float = 0.0) -> Arrangement:
        """Lays out a queue behind a job in service, which takes up `pushed` of the first row."""
        if self._last is None or self._last[0] is not queue or self._last[1] != pushed:
            self._last = (queue, pushed, self._arrange(queue, pushed))
        return self._last[2]

    def _arrange(self, queue: QueueSnapshot, pushed: float, spare: float = 0.0) -> Arrangement:
        """Fills the rows, but for `spare` at the end of the last. Its last job may be cut short."""
        width, jobs = self.box.width - _MARGIN, []
        row, used = 0, max(pushed, _MARGIN - _GAP) + _GAP
        for job in queue.first if self.box.width else ():
            length = min(self.scale.length(job), width - _MARGIN)
            if used + length > width and row < self.folds:
                row, used = row + 1, _MARGIN
            if row == self.folds and length > (left := width - spare - used):
                length = left
                if length < _SHORTEST_CUT:
                    break
            right = self.box.left + used + length if row % 2 else self.box.right - used
            jobs.append((job, self.scale.ending_at(job, (right, self.y - row * _PITCH), length)))
            used += length + _GAP
        if (hidden := queue.length - len(jobs)) and not spare:  # their count needs room
            return self._arrange(queue, pushed, self._count_width(queue.length))
        if hidden and used > width - spare:
            row = min(row + 1, self.folds)
        return Arrangement(jobs, row + 1, hidden)

    def _count_width(self, most: int) -> float:
        return plate((0, 0), _count(most), self.text, bold=True).width + _GAP

    def paint_state(self, pen: Pen, queue: QueueSnapshot, pushed: float = 0.0) -> None:
        """Draws the folds that are in use, the count of hidden jobs, and the places taken."""
        theme, box, (_, rows, hidden) = pen.theme, self.box, self.arranged(queue, pushed)
        for row in range(1, rows):
            fold = box.moved((0, -row * _PITCH)).grown(-1.5)
            pen.box(
                fold.grown(0.5)._replace(left=box.left, right=box.right),
                theme.fill,
                theme.line,
                7,
                width=1,
            )
            x, way = (box.left, -1) if row % 2 else (box.right, 1)
            y = fold.centre[1]
            bend = [(x + way, y), (x + 17 * way, y), (x + 17 * way, y + 22), (x + way, y + 22)]
            pen.arrow(rounded(bend, 9), theme.muted, 1.3)
        for row in range(rows * (rows > 1)):  # which way each row moves, seen where it has a gap
            y, way = self.y - row * _PITCH, -3 if row % 2 else 3
            for x in range(round(box.left) + 14, round(box.right) - 8, 22):
                pen.line([(x - way, y - 5), (x + way, y), (x - way, y + 5)], theme.border, 2)
        if count := self.count_box(queue, pushed):
            pen.tag(count.centre, _count(hidden), theme.ink, self.text, bold=True)
        if 0 < self.room < math.inf:
            self.paint_places(pen, queue.length / self.room, int(self.room))

    def count_box(self, queue: QueueSnapshot, pushed: float = 0.0) -> Box | None:
        """Where the jobs that are out of sight are counted, if there are any."""
        _, rows, hidden = self.arranged(queue, pushed)
        if not (hidden and self.box.width):
            return None
        count = plate((0, 0), _count(hidden), self.text, bold=True)
        x = self.box.left + count.right + 1 if rows % 2 else self.box.right - count.right - 1
        return count.moved((x, self.y - (rows - 1) * _PITCH))

    def paint_places(self, pen: Pen, share: float, places: int = 1) -> None:
        """Draws how much of the room is taken, filling from the head."""
        theme, box = pen.theme, self.box
        strip = Box(box.left, box.bottom + 3, box.right, box.bottom + 9)
        pen.bar(strip, theme.border)
        taken = strip._replace(left=box.right - box.width * min(share, 1))
        pen.bar(taken, theme.bad if share >= 1 else theme.muted)
        for place in range(1, places if places <= _MOST_PLACES else 0):
            x = box.left + box.width * place / places
            pen.bar(strip._replace(left=x - 0.8, right=x + 0.8), theme.surface)


def _count(jobs: int) -> str:
    return f"+{jobs}" if jobs < 1000 else f"+{jobs // 1000}k"


def row_size(subject: NodeToDraw) -> tuple[float, int]:
    """The width of a node's queue, and how many folds it may have."""
    if not subject.compact:
        return min(max(round(105 * subject.style.aspect, -1), 180), 270), 3
    return max(96, 4.6 * subject.style.text), 1
