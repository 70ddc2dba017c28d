"""Recent jobs at the selected node, by server."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.axes import Axes, AxesStyle
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme
from qviz.model.schema.base import owner
from qviz.model.values.display import clock_scale
from qviz.simulation.narration.story import Spell, spells_at

_MOST_ROWS = 30
_SPELLS_A_ROW = 16
_STYLE = AxesStyle(text=11, x_gap=70, y_pitch=13, margins=(70, 6, 30, 20))


class Gantt(Picture):
    """A row for each server, with a bar for each stretch of service."""

    clicked = Signal(object)

    def __init__(self, playback: Playback, theme: Theme) -> None:
        super().__init__("Gantt chart", theme)
        self.playback, self.place = playback, ""
        self.spells: list[Spell] = []
        self.bars: list[tuple[Box, Spell]] = []

    def refresh(self, theme: Theme) -> None:
        self.theme, self.spells = theme, []
        run, journal, place = self.playback.run, self.playback.journal, self.place
        if self.playback.mode is Mode.PAUSED:
            journal.fill(run)
        if place in run.places and journal.last == run.event_count:
            places = {place, *run.model.spec(place).parts(place)}
            numbered = run.snapshot(owner(run.model.nodes, place)).numbered_servers
            spells = spells_at(places, list(journal.moves)[-4000:], numbered=numbered)
            self.spells = [spell for spell in spells if spell.row < _MOST_ROWS]
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        self.bars = []
        if self.spells:
            self._paint_chart(pen, _STYLE.area(whole))
        else:
            hint = "Select a station, and step, play or pause, to see what its servers did."
            pen.text(whole.centre, hint, 13, self.theme.muted)

    def _paint_chart(self, pen: Pen, area: Box) -> None:
        theme, now, pace = self.theme, self.playback.run.now, self.playback.pace
        rows = max(spell.row for spell in self.spells) + 1
        first = self.spells[-min(len(self.spells), _SPELLS_A_ROW * min(rows, 6))]
        start, pitch = max(min(first.start, now - pace), 0.0), min(area.height / rows, 44)
        axes = Axes(pen, area, (start, now if now > start else start + pace), (0, 1), _STYLE)

        def x(time: float) -> float:
            return axes.at(max(time, start), 0)[0]

        for at in axes.draw_x_axis(clock_scale(now, pace)):
            pen.line([(at, area.top), (at, area.bottom)], theme.border, 1)
        for row in range(0, rows, int(_STYLE.y_pitch // pitch) + 1):
            beside = (area.left - 8, area.top + (row + 0.5) * pitch)
            pen.text(beside, f"server {row + 1}", _STYLE.text, theme.muted, align=1)
        for spell in self.spells:
            end, top = now if spell.end is None else spell.end, area.top + spell.row * pitch
            if end >= start:
                left = x(spell.start)
                box = Box(left, top + 0.1 * pitch, max(x(end), left + 1), top + 0.9 * pitch)
                held_from = None if spell.held_from is None else x(spell.held_from)
                self._paint_spell(pen, spell, box, held_from)

    def _paint_spell(self, pen: Pen, spell: Spell, box: Box, held_from: float | None) -> None:
        theme = self.theme
        shade = theme.shade(self.playback.model.classes.index(spell.job_class))
        pen.box(box, shade, theme.surface, 2, width=1)
        if held_from is not None:
            pen.box(box._replace(left=held_from).grown(-1), theme.surface, theme.bad, dashed=True)
        label, solid = str(spell.job)[-3:], box._replace(right=held_from or box.right)
        if solid.width > text_width(label, 11, True) + 4 and box.height > 11:
            pen.text(solid.centre, label, 11, theme.on_accent, bold=True)
        self.bars.append((box, spell))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point = (event.position().x(), event.position().y())
        spell = next((spell for box, spell in self.bars if box.holds(point)), None)
        if spell and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(Focus("job", self.place, spell.job))
