"""What every kind of station shares: letting jobs in, counting them, and sending them on."""

from __future__ import annotations

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.distributions.definitions import Distribution
from qviz.model.model import Model
from qviz.model.network.traffic import measured_classes
from qviz.model.schema import FacilitySpec, StationSpec
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.routing import Route, discard
from qviz.nodes.station.admission import Admission
from qviz.nodes.station.blocking import BlockedJobs
from qviz.nodes.station.job_rules import Displacement, Leaving
from qviz.nodes.station.link import Errors, Processing, Propagation
from qviz.nodes.station.monitor import Monitor
from qviz.nodes.station.servers import Servers
from qviz.stats.level import BALKED, BLOCKED, RENEGED, Level, backdate_abandonment
from qviz.stats.longest_waits import LongestWaits, LongWait
from qviz.stats.meter import Meter
from qviz.stats.readings import Reading, mean_amount, read_queue
from qviz.stats.server_time import ServerTime
from qviz.stats.tally import Tally


class Facility(ModelNode):
    """A node that admits jobs, measures their visits and sends them on. A subclass serves them.

    A job's service time is drawn as it arrives, so that every design sees the same work.
    """

    __slots__ = (
        "abandoned",
        "admission",
        "blocked",
        "blocked_jobs",
        "busy",
        "by_class",
        "classed",
        "departed",
        "detailed",
        "displacement",
        "duty",
        "errors",
        "inherited",
        "leaving",
        "level",
        "long_waits",
        "monitor",
        "overflow",
        "present",
        "priorities",
        "processing",
        "propagation",
        "refusing",
        "route",
        "server_time",
        "servers",
        "services",
        "spec",
        "visits",
    )

    spec: StationSpec
    route: Route
    duty: float

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        described = model.spec(name)
        spec = described if isinstance(described, StationSpec) else StationSpec.model_construct()
        self.present = self.busy = 0
        self.refusing = False
        self.services: Stream | None = None
        self.overflow: Route | None = None
        self.admission = Admission(name)
        self.servers = self.make_servers(spec)
        self.priorities: dict[str, int] = {}  # by class, in place of a job's own
        self.displacement = Displacement(self) if spec.displaces else None
        self.leaving = Leaving(self) if spec.becomes or spec.frees else None
        self.processing = Processing(self) if spec.processing else None
        self.propagation = Propagation(self) if spec.propagation else None
        self.monitor = Monitor(self) if spec.monitor else None
        self.errors = Errors(self) if spec.has_errors else None
        self.blocked_jobs = BlockedJobs(self) if spec.holds else None
        self.holds = spec.holds
        self.by_class = {
            each: Meter(0.0, self.periods) for each in measured_classes(model.traffic(name))
        }
        self.classed = bool(self.by_class)  # spares every event a visit to the dict
        self.spec = spec
        self.restart_statistics()

    def make_servers(self, spec: StationSpec) -> Servers:
        return Servers(self)

    def configure(self, described: FacilitySpec) -> None:
        self.spec = spec = described.as_station()
        self.servers.resize(spec.servers)
        self.record_duty()
        if spec.priorities and spec.priorities != self.priorities:
            self.priorities.update(spec.priorities)
            if self.displacement is not None:
                self.displacement.rank_again()
        service = spec.service
        self.services = (
            self.stream("service", service) if isinstance(service, Distribution) else None
        )
        self.route = Route(self, spec.to)
        self.overflow = Route(self, ((spec.overflow, 1.0),)) if spec.overflow else None
        self.admission.configure(self, spec)
        if self.processing and spec.processing:
            self.processing.delays = self.stream("processing", spec.processing)
        if self.propagation and spec.propagation:
            self.propagation.delays = self.stream("propagation", spec.propagation)
            self.propagation.route = self.route
        if self.monitor and spec.monitor:
            self.monitor.gaps = self.stream("monitor", spec.monitor)
        if self.errors:
            self.errors.configure(spec)
        if self.blocked_jobs:
            self.blocked_jobs.try_admit()

    def start(self) -> None:
        for job_class, count in self.spec.initial_jobs.items():
            for _ in range(count):
                job = self.kernel.new_job(job_class, 0, 0.0)
                job.service = self.service_time(job)
                self.enter(job)
        if self.monitor:
            self.monitor.start()

    def service_time(self, job: Job) -> float:
        if self.services is not None:
            return self.services.draw()
        if (own := self.spec.service_for(job.job_class)) is not None:
            return self.stream(f"service of {job.job_class}", own).draw()
        return job.size / self.spec.rate if self.spec.rate else job.work

    def priority_of(self, job: Job) -> int:
        return self.priorities.get(job.job_class, job.priority)

    def receive(self, job: Job) -> None:
        job.arrived = self.kernel.now
        job.started = -1.0
        services = self.services
        job.service = self.service_time(job) if services is None else services.draw()
        if self.present < self.admission.open_below:
            self.enter(job)
        else:
            self._screen(job)

    def _screen(self, job: Job) -> None:
        waiting = self.present - self.busy
        why = self.admission.refusal(self.present, waiting, self.buffer_needed(job))
        if why is None:
            self.enter(job)
        elif why == "balked":
            self.abandoned += 1
            self.count(job, 0, 0, BALKED)
            self.report("balked", job, present=self.present)
            discard(job)
        elif why == "full" and self.displacement and (victim := self.displacement.victim_of(job)):
            self.displace(victim, job)
        else:
            self._block(job, "" if why == "full" else why)

    def buffer_needed(self, job: Job) -> float:
        """The bits of buffer that it would take to let the job in."""
        return 0.0

    def has_room(self, job: Job) -> bool:
        return self.admission.has_room(self.present, self.buffer_needed(job))

    def enter(self, job: Job) -> None:
        """Takes a job that has been admitted."""
        raise NotImplementedError

    def note_start(self, job: Job) -> None:
        """Notes the wait of a job that has waited, and whose first service begins now."""
        now = self.kernel.now
        if now - job.arrived > self.long_waits.least:
            self.long_waits.add(now, now - job.arrived, job.number, self.kernel.count)

    def longest_waits(self) -> list[LongWait]:
        return self.long_waits.listed()

    def displace(self, victim: Job, job: Job) -> None:
        """Pushes a job out, and takes a more urgent one in its place."""
        raise NotImplementedError

    def count_abandoned(self, job: Job, why: str) -> None:
        """Ends the visit of a job that leaves unserved, and that is in no line and on no server."""
        self.abandoned += 1
        self.count(job, -1, 0, RENEGED)
        if self.periods is not None:
            backdate_abandonment(self.level, job.arrived)
            if self.classed:
                backdate_abandonment(self.by_class[job.job_class].level, job.arrived)
        if self.kernel.observer is not None:
            self.report("abandoned", job, target=why)
        discard(job)

    def _block(self, job: Job, why: str) -> None:
        if self.refusing:  # overflow has led the job back here, and nothing has changed
            self.report("exited", job)
            discard(job)
            return
        self.blocked += 1
        self.count(job, 0, 0, BLOCKED)
        if self.kernel.observer is not None:
            self.report("blocked", job, present=self.present, target=why)
        if self.overflow is None:
            discard(job)
        elif target := self.overflow.pick(job):
            self.refusing = True
            target.receive(job)
            self.refusing = False

    def count(self, job: Job, present: int, busy: int, mark: int) -> None:
        """Changes the numbers present and in service by so much, on account of `job`."""
        self.present += present
        self.busy += busy
        self.level.record(self.kernel.now, self.present, self.busy, mark)
        if not self.detailed:
            return
        if self.classed:
            meter = self.by_class[job.job_class]
            meter.change(self.kernel.now, present, busy, mark)
        if self.server_time is not None:
            self.record_duty()
        if self.displacement is not None and present:
            (self.displacement.add if present > 0 else self.displacement.discard)(job)

    def record_duty(self) -> None:
        """Notes how many servers are on duty, counting those in overtime, if that can vary."""
        duty = self.busy if self.busy > self.servers.count else self.servers.count
        if self.server_time is not None and duty != self.duty:
            self.duty = duty
            self.server_time.record(self.kernel.now, duty)

    def end_visit(self, job: Job, intact: bool) -> None:
        """Records that a job has been served, or lost to an error if it is not `intact`."""
        kernel = self.kernel
        self.departed += 1
        self.visits.record(kernel.now, job.arrived, job.service)
        if self.classed:
            meter = self.by_class[job.job_class]
            meter.visits.record(kernel.now, job.arrived, job.service)
        if self.blocked_jobs is not None:
            self.blocked_jobs.try_admit()
        if kernel.observer is not None:
            self.report("served" if intact else "lost", job, server=job.server)
        if not intact:
            discard(job)
        elif self.leaving is not None:
            self.leaving.apply(job)

    def survives(self, job: Job) -> bool:
        return self.errors is None or not self.errors.corrupts(job, self.kernel.now)

    def send_on(self, job: Job) -> None:
        if self.propagation is not None:
            self.propagation.receive(job)
            return
        target = self.route.pick(job)
        if target is not None:
            self.kernel.hand_on(job, target)

    def awaited(self) -> list[Node] | None:
        """If no job can leave until one of some other nodes has room, those nodes."""
        return None

    def population(self) -> int:
        return self.present

    def backlog(self) -> int:
        return self.present + (len(self.blocked_jobs.held) if self.blocked_jobs else 0)

    def gauges(self) -> Gauges:
        return {
            "in_system": lambda: self.present,
            "in_queue": lambda: self.present - self.busy,
            "busy": lambda: self.busy,
            "arrived": lambda: (
                self.present - self.inherited + self.departed + self.blocked + self.abandoned
            ),
            "departed": lambda: self.departed,
            "blocked": lambda: self.blocked,
            "abandoned": lambda: self.abandoned,
            "lost": lambda: self.errors.lost if self.errors else 0,
            "on_duty": lambda: self.servers.count,
        }

    def restart_statistics(self) -> None:
        now = self.kernel.now
        self.blocked = self.abandoned = self.departed = 0
        self.inherited = self.present
        self.level = Level(now, self.present, self.busy, self.periods)
        self.visits = Tally(now, self.periods, waits=True)
        self.long_waits = LongestWaits()
        self.server_time, self.duty = self._new_server_time(), -1.0
        self.detailed = bool(self.classed or self.server_time or self.displacement)
        self.record_duty()
        for meter in self.by_class.values():
            meter.restart(now)
        if self.errors is not None:
            self.errors.restart(now, self.periods)
        for part in (self.processing, self.propagation, self.monitor):
            if part is not None:
                part.tally = Tally(now, self.periods)

    def _new_server_time(self) -> ServerTime | None:
        """Is None where the number on duty stays as it is, and each busy server has one job."""
        spec, varies = self.spec, not self.varies.isdisjoint(("servers", "circuits"))
        if not (varies or spec.batch or spec.failures or self.busy > self.servers.count):
            return None
        now, batches, failures = self.kernel.now, bool(spec.batch), bool(spec.failures)
        return ServerTime(now, self.periods, batches=batches, failures=failures)

    def reading(self) -> Reading:
        now, servers = self.kernel.now, self.server_time or self.servers.count
        reading = read_queue(self.level, self.visits, servers, now)
        for name, meter in self.by_class.items():
            reading.classes[name] = meter.reading(servers, now)
        parts = {
            "processing": self.processing,
            "propagation": self.propagation,
            "sampled_in_system": self.monitor,
        }
        for metric, part in parts.items():
            if part is not None:
                reading.ratios[metric] = mean_amount(part.tally, now)
        if self.errors is not None:
            reading.ratios["loss"] = mean_amount(self.errors.tally, now, 1)
            reading.values["lost"] = self.errors.lost
            if reading.periods and (sums := reading.ratios["loss"].by_period):
                reading.periods.values["lost"] = sums[0]
        return reading
