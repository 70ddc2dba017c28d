"""The canvas widget: zoom, pan, selection, and the sentence beneath the picture."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QPushButton, QWidget

from qviz.gui.canvas.captions import Captions
from qviz.gui.canvas.figures.figure import JobPosition
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.marks import Marks
from qviz.gui.canvas.pen import Pen, draws_vectors
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import FRAME_MS, Mode
from qviz.gui.theme import Theme
from qviz.gui.widgets import timer
from qviz.simulation.run import Move

_ZOOMS = (0.25, 40.0)


class Canvas(QWidget):
    """The widget that shows a run as an animated scene."""

    clicked = Signal(object)
    """With the `Focus` under the pointer, or None for the background."""

    def __init__(self, playback: Playback, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName("Canvas")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(200, 160)
        self.playback = playback
        self.theme = theme
        self.selected: str | None = None
        self.captions, self.marks = Captions(playback), Marks()
        self.sprites = Sprites()
        self._fixed: tuple[object, QPixmap] | None = None
        self._drag: tuple[QPointF, QPointF] | None = None
        self._last_glide = self.playback.wall_time()
        self._settling = timer(
            self, self._glide, FRAME_MS, once=False
        )  # runs only while paused with glides left
        self.way_out = QPushButton("← Out of the box", self)
        self.way_out.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.way_out.setToolTip("Or double-click the background")
        self.way_out.clicked.connect(self.look_outside)
        self._inside = ""
        self._start_afresh()
        playback.replaced.connect(self._start_afresh)
        playback.retuned.connect(self._rebuild)
        playback.advanced.connect(self._on_advance)
        playback.mode_changed.connect(self._keep_gliding)

    def _start_afresh(self) -> None:
        self._count = 0
        self.look_inside(self._inside)

    def _rebuild(self) -> None:
        before: Scene | None = getattr(self, "scene", None)
        model = self.playback.run.model
        same = before is not None and before.model.name == model.name
        if not (same and any(name.startswith(f"{self._inside}.") for name in model.nodes)):
            self._inside = ""
        self.scene = Scene(model, self._inside)
        self.way_out.setVisible(bool(self._inside))
        self._move_way_out()
        if before and any(
            figure.origin != getattr(before.figures.get(name), "origin", None)
            for name, figure in self.scene.figures.items()
        ):
            self.sprites.settle(self._job_positions())

    def look_inside(self, box: str) -> None:
        """Shows the inside of a box, or the top of the model if the name is empty."""
        self._inside = box
        self._rebuild()
        self.sprites.settle(self._job_positions())
        self.fit()

    def look_outside(self) -> None:
        self.look_inside(self._inside.rpartition(".")[0])

    def _move_way_out(self) -> None:
        self.way_out.adjustSize()
        self.way_out.move(self._text_size(), round(self._stage().top()) + 6)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._move_way_out()

    def _job_positions(self) -> dict[int, JobPosition]:
        return self.scene.job_positions(self.playback.run)

    def _on_advance(self, moves: list[Move] | None) -> None:
        self._follow(moves)
        self._count = self.playback.run.event_count

    def _follow(self, moves: list[Move] | None) -> None:
        if moves is None or self.playback.mode in (Mode.FAST, Mode.EXPRESS, Mode.SEEK):
            self.sprites.settle(self._job_positions())
            self.update()
            return
        if self.sprites.at_rest and self.playback.mode is Mode.PAUSED:
            self._last_glide = self.playback.wall_time()
        if self._count > self.playback.run.event_count:
            self.sprites.turn_back()
        self.sprites.follow(moves, self.scene)
        self._glide()

    def _glide(self) -> None:
        now, playback = self.playback.wall_time(), self.playback
        seconds, self._last_glide = min(now - self._last_glide, 0.05), now
        speedup = max(playback.speed, 0.5) ** 0.5 if playback.mode is Mode.PLAY else 0.8
        self.sprites.glide(self._job_positions(), seconds * speedup)
        self._keep_gliding()

    def _keep_gliding(self) -> None:
        if self.playback.mode is not Mode.PAUSED or self.sprites.at_rest:
            self._settling.stop()
        elif not self._settling.isActive():
            self._settling.start()
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    def select(self, name: str | None) -> None:
        self.selected = name
        self.update()

    def set_focus(self, focus: Focus | None) -> None:
        self.marks.target = focus
        self.update()

    def set_hover(self, hover: tuple[str, int | None] | None) -> None:
        self.marks.hover = hover
        self.update()

    def fit(self) -> None:
        self._zoom, self._pan = 1.0, QPointF()
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = self._stage().center() if about is None else about
        held = self.transform().inverted()[0].map(about)
        self._zoom = min(max(self._zoom * factor, _ZOOMS[0]), _ZOOMS[1])
        self._pan += about - self.transform().map(held)
        self.update()

    def _text_size(self) -> int:
        return round(min(max(self.width() / 52, self.theme.text_size), max(34, self.height() / 26)))

    def _stage(self) -> QRectF:
        """The part of the widget between the title and the sentence."""
        size = self._text_size()
        lines = 3.7 if len(self.scene.model.classes) > 1 else 2.2
        return QRectF(self.rect()).adjusted(size / 2, lines * size, -size / 2, -3.1 * size)

    def transform(self) -> QTransform:
        """The mapping from the scene's coordinates to the widget's."""
        stage, bounds = self._stage(), self.scene.bounds
        scale = self._zoom * min(stage.width() / bounds.width, stage.height() / bounds.height)
        x, y = bounds.centre
        centre = stage.center() + self._pan
        return QTransform(scale, 0, 0, scale, centre.x() - x * scale, centre.y() - y * scale)

    def _fixed_picture(self) -> QPixmap:
        ratio = self.devicePixelRatioF()
        key = (self.scene, self.theme, self.selected, self.transform(), self.size(), ratio)
        if self._fixed is None or self._fixed[0] != key:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(QColor(self.theme.surface))
            with QPainter(picture) as painter:
                self.scene.paint_fixed(self._pen(painter), self.selected)
            self._fixed = (key, picture)
        return self._fixed[1]

    def paintEvent(self, event: QPaintEvent) -> None:
        seen = self.transform().inverted()[0].mapRect(QRectF(self.rect()))
        visible = Box(seen.left(), seen.top(), seen.right(), seen.bottom())
        with QPainter(self) as painter:
            if draws_vectors(painter):
                painter.fillRect(self.rect(), QColor(self.theme.surface))
                self.scene.paint_fixed(self._pen(painter), self.selected)
            else:
                painter.drawPixmap(0, 0, self._fixed_picture())
            pen = self._pen(painter)
            self.scene.paint_state(pen, self.playback.run, visible, self.marks.target)
            self.sprites.paint(pen)
            self.marks.paint(pen, self.scene, self.sprites, self.playback)
            painter.resetTransform()
            self._paint_words(painter)

    def _pen(self, painter: QPainter) -> Pen:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setWorldTransform(self.transform())
        return Pen(painter, self.theme)

    def _paint_words(self, painter: QPainter) -> None:
        size, stage = self._text_size(), self._stage()
        area = QRectF(size, 0.7 * size, self.width() - 2 * size, stage.top() - 0.7 * size)
        self.captions.paint_heading(painter, area, size, self.scene, self.theme)
        area = QRectF(size, stage.bottom(), self.width() - 2 * size, self.height() - stage.bottom())
        if self._zoom > 1 or not self._pan.isNull():
            painter.fillRect(area.adjusted(-size, 0, size, 0), QColor(self.theme.surface))
        self.captions.paint_sentence(painter, area, size, self.theme)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._drag = (event.position(), QPointF(self._pan))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None and self._dragged(event):
            self._pan = self._drag[1] + event.position() - self._drag[0]
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag and not self._dragged(event) and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.focus_at(event.position()))
        self._drag = None
        self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = self.transform().inverted()[0].map(event.position())
        if box := self.scene.box_at((point.x(), point.y())):
            self.look_inside(box)
        elif self._inside and self.focus_at(event.position()) is None:
            self.look_outside()
        else:
            self.mousePressEvent(event)

    def focus_at(self, position: QPointF) -> Focus | None:
        point = self.transform().inverted()[0].map(position)
        at = (point.x(), point.y())
        focus = self.scene.focus_at(at, self.playback.run)
        job = self.sprites.job_at(at)
        return focus if job is None else Focus("job", focus.name if focus else "", job)

    def _dragged(self, event: QMouseEvent) -> bool:
        moved = self._drag and (event.position() - self._drag[0]).manhattanLength()
        return (moved or 0) >= QApplication.startDragDistance()
