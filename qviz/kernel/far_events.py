# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Events that are not due for a while."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf, nan
from typing import Any

import numpy as np

from qviz.kernel.event import Event
from qviz.kernel.vector import Vector

_HANDFUL = 64
_SMALLEST_BATCH = 2048
_BATCHES = 16
_SAMPLED = 16  # one time in this many helps to choose the horizon


class FarEvents:
    """Distant events, given up a handful at a time: earliest first, but with ties in any order.

    Only the batch of events up to `horizon` is in order, and only events after it may join. When
    the batch runs out, the horizon moves on past a fixed share of the rest. So finding and sorting
    an event costs about the same however many there are, and reads only the array of times.
    """

    __slots__ = (
        "batch",
        "earliest",
        "fetched",
        "horizon",
        "size",
        "slots",
        "taken",
        "times",
        "vacant",
    )

    def __init__(self, events: list[Event]) -> None:
        self.earliest = self.horizon = inf
        self.fetched, self.taken = 0.0, 0
        self._pack(events)
        self._move_horizon()

    def __iter__(self) -> Iterator[Event]:
        return filter(None, self.slots)

    def _pack(self, events: list[Event]) -> None:
        self.slots: list[Any] = []
        self.times = Vector(len(events))  # by slot, and NaN where it is vacant
        self.vacant = Vector(len(events))  # a stack of slots
        self.size = 0
        for event in events:
            self.add(event)

    def add(self, event: Event) -> None:
        at = len(self.slots)
        if self.size < at:
            at = int(self.vacant.cells[at - self.size - 1])
            self.slots[at] = event
        else:
            self.slots.append(event)
            if at == self.times.size:
                self.times, self.vacant = self.times.widened(2 * at + 1), Vector(2 * at + 1)
        self.times.cells[at] = event.time
        self.size += 1

    def take(self) -> list[Event]:
        """Removes and returns the soonest events, in order of time. There must be some."""
        batch, slots = self.batch, self.slots
        first, end = self.taken, min(self.taken + _HANDFUL, batch.size)
        self._fetch(first, end)
        handful = []
        for index in range(first, end):
            at = int(batch.cells[index])
            handful.append(slots[at])
            slots[at], self.times.cells[at] = None, nan
            self.vacant.cells[len(slots) - self.size] = at
            self.size -= 1
        self.taken = end
        if end < batch.size:
            at = int(batch.cells[end])
            self.earliest = self.times.cells[at]
        else:
            self._move_horizon()
        return handful

    def _fetch(self, first: int, end: int) -> None:
        """Reads part of the batch and its jobs, only to bring them into the processor's cache.

        In loops this tight the waits for memory overlap. Left to the events, they come one by one.
        """
        total, batch, slots = 0.0, self.batch, self.slots
        for index in range(first, end):
            at = int(batch.cells[index])
            total += self.times.cells[at] + (slots[at] is None)
        for index in range(first, end):
            at = int(batch.cells[index])
            event = slots[at]
            total += event.time + event.kind
        for index in range(first, end):
            at = int(batch.cells[index])
            event = slots[at]
            if (job := event.job) is not None:
                total += job.number + job.arrived + job.remaining
        self.fetched = total  # or the compiler would spare itself the trouble

    def _move_horizon(self) -> None:
        if 2 * self.size < len(self.slots):
            self._pack(list(self))
        times = self.times.array[: len(self.slots)]
        sample = times[::_SAMPLED]
        sample = sample[sample < inf]
        rank = max(self.size // _BATCHES, _SMALLEST_BATCH) // _SAMPLED
        self.horizon = float(np.partition(sample, rank)[rank]) if rank < len(sample) else inf
        batch = np.flatnonzero(times <= self.horizon)
        self.batch, self.taken = Vector(len(batch)), 0
        self.batch.array[:] = batch[np.argsort(times[batch])]
        self.earliest = float(times[batch].min(initial=inf))
