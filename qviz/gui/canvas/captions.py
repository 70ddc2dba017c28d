"""The words round the picture: the title, the legend, and a sentence about what is happening."""

from __future__ import annotations

import math
import re

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import Theme, font
from qviz.model.values.display import clock

_READING_SECONDS = 0.7
_OF_MODES = {
    Mode.EXPRESS: "Express: running flat out.",
    Mode.FAST: "Fast: showing the state only.",
    Mode.SEEK: "Replaying…",
}


class Captions:
    """Draws the heading above the picture and the sentence below it."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.fixed = ""  # for a still picture, which has no event to tell of
        self.show_clock = False  # where there is no toolbar to show it
        self.title_shade: int | None = None  # which of the theme's series, if not its ink
        self._said = ("", -math.inf)

    def sentence(self) -> str:
        playback = self.playback
        if self.fixed or playback.mode in _OF_MODES:
            return self.fixed or _OF_MODES[playback.mode]
        if fault := playback.run.fault:
            cause = str(fault) if fault.__cause__ else str(fault).partition(". ")[0]
            return f"⚠ {cause[:1].upper()}{cause[1:]}."
        if playback.mode is Mode.PLAY:
            return self._readable_sentence()
        if event := playback.last_event:
            return str(event)
        fresh = not playback.run.event_count
        return "Press Play to watch, or Step for one event at a time." if fresh else ""

    def _readable_sentence(self) -> str:
        """The latest sentence about a job, kept up for long enough to be read."""
        recent = self.playback.journal.recent(self.playback.run.event_count, 12)
        if not recent or self.playback.wall_time() - self._said[1] > _READING_SECONDS:
            recent.sort(key=lambda event: (event.job is None, event.kind == "move"))
            if (sentence := str(recent[0]) if recent else "") != self._said[0]:
                self._said = (sentence, self.playback.wall_time())
        return self._said[0]

    def paint_heading(
        self, painter: QPainter, area: QRectF, size: int, scene: Scene, theme: Theme
    ) -> None:
        room = area.width() - (
            self._paint_clock(painter, area, size, theme) if self.show_clock else 0
        )
        shade = theme.ink if self.title_shade is None else theme.series[self.title_shade]
        painter.setPen(QColor(shade))
        painter.setFont(font(round(size * 1.15), bold=True))
        title = " ".join(scene.title.split())
        title = QFontMetricsF(painter.font()).elidedText(title, Qt.TextElideMode.ElideRight, room)
        painter.drawText(area, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, title)
        painter.save()
        painter.translate(area.left(), area.bottom() - 0.55 * size)
        painter.scale(size / 15, size / 15)
        scene.paint_legend(Pen(painter, theme), area.width() * 15 / size)
        painter.restore()

    def _paint_clock(self, painter: QPainter, area: QRectF, size: int, theme: Theme) -> float:
        """Draws the time, and returns the width that it took."""
        text = f"t = {clock(self.playback.run.now, self.playback.pace)}"
        painter.setPen(QColor(theme.muted))
        painter.setFont(font(round(size * 1.15)))
        painter.drawText(area, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop, text)
        return QFontMetricsF(painter.font()).horizontalAdvance(text) + size

    def paint_sentence(self, painter: QPainter, area: QRectF, size: int, theme: Theme) -> None:
        sentence = re.sub(r"(?<=\d) (?=\w{1,3}\.)", "\xa0", self.sentence())  # keeps "5 s" whole
        wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.setPen(QColor(theme.bad if self.playback.run.fault else theme.ink))
        for smaller in range(size, size // 2, -1):
            painter.setFont(font(smaller))
            if painter.boundingRect(area, wrapped, sentence).height() <= area.height():
                break
        painter.drawText(area, wrapped, sentence)
