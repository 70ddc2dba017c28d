# cython: boundscheck=False, wraparound=False
"""The event list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from qviz.kernel.event import Event
from qviz.kernel.far_events import FarEvents
from qviz.kernel.job import Job

CROWDED = 2048


class EventList:
    """A binary heap: the event at index i precedes those at 2i + 1 and 2i + 2.

    `heapq` would do, but it compares through Python objects even when the kernel is compiled.

    A large heap outgrows the processor's cache, and then every level of it is a wait for memory.
    So once it is crowded it keeps only the earliest events, and the rest wait in a reserve. The
    next event of all is still at index 0.
    """

    __slots__ = ("added", "heap", "limit", "reserve", "size")

    def __init__(self) -> None:
        self.heap: list[Any] = []  # events, then None: a list that shrinks keeps reallocating
        self.size = 0
        self.limit = CROWDED
        self.reserve: FarEvents | None = None
        self.added = 0

    def __len__(self) -> int:
        return self.size if self.reserve is None else self.size + self.reserve.size

    def __iter__(self) -> Iterator[Event]:
        """In no useful order, and with any cancelled events that have not yet been dropped."""
        return chain(islice(self.heap, self.size), self.reserve or ())

    def add(
        self, time: float, slack: float, phase: int, kind: int, owner: int, job: Job | None
    ) -> Event:
        event = Event()
        event.time, event.slack, event.phase = time, slack, phase
        event.kind, event.owner, event.job = kind, owner, job
        event.index, event.pending = 0, True
        event.order = self.added = self.added + 1
        if self.reserve is not None and time > self.reserve.horizon:
            self.reserve.keep(event)
        elif self.size < self.limit:
            self._push(event)
        else:
            self._divide([*self, event])
        return event

    def _push(self, event: Event) -> None:
        heap, at, time = self.heap, self.size, event.time
        if at == len(heap):
            heap.append(None)
        self.size = at + 1
        while at:
            above = (at - 1) // 2
            parent = heap[above]
            if parent.time < time or (parent.time == time and parent.precedes(event)):
                break
            heap[at] = parent
            at = above
        heap[at] = event

    def pop(self) -> Event:
        """The heap must not be empty."""
        heap = self.heap
        self.size = size = self.size - 1
        first: Event = heap[0]
        last = heap[size]
        at, below = 0, 1
        while below < size:
            child = heap[below]
            if below + 1 < size:
                sibling = heap[below + 1]
                if sibling.precedes(child):
                    child = sibling
                    below += 1
            if last.precedes(child):
                break
            heap[at] = child
            at, below = below, 2 * below + 1
        heap[at] = last
        heap[size] = None
        if self.reserve is not None:
            self._top_up(self.reserve)
        return first

    def drop_cancelled(self) -> None:
        self._divide([event for event in self if event.pending])

    def _divide(self, events: list[Event]) -> None:
        """Starts afresh with these."""
        self.heap, self.size, self.reserve, self.limit = [], 0, None, CROWDED
        if len(events) > CROWDED:
            self.reserve = FarEvents(events)
            self._top_up(self.reserve)
        else:
            for event in events:
                self._push(event)

    def _top_up(self, reserve: FarEvents) -> None:
        """Takes from the reserve until all that is left there comes after the event at index 0."""
        while reserve.size:
            if self.size:
                first = self.heap[0]
                if first.time < reserve.earliest:
                    return
            for event in reserve.take():
                self._push(event)
            # Dividing visits every event and cannot part ties, so it must not recur too soon.
            self.limit = max(CROWDED, 2 * self.size, reserve.size // 8)
        self.reserve = None
