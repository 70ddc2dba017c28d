"""The window's messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from qviz.gui.layouts import hbox, vbox
from qviz.gui.widgets import named, paragraph
from qviz.model.errors import ModelError


class Banner(QFrame):
    """A strip that shows a message or an error, without interrupting as a dialog would."""

    def __init__(self) -> None:
        super().__init__()
        self._topic: object = None
        self.setObjectName("banner")
        self.label = paragraph()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        close = named(QToolButton(), "Dismiss the message", "Dismiss (Esc)")
        close.setText("✕")
        close.clicked.connect(self.hide)
        hbox((self.label, 1), vbox(close, None), on=self, margins=(12, 3, 4, 3))
        self.hide()

    def tell(self, text: str, *, error: bool = False, topic: object = None) -> None:
        self._topic = topic
        self.label.setText(f"⚠ {text[:900]}" if error else text)
        self.setProperty("error", error)
        self.style().unpolish(self)
        self.style().polish(self)
        self.setVisible(bool(text))

    def warn(self, text: str, topic: object = None) -> None:
        self.tell(text, error=True, topic=topic)

    def is_about(self, topic: object) -> bool:
        """Whether the message that was given with this topic is still on show."""
        return self.isVisible() and self._topic == topic

    @contextmanager
    def catching_errors(self) -> Iterator[None]:
        """Dismisses the message, and shows any `ModelError` that the block raises."""
        self.hide()
        try:
            yield
        except ModelError as error:
            self.warn(str(error))
