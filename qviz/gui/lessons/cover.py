"""The cover for predicting first."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QWidget

from qviz.gui.layouts import Surface, hbox, vbox
from qviz.gui.widgets import Button, paragraph

PROMPT = "Predict first: what will the numbers be?"


class Cover(Surface):
    """Hides a panel's numbers while a class makes its prediction."""

    def __init__(self, panel: QWidget, reveal: Callable[[], None]) -> None:
        super().__init__(panel)
        self.words = words = paragraph("muted", PROMPT)
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button = Button("Reveal")
        self.button.clicked.connect(reveal)
        vbox(None, words, hbox(None, self.button, None), None, on=self)
        panel.installEventFilter(self)
        self.setGeometry(panel.rect())
        self.hide()

    def set_concealed(self, concealed: bool) -> None:
        self.setVisible(concealed)
        self.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False
