"""Recent jobs at the selected node, by server."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.axes import Axes, AxesStyle
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme
from qviz.gui.widgets import tooltip
from qviz.model.schema.base import owner
from qviz.model.values.display import clock_scale, duration
from qviz.simulation.narration.story import Spell, spells_at

_MOST_ROWS = 30
_SPELLS_A_ROW = 12
_ROW_WORDS = {"trunk": "circuit", "cellular": "channel"}
_STYLE = AxesStyle(text=11, x_gap=70, y_pitch=13, margins=(70, 28, 30, 20))


class Gantt(Picture):
    """A row for each server, with a bar for each stretch of service."""

    clicked = Signal(object)

    def __init__(self, playback: Playback, theme: Theme) -> None:
        super().__init__("Gantt chart", theme)
        self.setMouseTracking(True)
        self.playback, self.place = playback, ""
        self.job = 0  # the one being followed
        self._row_word = ""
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
            self._row_word = _ROW_WORDS.get(
                run.model.spec(place).type, "server" if numbered else "share"
            )
            self.spells = [spell for spell in spells if spell.row < _MOST_ROWS]
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        self.bars = []
        if self.spells:
            self._paint_heading(pen, whole)
            self._paint_chart(pen, _STYLE.area(whole))
        else:
            hint = "Select a station, and step, play or pause, to see what its servers did."
            pen.text(whole.centre, hint, 13, self.theme.muted)

    def _paint_heading(self, pen: Pen, whole: Box) -> None:
        """Says what the chart shows, with a key to any classes and to held jobs."""
        model, theme, y = self.playback.model, self.theme, whole.top + 14
        title = f"Who was served at {shortened(model.label(self.place))}"
        pen.text((8, y), title, 13, theme.ink, bold=True, align=0)
        x = 28 + text_width(title, 13, True)
        classes = dict.fromkeys(spell.job_class for spell in self.spells)
        keys = [(shortened(name, 14), theme.shade(model.classes.index(name))) for name in classes]
        keys = keys if len(model.classes) > 1 else [(f"{model.noun}, by number", keys[0][1])]
        keys += [("finished, but held", "")] * any(s.held_from is not None for s in self.spells)
        for words, shade in keys:
            if x + 20 + text_width(words, 11) < whole.right:
                key = Box(x, y - 5, x + 16, y + 5)
                pen.box(key, shade or None, None if shade else theme.bad, 2, dashed=not shade)
                pen.text((x + 21, y), words, 11, theme.muted, align=0)
            x += 36 + text_width(words, 11)

    def _paint_chart(self, pen: Pen, area: Box) -> None:
        theme, now, pace = self.theme, self.playback.run.now, self.playback.pace
        rows = max(spell.row for spell in self.spells) + 1
        first = self.spells[-min(len(self.spells), _SPELLS_A_ROW * min(rows, 6))]
        start, pitch = max(min(first.start, now - pace), 0.0), min(area.height / rows, 44)
        area = area._replace(bottom=area.top + rows * pitch)
        axes = Axes(pen, area, (start, now if now > start else start + pace), (0, 1), _STYLE)

        def x(time: float) -> float:
            return axes.at(max(time, start), 0)[0]

        for at in axes.draw_clock_axis(self.playback.model.clock, clock_scale(now, pace)):
            pen.line([(at, area.top), (at, area.bottom)], theme.border, 1)
        for row in range(0, rows, int(_STYLE.y_pitch // pitch) + 1):
            beside = (area.left - 8, area.top + (row + 0.5) * pitch)
            pen.text(beside, f"{self._row_word} {row + 1}", _STYLE.text, theme.muted, align=1)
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
        solid, whole = box._replace(right=held_from or box.right), str(spell.job)
        labels = (whole, f"…{whole[-2:]}")
        label = next((each for each in labels if text_width(each, 11, True) + 4 < solid.width), "")
        if box.height > 11:
            pen.text(solid.centre, label, 11, theme.on_accent, bold=True)
        if spell.job == self.job:
            pen.box(box.grown(1), None, theme.ink, 3, width=2.4)
        self.bars.append((box, spell))

    def _spell_at(self, event: QMouseEvent) -> Spell | None:
        point = (event.position().x(), event.position().y())
        return next((spell for box, spell in self.bars if box.grown(1).holds(point)), None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spell, words = self._spell_at(event), ""
        if spell:
            start = self.playback.event_time_text(spell.start)
            took = "" if spell.end is None else f", for {duration(spell.end - spell.start)}"
            words = f"{self.playback.model.noun.capitalize()} {spell.job}, from {start}{took}"
        self.setToolTip(tooltip(words))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        spell = self._spell_at(event)
        if spell and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(Focus("job", self.place, spell.job))
