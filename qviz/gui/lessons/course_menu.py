"""The Course menu: a lecturer's own folder, predicting first, and the randomness lab."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from qviz.gui.dialogs import ask_folder
from qviz.gui.theme import Theme
from qviz.model.errors import ModelError

if TYPE_CHECKING:
    from qviz.gui.randomness.lab import RandomnessLab
    from qviz.gui.shell.window import MainWindow


class CourseMenu:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.lab: RandomnessLab | None = None

    def handlers(self) -> dict[str, Callable[[], object]]:
        return {
            "search": self._search,
            "course": self._ask_for_folder,
            "no_course": lambda: self.show_folder(None),
            "predict": self.window.readouts.lesson.predict.toggle,
            "reveal": self.window.readouts.reveal,
            "lab": self._show_lab,
        }

    def start(self) -> None:
        """Once the window has its commands."""
        window = self.window
        window.readouts.lesson.predict.toggled.connect(window.commands["predict"].setChecked)
        window.commands["no_course"].setEnabled(False)
        if folder := window.settings.value("course"):
            self.show_folder(Path(str(folder)))

    def _search(self) -> None:
        self.window.docks.docks["Models"].show()
        self.window.library.search.setFocus()
        self.window.library.search.selectAll()

    def _ask_for_folder(self) -> None:
        if folder := ask_folder(self.window, self.window.settings):
            self.show_folder(folder)

    def show_folder(self, folder: Path | None) -> None:
        window = self.window
        try:
            window.library.show_folder(folder)
        except ModelError as error:
            window.banner.warn(f"This course cannot be listed: {error}")
        else:
            window.settings.setValue("course", str(folder or ""))
        window.commands["no_course"].setEnabled(bool(window.settings.value("course")))

    def _show_lab(self) -> None:
        from qviz.gui.randomness.lab import RandomnessLab  # SciPy's distributions load slowly

        self.lab = self.lab or RandomnessLab(self.window.theme, self.window)
        self.lab.show()
        self.lab.raise_()
        self.lab.activateWindow()

    def set_theme(self, theme: Theme) -> None:
        self.window.library.set_theme(theme)
        if self.lab is not None:
            self.lab.set_theme(theme)
