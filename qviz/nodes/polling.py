"""One server that goes round a ring of queues."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial

from qviz.kernel.event import DEPARTURE, POLL, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.network.traffic import measured_classes
from qviz.model.schema import FacilitySpec, PollingSpec
from qviz.model.snapshots import Fact, RingSnapshot, WaitCause
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.nodes.snapshot import queue_snapshot, served_snapshot, waiting_facts
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.snapshot import presence_fact
from qviz.stats.level import OTHER, QUEUED, SERVED_AT_ONCE
from qviz.stats.longest_waits import LongWait, longest
from qviz.stats.meter import Meter
from qviz.stats.readings import Reading, mean_lap
from qviz.stats.tally import Tally

_EMPTY_LAPS_SHOWN = 2


class PolledQueue(Facility):
    """One queue of a ring, whose jobs wait for the ring's server."""

    __slots__ = ("ring", "waiting")

    def __init__(self, ring: Polling, name: str, model: Model) -> None:
        super().__init__(ring.kernel, name, model)
        self.ring = ring
        self.waiting: deque[Job] = deque()

    def configure(self, described: FacilitySpec) -> None:
        before = self.spec.service if self.waiting else None
        super().configure(described)
        if before != self.spec.service:
            for job in self.waiting:
                job.service = self.service_time(job)

    def enter(self, job: Job) -> None:
        at_once = self.ring.parked
        if not at_once:
            self.report("queued", job, present=self.present)
        self.count(job, 1, 0, SERVED_AT_ONCE if at_once else QUEUED)
        self.waiting.append(job)
        self.ring.wake()

    def count(self, job: Job, present: int, busy: int, mark: int) -> None:
        super().count(job, present, busy, mark)
        for meter in self.ring.meters_of(job):
            meter.change(self.kernel.now, present, busy, mark)

    def fire(self, event: Event) -> None:
        job = event.job
        assert job is not None
        self.count(job, -1, -1, OTHER)
        self.end_visit(job, True)
        for meter in self.ring.meters_of(job):
            meter.visits.record(self.kernel.now, job.arrived, job.service)
        self.ring.carry_on()
        self.send_on(job)

    def reading(self) -> Reading:
        reading = super().reading()
        reading.ratios["cycle"] = mean_lap(self.ring.laps, self.kernel.now)
        return reading

    def facts(self) -> Iterable[Fact]:
        yield presence_fact(self)
        yield from waiting_facts(self.waiting, self.kernel.now)

    def wait_cause(self) -> WaitCause:
        event = self.ring.doing
        job = event.job if event and event.pending else None
        return WaitCause("behind", jobs=[job.number]) if job else WaitCause("poll")


class Polling(ModelNode):
    """A server that visits a ring of queues in turn.

    With constant switchovers, a server that keeps finding nothing coasts: it goes round without
    events, and its position is worked out when a job next arrives. So a tiny switchover costs no
    more than a long one. With none at all, it is parked: it waits where it is.
    """

    __slots__ = (
        "allowed",
        "at",
        "by_class",
        "coasting",
        "doing",
        "empty_polls",
        "lap",
        "lap_began",
        "laps",
        "leg",
        "meter",
        "queues",
        "spec",
        "visit_began",
    )

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.queues = [PolledQueue(self, part, model) for part in model.nodes[name].parts(name)]
        self.at = 0  # the queue that the server is at, or is moving to
        self.doing: Event | None = None
        self.leg = 0.0  # how long the present move takes
        self.allowed = 0.0  # how many more this visit may serve
        self.visit_began = 0.0
        self.empty_polls = 0
        self.coasting: float | None = None  # since when; it was then at the first queue
        self.lap_began: float | None = None
        self.meter = Meter(0.0, self.periods)
        self.by_class = {
            each: Meter(0.0, self.periods) for each in measured_classes(model.traffic(name))
        }
        self.restart_statistics()

    def parts(self) -> list[ModelNode]:
        return list(self.queues)

    def configure(self, spec: PollingSpec) -> None:
        was_parked = self.doing is not None and self.parked
        self._stop_coasting()
        self.spec = spec
        self.lap = math.fsum(each.mean for each in spec.switchovers)
        for index, queue in enumerate(self.queues):
            queue.configure(spec.queue(index))
        if was_parked and self.lap:
            self._move_on()

    def start(self) -> None:
        self.doing = self.kernel.schedule(0.0, POLL, self, None)
        if not self.lap:
            self.kernel.cancel(self.doing)

    @property
    def parked(self) -> bool:
        return not self.lap and not (self.doing and self.doing.pending)

    def meters_of(self, job: Job) -> list[Meter]:
        return [self.meter, self.by_class[job.job_class]] if self.by_class else [self.meter]

    def receive(self, job: Job) -> None:
        queue = self.queues[int(self.stream("queue", UNIT_UNIFORM).draw() * len(self.queues))]
        queue.receive(job)

    def wake(self) -> None:
        """Sets a coasting or parked server going, since a job has arrived."""
        self.empty_polls = 0
        self._stop_coasting()
        if self.parked and self.spec.policy == "gated":  # the gate waits for the rest of a batch
            self.leg, self.doing = 0.0, self.kernel.schedule(0.0, POLL, self, None)
        elif self.parked:
            self._poll_nearest()

    def fire(self, event: Event) -> None:
        if not self.lap and self.meter.present:
            self._poll_nearest()
            return
        now, queue = self.kernel.now, self.queues[self.at]
        if self.at == 0:
            if self.lap_began is not None:
                self.laps.record(now, self.lap_began, 1)
            self.lap_began = now
        self._begin_visit()
        if self.kernel.observer is not None:
            gate = ", and closes the gate behind them" if self.spec.policy == "gated" else ""
            found = f"{len(queue.waiting):,} waiting{gate}" if queue.waiting else "it empty"
            queue.report_text(f"The server polls {{}} and finds {found}.")
        self.empty_polls += not self.meter.present
        regular = self.at == 0 and self.lap and not any(s.variance for s in self.spec.switchover)
        if regular and self.empty_polls > _EMPTY_LAPS_SHOWN * len(self.queues):
            self.coasting = now
        else:
            self.carry_on()

    def _begin_visit(self) -> None:
        self.visit_began = self.kernel.now
        waiting = len(self.queues[self.at].waiting)
        limits = {"limited": self.spec.limit, "gated": waiting}
        self.allowed = limits.get(self.spec.policy, math.inf)

    def carry_on(self) -> None:
        """Serves the next job that this visit allows, or else moves to the next queue."""
        queue = self.queues[self.at]
        if self.allowed and queue.waiting:
            self.allowed -= 1
            job = queue.waiting.popleft()
            job.started = self.kernel.now
            queue.note_start(job)
            queue.count(job, 0, 1, OTHER)
            self.doing = self.kernel.schedule(job.service, DEPARTURE, queue, job)
            queue.report("started", job)
        elif self.lap:
            self._move_on()
        elif self.meter.present:
            self.at = (self.at + 1) % len(self.queues)
            self._poll_nearest()

    def _poll_nearest(self) -> None:
        while not self.queues[self.at].waiting:
            self.at = (self.at + 1) % len(self.queues)
        self._begin_visit()
        self.carry_on()

    def _move_on(self) -> None:
        switchover = self.spec.switchover[self.at % len(self.spec.switchover)]
        self.leg = self.stream(f"switchover {self.at + 1}", switchover).draw()
        self.at = (self.at + 1) % len(self.queues)
        self.doing = self.kernel.schedule(self.leg, POLL, self, None)

    def _coasted(self) -> tuple[int, int, float, float]:
        """Whole laps since coasting began, the queue ahead, the time to it, and that whole move."""
        assert self.coasting is not None
        blur = 2e-13 * self.kernel.now  # a poll that falls at this very instant is still to come
        laps, into = divmod(max(self.kernel.now - self.coasting - blur, 0.0), self.lap)
        for index, switchover in enumerate(self.spec.switchovers):
            if into < switchover.mean or index == len(self.queues) - 1:
                break
            into -= switchover.mean
        ahead = (index + 1) % len(self.queues)
        return int(laps), ahead, max(switchover.mean - into - blur, 0.0), switchover.mean

    def _stop_coasting(self) -> None:
        if self.coasting is None:
            return
        now = self.kernel.now
        laps, self.at, left, self.leg = self._coasted()
        self.laps.record(now, now - laps * self.lap, laps)
        self.lap_began, self.coasting = self.coasting + laps * self.lap, None
        self.doing = self.kernel.schedule_at(now + left, POLL, self)

    def backlog(self) -> int:
        return self.meter.present

    def restart_statistics(self) -> None:
        self.laps = Tally(self.kernel.now, self.periods)
        for meter in (self.meter, *self.by_class.values()):
            meter.restart(self.kernel.now)

    def gauges(self) -> Gauges:
        each = [queue.gauges() for queue in self.queues]
        return {name: partial(_total, [own[name] for own in each]) for name in each[0]}

    def reading(self) -> Reading:
        now = self.kernel.now
        reading = self.meter.reading(1, now)
        reading.ratios["cycle"] = mean_lap(self.laps, now)
        for name, meter in self.by_class.items():
            reading.classes[name] = meter.reading(1, now)
        return reading

    def longest_waits(self) -> list[LongWait]:
        return longest([each for queue in self.queues for each in queue.longest_waits()])

    def snapshot(self) -> RingSnapshot:
        now, event = self.kernel.now, self.doing
        return RingSnapshot(
            present=self.meter.present,
            departed=sum(queue.departed for queue in self.queues),
            blocked=sum(queue.blocked for queue in self.queues),
            queues=[
                queue_snapshot(queue.waiting, len(queue.waiting), now) for queue in self.queues
            ],
            position=self._server_position(),
            serving=served_snapshot(event, now) if event and event.pending and event.job else None,
            allowed=self.allowed,
            visit_age=now - self.visit_began,
        )

    def _server_position(self) -> float:
        ahead, left, whole = self.at, 0.0, 0.0
        if self.coasting is not None:
            _, ahead, left, whole = self._coasted()
        elif self.doing and self.doing.pending and self.doing.kind == POLL:
            left, whole = self.doing.time - self.kernel.now, self.leg
        return ahead - (left / whole if whole else 0.0)

    def facts(self) -> Iterable[Fact]:
        yield "Present", f"{self.meter.present:,}"
        yield "Server", self._server_text()
        for queue in self.queues:
            yield queue.name, f"{len(queue.waiting):,} waiting"

    def _server_text(self) -> str:
        if self.coasting is not None:
            return f"moving to queue {self._coasted()[1] + 1}; the ring is empty"
        if self.parked:
            return f"waiting at queue {self.at + 1}"
        if self.doing and self.doing.job:
            return f"serving number {self.doing.job.number} at queue {self.at + 1}"
        return f"moving to queue {self.at + 1}"


def _total(gauges: list[Callable[[], float]]) -> float:
    return sum(gauge() for gauge in gauges)
