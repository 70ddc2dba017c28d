"""The Course menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import ask_folder
from qviz.gui.lessons.lecture_dialog import LectureDialog
from qviz.gui.panels.library import Library
from qviz.gui.panels.readouts import Readouts
from qviz.gui.widgets import bring_to_front
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Model

if TYPE_CHECKING:
    from qviz.gui.randomness.lab import RandomnessLab


class CourseMenu:
    """The commands for a lecturer's own folder and lectures, predicting first, and the lab."""

    def __init__(
        self,
        context: WindowContext,
        library: Library,
        readouts: Readouts,
        show: Callable[[Callable[[], Model]], bool],
    ) -> None:
        self.context, self.library = context, library
        self.lab: RandomnessLab | None = None
        self._show = show
        context.commands.bind(
            search=self._search,
            course=self._ask_for_folder,
            no_course=lambda: self.show_folder(None),
            predict=readouts.lesson.predict.toggle,
            reveal=readouts.reveal,
            lab=self._show_lab,
            lecture=lambda: bring_to_front(self.lecture),
        )
        readouts.lesson.predict.toggled.connect(context.commands["predict"].setChecked)
        context.commands["no_course"].setEnabled(False)

    @cached_property
    def lecture(self) -> LectureDialog:
        return LectureDialog(self.context, self._show)

    def open_lecture(self, path: Path) -> None:
        with self.context.banner.catching_errors():
            self.lecture.open_file(path)
            if self.lecture.slides:
                self.lecture.show_slide(0)
            bring_to_front(self.lecture)

    def turn(self, way: int) -> bool:
        """Opens the next or the last slide of the lecture on show, or else lesson of the course."""
        if (row := self.lecture.current) is not None:
            if 0 <= row + way < len(self.lecture.slides):
                return self.lecture.show_slide(row + way)
        else:
            paths = [entry.path for entry in self.library.entries if not entry.problem]
            here = self.context.playback.model.origin.path
            if here in paths and 0 <= (at := paths.index(here) + way) < len(paths):
                return self._show(partial(load, paths[at]))
        self.context.banner.tell(f"There is no lesson {'after' if way > 0 else 'before'} this one.")
        return False

    def restore_folder(self) -> None:
        if folder := self.context.settings.value("course"):
            self.show_folder(Path(str(folder)))

    def _search(self) -> None:
        self.context.docks.docks["Models"].show()
        self.library.search.setFocus()
        self.library.search.selectAll()

    def _ask_for_folder(self) -> None:
        if folder := ask_folder(self.context.window, self.context.settings):
            self.show_folder(folder)

    def show_folder(self, folder: Path | None) -> None:
        context = self.context
        try:
            self.library.show_folder(folder)
        except ModelError as error:
            context.banner.warn(f"This course cannot be listed: {error}")
        else:
            context.settings.setValue("course", str(folder or ""))
        context.commands["no_course"].setEnabled(bool(context.settings.value("course")))

    def _show_lab(self) -> None:
        from qviz.gui.randomness.lab import RandomnessLab  # SciPy's distributions load slowly

        if self.lab is None:
            self.lab = RandomnessLab(self.context.theme, self.context.window)
            self.context.theme_changed.connect(self.lab.set_theme)
        bring_to_front(self.lab)
