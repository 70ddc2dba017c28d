"""What every kind of station shares: letting jobs in, counting them, and sending them on."""

from __future__ import annotations

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.model.distributions.definitions import Distribution
from qviz.model.model import Model
from qviz.model.network.traffic import INITIAL_CLASS, measured_classes
from qviz.model.schema import FacilitySpec, StationSpec
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.routing import Route
from qviz.nodes.station.admission import Admission
from qviz.nodes.station.blocking import BlockedJobs
from qviz.nodes.station.link import Errors, Processing, Propagation
from qviz.nodes.station.monitor import Monitor
from qviz.nodes.station.servers import Servers
from qviz.stats.level import BALKED, BLOCKED, Level
from qviz.stats.meter import Meter
from qviz.stats.readings import Reading, mean_amount, read_queue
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
        "errors",
        "inherited",
        "level",
        "monitor",
        "overflow",
        "present",
        "processing",
        "propagation",
        "refusing",
        "route",
        "servers",
        "services",
        "spec",
        "visits",
    )

    spec: StationSpec
    route: Route

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        described = model.spec(name)
        spec = described if isinstance(described, StationSpec) else StationSpec.model_construct()
        self.present = self.busy = 0
        self.refusing = False
        self.services: Stream | None = None
        self.overflow: Route | None = None
        self.admission = Admission(name)
        self.servers = Servers(self)
        self.processing = Processing(self) if spec.processing else None
        self.propagation = Propagation(self) if spec.propagation else None
        self.monitor = Monitor(self) if spec.monitor else None
        self.errors = Errors(self) if spec.has_errors else None
        self.blocked_jobs = BlockedJobs(self) if spec.holds else None
        self.holds = spec.holds
        self.by_class = {each: Meter(0.0) for each in measured_classes(model.traffic(name))}
        self.classed = bool(self.by_class)  # spares every event a visit to the dict
        self.restart_statistics()

    def configure(self, described: FacilitySpec) -> None:
        self.spec = spec = described.as_station()
        self.servers.resize(spec.servers)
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
        for _ in range(self.spec.initial):
            job = self.kernel.new_job(INITIAL_CLASS, 0, 0.0)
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

    def _block(self, job: Job, why: str) -> None:
        if self.refusing:  # overflow has led the job back here, and nothing has changed
            self.report("exited", job)
            return
        self.blocked += 1
        self.count(job, 0, 0, BLOCKED)
        if self.kernel.observer is not None:
            self.report("blocked", job, present=self.present, target=why)
        if self.overflow is not None and (target := self.overflow.pick(job)):
            self.refusing = True
            target.receive(job)
            self.refusing = False

    def count(self, job: Job, present: int, busy: int, mark: int) -> None:
        """Changes the numbers present and in service by so much, on account of `job`."""
        self.present += present
        self.busy += busy
        self.level.record(self.kernel.now, self.present, self.busy, mark)
        if self.classed:
            meter = self.by_class[job.job_class]
            meter.change(self.kernel.now, present, busy, mark)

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
        }

    def restart_statistics(self) -> None:
        now = self.kernel.now
        self.blocked = self.abandoned = self.departed = 0
        self.inherited = self.present
        self.level = Level(now, self.present, self.busy)
        self.visits = Tally(now)
        for meter in (*self.by_class.values(), self.errors):
            if meter is not None:
                meter.restart(now)
        for part in (self.processing, self.propagation, self.monitor):
            if part is not None:
                part.tally = Tally(now)

    def reading(self) -> Reading:
        now, servers = self.kernel.now, self.servers.mean_on_duty()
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
        return reading
