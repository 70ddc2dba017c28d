"""OMNeT++ result files, version 3."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qviz.kernel.observer import Move
from qviz.model.files import writing
from qviz.model.model import Model, Settings
from qviz.model.traffic import INITIAL_CLASS
from qviz.model.version import VERSION
from qviz.nodes.facility import Facility
from qviz.nodes.sink import Sink
from qviz.simulation.results import Results
from qviz.simulation.simulation import Simulation, watching, world_of


def _token(value: object) -> str:
    text = str(value)
    if text and not re.search(r'[\s"\\#]', text):
        return text
    return '"' + re.sub(r"\s", " ", re.sub(r'(["\\])', r"\\\1", text)) + '"'


def _line(stream: TextIO, *tokens: object) -> None:
    stream.write(" ".join(map(_token, tokens)) + "\n")


def _header(stream: TextIO, model: Model, number: int, seed: int | None, varied: Settings) -> None:
    _line(stream, "run", f"qviz-{number}-seed{seed}")
    variables = ", ".join(f"${name}={value}" for name, value in varied.items())
    attributes = {
        "configname": model.title,
        "network": "qviz",
        "inifile": model.name,
        "runnumber": number,
    }
    for name, value in (
        attributes | {"seedset": seed, "iterationvars": variables, "qviz": VERSION}
    ).items():
        _line(stream, "attr", name, value)
    for name, value in varied.items():
        _line(stream, "itervar", name, value)
    for name, parameter in model.parameters.items():
        _line(stream, "config", name, parameter.value)
    stream.write("\n")


def write_scalars(
    stream: TextIO, points: Sequence[tuple[Settings, Results]], missing: Sequence[str]
) -> None:
    _line(stream, "version", 3)
    stream.writelines(f"# missing {' '.join(line.split())}\n" for line in missing)
    for number, (varied, results) in enumerate(points):
        _header(stream, results.model, number, results.seed, varied)
        for place, row in results.all_rows():
            entry = row.to_dict()
            low, high = entry.get("ci") or (None, None)
            figures = {
                "": entry["value"],
                ":ci_low": low,
                ":ci_high": high,
                ":theory": entry.get("theory"),
            }
            for suffix, figure in figures.items():
                if figure is not None:
                    _line(stream, "scalar", place, row.metric + suffix, figure)
            if figures[":theory"] is not None:
                _line(stream, "attr", "kind", entry["theory_kind"])
        stream.write("\n")


class _Vectors:
    """An observer that writes each change in the number present, and each job's times."""

    def __init__(self, stream: TextIO, simulation: Simulation) -> None:
        self.write = stream.write
        self.ids: dict[tuple[str, str], int] = {}
        self.counts: dict[str, int] = {}
        self.inside: set[tuple[str, int]] = set()
        for name, node in world_of(simulation).nodes.items():
            vectors = (
                ["delay"]
                if isinstance(node, Sink)
                else ["sojourn"]
                if node.reading() and not node.parts()
                else []
            )
            if isinstance(node, Facility):
                vectors, self.counts[name] = ["in_system", "sojourn", "wait"], node.population()
            for vector in vectors:
                self.ids[name, vector] = len(self.ids)
                _line(stream, "vector", len(self.ids) - 1, name, vector, "TV")
        for name, count in self.counts.items():
            self._put(name, "in_system", 0, count)

    def _put(self, node: str, vector: str, time: float, value: float) -> None:
        if (node, vector) in self.ids:
            fixed = f"{time:.12f}".rstrip("0").rstrip(".")  # its reader takes no exponents here
            self.write(f"{self.ids[node, vector]} {fixed} {value}\n")

    def __call__(self, move: Move) -> None:
        node, time, key = move.node, move.time, (move.node, move.job)
        change = 0
        if move.what == "absorbed":
            self._put(node, "delay", time, time - move.born)
        elif move.what in ("queued", "started") and key not in self.inside and node in self.counts:
            self.inside.add(key)
            change = move.job_class != INITIAL_CLASS or move.arrived > 0
        elif move.what in ("served", "lost", "abandoned"):
            self.inside.discard(key)
            change = -1
            if move.what != "abandoned":
                self._put(node, "sojourn", time, time - move.arrived)
                self._put(
                    node, "wait", time, max(0.0, round(time - move.arrived - move.service, 12))
                )
        if change and node in self.counts:
            self.counts[node] += change
            self._put(node, "in_system", time, self.counts[node])


@contextmanager
def writing_vectors(simulation: Simulation, model: Model, path: Path) -> Iterator[None]:
    with writing(path) as stream:
        _line(stream, "version", 3)
        _header(stream, model, 0, world_of(simulation).kernel.seed, {})
        with watching(simulation, _Vectors(stream, simulation)):
            yield
