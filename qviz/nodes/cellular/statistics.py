"""The statistics of a cellular network: of mobiles and handoffs, by cell and overall."""

from __future__ import annotations

import numpy as np

from qviz.model.schedules.periods import Periods
from qviz.nodes.cellular.fleet import Fleet
from qviz.nodes.cellular.mobility import Mobility
from qviz.stats import level as lv
from qviz.stats.bins import Floats, Indices
from qviz.stats.counters import Counters
from qviz.stats.periods import PeriodTable
from qviz.stats.readings import PeriodReading, Reading, server_ratios
from qviz.stats.server_time import ServerTime
from qviz.stats.speeds import SpeedProfile
from qviz.stats.totals import level_totals

HANDOFFS, FAILURES, DROPS, CROSSINGS, MOBILE_TIME, DISTANCE = range(6)
_COLUMNS = 6


class CellStatistics:
    """Counts handoffs, drops and travel for each cell.

    A handoff counts in the cell that it enters, and a drop in the cell where the call began.
    """

    def __init__(self, fleet: Fleet, mobility: Mobility, now: float) -> None:
        self.fleet, self.mobility = fleet, mobility
        self.cells = fleet.grid.count
        self.restart(now)

    def restart(self, now: float, periods: Periods | None = None) -> None:
        self.periods = PeriodTable(periods, CROSSINGS * self.cells) if periods else None
        self.counters = Counters(now, _COLUMNS * self.cells)
        self.profile = SpeedProfile(*self.mobility.speed_range()) if self.mobility.spec else None
        self.visited: dict[int, int] = {}  # by slot, a bit for each cell that it has been in
        self.seen = [0] * self.cells
        self.mobiles = 0
        self.fleet.counted[:] = now
        self.fleet.history[:] = np.nan
        self.appear(self.fleet.slots())

    def count(self, now: float, column: int, cell: int, amount: float = 1.0) -> None:
        self.counters.add(now, column * self.cells + cell, amount)
        if self.periods is not None and column < CROSSINGS:
            self.periods.add(now, column * self.cells + cell, amount)

    def appear(self, slots: Indices) -> None:
        self.mobiles += len(slots)
        for slot, cell in zip(slots.tolist(), self.fleet.cell[slots].tolist(), strict=True):
            self.visited[slot] = 1 << cell
            self.seen[cell] += 1

    def cross(self, slot: int, left: int, now: float) -> None:
        cell = int(self.fleet.cell[slot])
        self.count(now, CROSSINGS, left)
        self.seen[cell] += not self.visited[slot] >> cell & 1
        self.visited[slot] |= 1 << cell

    def account_one(self, slot: int, now: float) -> None:
        fleet = self.fleet
        cell, elapsed = int(fleet.cell[slot]), now - float(fleet.counted[slot])
        self.count(now, MOBILE_TIME, cell, elapsed)
        self.count(now, DISTANCE, cell, elapsed * float(fleet.speed[slot]))
        fleet.counted[slot] = now

    def account(self, now: float) -> None:
        """Adds the time and distance that the mobiles have travelled up to `now`."""
        self._add_travel(self.counters, now)
        self.fleet.counted[:] = now

    def _add_travel(self, counters: Counters, now: float) -> None:
        fleet = self.fleet
        elapsed = (now - fleet.counted) * fleet.active
        sums = [
            np.bincount(fleet.cell, each, self.cells) for each in (elapsed, elapsed * fleet.speed)
        ]
        since = min(float(fleet.counted[fleet.active].min(initial=now)), now)
        counters.add_over_span(
            since, now, MOBILE_TIME * self.cells, np.concatenate(sums).astype(np.float64)
        )

    def sample_speeds(self, slots: Indices) -> None:
        history = self.fleet.history
        history[:, 1:] = history[:, :-1]
        history[:, 0] = self.fleet.speed
        if self.profile is not None:
            self.profile.add(history[slots])

    def totals(self, now: float) -> Floats:
        """The sums of the counters up to `now`, indexed by column, cell and slice of time."""
        counters = self.counters.flushed(now)
        self._add_travel(counters, now)
        return counters.bins.sums[:, : counters.bins.used].reshape(_COLUMNS, self.cells, -1)

    def period_totals(self, now: float) -> Floats:
        """Likewise by period, if there are any. Travel is not kept by period, and so is 0."""
        calls = self.periods.totals(now) if self.periods else np.zeros((CROSSINGS * self.cells, 0))
        calls = calls.reshape(CROSSINGS, self.cells, calls.shape[-1])
        return np.pad(calls, ((0, _COLUMNS - CROSSINGS), (0, 0), (0, 0)))


def read_cells(
    calls: lv.Level, totals: Floats, channels: float | ServerTime, mobiles: int, now: float
) -> Reading:
    """The reading of one cell or of all, from their `totals` by column, slice and then period."""
    flushed = calls.flushed(now)
    level = level_totals(calls, now, flushed)
    ratio, accepted, blocked = level.ratio, level.sums[lv.SERVED_AT_ONCE], level.sums[lv.BLOCKED]
    arrived, attempts = accepted + blocked, totals[HANDOFFS] + totals[FAILURES]
    travel = totals[CROSSINGS] + (totals[MOBILE_TIME] > 0) * 4.0
    ratios = {
        "blocking": ratio(blocked, arrived, arrived, 1),
        "handoff_failure": ratio(totals[FAILURES], attempts, attempts, 1),
        "dropping": ratio(totals[DROPS], accepted, accepted, 1),
        "handoffs_per_call": ratio(totals[HANDOFFS], accepted, accepted),
        "in_system": ratio(level.sums[lv.PRESENT], level.time, arrived),
        **server_ratios(level, channels, arrived, now),
        "crossing_rate": ratio(totals[CROSSINGS], totals[MOBILE_TIME], totals[CROSSINGS]),
        "speed": ratio(totals[DISTANCE], totals[MOBILE_TIME], travel),
    }
    counts = {
        "arrived": arrived,
        "blocked": blocked,
        "handoffs": totals[HANDOFFS],
        "dropped": totals[DROPS],
    }
    values: dict[str, float | None] = {name: int(level.whole(own)) for name, own in counts.items()}
    elapsed = now - calls.start
    states = flushed.state_times / elapsed if elapsed else None
    periods = PeriodReading(level.time[level.slices :], level.by_period(counts))
    return Reading(
        level.edges,
        ratios,
        values | {"mobiles": mobiles},
        states,
        periods=periods if calls.periods else None,
    )
