"""The mean number present through time, over many runs from the start."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qviz.model.model import Model
from qviz.simulation.world import World
from qviz.stats.bins import Floats
from qviz.stats.intervals import student_t

_EVENTS_AT_ONCE = 1000


class Ensemble:
    """Independent runs of a model, each sampled for the number present at the same times."""

    def __init__(self, model: Model, place: str, times: Floats) -> None:
        self.model = replace(model.with_run(warmup=None), changes=())
        self.place, self.times = place, times
        self.runs: list[Floats] = []

    def grow(self, runs: int) -> Iterator[None]:
        """Adds runs until there are so many, yielding often. Raises `RunStopped` as a run does."""
        while len(self.runs) < runs:
            world = World(self.model, (self.model.run.seed + len(self.runs)) % 2**63)
            node, kernel, seen = world.nodes[self.place], world.kernel, []
            present = node.gauges()["in_system"]
            for time in self.times.tolist():
                while kernel.next_time() <= time:
                    world.advance(time, kernel.count + _EVENTS_AT_ONCE, idle_on=True)
                    yield
                seen.append(present())
            self.runs.append(np.array(seen, dtype=float))
            yield

    def estimate(self) -> tuple[Floats, Floats]:
        """The mean at each time, and half its 95 % interval. It needs two runs."""
        runs = np.array(self.runs)
        error = runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
        return runs.mean(axis=0), student_t(len(runs) - 1) * error
