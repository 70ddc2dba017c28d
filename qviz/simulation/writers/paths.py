"""Writes mobiles' paths, as CSV or as an ns-2 movement file, while a run goes on."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qviz.model.errors import ModelError
from qviz.model.files.text_files import writing
from qviz.nodes.cellular.network import Cellular
from qviz.simulation.simulation import Simulation, world_of
from qviz.simulation.writers.ns2 import Ns2Writer
from qviz.simulation.writers.records import as_text
from qviz.stats.bins import Floats

NS2_SUFFIXES = (".tcl", ".ns2", ".ns_movements", ".movements")


class _CsvWriter:
    """Writes a row for each position. Paths are straight between rows; two at once are a wrap."""

    def __init__(self, stream: TextIO) -> None:
        self._row = csv.writer(stream, lineterminator="\n").writerow
        self._row(["time", "mobile", "x", "y"])

    def add(self, mobile: str, time: float, x: float, y: float) -> None:
        self._row([time, as_text(mobile), x, y])

    def finish(self) -> None:
        """Every row is already written."""


class _Tracker:
    """Hands a writer each position that the kernel reports, save those that repeat the last."""

    def __init__(self, writer: _CsvWriter | Ns2Writer, *, several: bool) -> None:
        self._writer, self._several = writer, several
        self._last: dict[str, tuple[float, float, float]] = {}

    def __call__(self, node: str, time: float, names: list[str], positions: Floats) -> None:
        for name, (x, y) in zip(names, positions.round(6).tolist(), strict=True):
            key, point = f"{node}.{name}" if self._several else name, (time, x + 0.0, y + 0.0)
            last = self._last.get(key)
            if last is None or last[0] < time or math.dist(last[1:], point[1:]) > 1e-3:
                self._writer.add(key, *point)
                self._last[key] = point


@contextmanager
def writing_paths(simulation: Simulation, path: Path) -> Iterator[None]:
    world = world_of(simulation)
    networks = [node for node in world.nodes.values() if isinstance(node, Cellular)]
    if not networks:
        raise ModelError("this model has no cellular node, so it has no paths to write")
    if path.suffix.lower() not in (".csv", *NS2_SUFFIXES):
        raise ModelError("the name must end in .csv, or in .tcl for ns-2", file=str(path))
    with writing(path) as stream:
        widths, heights = zip(*(network.spec.grid.size for network in networks), strict=True)
        writer = (
            _CsvWriter(stream)
            if path.suffix.lower() == ".csv"
            else Ns2Writer(stream, (max(widths), max(heights)))
        )
        world.kernel.tracker = _Tracker(writer, several=len(networks) > 1)
        try:
            for network in networks:
                network.movement.track_all()
            yield
            for network in networks:
                network.movement.track_all()
            writer.finish()
        finally:
            world.kernel.tracker = None
