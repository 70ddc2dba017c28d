"""Every station in one table, with the bottleneck named."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem

from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import Panel, paragraph
from qviz.simulation.results.station_table import compared_nodes, station_table

_MOST_ROWS = 300
_MOST_WHILE_RUNNING = 30


class StationsPanel(Panel):
    """The Stations tab. A click on a row selects that node."""

    chosen = Signal(str)

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.sentence = paragraph()
        self.sentence.setContentsMargins(8, 2, 0, 2)
        self.table = Rows("Stations", {"Station": 14})
        super().__init__([self.sentence], self.table)
        self._names: list[str] = []
        for signal in (self.table.itemClicked, self.table.itemActivated):
            signal.connect(self._choose)

    def refresh(self, theme: Theme) -> None:
        run = self.playback.run
        names = compared_nodes(run.model)
        if not names or (
            len(names) > _MOST_WHILE_RUNNING and self.playback.mode is not Mode.PAUSED
        ):
            self.sentence.setText("Pause to compare the stations.")
            self.table.fill([])
            return
        nodes = {name: measured.results for name, measured in run.measure(names).items()}
        stations = station_table(run.model, nodes, _MOST_ROWS)
        self.sentence.setText(stations.sentence)
        self._names = list(stations.rows)
        rows = [
            [label + " *" * (name in stations.bottlenecks), *cells]
            for name, (label, *cells) in stations.rows.items()
        ]
        for name, item in zip(
            self._names, self.table.show_table(stations.headings, rows), strict=True
        ):
            marked = name in stations.bottlenecks
            item.setForeground(0, QColor(theme.warm if marked else theme.ink))
            item.setFont(0, font(theme.text_size, bold=marked))

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.chosen.emit(self._names[self.table.indexOfTopLevelItem(item)])
