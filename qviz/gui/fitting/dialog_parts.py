"""What the dialogs about data have in common: their look, and their box of findings."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QDialog, QTextBrowser, QWidget

from qviz.gui.theme import Theme, palette, style_sheet


class Findings(QTextBrowser):
    """A few paragraphs of plain text, each in its own colour."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Findings")
        self.document().setDocumentMargin(8)

    def say(self, lines: Iterable[tuple[str, str]]) -> None:
        self.setHtml(
            "".join(
                f'<p style="color: {shade}; margin: 0 0 6px 0">{html.escape(text)}</p>'
                for text, shade in lines
            )
        )


def apply_theme(dialog: QDialog, theme: Theme, size: QSize) -> None:
    for widget in (dialog, *dialog.findChildren(QWidget)):  # a style sheet stops its inheritance
        widget.setPalette(palette(theme))
    dialog.setStyleSheet(
        style_sheet(theme)
        + "QWidget { font-size: 15px; } QComboBox { combobox-popup: 0; }"
        + f"QComboBox QListView {{ background: {theme.surface}; color: {theme.ink}; }}"
        + f"QComboBox QListView {{ border: 1px solid {theme.line}; }}"
    )
    dialog.resize(size.boundedTo(dialog.screen().availableSize()))


@contextmanager
def waiting_cursor() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
