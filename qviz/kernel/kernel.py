"""The clock and the event list, and the one loop that fires events.

Times are rounded to 14 significant digits, so that 0.1 + 0.1 + 0.1 ties with 0.3 as it does on
paper. What rounding takes off, the slack, is carried into whatever the event schedules. So errors
never build up, and thirds and sevenths tie as well.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from heapq import heapify, heappop, heappush, nsmallest

from qviz.kernel.event import PHASES, POLL, SAMPLE, TRANSFER, Event
from qviz.kernel.faults import RunStopped, node_failure
from qviz.kernel.fingerprint import BLOCK, Fingerprint, pack_event
from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.observer import Move, Observer, Tap, Tracker

DIGITS = 14
MAX_EVENTS_AT_ONE_INSTANT = 500_000
MAX_JOBS_PRESENT = 5_000_000

_TO_WHOLE = 1.5 * 2**52  # adding this and taking it away rounds a float to a whole number
_SHORTEST = 1e-280


def tick_scale(time: float) -> float:
    """The power of ten that makes the last kept digit of `time` the units."""
    return float(10.0 ** (DIGITS - 1 - math.floor(math.log10(max(time, _SHORTEST)))))


def on_grid(time: float) -> float:
    """`time` as the clock can show it."""
    return float(f"{time:.{DIGITS}g}")


def _tell_both(first: Observer, second: Observer, move: Move) -> None:
    first(move)
    second(move)


class Kernel:
    __slots__ = (
        "cancelled",
        "count",
        "decade",
        "fingerprint",
        "halted",
        "heap",
        "jobs_made",
        "nodes",
        "now",
        "observer",
        "places",
        "scale",
        "scheduled",
        "seed",
        "slack",
        "still_since",
        "still_time",
        "tap",
        "tracker",
        "watch",
    )

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.now = 0.0
        self.slack = 0.0
        self.count = 0
        self.nodes: list[Node] = []
        self.places: dict[str, int] = {}
        self.heap: list[tuple[float, int, int, Event]] = []
        self.scheduled = 0
        self.cancelled = 0  # still in the heap
        self.jobs_made = 0
        self.fingerprint = Fingerprint()
        self.observer: Observer | None = None
        self.tracker: Tracker | None = None
        self.watch: Callable[[Event], bool] | None = None  # asked after each event whether to halt
        self.halted = False
        self.tap = Tap()
        self.decade = (0.0, 0.0)  # the span of times to which `scale` applies
        self.scale = 1.0
        self.still_time = -1.0
        self.still_since = 0

    def add(self, node: Node) -> int:
        self.places.setdefault(node.name, len(self.nodes))
        self.nodes.append(node)
        return len(self.nodes) - 1

    @contextmanager
    def watched_by(self, observer: Observer) -> Iterator[None]:
        """Tells `observer` of every move, as well as whoever is already watching."""
        earlier = self.observer
        self.observer = observer if earlier is None else partial(_tell_both, earlier, observer)
        try:
            yield
        finally:
            self.observer = earlier

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """Sets aside all that is no part of the run's state."""
        watchers = (self.observer, self.tracker, self.watch, self.tap.draws, self.tap.cancelled)
        self.observer = self.tracker = self.watch = self.tap.draws = self.tap.cancelled = None
        try:
            yield
        finally:
            self.observer, self.tracker, self.watch, self.tap.draws, self.tap.cancelled = watchers

    def schedule(self, delay: float, kind: int, node: Node, job: Job | None) -> Event:
        now = self.now
        delay += self.slack
        time = now + delay
        low, high = self.decade
        if not low <= time < high:
            self._enter_decade(time)
        scale = self.scale
        time = (time * scale + _TO_WHOLE - _TO_WHOLE) / scale
        if time < now:
            time = now
        event = Event(time, delay - (time - now), kind, node, job)
        self.scheduled = order = self.scheduled + 1
        heappush(self.heap, (time, PHASES[kind], order, event))
        return event

    def schedule_at(self, time: float, kind: int, node: Node, job: Job | None = None) -> Event:
        rounded = max(on_grid(time), self.now)
        event = Event(rounded, time - on_grid(time), kind, node, job)
        self.scheduled += 1
        heappush(self.heap, (rounded, PHASES[kind], self.scheduled, event))
        return event

    def _enter_decade(self, time: float) -> None:
        self.scale = tick_scale(time)
        self.decade = (10.0 ** (DIGITS - 1) / self.scale, 10.0**DIGITS / self.scale)

    def cancel(self, event: Event) -> None:
        """A cancelled event never fires, counts or shows."""
        if not event.pending:
            return
        event.pending = False
        self.cancelled += 1
        if self.tap.cancelled is not None:
            self.tap.cancelled.append(event)
        if self.cancelled > 64 and 2 * self.cancelled > len(self.heap):
            self.heap[:] = [entry for entry in self.heap if entry[3].pending]
            heapify(self.heap)
            self.cancelled = 0

    def hand_on(self, job: Job, target: Node) -> None:
        """Gives `target` a job that has just left another node.

        Other places may be about to come free at this same instant. If anything else is due now,
        the job therefore takes its turn as an event; if not, that event is spared.
        """
        heap = self.heap
        if target.absorbs or not heap or heap[0][0] > self.now or self.next_time() > self.now:
            target.receive(job)
        else:
            self.schedule(0.0, TRANSFER, target, job)

    def next_event(self) -> Event | None:
        heap = self.heap
        while heap and not heap[0][3].pending:
            heappop(heap)
            self.cancelled -= 1
        return heap[0][3] if heap else None

    def next_time(self) -> float:
        event = self.next_event()
        return math.inf if event is None else event.time

    def spent(self) -> bool:
        """Whether nothing is due but events that mark time, such as polls of empty queues."""
        return all(not event.pending or event.node.idles(event) for _, _, _, event in self.heap)

    def pending(self, most: int | None = None) -> list[Event]:
        """In firing order."""
        live = (entry for entry in self.heap if entry[3].pending)
        return [entry[3] for entry in (sorted(live) if most is None else nsmallest(most, live))]

    def run(self, until: float, last: int, idle_on: bool = True) -> None:
        """Fires events up to time `until` and event number `last`, both included.

        Without `idle_on`, it also stops once the run is spent.
        """
        self.halted = False
        while self.count < last and not self.halted:
            block_end = (self.count // BLOCK + 1) * BLOCK
            self._fire(until, min(block_end, last), idle_on)
            if self.count < block_end:
                return
            self.fingerprint.fold()
            self._check_progress()

    def _fire(self, until: float, last: int, idle_on: bool) -> None:
        heap = self.heap
        words = self.fingerprint.words
        while heap and self.count < last and heap[0][0] <= until:
            if not idle_on and SAMPLE <= heap[0][3].kind <= POLL and self.spent():
                return
            event = heappop(heap)[3]
            if not event.pending:
                self.cancelled -= 1
                continue
            event.pending = False
            self.now = time = event.time
            self.slack = event.slack
            self.count += 1
            node, job, kind = event.node, event.job, event.kind
            subject = 0 if job is None else job.number % 2**32 << 32
            words += pack_event(time, node.tag + kind + subject)
            try:
                if job is not None and kind == TRANSFER:
                    node.receive(job)
                else:
                    node.fire(event)
            except (RunStopped, MemoryError):
                raise
            except Exception as error:
                raise node_failure(error, node.name, self.count) from error
            if self.watch is not None and self.watch(event):
                self.halted = True
                return

    def _check_progress(self) -> None:
        """Stops a run that would otherwise hang, or fill the memory."""
        if self.now != self.still_time:
            self.still_time, self.still_since = self.now, self.count
        elif self.count - self.still_since >= MAX_EVENTS_AT_ONE_INSTANT and (
            event := self.next_event()
        ):
            raise RunStopped(
                f"time has stalled at {self.now:.10g} s: {MAX_EVENTS_AT_ONE_INSTANT:,} events "
                f"have fired without the clock moving, and the next is at {event.node.name!r}. "
                "Look for a gap of 0, or a loop of services that take no time",
                (event.node.name,),
            )
        self.check_population()

    def check_population(self) -> None:
        populations = [node.population() for node in self.nodes]
        if sum(populations) > MAX_JOBS_PRESENT:
            fullest = self.nodes[populations.index(max(populations))].name
            raise RunStopped(
                f"more than {MAX_JOBS_PRESENT:,} jobs are present, most of them at {fullest!r}. "
                "Lower the load, give it a capacity, or end the run sooner",
                (fullest,),
            )
