"""The one object through which a feature reaches the rest of the window."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication, QMainWindow

from qviz.gui import dialogs
from qviz.gui.context.banner import Banner
from qviz.gui.context.commands import MENUS, Commands
from qviz.gui.context.docks import Docks
from qviz.gui.context.pages import Pages
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import Theme, palette, style_sheet
from qviz.model.errors import ModelError
from qviz.model.files.text_files import refuse_to_overwrite


class WindowContext(QObject):
    """What features share. `window` is a plain Qt window: a parent, a title and a geometry."""

    theme_changed = Signal(object)
    selection_changed = Signal()
    concealment_changed = Signal(bool)

    def __init__(
        self, window: QMainWindow, playback: Playback, theme: Theme, settings: QSettings
    ) -> None:
        super().__init__(window)
        self.window, self.playback, self.theme, self.settings = window, playback, theme, settings
        self.selection = ""  # the place whose plots and results are on show
        self.concealed = False  # a class is predicting, so no feature may show an answer
        self.banner = Banner()
        self.commands = Commands(window, MENUS)
        self.docks = Docks(window, self.commands.menus["&View"])
        self.pages = Pages(self.banner, self.docks)
        self.pages.about_to_change.connect(self.pause)

    def pause(self) -> None:
        self.playback.set_mode(Mode.PAUSED)

    def announce_selection(self, place: str) -> None:
        self.selection = place
        self.selection_changed.emit()

    def announce_concealment(self, concealed: bool) -> None:
        self.concealed = concealed
        self.concealment_changed.emit(concealed)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        QApplication.setPalette(palette(theme))
        self.window.setStyleSheet(style_sheet(theme))
        self.commands.paint_icons(theme)
        self.theme_changed.emit(theme)

    def ask_to_save(
        self, name: str, kinds: str, write: Callable[[Path], object], remark: str = ""
    ) -> Path | None:
        """Asks for a file and returns it once written. `write` returns False if cancelled."""
        self.pause()
        if path := dialogs.ask_file(self.window, self.settings, name, kinds):
            try:
                if kinds != dialogs.MODELS:
                    refuse_to_overwrite(self.playback.model.files, path)
                if write(path) is not False:
                    self.banner.tell(f"Saved {path}. {remark}".strip())
                    return path
            except ModelError as error:
                self.banner.warn(str(error))
        return None
