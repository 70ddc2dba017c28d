# cython: boundscheck=False, wraparound=False, nonecheck=False
"""The event list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from qviz.kernel.event import Event
from qviz.kernel.far_events import FarEvents
from qviz.kernel.job import Job

CROWDED = 2048


def _precedes(event: Event, other: Event) -> bool:
    if event.time != other.time:
        return event.time < other.time
    if event.phase != other.phase:
        return event.phase < other.phase
    return event.order < other.order


class EventList:
    """The pending events, as a binary heap: that at index i precedes those at 2i + 1 and 2i + 2.

    `heapq` would do, but it compares through Python objects even when the kernel is compiled.

    A large heap outgrows the processor's cache, and then every level of it is a wait for memory.
    So once it is crowded it keeps only the earliest events, and the rest wait in `far`. The
    next event of all is still at index 0.
    """

    __slots__ = ("added", "far", "heap", "limit", "size")

    def __init__(self) -> None:
        self.heap: list[Any] = []  # events, then None: a list that shrinks keeps reallocating
        self.size = 0
        self.limit = CROWDED
        self.far: FarEvents | None = None
        self.added = 0

    def __len__(self) -> int:
        return self.size if self.far is None else self.size + self.far.size

    def __iter__(self) -> Iterator[Event]:
        """The events in no useful order, with any cancelled ones that are not yet dropped."""
        return chain(islice(self.heap, self.size), self.far or ())

    def add(
        self, time: float, slack: float, phase: int, kind: int, owner: int, job: Job | None
    ) -> Event:
        event = Event.__new__(Event)  # compiled, this is quicker than calling the class
        event.time, event.slack, event.phase = time, slack, phase
        event.kind, event.owner, event.job = kind, owner, job
        event.index, event.pending = 0, True
        event.order = self.added = self.added + 1
        if self.far is not None and time > self.far.horizon:
            self.far.add(event)
        elif self.size < self.limit:
            self._push(event)
        else:
            self._divide([*self, event])
        return event

    def _push(self, event: Event) -> None:
        heap, at = self.heap, self.size
        if at == len(heap):
            heap.append(None)
        self.size = at + 1
        while at:
            above = (at - 1) >> 1
            parent = heap[above]
            if _precedes(parent, event):
                break
            heap[at] = parent
            at = above
        heap[at] = event

    def pop(self) -> Event:
        """Removes and returns the first event. There must be one."""
        heap = self.heap
        self.size = size = self.size - 1
        first: Event = heap[0]
        last = heap[size]
        at, below = 0, 1
        while below < size:
            child = heap[below]
            if below + 1 < size:
                sibling = heap[below + 1]
                if _precedes(sibling, child):
                    child = sibling
                    below += 1
            if _precedes(last, child):
                break
            heap[at] = child
            at, below = below, 2 * below + 1
        if size:
            heap[at] = last
        heap[size] = None
        if self.far is not None:
            self._top_up(self.far)
        return first

    def drop_cancelled(self) -> None:
        self._divide([event for event in self if event.pending])

    def _divide(self, events: list[Event]) -> None:
        """Starts afresh with these events, divided between the heap and `far` if they are many."""
        self.heap, self.size, self.far, self.limit = [], 0, None, CROWDED
        if len(events) > CROWDED:
            self.far = FarEvents(events)
            self._top_up(self.far)
        else:
            for event in events:
                self._push(event)

    def _top_up(self, far: FarEvents) -> None:
        """Takes from `far` until all that is left there comes after the event at index 0."""
        while far.size:
            if self.size:
                first = self.heap[0]
                if first.time < far.earliest:
                    return
            for event in far.take():
                self._push(event)
            # Dividing visits every event and cannot part ties, so it must not recur too soon.
            self.limit = max(CROWDED, 2 * self.size, far.size // 8)
        self.far = None
