"""Draws the canvas or the whole window to a file, with no display."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QRegion
from PySide6.QtWidgets import QApplication, QGraphicsView, QTreeView, QWidget

from qviz.gui.canvas.pen import draws_vectors
from qviz.gui.canvas.view import Canvas
from qviz.gui.export.encoders import Frame, write_gif, write_mp4
from qviz.gui.export.film_plan import FILMS, FRAMES_A_SECOND, FilmPlan
from qviz.gui.export.pictures import credit, picture_bytes, write_bytes
from qviz.gui.lessons.warmup import WarmUp
from qviz.gui.panels.library import Library
from qviz.gui.panels.readouts import Readouts
from qviz.gui.playback.follower import Follower
from qviz.gui.playback.transport import Mode
from qviz.model.files.text_files import replacing

Progress = Callable[[int], bool]
"""Is told how many frames are done, and says whether to go on."""

_FRAMES_A_READOUT = 5
_FASTEST_GLIDING = 32


class _Cancelled(Exception):
    pass


def save_still(widget: QWidget, path: Path, description: str) -> None:
    def paint(painter: QPainter) -> None:
        scenes = (view.scene() for view in widget.findChildren(QGraphicsView))
        dots = [i for scene in scenes for i in scene.items() if isinstance(i, pg.ScatterPlotItem)]
        for each in dots:  # otherwise each dot is a small bitmap
            each.setExportMode(draws_vectors(painter))
        _render(widget, painter)
        for each in dots:
            each.setExportMode(False)

    size = widget.width(), widget.height()
    write_bytes(path, picture_bytes(path.suffix.lower(), size, paint, description))


class FilmRenderer:
    """Renders a canvas or a window off screen, with its timers silenced."""

    def __init__(
        self, plan: FilmPlan, playback: Follower, canvas: Canvas, readouts: Readouts | None = None
    ) -> None:
        self.plan, self.playback, self.canvas, self.readouts = plan, playback, canvas, readouts
        self.widget = canvas.window()
        self.widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.widget.setFixedSize(*plan.size)
        for timer in self.widget.findChildren(QTimer):
            timer.blockSignals(True)
        self.widget.show()

    def save(self, path: Path, progress: Progress = lambda _: True) -> bool:
        """Writes the file, and says whether it finished. If not, any earlier file is kept."""
        playback, plan = self.playback, self.plan
        self._draw_thumbnails()
        self.canvas.recall_arrivals()
        if plan.suffix not in FILMS:
            self.canvas.captions.fixed = playback.clock_text()
            self._refresh()
            _lay_out()
            save_still(self.widget, path, credit(playback.model))
            return True
        write = write_gif if plan.suffix == ".gif" else write_mp4
        try:
            with replacing(path) as scratch:
                write(scratch, plan.size, self._frames(progress))
        except _Cancelled:
            return False
        return True

    def _frames(self, progress: Progress) -> Iterator[Frame]:
        playback, plan = self.playback, self.plan
        start, playback.speed = playback.run.now, plan.speed
        self.canvas.captions.show_clock |= self.readouts is None
        for done in range(plan.frames):

            def carry_on(done: int = done) -> bool:
                if not progress(done):
                    raise _Cancelled
                return True

            carry_on()
            playback.film_time = seconds = done / FRAMES_A_SECOND
            playback.set_mode(Mode.PLAY if plan.speed <= _FASTEST_GLIDING else Mode.FAST)
            playback.run_to(start + seconds * plan.speed * playback.pace, carry_on)
            if done % _FRAMES_A_READOUT == 0:
                self._refresh(carry_on)
            yield self._grab()

    def _draw_thumbnails(self) -> None:
        """Draws at once the thumbnails that a timer would draw one by one."""
        for library in self.widget.findChildren(Library):
            _lay_out()
            for _ in library.entries:
                library.draw_a_thumbnail()

    def _refresh(self, carry_on: Callable[[], bool] = lambda: True) -> None:
        """Refreshes the readouts as if paused, since a costly view skips turns in play."""
        if self.readouts is None:
            return
        mode, self.playback.mode = self.playback.mode, Mode.PAUSED
        for _ in range(2):  # notes change the plots' heights, and heights change their ticks
            _lay_out()
            self.readouts.refresh()
        seeds = self.readouts.plots.other_seeds
        if seeds.timer.isActive():
            while seeds.timer.isActive() and carry_on():
                seeds.run_more()
            self.readouts.refresh()
        self.playback.mode = mode
        for table in self.widget.findChildren(QTreeView):  # which else would wait for a timer
            table.doItemsLayout()
        for view in self.widget.findChildren(WarmUp):
            while view.timer.isActive() and carry_on():
                view.run_more()

    def _grab(self) -> Frame:
        _lay_out()
        image = QImage(self.widget.size(), QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            _render(self.widget, painter)
        pixels = np.frombuffer(image.constBits(), np.uint32)
        return pixels.reshape(image.height(), image.width()).copy()


def _lay_out() -> None:
    """Settles the layouts. One that changes disturbs its parent, so this takes a few rounds."""
    for _ in range(4):
        QApplication.sendPostedEvents()


def _render(widget: QWidget, painter: QPainter) -> None:
    """Draws a widget. A canvas alone is drawn without its button."""
    flags = QWidget.RenderFlag.DrawWindowBackground
    if not isinstance(widget, Canvas):
        flags |= QWidget.RenderFlag.DrawChildren
    widget.render(painter, QPoint(), QRegion(), flags)
