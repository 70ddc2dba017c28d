"""Runs of one model with other seeds, which show how far a run of some length may stray."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qviz.kernel.faults import RunStopped
from qviz.kernel.kernel import on_grid
from qviz.model.model import Model
from qviz.model.schema import MAX_SEED, CellularSpec, PythonSpec
from qviz.simulation.world import World
from qviz.stats.bins import Floats
from qviz.stats.readings import Reading

SEEDS = 10
_GROWTH = 3  # from one reading to the next
_MOST_NODES = 40
_DEARER = 20  # an event among cells, against any other
_EVENTS_AT_ONCE = 500


def extended(earlier: Floats, later: Floats) -> Floats:
    """Joins two tables of a running estimate, whose first rows are times.

    A reading has only so many slices, so the earlier table keeps the detail of the start.
    """
    if not later.shape[1]:
        return earlier
    kept = earlier[:, earlier[0] < later[0, later.shape[1] // 8]]
    return np.hstack([kept, later[:, later[0] > kept[0].max(initial=-1.0)]])


class Fan:
    """Other seeds' running estimates at one place, from the time `since` that statistics began."""

    def __init__(self, model: Model, place: str, since: float, first: float) -> None:
        """`first` is how long after that they are first read."""
        self.model, self.place, self.since = model, place, since
        self.reached, self._span = since, first
        restarts = (model.run.warmup, *(change.at for change in model.changes))
        self._end = min((at for at in restarts if on_grid(at) > since), default=math.inf) * (
            1 - 1e-12
        )
        specs = model.nodes.values()
        # A user's code may have effects of its own, so it is not run unasked.
        self.seeds = SEEDS * (
            len(specs) <= _MOST_NODES and not any(isinstance(s, PythonSpec) for s in specs)
        )
        self._cost = _DEARER if any(isinstance(spec, CellularSpec) for spec in specs) else 1
        self._worlds: list[World] = []
        self.readings: list[list[Reading]] = [[] for _ in range(self.seeds)]
        self._stopped: set[int] = set()
        self._spent = 0  # the most events that were allowed, once they have run out

    def is_behind(self, time: float, events: int) -> bool:
        """Whether `grow` has anything to do."""
        return (
            self.reached < min(time, self._end)
            and events > self._spent
            and len(self._stopped) < self.seeds
        )

    def grow(self, events: int) -> Iterator[None]:
        """Takes every run to its next reading, or to `events` in all, and yields often."""
        until, most, readings = min(self.since + self._span, self._end), events // self._cost, {}
        for index in (each for each in range(self.seeds) if each not in self._stopped):
            if index == len(self._worlds):
                self._worlds.append(
                    World(self.model, (self.model.run.seed + index + 1) % (MAX_SEED + 1))
                )
            world, kernel = self._worlds[index], self._worlds[index].kernel
            try:
                while kernel.now < until and kernel.count < most:
                    world.advance(
                        until, min(kernel.count + _EVENTS_AT_ONCE // self._cost, most), idle_on=True
                    )
                    yield
            except RunStopped:
                self._stopped.add(index)
            if world.since >= self.since * (1 - 1e-12) and (
                reading := world.nodes[self.place].reading()
            ):
                readings[index] = reading
        for index, reading in readings.items():
            self.readings[index].append(reading)
        if any(world.kernel.count >= most for world in self._worlds):
            self._spent = events
        else:
            self.reached, self._span = until, _GROWTH * self._span

    def curves(self, metric: str, until: float) -> list[Floats]:
        """For each seed, a row of times up to `until` and a row of its estimates then."""
        tables = []
        for readings in self.readings:
            table = np.zeros((2, 0))
            for reading in readings:
                ratio = reading.ratios[metric]
                bottoms = np.cumsum(ratio.bottom)
                values = np.cumsum(ratio.top) / np.where(bottoms > 0, bottoms, np.nan)
                table = extended(table, np.array([reading.edges[1:], values])[:, 2::3])
            tables.append(table[:, table[0] <= until])
        return [table for table in tables if table.shape[1] > 1]
