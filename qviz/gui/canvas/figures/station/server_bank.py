"""A station's servers: a column of boxes for a few, and a grid of circles for many."""

from __future__ import annotations

import math

from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition
from qviz.gui.canvas.figures.queue_row import JobScale
from qviz.gui.canvas.geometry import Box, Line, Point, centred, sweep
from qviz.gui.canvas.pen import Pen
from qviz.gui.theme import blend
from qviz.model.snapshots import JobSnapshot

_MOST_IN_A_COLUMN = 5
_MOST_DRAWN = 90
_WALL = 7  # from the end of a job to the end of its server


class ServerBank:
    """A shape for each server or, with too many to draw, for each group of them.

    In a box, a job is used up against the far wall, within an outline of its whole length. In a
    circle, a ring shows its progress.
    """

    def __init__(
        self, left: float, servers: float, expected: float, width: float, tall: bool = False
    ) -> None:
        """`tall` boxes have room for a batch."""
        self.unlimited = servers == math.inf
        usual = expected + 3.5 * math.sqrt(expected) + 2
        self.span = math.ceil(usual if self.unlimited else servers)
        self.gauge = self.span > _MOST_DRAWN
        count = min(self.span, _MOST_DRAWN)
        self.grid = self.unlimited or count > _MOST_IN_A_COLUMN
        self.left = left
        if self.grid:
            rows = max(round(math.sqrt(count / 1.2)), 2)
            columns = math.ceil(count / rows)
            count = rows * columns if self.unlimited else count
            pitch = 33 if count <= 36 else 21
            self.half = (0.43 * pitch, 0.43 * pitch)
            start, high = left + (14 if left else 0), rows * pitch / 2 + 5
            self.pool = Box(start, -high, start + columns * pitch + 10, high)
            xs = [self.pool.centre[0] + x for x in centred(columns, pitch)]
            self.centres = [(x, y) for x in xs for y in centred(rows, pitch)][:count]
            self.box = self.pool._replace(left=left)
        else:
            self.half = (width / 2, (22 if count == 1 else 17) + 12 * tall)
            fan = 0 if count == 1 else 14 + 4 * count
            self.centres = [(left + fan + width / 2, y) for y in centred(count, 41 + 24 * tall)]
            top = self.centres[0][1] - self.half[1]
            self.box = Box(left, top, left + width + 2 * fan, -top)

    def shape(self, server: int) -> Box:
        across, down = self.half
        return Box(-across, -down, across, down).moved(self.centre(server))

    def _paint_server(self, pen: Pen, server: int, fill: str, edge: str, width: float) -> None:
        pen.box(self.shape(server), fill, edge, self.half[1] if self.grid else 11, width=width)

    def paint_fixed(self, pen: Pen) -> None:
        theme = pen.theme
        if self.grid:
            pen.line([(self.left, 0), (self.pool.left, 0)], theme.line)
            pen.box(self.pool, None, theme.ink, 14, width=2, dashed=self.unlimited)
        for server in range(len(self.centres)):
            if not self.grid:
                pen.line(self.way_in(server) + self.way_out(server), theme.line)
            edge, width = (theme.line, 1.2) if self.grid else (theme.ink, 2)
            self._paint_server(pen, server, theme.fill, edge, width)

    def paint_busy(self, pen: Pen, server: int, job: JobSnapshot, scale: JobScale) -> None:
        theme, box = pen.theme, self.shape(server)
        if not self.grid:
            self._paint_server(pen, server, blend(theme.surface, theme.good, 0.13), theme.good, 2.4)
            pen.line([(box.right - 5, box.top + 7), (box.right - 5, box.bottom - 7)], theme.good, 3)
            x, y = box.right - _WALL, box.centre[1]
            whole = min(scale.length(job._replace(done=0.0)), box.width - _WALL - 4)
            outline = Box(x - whole, y - JOB_RADIUS, x, y + JOB_RADIUS)
            pen.box(
                outline, theme.surface, theme.line, min(JOB_RADIUS, whole / 2), width=1, dashed=True
            )
        elif not self.gauge:
            pen.ring(box.centre, self.half[0], job.done, theme.good, 2.6)

    def paint_held(self, pen: Pen, server: int) -> None:
        """Marks a server whose job has finished, but has nowhere to go, with a barrier."""
        if not self.gauge:
            box = self.shape(server)
            self._paint_server(pen, server, pen.theme.fill, pen.theme.bad, 3)
            pen.line(
                [(box.right + 4, box.top - 2), (box.right + 4, box.bottom + 2)], pen.theme.bad, 4
            )

    def paint_off_duty(self, pen: Pen, server: int, *, working: bool) -> None:
        """Fades a server that is away to a dashed outline. One in overtime has that in amber."""
        theme, box = pen.theme, self.shape(server)
        corner = self.half[1] if self.grid else 11
        if working:
            pen.box(box.grown(3), None, theme.warm, corner + 3, width=1.6, dashed=True)
        else:
            pen.box(box, theme.surface, theme.surface, corner, width=3.2)
            pen.box(box, None, theme.line, corner, width=1, dashed=True)

    def paint_delay(self, pen: Pen, server: int, done: float, shade: str, *, broken: bool) -> None:
        """Marks a repair or a changeover, with a bar or a ring for the share that is `done`."""
        theme, box = pen.theme, self.shape(server)
        self._paint_server(pen, server, blend(theme.surface, shade, 0.16), shade, 2.4)
        if self.grid:
            pen.ring(box.centre, self.half[0] + 2, done, shade, 3.4)
        else:
            self._paint_progress(pen, box, done, shade)
        badge = (box.right - 2, box.top + 2)
        pen.circle(badge, 7.5, shade, theme.surface)
        if broken:
            pen.cross(Box(*badge, *badge).grown(3), theme.on_accent, 1.8)
        else:
            pen.ring(badge, 3.6, 0.75, theme.on_accent, 1.6)

    def _paint_progress(self, pen: Pen, box: Box, done: float, shade: str) -> None:
        left, y, width = box.left + 9, box.bottom - 5, box.width - 18
        pen.line([(left, y), (left + width, y)], pen.theme.border, 3)
        pen.line([(left, y), (left + width * min(max(done, 0), 1), y)], shade, 3)

    def paint_batch(self, pen: Pen, server: int, done: float) -> None:
        theme = pen.theme
        if self.grid:
            pen.ring(self.centre(server), self.half[0], done, theme.good, 2.6)
        else:
            self._paint_server(pen, server, blend(theme.surface, theme.good, 0.13), theme.good, 2.4)
            self._paint_progress(pen, self.shape(server), done, theme.good)

    def seats(self, server: int, count: int) -> list[JobPosition]:
        """Places for the jobs of a batch of up to `count`, in rows within their server."""
        if server >= len(self.centres) or self.gauge:
            return []
        box = self.shape(server).grown(-4)
        box = box.grown(0.5) if self.grid else box._replace(bottom=box.bottom - 5)
        rows = max(round(math.sqrt(count * box.height / box.width)), 1)
        columns = math.ceil(count / rows)
        pitch = min(box.width / columns, box.height / rows, 2.3 * JOB_RADIUS)
        (x, y), radius = box.centre, 0.44 * pitch
        places = [(a, b) for a in centred(columns, pitch)[::-1] for b in centred(rows, pitch)]
        return [JobPosition(x + across, y + down, radius) for across, down in places[:count]]

    def paint_gauge(self, pen: Pen, busy: int) -> None:
        if self.gauge:
            for centre in self.centres[: math.ceil(len(self.centres) * busy / self.span)]:
                pen.circle(centre, 0.75 * self.half[0], pen.theme.accent, None)

    def job_position(
        self, server: int, job: JobSnapshot, scale: JobScale, reach: float = 0.0
    ) -> JobPosition | None:
        """Where a server's job is. It may `reach` so far out of the back of its box."""
        if server >= len(self.centres) or self.gauge:
            return None
        box = self.shape(server)
        if self.grid or job.done >= 1:
            return JobPosition(*box.centre, min(JOB_RADIUS, 0.75 * self.half[1]))
        return scale.ending_at(
            job, (box.right - _WALL, box.centre[1]), box.width - _WALL - 4 + reach
        )

    def centre(self, server: int) -> Point:
        return self.centres[server % len(self.centres)]

    def way_in(self, server: int) -> Line:
        x, y = self.centre(server)
        if self.grid:
            return [(self.pool.left, 0), (x, y)]
        return sweep((self.left, 0), (x - self.half[0], y))

    def way_out(self, server: int) -> Line:
        x, y = self.centre(server)
        if self.grid:
            return [(x, y), (self.box.right, 0)]
        return sweep((x + self.half[0], y), (self.box.right, 0))
