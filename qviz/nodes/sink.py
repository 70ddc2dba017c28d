"""Takes jobs out of the system, and measures their delay from end to end."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.model.model import Model
from qviz.model.network.traffic import measured_classes
from qviz.model.snapshots import Fact, Snapshot
from qviz.nodes.base import Gauges, ModelNode
from qviz.stats.readings import Reading, read_sink
from qviz.stats.tally import Tally


class Sink(ModelNode):
    """Absorbs jobs, and tallies their delays."""

    __slots__ = ("absorbed", "by_class", "delays")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.absorbs = True
        self.by_class = dict.fromkeys(measured_classes(model.traffic(name)), Tally(0.0))
        self.restart_statistics()

    def receive(self, job: Job) -> None:
        kernel = self.kernel
        self.absorbed += 1
        self.delays.record(kernel.now, job.born, 0.0)
        if self.by_class:
            of_class = self.by_class[job.job_class]
            of_class.record(kernel.now, job.born, 0.0)
        if kernel.observer is not None:
            self.report("absorbed", job)
        if job.kept is not None:
            job.kept.give_back(job)

    def restart_statistics(self) -> None:
        self.absorbed = 0
        self.delays = Tally(self.kernel.now, self.periods, by_end=True)
        self.by_class = {
            name: Tally(self.kernel.now, self.periods, by_end=True) for name in self.by_class
        }

    def gauges(self) -> Gauges:
        return {"arrived": lambda: self.absorbed}

    def reading(self) -> Reading:
        reading = read_sink(self.delays, self.kernel.now)
        for name, delays in self.by_class.items():
            reading.classes[name] = read_sink(delays, self.kernel.now)
        return reading

    def snapshot(self) -> Snapshot:
        return Snapshot(departed=self.absorbed)

    def facts(self) -> Iterable[Fact]:
        yield "Taken in", f"{self.absorbed:,}"
