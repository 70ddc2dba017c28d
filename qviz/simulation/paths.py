"""Writes mobiles' paths, as CSV or as an ns-2 movement file, while a run goes on."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qviz.model.errors import ModelError
from qviz.model.files import writing
from qviz.nodes.cellular.network import Cellular
from qviz.simulation.records import as_text
from qviz.simulation.simulation import Simulation, world_of
from qviz.stats.bins import Floats

NS2_SUFFIXES = (".tcl", ".ns2", ".ns_movements", ".movements")


class _CsvWriter:
    """A mobile moves in a straight line between its rows. Two at one time are a wrap."""

    def __init__(self, stream: TextIO, several: bool) -> None:
        self._stream, self._several = stream, several
        self._last: dict[str, tuple[float, float, float]] = {}
        self._begin()

    def _begin(self) -> None:
        self._row = csv.writer(self._stream, lineterminator="\n").writerow
        self._row(["time", "mobile", "x", "y"])

    def __call__(self, node: str, time: float, names: list[str], positions: Floats) -> None:
        for name, (x, y) in zip(names, positions.round(6).tolist(), strict=True):
            key, point = f"{node}.{name}" if self._several else name, (time, x + 0.0, y + 0.0)
            last = self._last.get(key)
            if last is None or last[0] < time or math.dist(last[1:], point[1:]) > 1e-3:
                self._write(key, last, point)
                self._last[key] = point

    def _write(self, name: str, last: tuple[float, ...] | None, point: tuple[float, ...]) -> None:
        self._row([point[0], as_text(name), *point[1:]])


class _Ns2Writer(_CsvWriter):
    """Nodes are numbered from 0 as they appear. ns-2 has them stand there from time 0."""

    def _begin(self) -> None:
        self._numbers: dict[str, int] = {}

    def _write(self, name: str, last: tuple[float, ...] | None, point: tuple[float, ...]) -> None:
        node = f"$node_({self._numbers.setdefault(name, len(self._numbers))})"
        time, x, y = point
        if last is None:
            self._stream.write(f"{node} set X_ {x}\n{node} set Y_ {y}\n{node} set Z_ 0.0\n")
        elif last[0] == time:
            self._stream.write(
                f'$ns_ at {time} "{node} set X_ {x}"\n$ns_ at {time} "{node} set Y_ {y}"\n'
            )
        elif distance := math.dist(last[1:], (x, y)):
            speed = distance / (time - last[0])
            self._stream.write(f'$ns_ at {last[0]} "{node} setdest {x} {y} {speed!r}"\n')


@contextmanager
def writing_paths(simulation: Simulation, path: Path) -> Iterator[None]:
    world = world_of(simulation)
    networks = [node for node in world.nodes.values() if isinstance(node, Cellular)]
    if not networks:
        raise ModelError("this model has no cellular node, so it has no paths to write")
    if path.suffix.lower() not in (".csv", *NS2_SUFFIXES):
        raise ModelError("the name must end in .csv, or in .tcl for ns-2", file=str(path))
    with writing(path) as stream:
        kind = _CsvWriter if path.suffix.lower() == ".csv" else _Ns2Writer
        world.kernel.tracker = kind(stream, len(networks) > 1)
        try:
            for network in networks:
                network.movement.track_all()
            yield
            for network in networks:
                network.movement.track_all()
        finally:
            world.kernel.tracker = None
