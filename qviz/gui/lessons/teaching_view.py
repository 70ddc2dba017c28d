"""What the teaching views share: a subject, a frame to draw in, and saying why not."""

from __future__ import annotations

from dataclasses import dataclass
from time import perf_counter

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.plots.figure import round_step
from qviz.gui.theme import LIGHT, Theme, font
from qviz.model.model import Model
from qviz.model.schema import CellularSpec
from qviz.model.values.display import Scale, number
from qviz.simulation.narration.visits import Visit, visits_to
from qviz.simulation.results.results import NodeResults
from qviz.stats.readings import Reading

_REST_FOR_EACH_COST = 8  # so that replaying for a view takes a small part of a running window
_NATURAL = (640, 400)  # beyond this size, a view is magnified


@dataclass(frozen=True)
class SelectedNode:
    """The selected node, as it is now."""

    playback: Playback
    name: str
    reading: Reading
    node: NodeResults

    @property
    def model(self) -> Model:
        return self.playback.world.model

    @property
    def is_queue(self) -> bool:
        return "sojourn" in self.node.rows and not isinstance(
            self.model.spec(self.name), CellularSpec
        )

    @property
    def too_fast(self) -> str:
        """Finding single jobs takes a replay, which would make Express stutter."""
        return "Pause Express to see the latest jobs." * (self.playback.mode is Mode.EXPRESS)

    @property
    def present(self) -> int:
        node = self.playback.world.nodes[self.name]
        return int(node.gauges()["in_system"]())

    def visits(self, events: int) -> tuple[list[Visit], float]:
        """Those of the last `events` at least, and the time after which none is missing."""
        journal, name = self.playback.journal, self.name
        journal.fill(self.playback.run, events)
        moves = list(journal.moves)[-8 * events :]
        places = {name, *self.model.spec(name).parts(name)} if name in self.model.nodes else {name}
        whole = journal.first == 0 and (not moves or moves[0].event <= 1)
        known_from = -1.0 if whole else moves[0].time if moves else self.playback.simulation.now
        return visits_to(places, moves), known_from


class TeachingView(QWidget):
    title = ""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName(self.title)
        self.setMinimumHeight(150)
        self.theme = theme
        self.reason = "Add a station to have this view."
        self.note = ""
        self._rested = 0.0
        self._shown: object = None

    def study(self, subject: SelectedNode) -> str:
        """Gathers what `draw` needs. Returns why the view does not apply, or nothing."""
        raise NotImplementedError

    def draw(self, pen: Pen, box: Box) -> None:
        raise NotImplementedError

    def refresh(self, subject: SelectedNode) -> None:
        mode, started = subject.playback.mode, perf_counter()
        same, self._shown = self._shown == (key := (subject.model, subject.name)), key
        if mode is Mode.SEEK or (same and mode is not Mode.PAUSED and started < self._rested):
            return
        self.note = ""
        self.reason = (
            self.study(subject) if subject.is_queue else "Select a station, trunk or polled queue."
        )
        self._rested = perf_counter() + _REST_FOR_EACH_COST * (perf_counter() - started)
        self.setAccessibleDescription(self.reason or self.note)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        room = min(self.width() / _NATURAL[0], self.height() / _NATURAL[1])
        zoom = max(room, min(self.theme.text_size / LIGHT.text_size, self.width() / 360), 1.0)
        box = Box(10, 4, self.width() / zoom - 10, self.height() / zoom - 4)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(zoom, zoom)
            pen = Pen(painter, self.theme)
            pen.text((box.left, box.top + 10), self.title, 13, self.theme.ink, bold=True, align=0)
            box = box._replace(top=box.top + 24)
            if self.reason:
                _paragraph(pen, box, self.reason, Qt.AlignmentFlag.AlignCenter)
                return
            used = _paragraph(pen, box, self.note, Qt.AlignmentFlag.AlignBottom) if self.note else 0
            if box.height - used > 70:
                self.draw(pen, box._replace(bottom=box.bottom - used - 2))


def _paragraph(pen: Pen, box: Box, text: str, where: Qt.AlignmentFlag) -> float:
    """Returns its height."""
    painter, area = pen.painter, QRectF(box.left, box.top, box.width, box.height)
    painter.setFont(font(12))
    painter.setPen(QColor(pen.theme.muted))
    flags = where.value | Qt.TextFlag.TextWordWrap.value
    painter.drawText(area, flags, text)
    return painter.boundingRect(area, flags, text).height()


class Frame:
    """Axes from (`start`, 0) to (`end`, `top`), drawn as they are made."""

    def __init__(
        self,
        pen: Pen,
        box: Box,
        span: tuple[float, float],
        top: float,
        scale: Scale,
        *,
        count: bool,
    ) -> None:
        self.start, self.end, self.top = *span, top
        self.area = area = Box(box.left + 34, box.top + 6, box.right - 10, box.bottom - 20)
        theme, step = pen.theme, round_step(top, max(int(area.height / 30), 2))
        step = max(step, 1.0) if count else step
        for mark in range(int(top / step) + 1):
            y = self.at(0, mark * step)[1]
            pen.line([(area.left, y), (area.right, y)], theme.border, 0.8)
            pen.text((area.left - 5, y), f"{mark * step:,.4g}", 11, theme.muted, align=1)
        low, high = self.start / scale.size, self.end / scale.size
        digits = len(f"{high:,.0f}") + len(scale.name)
        step = round_step(high - low, max(int(area.width / (36 + 7 * digits)), 2))
        for mark in range(-int(-low // step), int(high / step + 1e-9) + 1):
            x = self.at(mark * step * scale.size, 0)[0]
            pen.line([(x, area.bottom), (x, area.bottom + 4)], theme.line, 1)
            label = scale.label(number(mark * step, 12, trim=True))
            align = 0.5 if x < area.right - 3 * len(label) else 0.85
            pen.text((x, area.bottom + 12), label, 11, theme.muted, align=align)
        corners = [(area.left, area.top), (area.left, area.bottom), (area.right, area.bottom)]
        pen.line(corners, theme.line, 1.2)

    def at(self, x: float, y: float) -> Point:
        area, across = self.area, (x - self.start) / (self.end - self.start)
        return area.left + area.width * across, area.bottom - area.height * min(y / self.top, 1)
