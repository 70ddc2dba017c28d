# cython: boundscheck=False, wraparound=False
"""The event list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from qviz.kernel.event import Event, firing_order
from qviz.kernel.job import Job

if TYPE_CHECKING:
    from qviz.kernel.node import Node


class Heap:
    """A binary heap: the event at place i precedes those at 2i + 1 and 2i + 2.

    `heapq` would do, but it compares through Python objects even when the kernel is compiled.
    """

    __slots__ = ("added", "places", "size")

    def __init__(self) -> None:
        self.places: list[Any] = []  # events, then None: a list that shrinks keeps reallocating
        self.size = 0
        self.added = 0

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Event]:
        """In no useful order, and with any cancelled events that have not yet been dropped."""
        return islice(self.places, self.size)

    def add(
        self, time: float, slack: float, phase: int, kind: int, node: Node, job: Job | None
    ) -> Event:
        event = Event()
        event.time, event.slack, event.phase = time, slack, phase
        event.kind, event.node, event.job = kind, node, job
        event.index, event.pending = 0, True
        event.order = self.added = self.added + 1

        places, at = self.places, self.size
        if at == len(places):
            places.append(None)
        self.size = at + 1
        while at:
            above = (at - 1) // 2
            parent = places[above]
            if parent.time < time or (parent.time == time and parent.precedes(event)):
                break
            places[at] = parent
            at = above
        places[at] = event
        return event

    def pop(self) -> Event:
        """The heap must not be empty."""
        places = self.places
        self.size = size = self.size - 1
        first: Event = places[0]
        last = places[size]
        at, below = 0, 1
        while below < size:
            child = places[below]
            if below + 1 < size:
                sibling = places[below + 1]
                if sibling.precedes(child):
                    child = sibling
                    below += 1
            if last.precedes(child):
                break
            places[at] = child
            at, below = below, 2 * below + 1
        places[at] = last
        places[size] = None
        return first

    def drop_cancelled(self) -> None:
        self.places = sorted([event for event in self if event.pending], key=firing_order)
        self.size = len(self.places)
