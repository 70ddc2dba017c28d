# cython: wraparound=False, nonecheck=False
"""Makes jobs: at random gaps, in batches or bursts, or at listed times."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from qviz.kernel.event import ARRIVAL, BURST, Event
from qviz.kernel.faults import RunStopped
from qviz.kernel.job import Job
from qviz.kernel.kernel import MAX_JOBS_PRESENT, Kernel, on_grid
from qviz.kernel.streams import Stream
from qviz.model.model import Model
from qviz.model.schema import SourceSpec
from qviz.model.schema.source import is_silent
from qviz.model.snapshots import Fact, Snapshot, SourceSnapshot
from qviz.model.traces.arrivals import Arrivals
from qviz.model.values.display import duration
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.routing import Route

_MOST_COPIES_COUNTED = 2000


class SourceCopy:
    """One of the independent sources that a node stands for."""

    __slots__ = ("burst_left", "gap_left", "made", "next", "on", "row", "stopped")

    def __init__(self) -> None:
        self.made = 0
        self.row = 0  # of listed arrivals
        self.next: Event | None = None
        self.stopped = False  # `next` was cancelled only for being after the source's stop
        self.on = True
        self.burst_left = inf
        self.gap_left = 0.0  # the countdown to the next arrival, paused while it is off


class Source(ModelNode):
    """Makes jobs, from one or more independent copies of an arrival process."""

    __slots__ = (
        "batches",
        "copies",
        "gaps",
        "job_class",
        "limit",
        "listed",
        "priority",
        "route",
        "sizes",
        "spec",
        "stop",
    )

    spec: SourceSpec
    route: Route

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.copies: list[SourceCopy] = []
        self.listed: Arrivals | None = None
        self.gaps: Stream | None = None
        self.sizes: Stream | None = None
        self.batches: Stream | None = None

    def configure(self, spec: SourceSpec) -> None:
        before = self.spec if self.copies else None
        self.spec, self.limit, self.listed = spec, spec.limit, spec.listed
        self.stop = inf if spec.stop is None else on_grid(spec.stop)
        self.job_class, self.priority = spec.job_class or self.name, spec.priority
        self.route = Route(self, spec.to)
        self.gaps = self.stream("interarrival", spec.interarrival) if spec.interarrival else None
        self.sizes = self.stream("size", spec.size) if spec.size else None
        self.batches = self.stream("batch", spec.batch) if spec.batch else None
        if before is not None:
            while len(self.copies) > spec.copies:
                self._cancel(self.copies.pop())
            for index in range(len(self.copies)):
                self._reschedule(index, before)
            self.start()

    def gauges(self) -> Gauges:
        return {"made": lambda: sum(copy.made for copy in self.copies)}

    def start(self) -> None:
        while len(self.copies) < self.spec.copies:
            self.copies.append(SourceCopy())
            index, first = len(self.copies) - 1, self.copies[0]
            self.copies[index].row = first.row
            gaps = self.spec.interarrival
            if gaps and not (gaps.variance or self.spec.on) and first.next and first.next.pending:
                in_step = first.next.time + first.next.slack
                self._await(index, self.kernel.schedule_at(in_step, ARRIVAL, self))
            else:
                self._begin(index)

    def _begin(self, index: int) -> None:
        copy, spec, kernel = self.copies[index], self.spec, self.kernel
        if copy.made >= self.limit or is_silent(spec):
            return
        if self.listed is not None:
            if copy.row < len(self.listed.times):
                time = spec.start + self.listed.times[copy.row]
                self._await(index, kernel.schedule_at(time, ARRIVAL, self))
            return
        assert self.gaps is not None
        copy.on = True
        copy.burst_left = self.stream("on", spec.on).draw() if spec.on else inf
        delay, kind = self._plan(copy, self.gaps.draw())
        self._await(index, kernel.schedule_at(max(spec.start, kernel.now) + delay, kind, self))

    def _plan(self, copy: SourceCopy, gap: float) -> tuple[float, int]:
        """The next event: the arrival after `gap`, unless the burst ends first."""
        left = copy.burst_left
        if gap <= left * (1 + 1e-9):
            copy.burst_left = max(left - gap, 0.0)
            return gap, ARRIVAL
        copy.gap_left = gap - left
        return left, BURST

    def _await(self, index: int, event: Event) -> None:
        copy = self.copies[index]
        event.index, copy.next, copy.stopped = index, event, event.time > self.stop
        if copy.stopped:
            self.kernel.cancel(event)

    def _cancel(self, copy: SourceCopy) -> None:
        copy.stopped = False
        if copy.next is not None:
            self.kernel.cancel(copy.next)

    def _reschedule(self, index: int, before: SourceSpec) -> None:
        """Makes new parameters act at once, rather than after the gap that is under way.

        What is left of the gap stretches with its mean, which is exact for exponential gaps. So
        does a gap that would end after the stop: to draw only those afresh would favour short ones.
        """
        kernel, copy, spec = self.kernel, self.copies[index], self.spec
        event, old, new = copy.next, before.interarrival, spec.interarrival
        under_way = kernel.now >= max(before.start, spec.start)
        stretches = copy.stopped and kernel.now <= self.stop
        if event is None or not (event.pending or stretches):
            self._begin(index)
        elif copy.made >= self.limit or is_silent(spec) or before.stop != spec.stop:
            self._cancel(copy)
            self._begin(index)
        elif old and new and old.mean and under_way:
            if old.mean != new.mean:
                self._stretch(index, event, new.mean / old.mean)
        elif (old, before.listed, before.start) != (new, spec.listed, spec.start):
            kernel.cancel(event)
            self._begin(index)

    def _stretch(self, index: int, event: Event, factor: float) -> None:
        kernel, copy = self.kernel, self.copies[index]
        if not copy.on:
            copy.gap_left *= factor
            return
        kernel.cancel(event)
        gap = left = event.time - kernel.now
        if event.kind == BURST:
            gap, copy.burst_left = left + copy.gap_left, left
        else:
            copy.burst_left += left
        delay, kind = self._plan(copy, gap * factor)
        self._await(index, kernel.schedule(delay, kind, self, None))

    def fire(self, event: Event) -> None:
        index, gaps = event.index, self.gaps
        copy = self.copies[index]
        if event.kind == BURST:
            self._switch(index, copy)
            return
        count = 1 if self.batches is None else self._batch(copy, self.batches)
        copy.made += count
        if gaps is None:
            copy.row += 1
            self._begin(index)
        elif copy.made < self.limit:
            gap, kind = gaps.draw(), ARRIVAL
            if copy.burst_left < inf:
                gap, kind = self._plan(copy, gap)
            copy.next = following = self.kernel.schedule(gap, kind, self, None)
            following.index = index
            if following.time > self.stop:
                self._await(index, following)
        kernel, sizes, listed = self.kernel, self.sizes, self.listed
        while count:
            count -= 1
            size = 0.0 if sizes is None else sizes.draw()
            job = kernel.new_job(self.job_class, self.priority, size)
            if listed is not None:
                _fill_in(job, listed, copy.row - 1)
            if kernel.observer is not None:
                self.report("created", job)
            target = self.route.pick(job)
            if target is not None:
                target.receive(job)  # every departure due at this instant has already fired

    def may_make_more(self, limit: float) -> bool:
        """Whether it has reached neither its stop, nor the end of its list, nor this limit."""
        rows = inf if self.listed is None else len(self.listed.times)
        left = [copy for copy in self.copies if copy.made < limit and copy.row < rows]
        return self.kernel.now < self.stop and bool(left)

    def _batch(self, copy: SourceCopy, batches: Stream) -> int:
        count = int(min(batches.draw(), self.limit - copy.made))
        if count > 100:  # large batches could fill the memory between the kernel's own checks
            self.kernel.check_population()
        if count > MAX_JOBS_PRESENT:
            raise RunStopped(f"{self.name!r} drew a batch of {count:,} jobs", (self.name,))
        if not count:
            self.report_text("A batch from {} turns out empty.")
        return count

    def _switch(self, index: int, copy: SourceCopy) -> None:
        spec = self.spec
        assert spec.on is not None
        assert spec.off is not None
        copy.on = not copy.on
        if copy.on:
            copy.burst_left = self.stream("on", spec.on).draw()
            delay, kind = self._plan(copy, copy.gap_left)
        else:
            delay, kind = self.stream("off", spec.off).draw(), BURST
        self._await(index, self.kernel.schedule(delay, kind, self, None))
        self.report_text("A burst from {} begins." if copy.on else "A burst from {} ends.")

    def snapshot(self) -> Snapshot:
        counted = self.spec.on and len(self.copies) <= _MOST_COPIES_COUNTED
        on = sum(copy.on for copy in self.copies) if counted else None
        return SourceSnapshot(on=on, rate=0.0 if self.kernel.now > self.stop else self.spec.rate)

    def facts(self) -> Iterable[Fact]:
        yield "Made so far", f"{sum(copy.made for copy in self.copies):,}"
        due = [copy.next.time for copy in self.copies if copy.next and copy.next.pending]
        yield "Next event", f"in {duration(min(due) - self.kernel.now)}" if due else "none"


def _fill_in(job: Job, listed: Arrivals, row: int) -> None:
    if listed.services is not None:
        job.work = listed.services[row]
    if listed.sizes is not None:
        job.size = listed.sizes[row]
    if listed.classes is not None:
        job.job_class = listed.classes[row]
    if listed.priorities is not None:
        job.priority = listed.priorities[row]
