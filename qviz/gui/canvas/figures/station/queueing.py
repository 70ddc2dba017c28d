"""A queue in front of its servers, with whatever a link adds before and after."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import (
    FacilityFigure,
    drawn_station,
    load_phrase,
    service_phrases,
)
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.station import staffing
from qviz.gui.canvas.figures.station.station_parts import DelayLine, paint_monitor, paint_red
from qviz.gui.canvas.figures.station.waiting_room import WaitingRoom
from qviz.gui.canvas.geometry import Box, Line, enclosing
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.style import Detail
from qviz.model.schema.station import DISCIPLINES
from qviz.model.snapshots import JobSnapshot, StationSnapshot
from qviz.model.values.display import duration
from qviz.simulation.run import Move


class QueueingFigure(FacilityFigure):
    """A station's figure but for the servers, which a subclass adds with `add_servers`."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject, drawn_station(subject))
        self.processor: DelayLine | None = None
        self.wire: DelayLine | None = None
        if self.spec.processing:
            self.processor = DelayLine(self.style, 0, "processing", self.spec.processing.mean)
        self.room = WaitingRoom(
            subject, self.spec, self.processor.extent.right + 22 if self.processor else 0
        )

    def add_servers(self, servers: Box, *also: Box) -> None:
        """Completes the figure, given the room that its servers and its other marks take."""
        spec, subject, line = self.spec, self.subject, self.style.line
        self.servers = servers
        if spec.propagation:
            self.wire = DelayLine(
                self.style, servers.right + 6, "propagation", spec.propagation.mean
            )
        parts = [part.extent for part in (self.processor, self.wire) if part]
        body = enclosing([Box(0, 0, 0, 0), self.room.box, servers, *parts, *also])
        headroom = (line + 20) * bool(spec.red) + max(line, 18) * bool(spec.monitor)
        body = body._replace(top=min(body.top, self.room.box.top - headroom))
        usual = spec.discipline == "fifo" and (subject.compact or not self.room.box.width)
        usual |= getattr(subject.spec, "queues_for_pools", False)
        order = "" if usual else DISCIPLINES[spec.discipline]
        rules = [Phrase(order), Phrase(f"{duration(spec.quantum)} each" if spec.quantum else "")]
        rules.append(Phrase("the least finish tag is next" * self.room.shows_tags))
        service = [*service_phrases(subject, spec), *staffing.facts(subject), load_phrase(subject)]
        duty = staffing.lines(subject)
        self.staffed = bool(duty)
        if spec.capacity < math.inf:
            self.widest_status = f"{spec.capacity:,} of {spec.capacity:,} present"
        if subject.compact or not self.room.box.width:
            self.frame_facility(body, [*self.more_lines(), *duty, *rules, *service], self.room.left)
        else:
            work = live("work", "work waiting: 00.0 ms" * (not spec.batch), Detail.FACTS)
            lines = [work, *self.more_lines()]
            self.frame_facility(body, [*lines, *rules], self.room.left, self.room.box)
            self.add_labels("", [*duty, *service], servers)

    def more_lines(self) -> list[Phrase]:
        """Any further lines that change, for a subclass to fill in."""
        return []

    def pushed(self, snapshot: StationSnapshot) -> float:
        """How far the job in service reaches back into the queue."""
        return 0.0

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        for part, ends in (
            (self.processor, (0, self.room.left)),
            (self.wire, (self.servers.right, self.exit[0])),
        ):
            if part is not None:
                pen.line([(ends[0], 0), (ends[1], 0)], pen.theme.line)
                part.paint_fixed(pen)
        self.room.paint_fixed(pen)

    def paint_state(self, pen: Pen, snapshot: StationSnapshot) -> None:
        super().paint_state(pen, snapshot)
        self.room.paint_state(pen, snapshot, self.pushed(snapshot))
        waiting = snapshot.waiting
        work = duration(sum(job.work for job in waiting.first))
        more = "over " * (waiting.length > len(waiting.first))
        text = f"work waiting: {more}{work}" if waiting.length else "nobody waiting"
        self.paint_line(pen, "work", text, pen.theme.muted)
        for key, words, shade in (
            staffing.state(self.subject, snapshot, pen.theme) if self.staffed else ()
        ):
            self.paint_line(pen, key, words, shade)
        if monitor := self.spec.monitor:
            at = (self.room.box.left + 14, self.body.top + max(self.style.line, 18) / 2)
            paint_monitor(pen, at, snapshot.last_sample, monitor.mean, self.style.text)
        if self.spec.red:
            paint_red(pen, self.room.box, self.spec.red, snapshot.red_average, self.style.text)

    def status(self, snapshot: StationSnapshot) -> str:
        limited = self.spec.capacity < math.inf and "capacity" not in self.subject.varies
        room = f" of {self.spec.capacity:,}" if limited else ""
        return f"{abridged(snapshot.present)}{room} present"

    def job_positions(self, snapshot: StationSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        yield from self.room.job_positions(snapshot, self.pushed(snapshot))
        if self.processor:
            yield from self.processor.job_positions(snapshot.processing)
        if self.wire:
            yield from self.wire.job_positions(snapshot.propagating)

    def count_box(self, snapshot: StationSnapshot, place: str, job_class: str) -> Box | None:
        return self.room.count_box(snapshot, self.pushed(snapshot), job_class)

    def way(self, move: Move) -> Line:
        if move.what == "queued":
            return self.room.way_in(move.job_class)
        if move.what == "lost":
            return [(self.servers.right, 0), (self.servers.right + 10, self.servers.top - 26)]
        return super().way(move)
