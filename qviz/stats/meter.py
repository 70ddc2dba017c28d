"""Statistics of some of a node's jobs, such as those of one class."""

from __future__ import annotations

from qviz.model.schedules.periods import Periods
from qviz.stats.level import OTHER, Level
from qviz.stats.readings import Reading, read_queue
from qviz.stats.server_time import ServerTime
from qviz.stats.tally import Tally


class Meter:
    """A `Level` and a `Tally` for a group of jobs, which it counts from the changes it is told."""

    __slots__ = ("busy", "level", "periods", "present", "visits")

    def __init__(self, now: float, periods: Periods | None) -> None:
        self.periods = periods
        self.present = 0
        self.busy = 0.0
        self.restart(now)

    def restart(self, now: float) -> None:
        self.level = Level(now, self.present, self.busy, self.periods)
        self.visits = Tally(now, self.periods, waits=True)

    def change(self, now: float, present: int, busy: float, mark: int = OTHER) -> None:
        self.present += present
        self.busy += busy
        self.level.record(now, self.present, self.busy, mark)

    def reading(self, servers: float | ServerTime, now: float) -> Reading:
        return read_queue(self.level, self.visits, servers, now)
