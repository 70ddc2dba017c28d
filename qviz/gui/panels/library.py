"""The list of built-in models."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from qviz.gui.widgets import tooltip
from qviz.model.catalog import built_ins
from qviz.model.model import Model

_NAME = Qt.ItemDataRole.UserRole


class Library(QTreeWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Built-in models")
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setIndentation(0)
        self.entries: dict[str, QTreeWidgetItem] = {}
        groups: dict[str, QTreeWidgetItem] = {}
        for model in built_ins().values():
            if model.group not in groups:
                groups[model.group] = heading = QTreeWidgetItem(self, [model.group])
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
                bold = heading.font(0)
                bold.setBold(True)
                heading.setFont(0, bold)
            title = model.title
            self.entries[model.name] = entry = QTreeWidgetItem(groups[model.group], [f"  {title}"])
            entry.setData(0, _NAME, model.name)
            entry.setToolTip(0, tooltip(f"{title} (qviz {model.name})"))
        self.expandAll()
        self.itemSelectionChanged.connect(self._pick)

    def _pick(self) -> None:
        for item in self.selectedItems():
            self.picked.emit(item.data(0, _NAME))

    def mark(self, model: Model) -> None:
        """Highlights the model if it is a built-in, without opening it again."""
        self.blockSignals(True)
        self.clearSelection()
        for name, entry in self.entries.items():
            if built_ins()[name].path == model.origin.path:
                self.setCurrentItem(entry)
        self.blockSignals(False)
