"""The dialog in which a lecture is put together, and from which it is presented."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtWidgets import QDialog, QListWidget, QPushButton

from qviz.gui import dialogs
from qviz.gui.canvas.pen import shortened
from qviz.gui.context.context import WindowContext
from qviz.gui.layouts import hbox, vbox
from qviz.gui.widgets import named, paragraph
from qviz.model.errors import ModelError
from qviz.model.files.saving import save
from qviz.model.files.text_files import read_text
from qviz.model.files.toml import parse_toml
from qviz.model.lecture import (
    Slide,
    is_lecture,
    lesson_slide,
    read_lecture,
    same_slides,
    write_lecture,
)
from qviz.model.model import Model
from qviz.model.network.assembly import MAX_MODEL_BYTES
from qviz.model.origin import Origin
from qviz.model.values.display import clock

_KINDS = "Lectures (*.toml)"


class LectureDialog(QDialog):
    """Lists a lecture's slides. Every change is written to its file at once."""

    def __init__(self, context: WindowContext, show: Callable[[Callable[[], Model]], bool]) -> None:
        """`show` puts the model that it is given a way to load in the window, if it can."""
        super().__init__(context.window)
        self.context, self._show = context, show
        self.path: Path | None = None
        self.slides: list[Slide] = []
        self._on_show: tuple[int, Origin] | None = None  # which slide, and the model that it gave
        self.list, self.hint = named(QListWidget(), "Slides"), paragraph("muted")
        self.list.itemActivated.connect(lambda _: self.show_slide(self.list.currentRow()))
        self.buttons: dict[str, QPushButton] = {}
        for words, act in {
            "Add this &lesson": self.add_lesson,
            "Add this &moment": self.add_moment,
            "Move &up": lambda: self._move(-1),
            "Move &down": lambda: self._move(1),
            "&Remove": self._remove,
            "&New…": self._new,
            "&Open…": self._ask_to_open,
            "&Present": self._present,
        }.items():
            self.buttons[words.replace("&", "")] = button = QPushButton(words, autoDefault=False)
            button.clicked.connect(lambda _=False, act=act: self._guarded(act))
        buttons = list(self.buttons.values())
        vbox(hbox((self.list, 1), vbox(*buttons[:5], None, *buttons[5:])), self.hint, on=self)
        self.list.currentRowChanged.connect(self._enable)
        self.resize(600, 380)
        self._list(0)

    def _guarded(self, act: Callable[[], object]) -> None:
        try:
            act()
        except ModelError as error:
            self.hint.setText(f"⚠ {error}")

    def _list(self, row: int) -> None:
        self.list.clear()
        self.list.addItems([f"{n}. {shortened(s.name, 90)}" for n, s in enumerate(self.slides, 1)])
        self.list.setCurrentRow(min(row, len(self.slides) - 1))
        self.setWindowTitle(f"Lecture – {self.path.name}" if self.path else "Lecture")
        saved = (
            f"Every change is saved in {self.path}."
            if self.path
            else "You will be asked where to save it."
        )
        self.hint.setText(f"Set up a model in the window, and add it here. {saved}")
        self._enable()

    def _enable(self) -> None:
        row, last = self.list.currentRow(), len(self.slides) - 1
        allowed = {
            "Move up": row > 0,
            "Move down": 0 <= row < last,
            "Remove": row >= 0,
            "Present": row >= 0,
        }
        for name, enabled in allowed.items():
            self.buttons[name].setEnabled(enabled)

    def _keep(self, slides: list[Slide], row: int) -> None:
        assert self.path is not None
        if self.path.exists() and not same_slides(read_lecture(self.path), self.slides):
            self.open_file(self.path)
            raise ModelError("the file was changed elsewhere, so it is listed anew; try again")
        write_lecture(self.path, slides)
        self.slides, self._on_show = slides, None
        self._list(row)

    def _new(self) -> None:
        if path := dialogs.ask_file(self, self.context.settings, "lecture.toml", _KINDS):
            if path.exists() and not is_lecture(str(path)):
                raise ModelError(
                    "this file is not a lecture, so it is left as it is", file=str(path)
                )
            write_lecture(path, [])
            self.open_file(path)

    def _ask_to_open(self) -> None:
        if path := dialogs.ask_file(self, self.context.settings, kinds=_KINDS):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        """Lists a lecture, or raises `ModelError` and changes nothing."""
        self.slides, self.path, self._on_show = read_lecture(path), path.absolute(), None
        self._list(0)

    def _add(self, make: Callable[[Path], Slide]) -> None:
        if self.path is None:
            self._new()
        if self.path is not None:
            row = self.list.currentRow() + 1
            self._keep([*self.slides[:row], make(self.path), *self.slides[row:]], row)

    def add_lesson(self) -> None:
        """Adds the window's model with its sliders and seed: by name, if its file has its text."""
        model = self.context.playback.tuned_model()
        path = model.origin.path
        if (
            path
            and path.is_file()
            and parse_toml(read_text(path, MAX_MODEL_BYTES))[1] == model.origin.text
        ):
            self._add(lambda lecture: lesson_slide(model, lecture))
        else:
            self._add(lambda _: _whole(model.title, lambda path: save(model, [], path)))

    def add_moment(self) -> None:
        self.context.pause()
        playback = self.context.playback
        title = f"{playback.model.title}, at {clock(playback.run.now, playback.pace)}"
        self._add(
            lambda _: _whole(
                title, lambda path: playback.run.save_moment(path, playback.conditions)
            )
        )

    def _move(self, way: int) -> None:
        slides, row = list(self.slides), self.list.currentRow()
        slides.insert(row + way, slides.pop(row))
        self._keep(slides, row + way)

    def _remove(self) -> None:
        row = self.list.currentRow()
        question = "This slide is kept nowhere but in the lecture. Remove it?"
        if (
            not self.slides[row].text
            or dialogs.ask(self, question, ("Keep", "Remove", "Cancel")) == "Remove"
        ):
            self._keep(self.slides[:row] + self.slides[row + 1 :], row)

    def show_slide(self, row: int) -> bool:
        """Puts a slide in the window, and says whether it could."""
        assert self.path is not None
        self.list.setCurrentRow(row)
        shown = self._show(partial(self.slides[row].load, self.path))
        self._on_show = (row, self.context.playback.model.origin)  # a broken one can be passed
        return shown

    @property
    def current(self) -> int | None:
        """The row of the slide that is on show, if one is."""
        if self._on_show and self._on_show[1] is self.context.playback.model.origin:
            return self._on_show[0]
        return None

    def _present(self) -> None:
        if self.show_slide(self.list.currentRow()):
            self.hide()
            self.context.window.activateWindow()
            self.context.commands["present"].trigger()
            self.context.commands["onward"].trigger()


def _whole(title: str, write: Callable[[Path], object]) -> Slide:
    """A slide that holds all of the model file that `write` makes."""
    with TemporaryDirectory() as folder:
        write(path := Path(folder, "slide.toml"))
        return Slide.model_construct(title=title, text=path.read_text(encoding="utf-8"))
