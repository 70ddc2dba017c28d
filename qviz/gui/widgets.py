"""Small widgets that show a user's text as text, and never change the layout as it changes."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from qviz.gui.layouts import FLUSH, Surface, hbox, vbox

SomeWidget = TypeVar("SomeWidget", bound=QWidget)


def tooltip(text: str) -> str:
    """Escapes text for a tooltip, which Qt would otherwise read as HTML."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def named(widget: SomeWidget, name: str, tip: str = "") -> SomeWidget:
    """The widget, given a name for screen readers and any tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)
    return widget


def timer(parent: QObject, slot: Callable[[], object], ms: int = 0, *, once: bool = True) -> QTimer:
    """A timer that, when started, calls `slot` after `ms`: once, or again and again."""
    made = QTimer(parent, singleShot=once, interval=ms)
    made.timeout.connect(slot)
    return made


def popup_menu(parent: QWidget, items: Iterable[tuple[str, Callable[[], object]]] = ()) -> QMenu:
    """A menu that is shown just once. Each item is its words, and what it does."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for words, act in items:
        menu.addAction(words.replace("&", "&&")).triggered.connect(lambda _=False, act=act: act())
    return menu


def paragraph(style: str = "", text: str = "") -> QLabel:
    """A label of plain text that wraps. `style` is its name in the style sheet."""
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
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
        width: int = 0,
    ) -> None:
        super().__init__()
        self.setObjectName("muted" if muted else "")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if width:
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            self.setFixedWidth(width)
        self._alignment, self._lines = alignment, lines
        self._text = self._shorter = self._colour = ""

    def text(self) -> str:
        return self._text

    def setText(self, text: str, shorter: str = "") -> None:
        """`shorter`, if given, is shown where all of `text` will not fit on a line."""
        if text != self._text:
            self._text, self._shorter = text, shorter
            named(self, text, tooltip(text))
            self.update()

    def set_lines(self, lines: int) -> None:
        if lines != self._lines:
            self._lines = lines
            self.updateGeometry()

    def set_colour(self, name: str) -> None:
        self._colour = name
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(40, self._lines * self.fontMetrics().lineSpacing() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, metrics = self.contentsRect(), self.fontMetrics()
        fits = not self._shorter or metrics.horizontalAdvance(self._text) <= area.width()
        words = (self._text if fits else self._shorter).split(" ")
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


class Choices(QComboBox):
    """A drop-down list that leaves the wheel alone, so that scrolling a form changes nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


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

    def __init__(self, purpose: str, titles: Mapping[str, str] = {}, heading: str = "") -> None:
        """It shows the title that is chosen, unless it has a `heading` of its own."""
        super().__init__()
        self.setObjectName("chooser")
        named(self, purpose, purpose)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu, self._more = QMenu(self), QMenu("More", self)
        self._menu.triggered.connect(self._pick)
        self.setMenu(self._menu)
        self._titles: Mapping[str, str] = {}
        self._heading, self.choice = heading, ""
        self.offer(titles, "")

    def offer(self, titles: Mapping[str, str], choice: str, more: Mapping[str, str] = {}) -> None:
        """Lists `titles` by key, with `more` in a submenu, and shows the one that is `choice`."""
        every = {key: title[:40].replace("&", "&&") for key, title in {**titles, **more}.items()}
        if list(every.items()) != list(self._titles.items()):
            self._titles = every
            self._menu.clear()
            self._more.clear()
            for key, title in every.items():
                (self._menu if key in titles else self._more).addAction(title).setData(key)
            if more:
                self._menu.addMenu(self._more)
        self._show(choice)

    def _show(self, choice: str) -> None:
        self.choice, more = choice, " ▾" * (len(self._titles) > 1)
        self.setText((self._heading or self._titles.get(choice, "")) + more)

    def _pick(self, action: QAction) -> None:
        self._show(action.data())
        self.chosen.emit(self.choice)


class Panel(Surface):
    """A line of small controls above one large widget."""

    def __init__(self, controls: Sequence[QWidget], body: QWidget) -> None:
        super().__init__()
        top = hbox(*controls[:-1], (controls[-1], 1), margins=(0, 3, 6, 1), spacing=0)
        vbox(top, (body, 1), on=self, margins=FLUSH, spacing=0)


def bring_to_front(window: QWidget) -> None:
    window.show()
    window.raise_()
    window.activateWindow()
