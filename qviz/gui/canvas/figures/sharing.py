"""A server that works on several jobs at once, each moving along its own bar."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any

from qviz.gui.canvas.figures.facility import centred
from qviz.gui.canvas.figures.figure import NodeToDraw, Seat
from qviz.gui.canvas.figures.station import QueueingFigure
from qviz.gui.canvas.figures.waiting_room import Jobs
from qviz.gui.canvas.geometry import Box, Line
from qviz.gui.canvas.pen import Pen
from qviz.kernel.job import Job
from qviz.kernel.observer import Move
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.sharing import GeneralisedSharing, ProcessorSharing

_PITCH = 24


class SharingFigure(QueueingFigure):
    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        rows = min(4 if subject.compact else 8, self.spec.capacity)
        by_class = [row.y for row in self.room.rows.values()]
        self.heights = by_class if self.room.labels else centred(int(rows), _PITCH)
        left = self.room.box.right + (12 if self.room.box.width else 0)
        half = self.heights[-1] + 20
        self.add_servers(Box(left, -half, left + (110 if subject.compact else 190), half))

    def lanes(self, node: Any) -> Mapping[str, Jobs]:
        if not isinstance(node, GeneralisedSharing):
            return {}
        if self.room.labels:
            return node.lanes
        waiting = node.present - len(node.active)
        first = list(islice(chain.from_iterable(node.lanes.values()), 12))
        return {"": _Partly(first, waiting)}

    def paint_fixed(self, pen: Pen) -> None:
        box = self.servers
        for row in self.room.rows.values():
            pen.line([(row.box.right, row.y), (box.left, row.y)], pen.theme.line)
        pen.box(box, pen.theme.fill, pen.theme.ink, 18, width=2)
        for y in self.heights:
            pen.line([(box.left + 18, y), (box.right - 18, y)], pen.theme.border, 4)
        super().paint_fixed(pen)

    def _bars(self, node: ProcessorSharing) -> Iterator[tuple[Job, Seat]]:
        box, shown = self.servers, len(self.heights)
        shown -= len(node.active) > shown
        for place, (job, done) in enumerate(islice(node.progress(), shown)):
            y = self.room.row(job.job_class).y if self.room.labels else self.heights[place]
            yield job, Seat(box.left + 18 + (box.width - 36) * min(max(done, 0), 1), y)

    def paint_state(self, pen: Pen, node: Facility) -> None:
        assert isinstance(node, ProcessorSharing)
        super().paint_state(pen, node)
        for _, seat in self._bars(node):
            pen.line([(self.servers.left + 18, seat.y), seat[:2]], pen.theme.good, 4)
        if (hidden := len(node.active) - len(self.heights) + 1) > 1:
            pen.tag(
                (self.servers.centre[0], self.heights[-1]),
                f"+{hidden:,} more",
                pen.theme.ink,
                bold=True,
            )

    def state(self, node: ProcessorSharing) -> str:
        slowed = self.spec.discipline == "ps" and node.present > node.servers
        return super().state(node) + f", each at {node.servers:.0f}/{node.present:,} speed" * slowed

    def seats(self, node: ProcessorSharing) -> Iterator[tuple[Job, Seat]]:
        yield from super().seats(node)
        yield from self.room.seats(self.lanes(node))
        yield from self._bars(node)

    def way(self, move: Move) -> Line:
        if move.what == "started":
            straight_through = self.room.way_in(move.job_class) * (move.arrived == move.time)
            return straight_through + self.room.way_out(move.job_class)
        return [(self.servers.right, 0)] if move.what == "served" else super().way(move)


class _Partly(list[Job]):
    """The first few of many jobs, with the length of them all."""

    def __init__(self, first: list[Job], count: int) -> None:
        super().__init__(first)
        self.total = count

    def __len__(self) -> int:
        return self.total
