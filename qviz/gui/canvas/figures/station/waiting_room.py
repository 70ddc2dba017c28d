"""Where a station's jobs wait: one row, or a row for each class where classes are kept apart."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import HALF_HEIGHT, QueueRow, row_size
from qviz.gui.canvas.geometry import Box, Line, centred, enclosing, sweep
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.model.network.traffic import class_names
from qviz.model.schema import StationSpec
from qviz.model.snapshots import MOST_LANES, JobSnapshot, QueueSnapshot, StationSnapshot
from qviz.model.values.display import duration, number
from qviz.simulation.run import Move

_BY_CLASS = ("priority", "preemptive", "gps", "fq", "wfq", "tdm", "accumulating")
_TAGGED = ("fq", "wfq")
_FAN = 30


class WaitingRoom:
    """The rows in which jobs wait, with the lines that lead to and from them."""

    def __init__(self, subject: NodeToDraw, spec: StationSpec, left: float) -> None:
        servers = min(spec.servers, spec.capacity)
        room = 0 if servers == math.inf or spec.discipline == "ps" else spec.capacity - servers
        self.labels = _lane_labels(subject, spec) if room else {}
        self.left, self.spec, self.style = left, spec, subject.style
        self.shows_tags = bool(self.labels) and spec.discipline in _TAGGED
        width, folds = row_size(subject)
        if self.labels:
            tag = "  tag: +0.00 ms" * self.shows_tags
            widest = max(text_width(label + tag, self.style.text) for label in self.labels.values())
            pitch = 2 * HALF_HEIGHT + self.style.line + 7
            backs = [(left + _FAN, y) for y in centred(len(self.labels), pitch)]
            rows = [QueueRow(subject, max(width, widest + 6), back) for back in backs]
            self.rows = dict(zip(self.labels, rows, strict=True))
            fan_out = 0 if spec.discipline == "gps" else _FAN
            whole = enclosing(row.box for row in rows)
            self.box = Box(
                left, whole.top - self.style.line - 2, whole.right + fan_out, whole.bottom
            )
        else:
            if spec.processing or spec.propagation:
                width, folds = 0.65 * width, folds + 1
            self.rows = {
                "": QueueRow(subject, width, (left, 0), room=room, folds=folds * (not spec.red))
            }
            self.box = self.rows[""].extent
            if spec.buffer is not None:
                self.box = self.box._replace(bottom=HALF_HEIGHT + 9)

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
            above = (box.left + 2, box.top - self.style.line / 2 - 1)
            pen.text(above, label, self.style.text, pen.theme.ink, align=0)
        for row in self.rows.values():
            row.paint_fixed(pen)

    def _queues(self, snapshot: StationSnapshot) -> Iterator[tuple[QueueRow, QueueSnapshot]]:
        queues = snapshot.lanes if self.labels else {"": snapshot.waiting}
        return ((row, queues[name]) for name, row in self.rows.items() if name in queues)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot, pushed: float) -> None:
        for row, queue in self._queues(snapshot):
            row.paint_state(pen, queue, pushed)
        if self.spec.buffer and not self.labels:
            self.rows[""].paint_places(pen, snapshot.waiting_bits / self.spec.buffer)
        if self.labels and (tags := snapshot.finish_tags):
            self._paint_tags(pen, tags)

    def count_box(self, snapshot: StationSnapshot, pushed: float, job_class: str) -> Box | None:
        queues = (queue for row, queue in self._queues(snapshot) if row is self.row(job_class))
        return next((self.row(job_class).count_box(queue, pushed) for queue in queues), None)

    def _paint_tags(self, pen: Pen, tags: Mapping[str, float]) -> None:
        """Gives the finish tag of each lane's first job, counted from the least, which is next."""
        least = min(tags.values())
        for job_class, tag in tags.items():
            box, first = self.rows[job_class].box, tag == least
            text = "tag: least" if first else f"tag: +{duration(tag - least, 2)}"
            at = (box.right, box.top - self.style.line / 2 - 1)
            shade = pen.theme.good if first else pen.theme.muted
            pen.text(at, text, self.style.text, shade, bold=first, align=1)
            if first:
                pen.line(self.way_out(job_class), shade, 3.2)

    def job_positions(
        self, snapshot: StationSnapshot, pushed: float
    ) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for row, queue in self._queues(snapshot):
            yield from row.arranged(queue, pushed).jobs


def _lane_labels(subject: NodeToDraw, spec: StationSpec) -> dict[str, str]:
    traffic = subject.model.traffic(subject.name)
    classes, varying = class_names(traffic), subject.model.timetable.varying
    if spec.discipline not in _BY_CLASS or not 1 < len(classes) <= MOST_LANES:
        return {}
    if spec.discipline in ("priority", "preemptive"):
        if "priorities" in subject.varies or any(
            "priority" in varying.get(t.origin, ()) for t in traffic
        ):
            return {c: shortened(c, 12) for c in classes}
        own = (
            (t.job_class, getattr(subject.model.nodes[t.origin], "priority", 0)) for t in traffic
        )
        ranks = {(c, (spec.priorities or {}).get(c, rank)) for c, rank in own}
        ordered = sorted(ranks, key=lambda pair: (pair[1], classes.index(pair[0])))
        one_each = len(ranks) == len(classes)
        return {c: f"{shortened(c, 12)}, priority {rank}" for c, rank in ordered if one_each}
    weight = ", weight {}" if spec.weights and "weights" not in subject.varies else ""
    return {c: shortened(c, 12) + weight.format(number(spec.weight(c), trim=True)) for c in classes}
