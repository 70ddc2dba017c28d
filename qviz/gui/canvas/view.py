"""The canvas widget: zoom, pan, selection, and the sentence beneath the picture."""

from __future__ import annotations

from functools import partial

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
from PySide6.QtWidgets import QApplication, QWidget

from qviz.gui.canvas.captions import Captions
from qviz.gui.canvas.figures.cellular.close_up import close_ups
from qviz.gui.canvas.figures.figure import JobPosition
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.legend import Legend
from qviz.gui.canvas.marks import Marks
from qviz.gui.canvas.pen import Pen, draws_vectors, rectangle
from qviz.gui.canvas.scales import drawing_scales
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.scene_fitting import fitted_scene, zoom_to_fit
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.canvas.style import SceneStyle
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import FRAME_MS, Mode
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import Button, timer
from qviz.model.model import Model
from qviz.model.schema.base import owner
from qviz.simulation.narration.journey import Journey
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
        self.concealed = self._all_cells = False
        self._fixed: tuple[object, QPixmap, list[QRectF]] | None = None
        self._drag: tuple[QPointF, QPointF] | None = None
        self._last_glide = self.playback.wall_time()
        # This runs only while paused with glides left.
        self._settling = timer(self, self._glide, FRAME_MS, once=False)
        self._recalling = timer(self, self.recall_arrivals, 2 * FRAME_MS)  # after the next frame
        self.button = Button("")  # out of a box, or to and from a close-up of cells
        self.button.setParent(self)
        self.button.clicked.connect(self._press_button)
        self._inside = ""
        self._start_afresh()
        playback.replaced.connect(self._start_afresh)
        playback.retuned.connect(self._rebuild)
        playback.advanced.connect(self._on_advance)
        playback.mode_changed.connect(self._on_mode)

    def _start_afresh(self) -> None:
        self._count = 0
        self._scales = drawing_scales(self.playback.run.model)
        self._shares_scales = False
        self.captions.forget()
        self.look_inside(self._inside)

    def _rebuild(self) -> None:
        before = getattr(self, "scene", None)
        model = self.playback.run.model
        same = before is not None and before.model.name == model.name
        if not (same and any(name.startswith(f"{self._inside}.") for name in model.nodes)):
            self._inside = ""
        if not self._shares_scales and (before is None or model is not before.model):
            scales = drawing_scales(model)
            self._scales = self._scales if self._scales.suits(scales) else scales
        self._show_button(model)
        size, least = self._text_size(), self.theme.least_text
        room = self.width() - 2 * size - (self.button.width() + size) * (not self.button.isHidden())
        self.legend = Legend(model, self._scales, max(least, 0.8 * size), room)
        make = partial(Scene, model, self._inside, scales=self._scales)
        style = SceneStyle(concealed=self.concealed, all_cells=self._all_cells)
        stage = self._stage()
        self.scene: Scene = fitted_scene(make, style, stage.width(), stage.height(), least)
        if before and before.bounds != self.scene.bounds:
            self.sprites.settle(self._job_positions())
        self.update()

    def share_scales(self, other: Model) -> None:
        """Draws work and waiting as another model's canvas beside it does."""
        self._scales = drawing_scales(self.playback.run.model).beside(drawing_scales(other))
        self._shares_scales = True
        self._rebuild()

    def look_inside(self, box: str) -> None:
        """Shows the inside of a box, or the top of the model if the name is empty."""
        self._inside = box
        self._rebuild()
        self.sprites.settle(self._job_positions())
        self.fit()

    def look_outside(self) -> None:
        self.look_inside(self._inside.rpartition(".")[0])

    def _show_button(self, model: Model) -> None:
        cells = max((spec.grid.count for spec in close_ups(model)), default=0)
        words = "Show a few cells" if self._all_cells else f"Show all {cells:,} cells"
        self.button.setText("← Out of the box" if self._inside else words)
        self.button.setVisible(bool(self._inside or cells))
        self.button.setFont(font(self.theme.least_text + 1))
        self.button.adjustSize()
        size = self._text_size()
        self.button.move(self.width() - self.button.width() - size, round(2.2 * size))

    def _press_button(self) -> None:
        self._all_cells ^= not self._inside
        self.look_outside()

    def set_concealed(self, concealed: bool) -> None:
        """Hides or shows what would give a prediction away: loads, and the busiest station."""
        if concealed != self.concealed:
            self.concealed = concealed
            self._rebuild()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._rebuild()

    def _job_positions(self) -> dict[int, JobPosition]:
        return self.scene.job_positions(self.playback.run)

    def _on_advance(self, moves: list[Move] | None) -> None:
        self._follow(moves)
        self._count = self.playback.run.event_count
        if self.playback.mode is Mode.PAUSED:
            self._recalling.start()

    def recall_arrivals(self) -> None:
        """Replays the latest events if they are not known, as after a jump, to draw ticks."""
        if self.scene.sources and self.playback.mode in (Mode.PAUSED, Mode.PLAY):
            self.playback.journal.fill(self.playback.run)
            self.update()

    def _on_mode(self) -> None:
        self._recalling.start()
        self._keep_gliding()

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
        before, self.theme = self.theme, theme
        self.update() if before.text_size == theme.text_size else self._rebuild()

    def select(self, name: str | None) -> None:
        self.selected = name
        self.update()

    def set_focus(self, focus: Focus | None) -> None:
        self.marks.target = focus
        self.update()

    def locate_job(self, journey: Journey | None) -> None:
        """Learns where the followed job is, in case a long queue hides it."""
        where = (journey.place, journey.job_class) if journey and journey.place else None
        if where != self.marks.followed_at:
            self.marks.followed_at = where
            self.update()

    def bring_into_view(self, place: str) -> None:
        """Opens the box that a place is in, and pans or zooms out to show all of its figure."""
        model = self.playback.run.model
        box = owner(model.nodes, place).rpartition(".")[0]
        if box != self._inside and (not box or box in model.boxes):
            self.look_inside(box)
        if figure := self.scene.figure_of(place):
            shown = self.transform().mapRect(rectangle(figure.placed))
            if shown.width() > self._stage().width() or shown.height() > self._stage().height():
                self.fit()
            elif not self._stage().adjusted(-2, -2, 2, 2).contains(shown):
                self._pan += self._stage().center() - shown.center()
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
        return round(min(max(self.width() / 54, self.theme.text_size), max(34, self.height() / 26)))

    def _stage(self) -> QRectF:
        """The part of the widget between the title and the sentence."""
        size = self._text_size()
        top = 2.2 * size + max(
            self.legend.height, self.button.height() * (not self.button.isHidden())
        )
        return QRectF(size / 2, top, self.width() - size, max(self.height() - top - 2.7 * size, 40))

    def transform(self) -> QTransform:
        """The mapping from the scene's coordinates to the widget's."""
        stage, bounds = self._stage(), self.scene.bounds
        scale = self._zoom * zoom_to_fit(self.scene, stage.width(), stage.height())
        x, y = bounds.centre
        centre = stage.center() + self._pan
        return QTransform(scale, 0, 0, scale, centre.x() - x * scale, centre.y() - y * scale)

    def _fixed_picture(self) -> tuple[QPixmap, list[QRectF]]:
        """All that never moves, and where its text is."""
        ratio = self.devicePixelRatioF()
        key = (self.scene, self.theme, self.selected, self.transform(), self.size(), ratio)
        if self._fixed is None or self._fixed[0] != key:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            with QPainter(picture) as painter:
                self._fixed = (key, picture, self._paint_fixed(painter))
        return self._fixed[1:]

    def _paint_fixed(self, painter: QPainter) -> list[QRectF]:
        painter.fillRect(self.rect(), QColor(self.theme.surface))
        self.scene.paint_fixed(pen := self._pen(painter), self.selected)
        return pen.labels

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, playback, run = self.scene, self.playback, self.playback.run
        seen = self.transform().inverted()[0].mapRect(self._stage())
        visible = Box(seen.left(), seen.top(), seen.right(), seen.bottom())
        sentence, paused = self.captions.sentence(scene), playback.mode is Mode.PAUSED
        if paused:
            scene.bring_into_view(sentence, run)
        with QPainter(self) as painter:
            if draws_vectors(painter):
                labels = self._paint_fixed(painter)
            else:
                picture, labels = self._fixed_picture()
                painter.drawPixmap(0, 0, picture)
            pen = self._pen(painter)
            pen.labels += labels
            scene.paint_state(pen, run, visible, self.marks.target)
            scene.paint_loads(pen, run)
            if playback.journal.last == run.event_count:
                scene.paint_arrivals(pen, playback.journal, run.now)
            self.sprites.paint(pen, numbered=paused)
            scene.paint_callers(pen, run, sentence.moves)
            self.marks.paint(pen, scene, self.sprites, playback, sentence, visible)
            painter.resetTransform()
            self._paint_words(Pen(painter, self.theme), sentence.text)

    def _pen(self, painter: QPainter) -> Pen:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setWorldTransform(self.transform())
        return Pen(painter, self.theme, self.theme.least_text)

    def _paint_words(self, pen: Pen, sentence: str) -> None:
        size, stage, right = self._text_size(), self._stage(), self.width()
        above, below = Box(0, 0, right, stage.top()), Box(0, stage.bottom(), right, self.height())
        for box in (above, below) if self._zoom > 1 or not self._pan.isNull() else ():
            pen.bar(box, self.theme.surface)
        heading = Box(size, 0.5 * size, right - size, 2.1 * size)
        self.captions.paint_heading(pen, heading, size, self.scene.title)
        self.legend.paint(pen, (size, 2.1 * size))
        self.captions.paint_sentence(
            pen, below._replace(left=size, right=right - size), size, sentence
        )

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
