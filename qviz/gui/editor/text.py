"""The editor's text pane."""

from __future__ import annotations

import re

from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QKeyEvent,
    QKeySequence,
    QSyntaxHighlighter,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from qviz.gui.editor.draft import Draft
from qviz.gui.theme import Theme, blend
from qviz.gui.widgets import timer
from qviz.model.files.toml import line_of

_PAUSE_MS = 400
_TOKEN = re.compile(r"""(?P<accent>^\s*\[.*\])|(?P<good>"[^"]*"|'[^']*')|(?P<muted>#.*)""")


class _Colours(QSyntaxHighlighter):
    theme: Theme

    def highlightBlock(self, text: str) -> None:
        for found in _TOKEN.finditer(text[:2000]):
            shade = QColor(getattr(self.theme, found.lastgroup or "ink"))
            self.setFormat(found.start(), len(found[0]), shade)


class TextPane(QPlainTextEdit):
    """Shows the draft as TOML, with the line at fault marked."""

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self.draft = draft
        self.setAccessibleName("The model as text")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setUndoRedoEnabled(False)  # the draft has one history for text and diagram
        self.setTabChangesFocus(True)
        self.setAcceptDrops(False)
        self.setFrameStyle(0)
        self.colours = _Colours(self.document())
        self.colours.theme = theme
        self._shown = ""
        self._typing = timer(self, self.commit, _PAUSE_MS)
        self.textChanged.connect(self._typing.start)

    @property
    def text(self) -> str:
        """The text, with the no-break spaces that `toPlainText` would lose."""
        return self.document().toRawText().replace("\u2029", "\n")

    def commit(self) -> None:
        self._typing.stop()
        if self.text != self._shown:
            self._shown = self.text
            self.draft.replace(self._shown)

    def refresh(self, selection: str | None) -> None:
        draft, theme = self.draft, self.colours.theme
        if self._shown != draft.text:
            position, scrolled = self.textCursor().position(), self.verticalScrollBar().value()
            self._shown = draft.text
            self.setPlainText(draft.text)
            cursor = self.textCursor()
            cursor.setPosition(min(position, self.document().characterCount() - 1))
            self.setTextCursor(cursor)
            self.verticalScrollBar().setValue(scrolled)
        header = line_of(draft.text, ("nodes", selection)) if selection else None
        fault = draft.error.line if draft.error else None
        marks = []
        for line, shade in ((header, theme.tint), (fault, blend(theme.surface, theme.bad, 0.2))):
            if line:
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = QTextCursor(self.document().findBlockByNumber(line - 1))
                mark.format.setBackground(QColor(shade))
                mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.setExtraSelections(marks)
        if header and not self.hasFocus():
            first = self.document().findBlockByNumber(header - 1).firstLineNumber()
            self.verticalScrollBar().setValue(first - 1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.Undo) or event.matches(keys.Redo):
            self.commit()
            (self.draft.undo if event.matches(keys.Undo) else self.draft.redo)()
        else:
            super().keyPressEvent(event)
