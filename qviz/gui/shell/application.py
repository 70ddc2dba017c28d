"""Starts Qt, and runs the window until it closes."""

from __future__ import annotations

import gc
import signal
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, QSize, Qt
from PySide6.QtWidgets import QApplication, QWidget

from qviz.gui.dialogs import consented
from qviz.gui.shell.error_reporting import reported_in
from qviz.gui.shell.window import MainWindow
from qviz.gui.theme import DARK, LIGHT, THEMES, Theme, font
from qviz.model.catalog import FIRST_MODEL
from qviz.model.model import Model

_FIRST_SIZE = QSize(1600, 900)


def application() -> QApplication:
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["qviz"])
        gc.freeze()  # else each full collection visits every library, and the picture stalls
    if app.applicationName() != "qviz" or app.style().name() != "fusion":
        app.setApplicationName("qviz")
        app.setStyle("fusion")  # the one style that obeys the palette on every system
    app.setFont(font(LIGHT.text_size))
    return app


def chosen_theme(settings: QSettings) -> Theme:
    """The theme that the user chose, or else the desktop's."""
    desktop = DARK if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
    return THEMES.get(str(settings.value("theme")), desktop)


def dispose(widget: QWidget) -> None:
    """Destroys a widget now. Left to the interpreter's exit, Qt's objects die in any order."""
    widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def open_window(model: Model, lecture: Path | None = None) -> int:
    app = application()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would not notice Python's
    try:
        allowed = consented(model, None)
        return 0 if allowed is None else _run_window(app, allowed, lecture)
    finally:
        signal.signal(signal.SIGINT, handler)


def _run_window(app: QApplication, model: Model, lecture: Path | None) -> int:
    settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "qviz", "qviz")
    window = MainWindow(model, chosen_theme(settings), settings)
    room = window.screen().availableSize()
    window.resize(_FIRST_SIZE.boundedTo(room - QSize(0, 30)))
    window.docks.restore(settings)
    window.show()
    if model.origin.name != FIRST_MODEL:  # which opens on its results, and all its plots
        window.readouts.show_lesson()
    window.playback.begin()
    if lecture is not None:
        window.opener.open(str(lecture))
    with reported_in(window.context, window.editor_controller.store.keep_a_copy):
        status = app.exec()
    dispose(window)
    return status
