"""Where every mobile is, as arrays, and when each will next reach a side of its cell."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from qviz.model.movement.grid import WALL, Grid
from qviz.stats.bins import Floats, Indices
from qviz.stats.speeds import LAGS

TRAIL = 24
_GRAZING = 1e-9  # a mobile that runs along a side, to within this angle, does not cross it


class Fleet:
    """The mobiles, as arrays with a slot for each.

    Between events a mobile moves in a straight line, from its `offset` at time `since`. The offset
    is from its cell's centre, so that the cell and the position never disagree.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.vacant: list[int] = []
        self.active: NDArray[np.bool_] = np.zeros(0, bool)
        self.number: Indices = np.zeros(0, np.intp)
        self.cell: Indices = np.zeros(0, np.intp)
        self.sample: Indices = np.zeros(0, np.intp)  # of a recorded path, the one last passed
        self.call: Indices = np.zeros(0, np.intp)  # the number of its call's job, or 0
        self.offset: Floats = np.zeros((0, 2))
        self.since: Floats = np.zeros(0)
        self.counted: Floats = np.zeros(0)  # up to when its time and distance are in the statistics
        self.speed: Floats = np.zeros(0)  # below 0, it is going backwards
        self.heading: Floats = np.zeros(0)
        self.mean_heading: Floats = np.zeros(0)
        self.leg_end: Floats = np.zeros(0)
        self.history: Floats = np.zeros((0, LAGS + 1))  # speeds at the last updates
        self.trail: NDArray[np.float32] = np.zeros((0, TRAIL, 2), np.float32)  # newest first

    def take_slot(self) -> int:
        if not self.vacant:
            size = len(self.active)
            more = max(size, 8)
            for name, column in list(vars(self).items()):
                if isinstance(column, np.ndarray):
                    blank = np.zeros((more, *column.shape[1:]), column.dtype)
                    setattr(self, name, np.concatenate([column, blank]))
            self.vacant = list(range(size + more - 1, size - 1, -1))
        slot = self.vacant.pop()
        self.active[slot], self.call[slot] = True, 0
        self.speed[slot] = self.heading[slot] = 0.0
        self.leg_end[slot] = math.inf
        self.history[slot] = self.trail[slot] = np.nan
        return slot

    def free_slot(self, slot: int) -> None:
        self.active[slot], self.call[slot] = False, 0
        self.vacant.append(slot)

    def slots(self) -> Indices:
        return np.flatnonzero(self.active)

    def slot_of(self, number: int) -> int | None:
        return next(iter(np.flatnonzero(self.active & (self.number == number)).tolist()), None)

    def velocities(self, slots: Indices) -> Floats:
        heading = self.heading[slots]
        directions = np.column_stack([np.cos(heading), np.sin(heading)])
        return np.asarray(self.speed[slots, None] * directions)

    def _offsets(self, slots: Indices, now: float) -> Floats:
        elapsed = now - self.since[slots, None]
        return np.asarray(self.offset[slots] + self.velocities(slots) * elapsed)

    def positions(self, slots: Indices, now: float) -> Floats:
        """Where mobiles are in the field, at any time up to each one's next event."""
        return np.asarray(self.grid.centres[self.cell[slots]] + self._offsets(slots, now))

    # These do for one mobile what the others do for many. They are called at
    # every crossing, where NumPy's overhead would be most of the cost.

    def _motion(self, slot: int, now: float) -> tuple[float, float, float, float]:
        speed, heading = self.speed.item(slot), self.heading.item(slot)
        vx, vy = speed * math.cos(heading), speed * math.sin(heading)
        (x, y), elapsed = self.offset[slot].tolist(), now - self.since.item(slot)
        return x + vx * elapsed, y + vy * elapsed, vx, vy

    def position(self, slot: int, now: float) -> tuple[float, float]:
        x, y, _, _ = self._motion(slot, now)
        east, north = self.grid.centres[self.cell[slot]].tolist()
        return east + x, north + y

    def exit(self, slot: int) -> tuple[float, int]:
        """How long a mobile takes to reach a side of its cell, and which side."""
        x, y, vx, vy = self._motion(slot, self.since.item(slot))
        apothem, least, soonest = self.grid.apothem, _GRAZING * math.hypot(vx, vy), (math.inf, 0)
        for side, (nx, ny) in enumerate(self.grid.normals.tolist()):
            if (closing := vx * nx + vy * ny) > least:
                soonest = min(soonest, (max(apothem - x * nx - y * ny, 0.0) / closing, side))
        return soonest

    def catch_up_one(self, slot: int, now: float) -> None:
        self.offset[slot] = self._motion(slot, now)[:2]
        self.since[slot] = now

    def catch_up(self, slots: Indices, now: float) -> None:
        self.offset[slots] = self._offsets(slots, now)
        self.since[slots] = now

    def exits(self, slots: Indices) -> tuple[Floats, Indices]:
        """For mobiles that have caught up: how long until each reaches a side, and which."""
        (nx, ny), offset, velocity = self.grid.normals.T, self.offset[slots], self.velocities(slots)
        closing = velocity[:, :1] * nx + velocity[:, 1:] * ny
        gaps = np.maximum(self.grid.apothem - offset[:, :1] * nx - offset[:, 1:] * ny, 0.0)
        approaching = closing > _GRAZING * np.abs(self.speed[slots, None])
        times = np.divide(gaps, closing, out=np.full(gaps.shape, np.inf), where=approaching)
        return times.min(axis=1), times.argmin(axis=1)

    def cross(self, slot: int, side: int) -> None:
        """Moves a mobile into the next cell or, at a wall, mirrors its headings."""
        grid = self.grid
        beyond = grid.neighbours[self.cell[slot]][side]
        if beyond == WALL:
            mirror = 2 * side * math.tau / grid.sides + math.pi
            for headings in (self.heading, self.mean_heading):
                headings[slot] = math.remainder(mirror - headings[slot], math.tau)
        else:
            self.cell[slot] = beyond
            self.offset[slot] -= 2 * grid.apothem * grid.normals[side]
