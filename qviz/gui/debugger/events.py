"""The future-event list, in firing order."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QTreeWidgetItem

from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, Panel, popup_menu
from qviz.model.values.display import amount, number
from qviz.model.values.units import SIZE, TIME
from qviz.simulation.run import PendingEvent

_MOST_ROWS = 100
_MOST_DRAWS = 8
_TIMELESS = ("route", "queue", "cell", "order", "place", "errors", "admission", "batch")


class EventListPanel(Panel):
    """The Event list tab: what is due, and what the last step scheduled, cancelled and drew."""

    hovered = Signal(object)
    """With the node and the job of the event under the pointer, or None."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.draws = ElidedLabel(muted=True)
        self.draws.setContentsMargins(8, 0, 8, 0)
        self.table = Rows(
            "Event list", {"": 13, "Time": 15, "Kind": 13, "What will happen": 16}, [1]
        )
        super().__init__([self.draws], self.table)
        self.table.wrap_last_column()
        self._due: list[PendingEvent] = []
        self.table.setMouseTracking(True)
        self.table.itemEntered.connect(self._hover)
        self.table.itemActivated.connect(self._run_to)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._offer)

    def refresh(self, theme: Theme) -> None:
        playback, stepped = self.playback, self.playback.journal.stepped
        paused = playback.mode is Mode.PAUSED
        current = stepped and paused and stepped.number == playback.run.event_count
        effects = stepped.effects if stepped and current else None
        self._due, total = playback.run.pending(_MOST_ROWS)
        marked = []
        for at, (key, event) in enumerate(self._due):
            new = effects is not None and key in effects.scheduled
            marked.append((("▶ next" * (at == 0) + " + new" * new).strip(), event))
        marked += [("✕ cancelled", event) for event in (effects.cancelled if effects else ())]
        rows = [(mark, playback.event_time_text(e.time), e.kind, str(e)) for mark, e in marked]
        if more := total - len(self._due):
            rows.append(("", "", "", f"and {more:,} more"))
        self.table.widen_to_fit(rows, 3)
        for item in self.table.fill(rows or [("", "", "", "No events are left.")]):
            _style(item, theme)
        self.draws.setText(
            _draws(effects.draws) if effects else "Step, to see what an event draws and schedules."
        )

    def _event_of(self, item: QTreeWidgetItem | None) -> PendingEvent | None:
        row = self.table.indexOfTopLevelItem(item) if item else -1
        return self._due[row] if 0 <= row < len(self._due) else None

    def _hover(self, item: QTreeWidgetItem) -> None:
        due = self._event_of(item)
        self.hovered.emit(due and (due.event.node or "", due.event.job))

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def _run_to(self, item: QTreeWidgetItem) -> None:
        if due := self._event_of(item):
            self.playback.run_to_event(due.key)

    def _offer(self, at: QPoint) -> None:
        if due := self._event_of(self.table.itemAt(at)):
            item = ("Run to this event\tEnter", partial(self.playback.run_to_event, due.key))
            popup_menu(self, [item]).popup(self.table.viewport().mapToGlobal(at))


def _style(item: QTreeWidgetItem, theme: Theme) -> None:
    mark = item.text(0)
    shade = theme.bad if "cancelled" in mark else theme.good if "new" in mark else theme.ink
    face = item.font(1)
    face.setStrikeOut("cancelled" in mark)
    face.setBold("next" in mark)
    for column in range(item.columnCount()):
        item.setForeground(column, QColor(shade))
        item.setBackground(column, QBrush(QColor(theme.tint)) if "new" in mark else QBrush())
        if column:
            item.setFont(column, face)


def _draws(draws: list[tuple[str, str, float]]) -> str:
    def text(node: str, purpose: str, value: float) -> str:
        if purpose in (*_TIMELESS, "normal noise"):
            return f"{node} {purpose} = {number(value)}"
        return f"{node} {purpose} = {amount(value, SIZE if purpose == 'size' else TIME)}"

    more = [f"and {len(draws) - _MOST_DRAWS:,} more"] * (len(draws) > _MOST_DRAWS)
    listed = "; ".join([*(text(*draw) for draw in draws[:_MOST_DRAWS]), *more])
    return f"The last event drew: {listed}." if draws else "The last event drew no random numbers."
