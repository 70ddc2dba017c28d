"""The course: the built-in lessons and a lecturer's own, with thumbnails and search."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QLabel, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from qviz.gui.layouts import FLUSH, vbox
from qviz.gui.lessons.thumbnails import thumbnail
from qviz.gui.theme import LIGHT, Theme
from qviz.gui.widgets import named, timer, tooltip
from qviz.model.course import CourseEntry, built_in_course, folder_course
from qviz.model.errors import ModelError
from qviz.model.model import Model

_ICON = QSize(68, 34)
_BETWEEN_THUMBNAILS_MS = 60


class Library(QWidget):
    """The Models panel: a list of lessons to search and open."""

    picked = Signal(str)
    """The path of a model file."""

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.search = named(
            QLineEdit(placeholderText="Search lessons", clearButtonEnabled=True), "Search lessons"
        )
        self.tree = tree = named(QTreeWidget(), "Lessons")
        tree.setHeaderHidden(True)
        tree.setIndentation(0)
        tree.setItemsExpandable(False)
        tree.setIconSize(_ICON)
        tree.setWordWrap(True)
        tree.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.nothing = QLabel("No lesson has those words.", margin=6)
        vbox(self.search, self.nothing, (tree, 1), on=self, margins=FLUSH, spacing=2)
        self.entries: dict[CourseEntry, QTreeWidgetItem] = {}
        self._pictured: set[CourseEntry] = set()
        self._timer = timer(self, self.draw_a_thumbnail, _BETWEEN_THUMBNAILS_MS)
        self._built_in = built_in_course()
        self._list(self._built_in)
        tree.viewport().installEventFilter(self)
        tree.itemSelectionChanged.connect(self._pick)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._pick_first)

    def show_folder(self, folder: Path | None) -> None:
        """Lists a folder's models above the built-ins. Raises `ModelError` if it has none."""
        own = folder_course(folder) if folder else []
        self.search.clear()
        self._list([*own, *self._built_in])
        self.tree.scrollToTop()

    def _list(self, course: list[CourseEntry]) -> None:
        self.entries, self._pictured = {}, set()
        self._headings = headings = dict[str, QTreeWidgetItem]()
        self.tree.clear()
        blank = QPixmap(_ICON)
        blank.fill(Qt.GlobalColor.transparent)
        for entry in course:
            if entry.group not in headings:
                headings[entry.group] = heading = QTreeWidgetItem(self.tree, [entry.group])
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
                bold = heading.font(0)
                bold.setBold(True)
                heading.setFont(0, bold)
            title = "⚠ " * bool(entry.problem) + entry.title[:80]
            self.entries[entry] = item = QTreeWidgetItem(headings[entry.group], [title])
            item.setIcon(0, blank)
            item.setSizeHint(0, _ICON + QSize(0, 4))
            item.setToolTip(0, tooltip(entry.problem or f"{entry.title} ({entry.path.name})"))
        self.tree.expandAll()
        self._filter()

    def _filter(self) -> None:
        for entry, item in self.entries.items():
            item.setHidden(not entry.matches(self.search.text()))
        found = {entry.group for entry, item in self.entries.items() if not item.isHidden()}
        for group, heading in self._headings.items():
            heading.setHidden(group not in found)
        self.nothing.setVisible(not found)

    def _pick(self) -> None:
        for entry in [entry for entry, item in self.entries.items() if item.isSelected()]:
            self.picked.emit(str(entry.path))

    def _pick_first(self) -> None:
        if first := next((item for item in self.entries.values() if not item.isHidden()), None):
            self.tree.setCurrentItem(first)
            self.tree.setFocus()

    def mark(self, model: Model) -> None:
        """Highlights the model if it is listed, without opening it again."""
        with QSignalBlocker(self.tree):
            self.tree.clearSelection()
            for entry, item in self.entries.items():
                if entry.path == model.origin.path:
                    self.tree.setCurrentItem(item)

    def set_theme(self, theme: Theme) -> None:
        if theme.name != self.theme.name:
            self.theme, self._pictured = theme, set()
            self.tree.viewport().update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and not self._timer.isActive():
            self._timer.start()
        return False

    def draw_a_thumbnail(self) -> None:
        """Draws the first missing thumbnail in sight, and schedules the next."""
        sight = self.tree.viewport().rect()
        for entry, item in self.entries.items():
            if entry not in self._pictured and self.tree.visualItemRect(item).intersects(sight):
                self._pictured.add(entry)
                try:
                    picture = thumbnail(entry.path, self.theme)
                except ModelError as error:
                    item.setText(0, f"⚠ {entry.title[:80]}")
                    item.setToolTip(0, tooltip(str(error)))
                else:
                    width = round(_ICON.width() * self.devicePixelRatioF())
                    small = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                    icon = QIcon(small)
                    icon.addPixmap(small, QIcon.Mode.Selected)
                    item.setIcon(0, icon)
                self._timer.start()
                return
