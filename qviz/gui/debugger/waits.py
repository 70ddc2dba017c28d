"""The longest waits at the selected node. A click on one goes there."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTreeWidgetItem

from qviz.gui.debugger.following import FollowedJob
from qviz.gui.debugger.timeline import JourneyTimeline
from qviz.gui.layouts import FLUSH, Surface, hbox, vbox
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser
from qviz.model.values.display import unit_for
from qviz.simulation.pace import time_unit
from qviz.stats.longest_waits import LongWait


class WaitsPanel(Surface):
    """The Waits tab: a node's ten longest waits, beside the journey of the job being followed."""

    picked = Signal(object)
    """With the `LongWait` that was clicked."""

    def __init__(self, followed: FollowedJob, theme: Theme) -> None:
        super().__init__()
        self.followed, self.playback = followed, followed.playback
        self.node = Chooser("The node whose longest waits are listed")
        self.table = Rows("Longest waits", {"Longest waits": 13, "Who": 10}, right=[0])
        self.table.setMaximumWidth(230)
        self.setMinimumHeight(1)  # so that the panel can be as low as without it
        self.timeline = JourneyTimeline(followed, theme)
        self.waits: list[LongWait] = []
        left = vbox(hbox(self.node, None, margins=(0, 3, 0, 1)), self.table, spacing=0)
        hbox((left, 1), (self.timeline, 2), on=self, margins=FLUSH, spacing=6)
        for signal in (self.table.itemClicked, self.table.itemActivated):
            signal.connect(self._pick)

    def refresh(self, theme: Theme, place: str, job: int) -> None:
        run, noun = self.playback.run, self.playback.model.noun
        self.waits = list((run.longest_waits(place) if place in run.places else None) or ())
        scale = unit_for(time_unit(self.playback.model), self.waits[0].wait if self.waits else 0.0)
        rows = [(scale.show(each.wait), str(each.job)) for each in self.waits]
        self.table.headerItem().setText(1, noun.capitalize())
        items = self.table.fill(rows or [("none", "")])
        at_hand = [at for at, each in enumerate(self.waits) if each.job == job]
        if not at_hand:
            self.table.clearSelection()
        elif self.table.currentIndex().row() not in at_hand:
            self.table.setCurrentItem(items[at_hand[0]])
        self.timeline.refresh(theme, place)

    def _pick(self, item: QTreeWidgetItem) -> None:
        if (row := self.table.indexOfTopLevelItem(item)) < len(self.waits):
            self.picked.emit(self.waits[row])
