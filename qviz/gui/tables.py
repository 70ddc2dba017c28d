"""Tables of text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

_PADDING = 18  # pixels of a cell's width that its text cannot use


class _WrappingDelegate(QStyledItemDelegate):
    """Makes a cell as tall as its text needs, at its column's width."""

    def __init__(self, table: QTreeWidget) -> None:
        super().__init__(table)
        self.table = table

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        metrics, width = self.table.fontMetrics(), self.table.columnWidth(index.column())
        room = QRect(0, 0, max(width - _PADDING, 40), 0)
        needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, index.data() or " ")
        return QSize(width, needed.height() + 5)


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

    def wrap_last_column(self) -> None:
        """Lets its sentences take several lines, so that none is cut off."""
        self.setWordWrap(True)
        self.setUniformRowHeights(False)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setItemDelegateForColumn(self.columnCount() - 1, _WrappingDelegate(self))
        self.header().sectionResized.connect(self.scheduleDelayedItemsLayout)

    def widen_to_fit(self, rows: Sequence[Sequence[str]], columns: int) -> None:
        """Widens those of the first columns that would cut off a heading or one of these cells."""
        width_of = self.fontMetrics().horizontalAdvance
        for column in range(columns):
            texts = [self.headerItem().text(column), *(row[column] for row in rows)]
            widest = max(map(width_of, sorted(texts, key=len)[-3:])) * 1.08 + _PADDING
            self.setColumnWidth(column, max(self.columnWidth(column), min(round(widest), 340)))

    def show_table(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> list[QTreeWidgetItem]:
        """Fills it with names and then columns of numbers, whose headings may have changed."""
        if list(headings) != [self.headerItem().text(at) for at in range(self.columnCount())]:
            self.clear()
            self.setColumnCount(len(headings))
            self.setHeaderLabels(list(headings))
            self._right = range(1, len(headings))
            self._align(self.headerItem())
            self.header().setStretchLastSection(False)
            for column in range(len(headings)):
                self.setColumnWidth(column, 60)
        self.widen_to_fit(rows, len(headings))
        return self.fill(rows)
