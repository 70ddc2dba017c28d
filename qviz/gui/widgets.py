"""Small widgets that show a user's text as text, and never change the layout as it changes."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)


def tooltip(text: str) -> str:
    """Escapes text for a tooltip, which Qt would otherwise read as HTML."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def paragraph(style: str = "") -> QLabel:
    """A label of plain text that wraps. `style` is its name in the style sheet."""
    label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setObjectName(style)
    return label


class ElidedLabel(QWidget):
    """Plain text on a fixed number of lines. The tooltip has all of it."""

    def __init__(
        self,
        alignment: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
        *,
        muted: bool = False,
        lines: int = 1,
    ) -> None:
        super().__init__()
        self.setObjectName("muted" if muted else "")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._alignment, self._lines = alignment, lines
        self._text, self._colour = "", ""

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setToolTip(tooltip(text))
            self.setAccessibleName(text)
            self.update()

    def set_colour(self, name: str) -> None:
        self._colour = name
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(40, self._lines * self.fontMetrics().lineSpacing() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, metrics = self.contentsRect(), self.fontMetrics()
        words = self._text.split(" ")
        lines: list[str] = []
        while words and len(lines) < self._lines - 1:
            count = len(words)
            while count > 1 and metrics.horizontalAdvance(" ".join(words[:count])) > area.width():
                count -= 1
            lines.append(" ".join(words[:count]))
            words = words[count:]
        lines.append(metrics.elidedText(" ".join(words), Qt.TextElideMode.ElideRight, area.width()))
        with QPainter(self) as painter:
            if self._colour:
                painter.setPen(QColor(self._colour))
            flags = self._alignment | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(area, flags, "\n".join(lines).rstrip())


class Button(QPushButton):
    """A push button that takes no focus from a click, so that Space goes on pausing the run."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)


class SpaceForButtons(QObject):
    """Makes Space press the button that has the focus, rather than play the run."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        on_a_button = isinstance(QApplication.focusWidget(), QAbstractButton)
        if claimed := on_a_button and event.key() == Qt.Key.Key_Space:
            event.accept()
        return claimed


class Chooser(QToolButton):
    """A heading that is also a menu."""

    chosen = Signal(str)

    def __init__(self, purpose: str) -> None:
        super().__init__()
        self.setObjectName("chooser")
        self.setToolTip(purpose)
        self.setAccessibleName(purpose)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu = QMenu(self)
        self._menu.triggered.connect(self._pick)
        self.setMenu(self._menu)
        self._titles: Mapping[str, str] = {}
        self.choice = ""

    def offer(self, titles: Mapping[str, str], choice: str) -> None:
        """Lists `titles` in the menu, by key, and shows the one whose key is `choice`."""
        titles = {key: title[:40].replace("&", "&&") for key, title in titles.items()}
        if titles != self._titles:
            self._titles = titles
            self._menu.clear()
            for key, title in titles.items():
                self._menu.addAction(title).setData(key)
        self.choice = choice
        self.setText(titles.get(choice, "") + (" ▾" if len(titles) > 1 else ""))

    def _pick(self, action: QAction) -> None:
        self.choice = key = action.data()
        self.setText(self._titles[key] + (" ▾" if len(self._titles) > 1 else ""))
        self.chosen.emit(key)


class Panel(QWidget):
    """A line of small controls above one large widget."""

    def __init__(self, controls: Sequence[QWidget], body: QWidget) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        top = QHBoxLayout()
        top.setContentsMargins(0, 3, 6, 1)
        for control in controls:
            top.addWidget(control, int(control is controls[-1]))
        stack_in(self, body, stretch=body).insertLayout(0, top)


class Rows(QTreeWidget):
    """A table of text whose cells are rewritten in place, so that it keeps its scroll position."""

    def __init__(self, name: str, columns: Mapping[str, int], right: Sequence[int] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAlternatingRowColors(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHeaderLabels(list(columns))
        self._right = right
        self._align(self.headerItem())
        for column, characters in enumerate(columns.values()):
            self.setColumnWidth(column, characters * 8)

    def _align(self, item: QTreeWidgetItem) -> None:
        for column in self._right:
            item.setTextAlignment(
                column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            )

    def fill(self, rows: Sequence[Sequence[str]]) -> list[QTreeWidgetItem]:
        while self.topLevelItemCount() > len(rows):
            self.takeTopLevelItem(self.topLevelItemCount() - 1)
        items = []
        for index, cells in enumerate(rows):
            item = self.topLevelItem(index)
            if item is None:
                item = QTreeWidgetItem(self)
                self._align(item)
            for column, text in enumerate(cells):
                item.setText(column, text)
            items.append(item)
        return items


def bring_to_front(window: QWidget) -> None:
    window.show()
    window.raise_()
    window.activateWindow()


def stack_in(holder: QWidget, *widgets: QWidget, stretch: QWidget) -> QVBoxLayout:
    """Lays out `widgets` one above another in `holder`, with no margins or gaps."""
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for widget in widgets:
        column.addWidget(widget, int(widget is stretch))
    return column


def stacked(*widgets: QWidget, stretch: QWidget) -> QWidget:
    stack_in(holder := QWidget(), *widgets, stretch=stretch)
    return holder


def page_of(rows: Iterable[QWidget]) -> QWidget:
    """A page for a scroll area, with `rows` at its top."""
    page = QWidget()
    page.setObjectName("panel")
    column = QVBoxLayout(page)
    column.setSpacing(7)
    for row in rows:
        column.addWidget(row)
    column.addStretch()
    return page
