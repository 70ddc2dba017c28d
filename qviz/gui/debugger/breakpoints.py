"""The dialog in which breakpoints are typed, listed and searched for."""

from __future__ import annotations

import re

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import (
    QCompleter,
    QDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from qviz.gui.playback.playback import Playback
from qviz.gui.widgets import named, paragraph
from qviz.model.errors import ModelError

_EXAMPLES = (
    "Such as:  {}  ·  time >= 500 s  ·  event == 1000  ·  job == 42. Join them with and, or, not."
)
_LAST_WORD = re.compile(r"[^\s()<>=!+*/]*$")


class _WordCompleter(QCompleter):
    """Completes only the word being typed."""

    def splitPath(self, path: str) -> list[str]:
        return [path[_LAST_WORD.search(path).start() :] or "\0"]  # type: ignore[union-attr]


class BreakpointDialog(QDialog):
    """The list of breakpoints, with a box that checks and completes a new one."""

    changed = Signal()

    def __init__(self, playback: Playback, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Breakpoints")
        self.resize(560, 300)
        self.playback = playback
        self._origin: object = None  # of the model that the breakpoints were set on
        self.box = named(QLineEdit(placeholderText="Stop when…"), "Condition")
        self.words = QStringListModel(self)
        self.completer = _WordCompleter(self.words, self)
        self.completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.completer.setWidget(self.box)
        self.completer.activated.connect(self._complete)
        self.hint = paragraph()
        self.hint.setMinimumHeight(40)
        self.list = named(QListWidget(), "Breakpoints")
        grid = QGridLayout(self)
        grid.addWidget(self.box, 0, 0)
        grid.addWidget(self.hint, 1, 0, 1, 2)
        grid.addWidget(self.list, 2, 0, 3, 1)
        self.buttons: dict[str, QPushButton] = {}
        for text, row, act in (
            ("Add", 0, self._add_typed),
            ("Find last time", 2, self._find),
            ("Remove", 3, self._remove),
        ):
            self.buttons[text] = button = QPushButton(text, autoDefault=False)
            button.clicked.connect(act)
            grid.addWidget(button, row, 1)
        grid.setRowStretch(4, 1)
        self.buttons["Add"].setDefault(True)
        self.buttons["Find last time"].setToolTip(
            "Go back to where the typed or selected one last held"
        )
        self.box.textEdited.connect(self._typing)
        self.list.itemChanged.connect(self._publish)

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(row) for row in range(self.list.count())]

    def problem_with(self, text: str) -> str:
        try:
            self.playback.run.check_condition(text)
        except ModelError as error:
            return str(error)
        return ""

    def add(self, text: str) -> None:
        listed = self.list.findItems(text, Qt.MatchFlag.MatchExactly)
        item = listed[0] if listed else QListWidgetItem(text, self.list)
        item.setCheckState(Qt.CheckState.Checked)
        self.list.setCurrentItem(item)
        self._publish()

    def discard(self, text: str) -> None:
        for item in self.list.findItems(text, Qt.MatchFlag.MatchExactly):
            self.list.takeItem(self.list.row(item))
        self._publish()

    def start_afresh(self) -> list[str]:
        """Drops breakpoints that do not fit a new run, and adds those of its saved moment.

        Returns the problems with any that could not be added.
        """
        model, words = self.playback.model, self.playback.run.vocabulary()
        same_model, self._origin = model.origin is self._origin, model.origin
        self.words.setStringList(words)
        example = next((word for word in words if word.endswith(".in_system")), words[0])
        self._examples = _EXAMPLES.format(f"{example} >= 20")
        self._explain("")
        for item in self._items():
            if not same_model or self.problem_with(item.text()):
                self.discard(item.text())
        saved = model.moment.breakpoints if model.moment and not same_model else ()
        problems = {text: self.problem_with(text) for text in saved}
        for text in (text for text, problem in problems.items() if not problem):
            self.add(text)
        return list(filter(None, problems.values()))

    def _publish(self) -> None:
        ticked = (item for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        self.playback.set_conditions([item.text() for item in ticked])
        self.changed.emit()

    def _explain(self, problem: str) -> None:
        cause = problem.split("': ", 1)[-1]
        self.hint.setText(f"⚠ {cause}" if problem else self._examples)
        self.hint.setObjectName("problem" if problem else "muted")
        self.hint.style().polish(self.hint)

    def _typing(self, text: str) -> None:
        self._explain("")
        in_a_unit = re.search(
            r"(?<![\w.])\d[\d.]* *[^\W\d]*$", text
        )  # so that Enter adds the condition
        self.completer.setCompletionPrefix("" if in_a_unit else text)
        self.completer.complete()

    def _complete(self, word: str) -> None:
        self.box.setText(_LAST_WORD.sub(lambda _: word, self.box.text(), count=1))

    def _checked(self, text: str) -> bool:
        problem = self.problem_with(text)
        self._explain(problem)
        return not problem

    def _add_typed(self) -> None:
        if self._checked(text := self.box.text().strip()):
            self.add(text)
            self.box.clear()

    def _find(self) -> None:
        chosen = self.list.currentItem()
        if self._checked(text := self.box.text().strip() or (chosen.text() if chosen else "")):
            self.playback.find_last(text)

    def _remove(self) -> None:
        if chosen := self.list.currentItem():
            self.discard(chosen.text())
