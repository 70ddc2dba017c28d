"""Where a station's jobs wait: one row, or a row for each class where classes are kept apart."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import centred
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import QueueRow
from qviz.gui.canvas.geometry import Box, Line, enclosing, sweep
from qviz.gui.canvas.pen import Pen, shortened
from qviz.model.network.traffic import class_names
from qviz.model.schema import StationSpec
from qviz.model.snapshots import MOST_LANES, JobSnapshot, QueueSnapshot, StationSnapshot
from qviz.model.values.display import number
from qviz.simulation.run import Move

LANE_PITCH = 56
_BY_CLASS = ("priority", "preemptive", "gps", "fq", "wfq", "tdm")
_FAN = 30


class WaitingRoom:
    """The rows in which jobs wait, with the lines that lead to and from them."""

    def __init__(self, subject: NodeToDraw, spec: StationSpec, left: float) -> None:
        servers = min(spec.servers, spec.capacity)
        room = 0 if servers == math.inf or spec.discipline == "ps" else spec.capacity - servers
        usual = 4 if subject.crowded else 5 if subject.compact else 9
        self.labels = _lane_labels(subject, spec) if room else {}
        self.left = left
        closed = spec.buffer is not None
        if self.labels:
            heights = centred(len(self.labels), LANE_PITCH)
            rows = [QueueRow(room, min(usual, 7), (left + _FAN, y), closed=closed) for y in heights]
            self.rows = dict(zip(self.labels, rows, strict=True))
            fan_out = 0 if spec.discipline == "gps" else _FAN
            whole = enclosing(row.box for row in rows)
            self.box = Box(left, whole.top - 14, whole.right + fan_out, whole.bottom)
        else:
            self.rows = {"": QueueRow(room, usual, (left, 0), closed=closed)}
            self.box = self.rows[""].box

    def row(self, job_class: str) -> QueueRow:
        return self.rows[job_class if self.labels else ""]

    def way_in(self, job_class: str) -> Line:
        row = self.row(job_class)
        return sweep((self.left, 0), (row.box.left, row.y))

    def way_out(self, job_class: str) -> Line:
        row = self.row(job_class)
        if row.box.right == self.box.right:
            return [(row.box.right, row.y)]
        return sweep((row.box.right, row.y), (self.box.right, 0))

    def way_to_service(self, move: Move) -> Line:
        """The way out of a job's row, after the way in if it did not have to wait."""
        way_in = self.way_in(move.job_class) if move.arrived == move.time else []
        return way_in + self.way_out(move.job_class)

    def paint_fixed(self, pen: Pen) -> None:
        for job_class, label in self.labels.items():
            box = self.rows[job_class].box
            for line in (self.way_in(job_class), self.way_out(job_class)):
                pen.line(line, pen.theme.line)
            pen.text((box.left + 2, box.top - 8), label, 11, pen.theme.muted, align=0)
        for row in self.rows.values():
            row.paint_fixed(pen)

    def _queues(self, snapshot: StationSnapshot) -> Iterator[tuple[QueueRow, QueueSnapshot]]:
        queues = snapshot.lanes if self.labels else {"": snapshot.waiting}
        return ((row, queues[name]) for name, row in self.rows.items() if name in queues)

    def paint_counts(self, pen: Pen, snapshot: StationSnapshot) -> None:
        for row, queue in self._queues(snapshot):
            row.paint_count(pen, queue.length)

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for row, queue in self._queues(snapshot):
            yield from row.job_positions(queue)


def _lane_labels(subject: NodeToDraw, spec: StationSpec) -> dict[str, str]:
    traffic = subject.model.traffic(subject.name)
    classes = class_names(traffic)
    if spec.discipline not in _BY_CLASS or not 1 < len(classes) <= MOST_LANES:
        return {}
    if spec.discipline in ("priority", "preemptive"):
        ranks = {
            (t.job_class, getattr(subject.model.nodes[t.origin], "priority", 0)) for t in traffic
        }
        ordered = sorted(ranks, key=lambda pair: (pair[1], classes.index(pair[0])))
        one_each = len(ranks) == len(classes)
        return {c: f"{shortened(c, 12)}, priority {rank}" for c, rank in ordered if one_each}
    weight = ", weight {}" if spec.weights else ""
    return {c: shortened(c, 12) + weight.format(number(spec.weight(c), trim=True)) for c in classes}
