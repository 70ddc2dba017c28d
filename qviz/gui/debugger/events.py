"""The future-event list, in firing order."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QMenu, QTreeWidgetItem

from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, Panel, Rows
from qviz.kernel.event import Event
from qviz.model.values.display import amount, clock, number
from qviz.model.values.units import SIZE, TIME
from qviz.simulation.narration.sentences import describe_pending

_MOST_ROWS = 100
_MOST_DRAWS = 8
_PLAIN_NUMBERS = (
    "route",
    "queue",
    "cell",
    "order",
    "place",
    "errors",
    "admission",
    "batch",
    "normal noise",
)


class EventListPanel(Panel):
    hovered = Signal(object)
    """With the node and the job of the event under the pointer, or None."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.draws = ElidedLabel(muted=True)
        self.draws.setContentsMargins(8, 0, 8, 0)
        self.table = Rows(
            "Event list", {"": 13, "Time": 15, "Kind": 13, "What will happen": 30}, [1]
        )
        super().__init__([self.draws], self.table)
        self._due: list[Event] = []
        self._kernel = playback.world.kernel  # whose events those are
        self.table.setMouseTracking(True)
        self.table.itemEntered.connect(self._hover)
        self.table.itemActivated.connect(self._run_to)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._offer)

    def refresh(self, theme: Theme) -> None:
        playback, kernel = self.playback, self.playback.world.kernel
        after = playback.journal.aftermath
        after = (
            after
            if after and after.count == kernel.count and playback.mode is Mode.PAUSED
            else None
        )
        self._due, self._kernel = kernel.pending(_MOST_ROWS), kernel
        new = [bool(after and event in after.scheduled) for event in self._due]
        marks = [("▶ next" * (not at) + " + new" * fresh).strip() for at, fresh in enumerate(new)]
        events = playback.simulation.pending(_MOST_ROWS)
        for event in after.cancelled[:_MOST_ROWS] if after else ():
            marks.append("✕ cancelled")
            events.append(describe_pending(event, playback.world, None))
        rows = [
            (m, clock(e.time, playback.pace / 10), e.kind, str(e))
            for m, e in zip(marks, events, strict=True)
        ]
        if more := len(kernel.events) - kernel.cancelled - len(self._due):
            rows.append(("", "", "", f"and {more:,} more"))
        for item in self.table.fill(rows or [("", "", "", "No events are left.")]):
            _style(item, theme)
        self.draws.setText(
            _draws(after.draws) if after else "Step, to see what an event draws and schedules."
        )

    def _event_of(self, item: QTreeWidgetItem | None) -> Event | None:
        row = self.table.indexOfTopLevelItem(item) if item else -1
        return self._due[row] if 0 <= row < len(self._due) else None

    def _hover(self, item: QTreeWidgetItem) -> None:
        event = self._event_of(item)
        job = event.job.number if event and event.job else None
        self.hovered.emit(event and (self._kernel.node_of(event).name, job))

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def _run_to(self, item: QTreeWidgetItem) -> None:
        self._run_to_event(self._event_of(item))

    def _run_to_event(self, event: Event | None) -> None:
        if event and event.pending and event in self.playback.world.kernel.events:
            self.playback.set_mode(Mode.EXPRESS, due=event)

    def _offer(self, at: QPoint) -> None:
        if event := self._event_of(self.table.itemAt(at)):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction("Run to this event\tEnter").triggered.connect(
                lambda: self._run_to_event(event)
            )
            menu.popup(self.table.viewport().mapToGlobal(at))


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
        if purpose in _PLAIN_NUMBERS:
            return f"{node} {purpose} = {number(value)}"
        return f"{node} {purpose} = {amount(value, SIZE if purpose == 'size' else TIME)}"

    more = [f"and {len(draws) - _MOST_DRAWS:,} more"] * (len(draws) > _MOST_DRAWS)
    listed = "; ".join([*(text(*draw) for draw in draws[:_MOST_DRAWS]), *more])
    return f"The last event drew: {listed}." if draws else "The last event drew no random numbers."
