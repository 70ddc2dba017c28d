"""The cover for predicting first."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from qviz.gui.widgets import Button


class Cover(QWidget):
    """Hides a panel's numbers while a class makes its prediction."""

    def __init__(self, panel: QWidget, reveal: Callable[[], None]) -> None:
        super().__init__(panel)
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        words = QLabel("Predict first: what will the numbers be?", wordWrap=True)
        words.setObjectName("muted")
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button = Button("Reveal")
        self.button.clicked.connect(reveal)
        column = QVBoxLayout(self)
        column.addStretch()
        column.addWidget(words)
        column.addWidget(self.button, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addStretch()
        panel.installEventFilter(self)
        self.setGeometry(panel.rect())
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False
