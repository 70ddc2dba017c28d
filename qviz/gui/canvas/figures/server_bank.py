"""A station's servers: a column of circles for a few, and a grid for many."""

from __future__ import annotations

import math

from qviz.gui.canvas.figures.facility import centred
from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition
from qviz.gui.canvas.geometry import Box, Line, Point, sweep
from qviz.gui.canvas.pen import Pen

_MOST_IN_A_COLUMN = 5
_MOST_DRAWN = 64


class ServerBank:
    """A circle for each server or, with too many to draw, for each group of them."""

    def __init__(self, left: float, servers: float, expected: float) -> None:
        self.unlimited = servers == math.inf
        usual = expected + 3.5 * math.sqrt(expected) + 2
        self.span = math.ceil(usual if self.unlimited else servers)
        self.gauge = self.span > _MOST_DRAWN
        count = min(self.span, _MOST_DRAWN)
        self.grid = self.unlimited or count > _MOST_IN_A_COLUMN
        self.left = left
        if self.grid:
            rows = max(round(math.sqrt(count / 1.5)), 2)
            columns = math.ceil(count / rows)
            count = rows * columns if self.unlimited else count
            self.radius, pitch = 14.5, 35
            start = left + (14 if left else 0)
            half = rows * pitch / 2 + 5
            self.pool = Box(start, -half, start + columns * pitch + 10, half)
            xs = [self.pool.centre[0] + x for x in centred(columns, pitch)]
            self.centres = [(x, y) for x in xs for y in centred(rows, pitch)][:count]
            self.box = self.pool._replace(left=left)
        else:
            self.radius = 25 if count == 1 else 20
            fan = (10 if left else 0) if count == 1 else 22 + 4 * count
            x = left + fan + self.radius
            self.centres = [(x, y) for y in centred(count, 2 * self.radius + 9)]
            top = self.centres[0][1] - self.radius
            self.box = Box(left, top, x + self.radius + (fan if count > 1 else 0), -top)

    def paint_fixed(self, pen: Pen) -> None:
        theme = pen.theme
        if self.grid:
            pen.line([(self.left, 0), (self.pool.left, 0)], theme.line)
            pen.box(self.pool, None, theme.ink, 14, width=2, dashed=self.unlimited)
        for server, centre in enumerate(self.centres):
            if not self.grid:
                pen.line(self.way_in(server) + self.way_out(server), theme.line)
            edge, width = (theme.line, 1.2) if self.grid else (theme.ink, 2)
            pen.circle(centre, self.radius, theme.fill, edge, width)

    def paint_busy(self, pen: Pen, server: int, progress: float) -> None:
        if not self.gauge:
            width = 2.6 if self.grid else 4
            inner = self.radius - (0.6 if self.grid else 1)
            pen.circle(self.centres[server], inner, pen.theme.tint, None)
            ring = self.radius - (0 if self.grid else 4)
            pen.ring(self.centres[server], ring, progress, pen.theme.good, width)

    def paint_held(self, pen: Pen, server: int) -> None:
        """Marks a server whose job has finished, but has nowhere to go."""
        if not self.gauge:
            x, y = self.centres[server]
            pen.circle((x, y), self.radius, pen.theme.fill, pen.theme.bad, 3.5)
            if not self.grid:
                pen.tag((x, y + self.radius), "held", pen.theme.bad, 10, bold=True)

    def paint_gauge(self, pen: Pen, busy: int) -> None:
        if self.gauge:
            for centre in self.centres[: math.ceil(len(self.centres) * busy / self.span)]:
                pen.circle(centre, JOB_RADIUS, pen.theme.accent, None)

    def job_position(self, server: int) -> JobPosition | None:
        in_sight = server < len(self.centres) and not self.gauge
        return JobPosition(*self.centres[server]) if in_sight else None

    def centre(self, server: int) -> Point:
        return self.centres[server % len(self.centres)]

    def way_in(self, server: int) -> Line:
        x, y = self.centre(server)
        if self.grid:
            return [(self.pool.left, 0), (x, y)]
        return [*sweep((self.left, 0), (x - self.radius, y)), (x, y)]

    def way_out(self, server: int) -> Line:
        x, y = self.centre(server)
        if self.grid:
            return [(x, y), (self.box.right, 0)]
        return [(x, y), *sweep((x + self.radius, y), (self.box.right, 0))]
