"""How a station's servers, or a pool's units, spend their time, where their number can vary."""

from __future__ import annotations

import math

from qviz.model.schedules.periods import Periods
from qviz.stats.level import OTHER, Level


class ServerTime:
    """The numbers on duty, at work and under repair, through time. Each is a level's `busy`.

    `working` is kept only where it is not the number of jobs in service, as with batches.
    """

    __slots__ = ("down", "on_duty", "unlimited", "working")

    def __init__(
        self, now: float, periods: Periods | None, *, batches: bool, failures: bool
    ) -> None:
        self.on_duty = Level(now, 0, 0.0, periods)
        self.working = Level(now, 0, 0.0, periods) if batches else None
        self.down = Level(now, 0, 0.0, periods) if failures else None
        self.unlimited = False  # whether there has been no limit to the number, at any time

    def record(self, now: float, on_duty: float, working: float = 0.0, down: float = 0.0) -> None:
        if on_duty == math.inf:
            self.unlimited, on_duty = True, 0.0
        for level, value in ((self.on_duty, on_duty), (self.working, working), (self.down, down)):
            if level is not None and level.busy != value:
                level.record(now, 0, value, OTHER)
