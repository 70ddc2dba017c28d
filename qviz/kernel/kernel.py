# cython: wraparound=False
"""The clock and the event list, and the one loop that fires events.

Times are rounded to 14 significant digits, so that 0.1 + 0.1 + 0.1 ties with 0.3 as it does on
paper. What rounding takes off, the slack, is carried into whatever the event schedules. So errors
never build up, and thirds and sevenths tie as well.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from heapq import nsmallest
from math import floor, inf, log10
from operator import methodcaller

from qviz.kernel.event import MARKS_TIME, PHASES, TRANSFER, Event, firing_order
from qviz.kernel.event_list import EventList
from qviz.kernel.faults import RunStopped, node_failure
from qviz.kernel.fingerprint import BLOCK, Fingerprint
from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.observer import EffectLog, Move, Observer, Tracker

DIGITS = 14
MAX_EVENTS_AT_ONE_INSTANT = 500_000
MAX_JOBS_PRESENT = 5_000_000

_TO_WHOLE = 1.5 * 2**52  # adding this and taking it away rounds a float to a whole number
_SHORTEST = 1e-280


def tick_scale(time: float) -> float:
    """The power of ten that makes the last kept digit of `time` the units."""
    return float(10.0 ** (DIGITS - 1 - floor(log10(max(time, _SHORTEST)))))


def on_grid(time: float, digits: int = DIGITS) -> float:
    """`time` as the clock can show it. One worked out from other times is good to fewer digits."""
    return float(f"{time:.{digits}g}")


def _tell_both(first: Observer, second: Observer, move: Move) -> None:
    first(move)
    second(move)


class Kernel:
    """The clock, the pending events and the nodes of one run."""

    __slots__ = (
        "cancelled",
        "count",
        "decade_end",
        "decade_start",
        "effects",
        "events",
        "fingerprint",
        "halted",
        "index_of",
        "jobs_made",
        "last_live",
        "nodes",
        "now",
        "observer",
        "scale",
        "seed",
        "slack",
        "stall_count",
        "stall_time",
        "tracker",
        "watch",
    )

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.now = 0.0
        self.slack = 0.0
        self.count = 0
        self.nodes: list[Node] = []
        self.index_of: dict[str, int] = {}  # by name, the node that receives jobs sent there
        self.events = EventList()
        self.cancelled = 0  # still in the event list
        self.jobs_made = 0
        self.fingerprint = Fingerprint()
        self.observer: Observer | None = None
        self.tracker: Tracker | None = None
        self.watch: Callable[[Event], bool] | None = None  # asked after each event whether to halt
        self.halted = False
        self.effects = EffectLog()
        self.decade_start = self.decade_end = 0.0  # the span of times to which `scale` applies
        self.scale = 1.0
        self.stall_time = -1.0  # the clock at the last check, and the count when first seen there
        self.stall_count = 0
        self.last_live: Event | None = None  # spares `exhausted` a search

    @property
    def scheduled(self) -> int:
        """The `order` of the latest event."""
        return self.events.added

    def add(self, node: Node) -> int:
        """Registers a node, and returns its index."""
        self.index_of.setdefault(node.name, len(self.nodes))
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
        """Detaches all that watches the run, which is no part of its state."""
        effects = self.effects
        saved = (self.observer, self.tracker, self.watch, effects.draws, effects.cancelled)
        self.observer = self.tracker = self.watch = effects.draws = effects.cancelled = None
        try:
            yield
        finally:
            self.observer, self.tracker, self.watch, effects.draws, effects.cancelled = saved

    def new_job(self, job_class: str, priority: int, size: float) -> Job:
        self.jobs_made += 1
        job = Job.__new__(Job)
        job.number = self.jobs_made
        job.job_class, job.priority, job.size = job_class, priority, size
        job.born = job.arrived = self.now
        job.family = job.kept = None
        job.work = job.service = job.remaining = job.worked = 0.0
        job.started, job.server, job.timer = -1.0, -1, -1
        job.turn = job.position = 0
        return job

    def schedule(self, delay: float, kind: int, node: Node, job: Job | None) -> Event:
        now = self.now
        delay += self.slack
        time = now + delay
        if not self.decade_start <= time < self.decade_end:
            self._enter_decade(time)
        scale = self.scale
        time = (time * scale + _TO_WHOLE - _TO_WHOLE) / scale
        if time < now:
            time = now
        return self.events.add(time, delay - (time - now), PHASES[kind], kind, node.index, job)

    def schedule_at(self, time: float, kind: int, node: Node, job: Job | None = None) -> Event:
        rounded = on_grid(time)
        slack = time - rounded
        return self.events.add(max(rounded, self.now), slack, PHASES[kind], kind, node.index, job)

    def _enter_decade(self, time: float) -> None:
        self.scale = tick_scale(time)
        self.decade_start = 10.0 ** (DIGITS - 1) / self.scale
        self.decade_end = 10.0**DIGITS / self.scale

    def cancel(self, event: Event) -> None:
        """Withdraws an event, if it is still pending. It will never fire, count or show."""
        if not event.pending:
            return
        event.pending = False
        self.cancelled += 1
        if self.effects.cancelled is not None:
            self.effects.cancelled.append(event)
        if self.cancelled > 64 and 2 * self.cancelled > len(self.events):
            self.events.drop_cancelled()
            self.cancelled = 0

    def hand_on(self, job: Job, target: Node) -> None:
        """Gives `target` a job that has just left another node.

        Room may be about to come free at this same instant. If anything else is due now,
        the job therefore takes its turn as an event; if not, that event is spared.
        """
        if target.absorbs or self.next_time() > self.now:
            target.receive(job)
        else:
            self.schedule(0.0, TRANSFER, target, job)

    def next_event(self) -> Event | None:
        while self.events.size:
            event: Event = self.events.heap[0]
            if event.pending:
                return event
            self.events.pop()
            self.cancelled -= 1
        return None

    def next_time(self) -> float:
        event = self.next_event()
        return inf if event is None else event.time

    def node_of(self, event: Event) -> Node:
        return self.nodes[event.owner]

    def exhausted(self) -> bool:
        """Whether nothing is due but events that mark time, such as polls of empty queues."""
        if self.last_live is None or not self._keeps_run_going(self.last_live):
            self.last_live = next(filter(self._keeps_run_going, self.events), None)
        return self.last_live is None

    def _keeps_run_going(self, event: Event) -> bool:
        return event.pending and (not MARKS_TIME[event.kind] or self.node_of(event).awaits(event))

    def pending(self, most: int | None = None) -> list[Event]:
        """The pending events in firing order, or the first `most` of them."""
        live = [event for event in self.events if event.pending]
        return nsmallest(len(live) if most is None else most, live, key=firing_order)

    def run(self, until: float, last: int, idle_on: bool = True) -> None:
        """Fires events up to time `until` and event number `last`, both included.

        Without `idle_on`, it also stops once the run is exhausted.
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
        events, journal, node = self.events, self.fingerprint.journal, None
        try:  # round the whole loop, since compiled code pays each time that it enters a `try`
            while events.size and self.count < last:
                event = events.heap[0]
                if event.time > until or (
                    not idle_on and MARKS_TIME[event.kind] and self.exhausted()
                ):
                    return
                events.pop()
                if not event.pending:
                    self.cancelled -= 1
                    continue
                event.pending = False
                self.now = time = event.time
                self.slack = event.slack
                self.count += 1
                node, job, kind = self.nodes[event.owner], event.job, event.kind
                journal.append(time, node.tag + kind, 0 if job is None else job.number)
                if job is not None and kind == TRANSFER:
                    node.receive(job)
                else:
                    node.fire(event)
                node = None
                if self.watch is not None and self.watch(event):
                    self.halted = True
                    return
        except Exception as error:
            if node is None or isinstance(error, RunStopped | MemoryError):
                raise
            raise node_failure(error, node.name, self.count) from error

    def _check_progress(self) -> None:
        """Stops a run that would otherwise hang, or fill the memory."""
        if self.now != self.stall_time:
            self.stall_time, self.stall_count = self.now, self.count
        elif self.count - self.stall_count >= MAX_EVENTS_AT_ONE_INSTANT and (
            event := self.next_event()
        ):
            name = self.node_of(event).name
            raise RunStopped(
                f"time has stalled at {self.now:.10g} s: {MAX_EVENTS_AT_ONE_INSTANT:,} events "
                f"have fired without the clock moving, and the next is at {name!r}. "
                "Look for a gap of 0, or a loop of services that take no time",
                (name,),
            )
        self.check_population()

    def check_population(self) -> None:
        present = 0
        for node in self.nodes:
            present += node.population()
        if present > MAX_JOBS_PRESENT:
            fullest = max(self.nodes, key=methodcaller("population")).name
            raise RunStopped(
                f"more than {MAX_JOBS_PRESENT:,} jobs are present, most of them at {fullest!r}. "
                "Lower the load, give it a capacity, or end the run sooner",
                (fullest,),
            )
