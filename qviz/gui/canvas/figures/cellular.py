"""A field of cells, shaded by load, with mobiles moving over it."""

from __future__ import annotations

import math

import numpy as np

from qviz.gui.canvas.bulk_drawing import draw_arrowheads, draw_lines
from qviz.gui.canvas.figures.figure import DETAIL_SIZE, Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.focus import Focus
from qviz.gui.playback.pace import natural_pace
from qviz.gui.theme import blend
from qviz.model.schema.cellular import CellularSpec
from qviz.model.snapshots import CellularSnapshot
from qviz.stats.bins import Floats

_MOST_PIPS = 12
_FADES = 4
_MOST_STREETS = 5000
_CROWDED_TRAIL = 12  # points of a trail, where calls are drawn among many mobiles
_MARK_SECONDS = {"handoff": 0.9, "blocked": 1.6, "dropped": 2.4}
_KEY = {"handoff": "handoffs", "blocked": "blocked", "dropped": "dropped"}


class CellularFigure(Figure):
    """The cells with their masts, and the mobiles with their trails and calls."""

    shows_jobs = has_exit_arrow = False

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.spec: CellularSpec = subject.spec
        self.grid = grid = self.spec.grid
        self.parts = self.spec.parts(self.name)
        self.pace = natural_pace(subject.model)
        self.has_calls = bool(self.spec.idle) or any(
            t.origin != self.name for t in subject.model.traffic(self.name)
        )
        room = (420, 260) if subject.compact else (800, 380)
        self.scale = min(side / metres for side, metres in zip(room, grid.size, strict=True))
        width, height = (metres * self.scale for metres in grid.size)
        self.top = height / 2
        self.centres = self._drawn(grid.centres)
        self.reach = grid.apothem * self.scale
        self._mast = min(0.26 * self.reach, 13)  # its height
        rim = grid.corners * (self.scale, -self.scale) * (1 - min(1.2 / self.reach, 0.1))
        self.outlines = [[(x, y) for x, y in (centre + rim).tolist()] for centre in self.centres]
        self.streets = self._streets()
        alone = len(subject.model.nodes) == 1
        self.title = "" if alone else self.title
        self.frame(Box(0, -self.top, width, self.top), [""])
        self.box = self.box._replace(top=self.body.top - 3) if alone else self.box

    def _drawn(self, metres: Floats) -> Floats:
        """Converts positions in the field to the figure's coordinates."""
        return np.asarray(metres * (self.scale, -self.scale) + (0, self.top))

    def _streets(self) -> Floats:
        """Where recorded mobiles go, with legs that nearly coincide drawn once."""
        paths = self.spec.paths
        if paths is None:
            return np.zeros((0, 4))
        points = self._drawn(paths.positions[:200_000] + np.divide(self.grid.size, 2))
        ends = paths.starts[(paths.starts > 0) & (paths.starts < len(points))] - 1
        legs = np.delete(np.hstack([points[:-1], points[1:]]), ends, axis=0)
        _, first = np.unique((legs[:, :2] + legs[:, 2:]) // 8, axis=0, return_index=True)
        return legs[np.sort(first)[:_MOST_STREETS]]

    def paint_state(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        self._paint_cells(pen, snapshot)
        draw_lines(pen, self.streets, pen.theme.line, 0.35, 1.0, _MOST_STREETS)
        points = self._drawn(snapshot.positions)
        calling = (snapshot.calls > 0) | (not self.has_calls)
        if self.spec.mobility is not None:
            self._paint_trails(pen, snapshot, points)
        if self.has_calls:
            masts = self.centres[snapshot.cells[calling]] - (0, self._mast)
            links = np.hstack([points[calling], masts])
            draw_lines(pen, links, pen.theme.good, 0.75, 1.3, 6 * len(links))
            self._paint_stations(pen, snapshot)
        size = min(
            max(150 / math.sqrt(len(points) + 150), 4.2),
            9.5 if self.spec.mobility else 6.5,
            0.4 * self.reach + 2,
        )
        degrees = -np.degrees(snapshot.headings) if self.spec.mobility else None
        for chosen, shade, factor in (
            (~calling, pen.theme.muted, 0.75),
            (calling, pen.theme.ink if self.has_calls else pen.theme.accent, 1.0),
        ):
            headings = None if degrees is None else degrees[chosen]
            draw_arrowheads(pen, points[chosen], headings, size * factor, shade)
        for incident in snapshot.incidents:
            age = (snapshot.now - incident.time) / self.pace / _MARK_SECONDS[incident.what]
            if age < 1:
                x, y = self._drawn(np.array(incident[2:]))
                _paint_mark(pen, (x, y), incident.what, age)
        self._paint_key(pen, snapshot)

    def _paint_cells(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        theme = pen.theme
        most = self.spec.channels if self.spec.channels < math.inf else max(4, *snapshot.busy)
        for outline, busy in zip(self.outlines, snapshot.busy, strict=True):
            load = round(16 * min(busy / most, 1)) / 16
            full = busy >= self.spec.channels
            fill = blend(theme.fill, theme.accent, 0.03 + 0.4 * load**1.5)
            pen.polygon(
                outline, fill, theme.bad if full else theme.border, 1.6 if full else 1 / pen.zoom
            )

    def _paint_stations(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        """Draws a mast in each cell, over a meter whose guard channels are set apart."""
        if self.reach * pen.zoom < 14:
            return
        theme, spec, mast = pen.theme, self.spec, self._mast
        half = min(0.55 * self.reach, 26)
        for (x, y), busy in zip(self.centres.tolist(), snapshot.busy, strict=True):
            foot, spread = y + 0.3 * mast, 0.42 * mast
            pen.polygon([(x, y - mast), (x + spread, foot), (x - spread, foot)], theme.ink)
            pen.circle((x, y - mast), 0.22 * mast, theme.good, None)
            if spec.channels == math.inf:
                continue
            meter = Box(x - half, y + 0.55 * mast, x + half, y + 1.1 * mast)
            pen.bar(meter, theme.surface)
            open_to_new = meter.left + meter.width * (1 - spec.guard / spec.channels)
            used = meter.left + meter.width * min(busy / spec.channels, 1)
            pen.bar(meter._replace(left=open_to_new), blend(theme.surface, theme.theory, 0.3))
            pen.bar(meter._replace(right=used), theme.theory)
            pen.bar(meter._replace(right=min(used, open_to_new)), theme.accent)
        if spec.channels <= _MOST_PIPS:
            steps = np.linspace(-half, half, int(spec.channels) + 1)[1:-1]
            xs = (self.centres[:, :1] + steps).ravel()
            ys = np.repeat(self.centres[:, 1], len(steps))
            ticks = np.column_stack([xs, ys + 0.55 * mast, xs, ys + 1.1 * mast])
            draw_lines(pen, ticks, theme.surface, 1.0, 1.0, 0)

    def _paint_trails(self, pen: Pen, snapshot: CellularSnapshot, heads: Floats) -> None:
        crowded = self.has_calls and len(heads) > 100
        trails = snapshot.trails[:, :_CROWDED_TRAIL] if crowded else snapshot.trails
        if not (kept := trails.shape[1]):
            return
        points = np.concatenate([heads[:, None], self._drawn(trails.astype(float))], 1)
        segments = np.concatenate([points[:, :-1], points[:, 1:]], axis=2)
        steps = np.abs(points[:, 1:] - points[:, :-1])
        # Where it has wrapped there is no line to draw, and where it has no past there is NaN.
        whole = (steps[..., 0] < self.body.width / 3) & (steps[..., 1] < self.body.height / 3)
        for fade, ages in enumerate(np.array_split(np.arange(kept), min(_FADES, kept))):
            opacity = (0.5 if self.has_calls else 0.8) * (1 - fade / _FADES) ** 1.4
            shade = pen.theme.line if self.has_calls else pen.theme.accent
            draw_lines(pen, segments[:, ages][whole[:, ages]], shade, opacity, 2.0, whole.size)

    def _paint_key(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        theme, (x, y) = pen.theme, self.detail_position(0)
        present = (
            f"{len(snapshot.numbers):,} mobiles"
            + f", {snapshot.present:,} in calls" * self.has_calls
        )
        if not self.has_calls:
            pen.text((x, y), present, DETAIL_SIZE, theme.ink)
            return
        kinds = list(_KEY) if self.spec.mobility else ["blocked"]
        pitch = min(self.body.width / (len(kinds) + 1.5), 150)
        x -= pitch * (len(kinds) + 1.4) / 2
        size = DETAIL_SIZE if text_width(present, DETAIL_SIZE) < 1.3 * pitch else 9
        pen.text((x, y), present, size, theme.ink, align=0)
        for column, what in enumerate(kinds):
            at = x + pitch * (1.5 + column)
            _paint_mark(pen, (at, y), what, 0.0)
            pen.text(
                (at + 13, y), f"{snapshot.totals[what]:,} {_KEY[what]}", size, theme.ink, align=0
            )

    def paint_focus(self, pen: Pen, snapshot: CellularSnapshot, focus: Focus) -> None:
        if focus.kind == "node" and focus.name in self.parts:
            pen.polygon(self.outlines[self.parts.index(focus.name)], None, pen.theme.accent, 3)
        numbers = snapshot.calls if focus.kind == "job" else snapshot.numbers
        for row in np.flatnonzero(numbers == focus.number)[:1] if focus.number else ():
            (x, y), number = self._drawn(snapshot.positions[row]), snapshot.numbers[row]
            name = self.spec.paths.names[number - 1] if self.spec.paths else str(number)
            pen.circle((x, y), 13, None, pen.theme.theory, 2.4)
            pen.tag((x, y - 24), name[:20], pen.theme.ink, bold=True)

    def outline(self, place: str) -> Box | None:
        return None if place in self.parts else self.box

    def focus_at(self, point: Point, snapshot: CellularSnapshot) -> Focus:
        gaps = np.hypot(*(self._drawn(snapshot.positions) - point).T)
        if len(gaps) and gaps.min() < min(9, 0.25 * self.reach + 2):
            return Focus("mobile", self.name, int(snapshot.numbers[gaps.argmin()]))
        gaps = np.hypot(*(self.centres - point).T)
        inside = self.body.holds(point) and gaps.min() < 1.45 * self.reach
        return Focus("node", self.parts[gaps.argmin()] if inside else self.name)


def _paint_mark(pen: Pen, at: Point, what: str, age: float) -> None:
    """A handoff is a ring that spreads, a block is a cross, and a drop is a triangle that falls."""
    theme, (x, y) = pen.theme, at
    pen.painter.setOpacity(min(1.6 * (1 - age), 1.0))
    if what == "handoff":
        pen.circle(at, 6 + 12 * age, None, theme.theory, 2)
    elif what == "blocked":
        pen.cross(Box(*at, *at).grown(5.5), theme.bad, 2.8)
    else:
        y += 12 * age**2
        pen.polygon([(x - 9, y - 7), (x + 9, y - 7), (x, y + 9)], theme.bad, theme.surface)
        pen.text((x, y - 1.5), "!", 10, theme.surface, bold=True)
    pen.painter.setOpacity(1.0)
