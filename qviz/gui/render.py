"""Draws the canvas or the whole window to a file, with no display."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QBuffer, QSettings, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from qviz.gui.application import application, dispose
from qviz.gui.canvas.view import Canvas
from qviz.gui.playback import Playback
from qviz.gui.theme import THEMES
from qviz.gui.window import MainWindow
from qviz.model.display import clock
from qviz.model.files import replacing
from qviz.model.model import Model
from qviz.simulation.simulation import Simulation


def render_picture(
    model: Model,
    simulation: Simulation,
    path: Path,
    size: tuple[int, int],
    theme: str,
    *,
    whole_window: bool,
) -> None:
    app = application()
    widget: QWidget
    if whole_window:
        widget = window = MainWindow(
            model, THEMES[theme], QSettings("", QSettings.Format.IniFormat)
        )
        playback, canvas = window.playback, window.canvas
    else:
        playback = Playback(model)
        widget = canvas = Canvas(playback, THEMES[theme])
        playback.setParent(canvas)
    playback.load(model, simulation)
    canvas.captions.fixed = f"t = {clock(simulation.now, playback.pace)}"
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.setFixedSize(*size)
    widget.show()
    if whole_window:
        window.docks.reset()
        for _ in range(2):  # notes change the plots' heights, and heights change their ticks
            app.processEvents()
            window.readouts.refresh()
        app.processEvents()
    picture = widget.grab()
    dispose(widget)
    _save_png(picture, path)


def _save_png(picture: QPixmap, path: Path) -> None:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    picture.save(buffer, "PNG")
    with replacing(path) as scratch:
        scratch.write_bytes(buffer.data().data())
