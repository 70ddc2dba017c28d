"""Queues one above another, and a server that goes round a track past their heads."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.gui.canvas.figures.facility import FacilityFigure, load_phrase, service_phrases
from qviz.gui.canvas.figures.figure import JobPosition, NodeToDraw
from qviz.gui.canvas.figures.queue_row import HALF_HEIGHT, JobScale, QueueRow, row_size
from qviz.gui.canvas.geometry import (
    Box,
    Line,
    Point,
    along,
    centred,
    enclosing,
    length,
    rounded,
    sweep,
)
from qviz.gui.canvas.labels import Phrase, abridged
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.focus import Focus
from qviz.gui.theme import blend
from qviz.model.schema.polling import PollingSpec
from qviz.model.snapshots import JobSnapshot, RingSnapshot
from qviz.model.values.display import duration
from qviz.simulation.run import Move
from qviz.theory.matching.matcher import analyse

_SERVER = 15
_FAN, _TRACK = 34, 46  # the widths of the lines in, and of the track


class PollingFigure(FacilityFigure):
    """The queues of a ring. The server goes down past each, and returns up the far side."""

    shows_busy = False

    def __init__(self, subject: NodeToDraw) -> None:
        ring: PollingSpec = subject.spec
        super().__init__(subject, ring.queue(0))
        self.ring, self.parts, several = ring, ring.parts(self.name), ring.queues > 1
        theories = analyse(subject.model)
        unstable = [theories[p].unstable and not self.style.concealed for p in self.parts]
        self.numbers = [f"{n}{' ⚠' * bad}" * several for n, bad in enumerate(unstable, 1)]
        self.fan = _FAN * several
        back = (
            self.fan
            + max(text_width(text, self.style.text, True) + 8 for text in self.numbers) * several
        )
        width, folds = row_size(subject)
        pitch = 2 * HALF_HEIGHT + (6 if ring.capacity == math.inf else 14)
        self.rows = [
            QueueRow(subject, width, (back, y), room=ring.capacity, folds=folds * (not several))
            for y in centred(ring.queues, pitch)
        ]
        self.scale = JobScale.of(subject)
        x, top = self.rows[0].box.right + _SERVER + 2, self.rows[0].y - 24
        self.track = Box(x, top, x + _TRACK, -top)
        body = enclosing(
            [Box(0, 0, 0, 0), self.track.grown(_SERVER), *(r.extent for r in self.rows)]
        )
        policy = f"{ring.limit}-limited" if ring.policy == "limited" else ring.policy
        service = service_phrases(subject, self.spec) if len(set(ring.service or ())) < 2 else []
        rules = [Phrase(f"{policy} service"), load_phrase(subject)]
        if subject.compact:
            self.frame_facility(body, rules)
        else:
            if len(moves := {each.mean for each in ring.switchover}) == 1 and (move := moves.pop()):
                rules.append(Phrase(f"switchover {duration(move)}"))
            rules.append(Phrase("a visit ends at the orange gate" * (ring.policy != "exhaustive")))
            self.frame_facility(body, rules, under=self.rows[0].box)
            self.add_labels("", service, self.track)

    def _way_in(self, queue: int) -> Line:
        return sweep((0, 0), (self.fan, self.rows[queue].y))

    def _way_back(self) -> Line:
        """The server's way from the last queue, round the far side, to the first."""
        left, top, right, bottom = self.track
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        return rounded([(left, self.rows[-1].y), *corners, (left, self.rows[0].y)], 22)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme, (_, _, right, _) = pen.theme, self.track
        pen.line([(right, 0), self.exit], theme.line)
        pen.line([*self._way_back(), (self.track.left, self.rows[-1].y)], theme.border, 7)
        pen.arrow([(right, -2), (right, -16)], theme.line)
        for queue, (row, text) in enumerate(zip(self.rows, self.numbers, strict=True)):
            pen.line(self._way_in(queue), theme.line)
            row.paint_fixed(pen)
            pen.circle((self.track.left, row.y), 3, theme.line, None)
            shade = theme.bad if "⚠" in text else theme.ink
            pen.text((self.fan + 4, row.y), text, self.style.text, shade, bold=True, align=0)

    def _server(self, snapshot: RingSnapshot) -> Point:
        queue, share = divmod(snapshot.position % len(self.rows), 1)
        if queue >= len(self.rows) - 1:
            return along(way := self._way_back(), share * length(way))
        here, there = (self.rows[int(queue) + step].y for step in (0, 1))
        return self.track.left, here + share * (there - here)

    def _in_service(self, snapshot: RingSnapshot) -> JobPosition | None:
        """The job being served, which slides out of its queue into the server."""
        if snapshot.serving is None:
            return None
        (x, y), room = self._server(snapshot), self.rows[0].box.width / 2
        return self.scale.ending_at(snapshot.serving, (x + 8, y), room)

    def _pushed(self, snapshot: RingSnapshot) -> list[float]:
        pushed = [0.0] * len(self.rows)
        if at := self._in_service(snapshot):
            pushed[round(snapshot.position)] = max(self.rows[0].box.right - at.x + at.length / 2, 0)
        return pushed

    def paint_state(self, pen: Pen, snapshot: RingSnapshot) -> None:
        super().paint_state(pen, snapshot)
        theme, busy, pushed = pen.theme, snapshot.serving, self._pushed(snapshot)
        for row, queue, by in zip(self.rows, snapshot.queues, pushed, strict=True):
            row.paint_state(pen, queue, by)
        fill = blend(theme.surface, theme.good, 0.13) if busy else theme.fill
        pen.circle(self._server(snapshot), _SERVER, fill, theme.good if busy else theme.ink, 2.4)
        if busy and self.ring.policy != "exhaustive":
            self._paint_gate(pen, snapshot, pushed)

    def _paint_gate(self, pen: Pen, snapshot: RingSnapshot, pushed: list[float]) -> None:
        """Draws a gate behind the last job that this visit will serve."""
        queue = round(snapshot.position)
        row, allowed = self.rows[queue], int(snapshot.allowed)
        jobs = row.arranged(snapshot.queues[queue], pushed[queue]).jobs
        if allowed <= len(jobs):
            last = jobs[allowed - 1][1] if allowed else None
            x, y = (
                (last.x - last.length / 2, last.y)
                if last
                else (row.box.right - pushed[queue], row.y)
            )
            pen.line(
                [(x - 1, y - HALF_HEIGHT - 2), (x - 1, y + HALF_HEIGHT + 2)], pen.theme.warm, 3.4
            )

    def status(self, snapshot: RingSnapshot) -> str:
        return f"{abridged(snapshot.present)} present"

    def job_positions(self, snapshot: RingSnapshot) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for row, queue, by in zip(self.rows, snapshot.queues, self._pushed(snapshot), strict=True):
            yield from row.arranged(queue, by).jobs
        if snapshot.serving and (at := self._in_service(snapshot)):
            yield snapshot.serving, at

    def count_box(self, snapshot: RingSnapshot, place: str, job_class: str) -> Box | None:
        at = self.parts.index(place)
        return self.rows[at].count_box(snapshot.queues[at], self._pushed(snapshot)[at])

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
            return [(self.track.left, self.rows[queue].y), (self.track.right, 0), self.exit]
        return super().way(move)

    def outline(self, place: str) -> Box:
        return self.rows[self.parts.index(place)].box if place in self.parts else self.box

    def focus_at(self, point: Point, snapshot: RingSnapshot) -> Focus:
        inside = (part for part in self.parts if self.outline(part).holds(point))
        return Focus("node", next(inside, self.name) if len(self.parts) > 1 else self.name)
