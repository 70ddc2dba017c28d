"""A model's notes."""

from __future__ import annotations

from PySide6.QtCore import QSizeF, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextDocument
from PySide6.QtWidgets import QTextBrowser

_FEATURES = (
    QTextDocument.MarkdownFeature.MarkdownDialectGitHub
    | QTextDocument.MarkdownFeature.MarkdownNoHTML
)


class _OfflineDocument(QTextDocument):
    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)  # for None, Qt would try the file itself
        blank.fill(0)
        return blank


class Notes(QTextBrowser):
    """Shows Markdown without HTML, and loads nothing that it names."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Notes")
        self.setDocument(_OfflineDocument(self))
        self.document().setDocumentMargin(0)
        self.document().setIndentWidth(20)
        self.setOpenLinks(False)
        self.anchorClicked.connect(_open_web_link)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)

    def _fit(self, size: QSizeF) -> None:
        self.setFixedHeight(int(size.height()) + 2)

    def show_notes(self, markdown: str) -> None:
        self.document().setDefaultFont(self.font())
        self.document().setMarkdown(markdown.strip() or "This model has no notes.", _FEATURES)


def _open_web_link(url: QUrl) -> None:
    if url.scheme() in ("http", "https"):
        QDesktopServices.openUrl(url)
