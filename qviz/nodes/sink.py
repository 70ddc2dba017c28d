"""Takes jobs out of the system, and measures their delay from end to end."""

from __future__ import annotations

from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.nodes.base import ModelNode
from qviz.stats.readings import Reading, read_sink
from qviz.stats.tally import Tally


class Sink(ModelNode):
    __slots__ = ("absorbed", "delays")

    def __init__(self, kernel: Kernel, name: str) -> None:
        super().__init__(kernel, name)
        self.absorbs = True
        self.restart_statistics()

    def receive(self, job: Job) -> None:
        kernel = self.kernel
        self.absorbed += 1
        self.delays.record(kernel.now, job.born, 0.0)
        if kernel.observer is not None:
            self.report("absorbed", job)

    def restart_statistics(self) -> None:
        self.absorbed = 0
        self.delays = Tally(self.kernel.now)

    def reading(self) -> Reading:
        return read_sink(self.delays, self.kernel.now)
