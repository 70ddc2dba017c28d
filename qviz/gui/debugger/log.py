"""Events near the present, newest first. A click on one goes there."""

from __future__ import annotations

import re
from itertools import islice

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLineEdit, QTreeWidgetItem

from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import Panel, named
from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.run import Goal

_MOST_ROWS = {Mode.PAUSED: 300, Mode.PLAY: 40}
_MOST_AHEAD = 100


class EventLog(Panel):
    """The Log tab: a table of recent events in words, with a filter."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        hint = "Filter by words, a node, a kind of event, or a job's number"
        self.filter = named(QLineEdit(placeholderText=hint, clearButtonEnabled=True), "Log filter")
        self.table = Rows("Log", {"Event": 11, "Time": 15, "What happened": 14}, [0, 1])
        super().__init__([self.filter], self.table)
        self.table.wrap_last_column()
        self._numbers: list[int] = []
        self.table.itemClicked.connect(self._go)
        self.table.itemActivated.connect(self._go)

    def _wanted(self, event: NarratedEvent) -> bool:
        text = f"{event} {event.kind} {event.node}".casefold()
        jobs = re.findall(rf"{re.escape(self.playback.model.noun.casefold())} (\d+)", text)
        return all(
            w in jobs if w.isdigit() else w in text for w in self.filter.text().casefold().split()
        )

    def refresh(self, theme: Theme) -> None:
        playback, count = self.playback, self.playback.run.event_count
        if playback.mode is Mode.PAUSED:
            playback.journal.fill(playback.run)
        known = playback.journal.sentences
        near = (n for n in sorted(known, reverse=True) if n <= count + _MOST_AHEAD)
        most = _MOST_ROWS.get(playback.mode, 0)
        self._numbers = list(islice((n for n in near if self._wanted(known[n])), most))
        rows = [
            (f"{'▶ ' * (n == count)}{n:,}", playback.event_time_text(known[n].time), str(known[n]))
            for n in self._numbers
        ]
        hint = (
            "Nothing near here matches."
            if self.filter.text()
            else "Step, play or pause to fill this in."
        )
        self.table.widen_to_fit(rows, 2)
        items = self.table.fill(rows or [("", "", hint)])
        for number, item in zip(self._numbers, items, strict=False):
            for column in range(3):
                item.setForeground(column, QColor(theme.line if number > count else theme.ink))
            if number == count and playback.mode is Mode.PAUSED:
                self.table.setCurrentItem(item)

    def _go(self, item: QTreeWidgetItem) -> None:
        row = self.table.indexOfTopLevelItem(item)
        if row < len(self._numbers):
            self.playback.seek(Goal(last=self._numbers[row]))
