"""A field of cells, shaded by load, with mobiles moving over it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qviz.gui.canvas.bulk_drawing import draw_arrowheads, draw_lines
from qviz.gui.canvas.figures.cellular import incidents
from qviz.gui.canvas.figures.cellular.close_up import CellView, close_ups, has_calls
from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.labels import Phrase, Sentence, live
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.focus import Focus
from qviz.gui.theme import blend
from qviz.model.schema import CellularSpec
from qviz.model.snapshots import CellularSnapshot
from qviz.model.values.display import counted
from qviz.simulation.pace import natural_pace
from qviz.simulation.run import Move
from qviz.stats.bins import Floats

_MOST_PIPS = 12
_FADES = 4
_MOST_STREETS = 5000


class CellularFigure(Figure):
    """The cells with their masts, and the mobiles with their trails and calls.

    Where there are calls, one caller is followed, and idle mobiles are only dots.
    """

    shows_jobs = has_exit_arrow = False

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.spec: CellularSpec = subject.spec
        self.parts, self.pace = self.spec.parts(self.name), natural_pace(subject.model)
        self.has_calls = has_calls(subject.model, self.name)
        close = (
            any(each is self.spec for each in close_ups(subject.model)) and not self.style.all_cells
        )
        self.view = CellView(
            self.spec.grid, (400, 260) if subject.compact else (620, 330), close=close
        )
        self._mast = min(0.24 * self.view.reach, 16)  # its height
        self._followed = 0  # a mobile's number
        self.streets = self._streets()
        self.kinds = (
            list(incidents.MARK_SECONDS) if self.spec.mobility else ["blocked"]
        ) * self.has_calls
        self.title = "" if len(subject.model.nodes) == 1 else self.title
        half = incidents.key_width(len(self.kinds), self.style.text) / 2
        key = Box(-half, 0, half, 0).moved(self.view.box.centre)
        guard = f"orange: {counted(self.spec.guard, 'channel')} kept for handoffs"
        lines = [live("status", "0,000 mobiles"), live("key", "0" * self.has_calls)]
        self.frame(self.view.box, [*lines, Phrase(guard * bool(self.spec.guard))], key)

    def _streets(self) -> Floats:
        """Where recorded mobiles go, with legs that nearly coincide drawn once."""
        paths = self.spec.paths
        if paths is None:
            return np.zeros((0, 4))
        points = self.view.drawn(paths.positions[:200_000] + np.divide(self.spec.grid.size, 2))
        ends = paths.starts[(paths.starts > 0) & (paths.starts < len(points))] - 1
        legs = np.delete(np.hstack([points[:-1], points[1:]]), ends, axis=0)
        _, first = np.unique((legs[:, :2] + legs[:, 2:]) // 8, axis=0, return_index=True)
        return legs[np.sort(first)[:_MOST_STREETS]]

    def _in_sight(self, snapshot: CellularSnapshot) -> NDArray[np.bool_]:
        return (
            np.isin(snapshot.cells, self.view.cells)
            if self.view.close
            else np.ones(len(snapshot.cells), bool)
        )

    def _cells_of(self, said: Sentence, snapshot: CellularSnapshot) -> list[int]:
        """The cells that a sentence names, and those that its mobiles are in."""
        mobiles = [m.server for m in said.moves if m.what == "noted" and m.node == self.name]
        named = re.findall(rf"{re.escape(self.name)}\.\d+", said.text)
        cells = [self.parts.index(name) for name in named if name in self.parts]
        return [*snapshot.cells[np.isin(snapshot.numbers, mobiles)].tolist(), *cells]

    def shows(self, said: Sentence, snapshot: CellularSnapshot) -> bool:
        cells = self._cells_of(said, snapshot) if self.view.close else []
        return not self.view.close or (bool(cells) and set(cells) <= set(self.view.cells))

    def bring_into_view(self, said: Sentence, snapshot: CellularSnapshot) -> None:
        if self.view.close:
            self.view.take_in(self._cells_of(said, snapshot))

    def paint_state(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        theme, view = pen.theme, self.view
        self._paint_cells(pen, snapshot)
        road = blend(theme.surface, theme.line, 0.42)
        draw_lines(pen, self.streets, road, 1.0, 6 * pen.zoom, 0, smooth=False)
        if self.has_calls:
            self._paint_masts(pen, snapshot)
        self._paint_mobiles(pen, snapshot)
        if self.has_calls:
            self._paint_names(pen)
        for incident in snapshot.incidents:
            age = (snapshot.now - incident.time) / self.pace / incidents.MARK_SECONDS[incident.what]
            if age < 1 and view.grid.cell_at(incident.x, incident.y) in view.cells:
                x, y = view.drawn(np.array(incident[2:]))
                incidents.paint_incident(pen, (x, y), incident.what, age)
        calls = f", {snapshot.present:,} in calls" * self.has_calls
        cells = f", in all {len(self.parts):,} cells" * view.close
        self.paint_line(pen, "status", f"{counted(len(snapshot.numbers), 'mobile')}{calls}{cells}")
        if at := self.labels[0].position("key"):
            incidents.paint_key(
                pen, at, {what: snapshot.totals[what] for what in self.kinds}, self.style.text
            )

    def paint_at_rest(self, pen: Pen) -> None:
        self.paint_fixed(pen)
        for outline in self.view.outlines:
            pen.polygon(outline, pen.theme.tint, pen.theme.accent, 1 / pen.zoom)

    def _paint_cells(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        theme = pen.theme
        most = self.spec.channels if self.spec.channels < math.inf else max(4, *snapshot.busy)
        for cell, outline in zip(self.view.cells, self.view.outlines, strict=True):
            load = round(16 * min(snapshot.busy[cell] / most, 1)) / 16
            full = snapshot.busy[cell] >= self.spec.channels
            fill = blend(theme.fill, theme.accent, 0.03 + 0.35 * load**1.5)
            pen.polygon(outline, fill, theme.bad if full else theme.border, 2 if full else 1.2)

    def _paint_masts(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        """Draws a mast in each cell, over a meter whose guard channels are set apart."""
        view, theme, spec, mast = self.view, pen.theme, self.spec, self._mast
        if view.reach * pen.zoom < 14:
            return
        half = min(0.55 * view.reach, 36)
        for cell, (x, y) in zip(view.cells, view.centres.tolist(), strict=True):
            foot, spread = y + 0.3 * mast, 0.42 * mast
            pen.polygon([(x, y - mast), (x + spread, foot), (x - spread, foot)], theme.ink)
            pen.circle((x, y - mast), 0.22 * mast, theme.good, None)
            if spec.channels == math.inf:
                continue
            meter = Box(x - half, y + 0.55 * mast, x + half, y + 1.1 * mast)
            pen.bar(meter.grown(0.8), theme.line)
            pen.keep_clear(meter)
            pen.bar(meter, theme.surface)
            open_to_new = meter.left + meter.width * (1 - spec.guard / spec.channels)
            used = meter.left + meter.width * min(snapshot.busy[cell] / spec.channels, 1)
            pen.bar(meter._replace(left=open_to_new), blend(theme.surface, theme.warm, 0.45))
            pen.bar(meter._replace(right=used), theme.warm)
            pen.bar(meter._replace(right=min(used, open_to_new)), theme.accent)
        if spec.channels <= _MOST_PIPS:
            steps = np.linspace(-half, half, int(spec.channels) + 1)[1:-1]
            xs = (view.centres[:, :1] + steps).ravel()
            ys = np.repeat(view.centres[:, 1], len(steps))
            ticks = np.column_stack([xs, ys + 0.55 * mast, xs, ys + 1.1 * mast])
            draw_lines(pen, ticks, theme.line, 1.0, 1.0, 0)

    def _paint_names(self, pen: Pen) -> None:
        view, size = self.view, self.style.text
        in_full = text_width(self.parts[-1], size) < 0.85 * view.reach
        for cell, (x, y) in zip(view.cells, view.centres.tolist(), strict=True):
            if size < 0.5 * view.reach:
                name = self.parts[cell] if in_full else str(cell + 1)
                pen.tag((x, y + 1.1 * self._mast + 0.9 * size), name, pen.theme.ink, size)

    def _paint_mobiles(self, pen: Pen, snapshot: CellularSnapshot) -> None:
        theme, view, seen = pen.theme, self.view, self._in_sight(snapshot)
        points = view.drawn(snapshot.positions)
        calling = seen & ((snapshot.calls > 0) | (not self.has_calls))
        size = min(
            max(150 / math.sqrt(seen.sum() + 150), 4.2),
            9.5 if self.spec.mobility else 7.5,
            0.4 * view.reach + 2,
        )
        draw_arrowheads(
            pen,
            points[seen & ~calling],
            None,
            0.45 * size,
            theme.muted,
        )
        if self.spec.mobility is not None:
            traced = calling & (snapshot.numbers == self._followed) if self.has_calls else calling
            self._paint_trails(pen, snapshot.trails[traced], points[traced])
        if self.has_calls:
            masts = view.drawn(view.grid.centres[snapshot.cells[calling]]) - (0, self._mast)
            links = np.hstack([points[calling], masts])
            draw_lines(pen, links, theme.good, 0.4, pen.zoom**0.5, 6 * len(links))
        degrees = -np.degrees(snapshot.headings[calling]) if self.spec.mobility else None
        draw_arrowheads(
            pen, points[calling], degrees, size, theme.good if self.has_calls else theme.accent
        )

    def _paint_trails(self, pen: Pen, trails: NDArray[np.float32], heads: Floats) -> None:
        if not (kept := trails.shape[1]):
            return
        points = np.concatenate([heads[:, None], self.view.drawn(trails.astype(float))], 1)
        segments = np.concatenate([points[:, :-1], points[:, 1:]], axis=2)
        steps, body = np.abs(points[:, 1:] - points[:, :-1]), self.body
        # Where it has wrapped there is no line to draw, and where it has no past there is NaN.
        whole = (steps[..., 0] < body.width / 3) & (steps[..., 1] < body.height / 3)
        whole &= (np.abs(points[:, 1:] - body.centre) <= (body.width / 2, body.height / 2)).all(
            axis=2
        )
        shade, width = (pen.theme.ink, 3.0) if self.has_calls else (pen.theme.accent, 2.0)
        for fade, ages in enumerate(np.array_split(np.arange(kept), min(_FADES, kept))):
            opacity = 0.8 * (1 - fade / _FADES) ** 1.4
            draw_lines(pen, segments[:, ages][whole[:, ages]], shade, opacity, width, whole.size)

    def paint_callers(self, pen: Pen, snapshot: CellularSnapshot, named: Sequence[Move]) -> None:
        """Labels the calls and mobiles that the sentence names, and the caller being followed."""
        seen, numbers = self._in_sight(snapshot), snapshot.numbers
        calling = seen & (snapshot.calls > 0)
        if calling.any() and not (calling & (numbers == self._followed)).any():
            distances = np.hypot(*(self.view.drawn(snapshot.positions) - self.body.centre).T)
            self._followed = int(numbers[np.where(calling, distances, np.inf).argmin()])
        noun = self.subject.model.noun
        mobiles = [move.server for move in named if move.what == "noted" and move.node == self.name]
        calls = np.isin(snapshot.calls, [move.job for move in named if move.job]) | (
            numbers == self._followed
        )
        labels = {row: f"{noun} {snapshot.calls[row]}" for row in np.flatnonzero(calls & calling)}
        for row in np.flatnonzero(seen & np.isin(numbers, mobiles)):
            call = f", {noun} {snapshot.calls[row]}" * bool(snapshot.calls[row])
            labels[row] = f"mobile {self._name_of(numbers[row])}{call}"
        for row, text in labels.items():
            self._label(pen, snapshot.positions[row], text)

    def _name_of(self, mobile: int) -> str:
        return shortened(self.spec.paths.names[mobile - 1], 20) if self.spec.paths else str(mobile)

    def _label(self, pen: Pen, position: Floats, text: str) -> None:
        x, y = self.view.drawn(position)
        pen.circle((x, y), 11, None, pen.theme.ink, 1.8)
        pen.callout(Box(x, y, x, y).grown(10), text, self.style.text, self.body)

    def paint_focus(self, pen: Pen, snapshot: CellularSnapshot, focus: Focus) -> None:
        view = self.view
        if (
            focus.kind == "node"
            and focus.name in self.parts
            and (cell := self.parts.index(focus.name)) in view.cells
        ):
            pen.polygon(view.outlines[view.cells.index(cell)], None, pen.theme.accent, 3)
        numbers = snapshot.calls if focus.kind == "job" else snapshot.numbers
        for row in np.flatnonzero(numbers == focus.number)[:1] if focus.number else ():
            if snapshot.cells[row] not in view.cells:
                view.centre_on(int(snapshot.cells[row]))
            self._followed = int(snapshot.numbers[row])
            self._label(pen, snapshot.positions[row], f"mobile {self._name_of(self._followed)}")

    def outline(self, place: str) -> Box | None:
        return None if place in self.parts else self.box

    def focus_at(self, point: Point, snapshot: CellularSnapshot) -> Focus:
        view = self.view
        gaps = np.where(
            self._in_sight(snapshot), np.hypot(*(view.drawn(snapshot.positions) - point).T), np.inf
        )
        if len(gaps) and gaps.min() < min(9, 0.25 * view.reach + 2):
            return Focus("mobile", self.name, int(snapshot.numbers[gaps.argmin()]))
        gaps = np.hypot(*(view.centres - point).T)
        inside = self.body.holds(point) and gaps.min() < 1.45 * view.reach
        return Focus("node", self.parts[view.cells[gaps.argmin()]] if inside else self.name)
