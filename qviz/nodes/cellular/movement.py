"""Moves the fleet: all together at each update, and singly at the exact time of each crossing."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from qviz.kernel.event import CROSSING, MOVE, WAYPOINT, Event
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.model.schema.cellular import CellularSpec
from qviz.nodes.cellular.fleet import TRAIL, Fleet
from qviz.nodes.cellular.mobility import Recorded, mobility_for
from qviz.nodes.cellular.statistics import CellStatistics
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.stats.bins import Indices

_ENTRANCE = -1
_TRAIL_RADII = 1.3


class MovementListener(Protocol):
    """Is told when a mobile appears, crosses into another cell, or leaves."""

    def entered(self, slot: int) -> None: ...
    def crossed(self, slot: int, left: int) -> None: ...
    def leaves(self, slot: int) -> None: ...


class Movement(Node):
    """Schedules the updates, crossings and waypoints of a fleet.

    A mobile has an event only if it reaches a side or a waypoint before the next update.
    """

    def __init__(
        self, kernel: Kernel, name: str, spec: CellularSpec, listener: MovementListener
    ) -> None:
        super().__init__(kernel, name)
        self.listener = listener
        self.fleet = Fleet(spec.grid)
        self.mobility = mobility_for(spec.mobility)(self, self.fleet)
        self.mobility.configure(spec.mobility)
        self.statistics = CellStatistics(self.fleet, self.mobility, kernel.now)
        self.made = 0
        self.update: Event | None = None
        self.updates = 0
        self.due: dict[int, tuple[Event, int]] = {}  # by slot, with the side that it will reach
        self.stride = 1  # updates between the points of a trail

    def configure(self, spec: CellularSpec) -> None:
        self.mobility.configure(spec.mobility)
        if moving := spec.mobility:
            step = moving.typical_speed * moving.interval
            spacing = _TRAIL_RADII * spec.grid.radius / TRAIL
            self.stride = max(round(spacing / step), 1) if step else 1

    def name_of(self, slot: int) -> str:
        number = int(self.fleet.number[slot])
        recorded = isinstance(self.mobility, Recorded)
        return self.mobility.spec.file.names[number - 1] if recorded else str(number)

    def start(self) -> None:
        if isinstance(self.mobility, Recorded) and self.made < len(self.mobility.spec.file.names):
            paths = self.mobility.spec.file
            appears = float(paths.times[paths.starts[self.made]])
            self.kernel.schedule_at(appears, WAYPOINT, self).index = _ENTRANCE

    def spawn(self, cells: list[int], points: list[tuple[float, float]] | None = None) -> Indices:
        """New mobiles in these cells: at `points` about their centres, or else anywhere."""
        fleet, now, rng = self.fleet, self.kernel.now, self.stream("place", UNIT_UNIFORM)
        slots = np.array([fleet.take_slot() for _ in cells], np.intp)
        anywhere = (fleet.grid.point_in_a_cell(rng.draw(), rng.draw(), rng.draw()) for _ in cells)
        fleet.cell[slots], fleet.offset[slots] = cells, points or list(anywhere)
        fleet.number[slots] = self.made + 1 + np.arange(len(cells))
        fleet.since[slots] = fleet.counted[slots] = now
        self.made += len(cells)
        self.mobility.launch(slots)
        self.statistics.appear(slots)
        fleet.trail[slots, 0] = fleet.positions(slots, now)
        self._track(slots)
        if self.mobility.spec is not None:
            if self.update is None or not self.update.pending:
                self.update = self.kernel.schedule(self.mobility.spec.interval, MOVE, self, None)
            self._plan(slots)
        return slots

    def remove(self, slot: int) -> None:
        self.statistics.account_one(slot, self.kernel.now)
        self._track(np.array([slot]))
        if slot in self.due:
            self.kernel.cancel(self.due.pop(slot)[0])
        self.fleet.free_slot(slot)
        if self.update is not None and len(self.fleet.vacant) == len(self.fleet.active):
            self.kernel.cancel(self.update)

    def track_all(self) -> None:
        self._track(self.fleet.slots())

    def _track(self, slots: Indices) -> None:
        if (tracker := self.kernel.tracker) is not None:
            now, names = self.kernel.now, [self.name_of(slot) for slot in slots]
            tracker(self.name, now, names, self.fleet.positions(slots, now))

    def _plan(self, slots: Indices) -> None:
        if self.update is None or not self.update.pending:
            return
        kernel, (delays, sides) = self.kernel, self.fleet.exits(slots)
        horizon, legs = self.update.time - kernel.now, self.fleet.leg_end[slots] - kernel.now
        for at in np.flatnonzero(np.minimum(delays, legs) < horizon).tolist():
            self._plan_one(slots.item(at), delays.item(at), sides.item(at))

    def _plan_one(self, slot: int, delay: float, side: int) -> None:
        kernel = self.kernel
        leg = self.fleet.leg_end.item(slot) - kernel.now
        if self.update and min(delay, leg + self._tolerance()) < self.update.time - kernel.now:
            kind = CROSSING if delay < leg else WAYPOINT
            event = kernel.schedule(max(min(delay, leg), 0.0), kind, self, None)
            event.index = slot
            self.due[slot] = (event, side)

    def _tolerance(self) -> float:
        """A waypoint this near to an update is dealt with by the update."""
        return 1e-9 + 1e-12 * self.kernel.now

    def fire(self, event: Event) -> None:
        if event.kind == MOVE:
            self._move_all()
        elif event.index == _ENTRANCE:
            self._admit()
        else:
            _, side = self.due.pop(event.index)
            self._move_one(event.index, side, crosses=event.kind == CROSSING)

    def _admit(self) -> None:
        assert isinstance(self.mobility, Recorded)
        grid = self.fleet.grid
        [point] = self.mobility.point(self.mobility.spec.file.starts[self.made : self.made + 1])
        cell = grid.cell_at(*point)
        [slot] = self.spawn([cell], [tuple(point - grid.centres[cell])]).tolist()
        self.tell(slot, f"appears in {{}}.{cell + 1}")
        self.listener.entered(slot)
        self.start()

    def _move_all(self) -> None:
        fleet, kernel, slots = self.fleet, self.kernel, self.fleet.slots()
        for event, _ in self.due.values():  # rounding can put one at this very instant
            kernel.cancel(event)
        self.due.clear()
        self.statistics.account(kernel.now)
        fleet.catch_up(slots, kernel.now)
        self._track(slots)
        self.updates += 1
        if self.updates % self.stride == 0:
            fleet.trail[:, 1:] = fleet.trail[:, :-1]
            fleet.trail[slots, 0] = fleet.positions(slots, kernel.now)
        self.mobility.update(slots)
        self.update = kernel.schedule(self.mobility.spec.interval, MOVE, self, None)
        self.report_text("The mobiles in {} take their next speeds and headings.")
        if len(ended := slots[fleet.leg_end[slots] <= kernel.now + self._tolerance()]):
            self._turn(ended)
            slots = fleet.slots()
        self.statistics.sample_speeds(slots)
        self._plan(slots)

    def _turn(self, slots: Indices) -> None:
        for slot in self.mobility.turn(slots).tolist():
            self.tell(slot, "reaches the end of its path")
            self.listener.leaves(slot)
            self.remove(slot)

    def _move_one(self, slot: int, side: int, *, crosses: bool) -> None:
        fleet, now, slots = self.fleet, self.kernel.now, np.array([slot])
        self.statistics.account_one(slot, now)
        fleet.catch_up_one(slot, now)
        self._track(slots)
        left = int(fleet.cell[slot])
        if not crosses:
            self.tell(slot, "reaches a waypoint")
            self._turn(slots)
        else:
            fleet.cross(slot, side)
            if self.kernel.tracker is not None and fleet.grid.wraps:
                self._track(slots)  # it may have come back in on the far side
            if fleet.cell[slot] == left:
                self.tell(slot, "wraps round" if fleet.grid.wraps else "turns back at the edge")
            else:
                self.tell(slot, f"crosses from {{}}.{left + 1} into {{}}.{fleet.cell[slot] + 1}")
                self.statistics.cross(slot, left, now)
                self.listener.crossed(slot, left)
        if fleet.active[slot]:
            self._plan_one(slot, *fleet.exit(slot))

    def tell(self, slot: int, words: str) -> None:
        if self.kernel.observer is not None:
            self.report_text(f"Mobile {self.name_of(slot)} {words}.", int(self.fleet.number[slot]))
