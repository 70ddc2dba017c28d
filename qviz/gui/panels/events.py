"""What is due to happen, and what has."""

from __future__ import annotations

from itertools import islice

from qviz.gui.playback import Playback
from qviz.gui.widgets import Rows, tooltip
from qviz.model.display import clock

_MOST_ROWS = 100


class EventList(Rows):
    """The future-event list, in firing order."""

    def __init__(self) -> None:
        super().__init__("Event list", {"": 8, "Time": 15, "Kind": 11, "What will happen": 30}, [1])

    def refresh(self, playback: Playback) -> None:
        kernel = playback.world.kernel
        rows = [
            (
                "" if place else "▶ next",
                clock(event.time, playback.pace / 10),
                event.kind,
                str(event),
            )
            for place, event in enumerate(playback.simulation.pending(_MOST_ROWS))
        ]
        if more := len(kernel.heap) - kernel.cancelled - len(rows):
            rows.append(("", "", "", f"and {more:,} more"))
        self.fill(rows or [("", "", "", "No events are left.")])


class EventLog(Rows):
    """The latest events that were stepped or played, newest first."""

    def __init__(self) -> None:
        super().__init__("Log", {"Event": 10, "Time": 15, "What happened": 30}, [0, 1])

    def refresh(self, playback: Playback) -> None:
        rows = [
            (f"{number:,}", clock(event.time, playback.pace / 10), str(event))
            for number, event in islice(reversed(playback.log), _MOST_ROWS)
        ]
        for item in self.fill(rows or [("", "", "Events are listed here as you step or play.")]):
            item.setToolTip(2, tooltip(item.text(2)))
