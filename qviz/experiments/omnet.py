"""OMNeT++ result files, version 3."""

from __future__ import annotations

import hashlib
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import TextIO

import numpy as np

from qviz.kernel.observer import Move
from qviz.model.errors import ModelError
from qviz.model.files.text_files import writing
from qviz.model.model import Settings
from qviz.model.network.traffic import initial_count
from qviz.model.version import VERSION
from qviz.nodes.sink import Sink
from qviz.nodes.station.facility import Facility
from qviz.simulation.results.results import Results
from qviz.simulation.simulation import Simulation, watching, world_of

_TIME_LIMIT = 2.0**63  # seconds


def _token(value: object) -> str:
    text = str(value)
    if text and not re.search(r'[\s"\\#]', text):
        return text
    return '"' + re.sub(r"\s", " ", re.sub(r'(["\\])', r"\\\1", text)) + '"'


def _line(stream: TextIO, *tokens: object) -> None:
    stream.write(" ".join(map(_token, tokens)) + "\n")


def time_text(time: float) -> str:
    """A time as a .vec file must have it: with no exponent, and digits that fit a 64-bit integer.

    It has at most twelve decimals, and none beyond those that the clock itself can tell apart.
    """
    return np.format_float_positional(time, precision=12, trim="-")


def run_id(results: Results, number: int, varied: Settings) -> str:
    """The name by which OMNeT++ joins files: the same for one run, and different for any other."""
    model = results.model
    values = {name: parameter.value for name, parameter in model.parameters.items()}
    what = (VERSION, model.name, model.title, model.assembly.tables, values, dict(varied))
    course = (results.fingerprint, results.events, results.replications)
    span = [float(time or 0) for time in (results.since, results.time)]
    digest = hashlib.sha256(ascii((what, course, span)).encode()).hexdigest()
    return f"qviz-{number}-seed{results.seed}-{digest[:16]}"


def _header(stream: TextIO, results: Results, number: int, varied: Settings) -> None:
    model = results.model
    _line(stream, "run", run_id(results, number, varied))
    attributes = {
        "configname": model.title,
        "network": "qviz",
        "inifile": model.name,
        "runnumber": number,
        "seedset": results.seed,
        "iterationvars": ", ".join(f"${name}={value}" for name, value in varied.items()),
        "qviz": VERSION,
    }
    for name, value in attributes.items():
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
        _header(stream, results, number, varied)
        for place, row in results.all_rows():
            entry = row.to_dict()
            low, high = entry.get("ci") or (None, None)
            settled = entry.get("settled") if entry.get("ci") else None
            figures = {
                "": entry["value"],
                ":ci_low": low,
                ":ci_high": high,
                ":settled": None if settled is None else int(settled),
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
            if isinstance(node, Facility):
                vectors, self.counts[name] = ["in_system", "sojourn", "wait"], node.population()
            elif isinstance(node, Sink):
                vectors = ["delay"]
            else:
                vectors = ["sojourn"] if node.reading() and not node.parts() else []
            for vector in vectors:
                self.ids[name, vector] = len(self.ids)
                _line(stream, "vector", len(self.ids) - 1, name, vector, "TV")
        self.initial_jobs = sum(map(initial_count, world_of(simulation).model.nodes.values()))
        for name, count in self.counts.items():
            self._put(name, "in_system", 0, count)

    def _put(self, node: str, vector: str, time: float, value: float) -> None:
        if (node, vector) in self.ids:
            self.write(f"{self.ids[node, vector]} {time_text(time)} {value}\n")

    def __call__(self, move: Move) -> None:
        node, time, key = move.node, move.time, (move.node, move.job)
        change = 0
        if move.what == "absorbed":
            self._put(node, "delay", time, time - move.born)
        elif (
            move.what in ("queued", "changeover", "started")
            and key not in self.inside
            and node in self.counts
        ):
            self.inside.add(key)
            change = move.job > self.initial_jobs or move.arrived > 0
        elif move.what in ("served", "lost", "abandoned"):
            self.inside.discard(key)
            change = -1
            if move.what != "abandoned" and not move.target:  # a target is what it merged into
                self._put(node, "sojourn", time, time - move.arrived)
                wait = max(0.0, round(time - move.arrived - move.service, 12))
                self._put(node, "wait", time, wait)
        if change and node in self.counts:
            self.counts[node] += change
            self._put(node, "in_system", time, self.counts[node])


@contextmanager
def writing_vectors(simulation: Simulation, path: Path) -> Iterator[None]:
    """Writes a .vec file. Its header names the whole run, so the data wait until the run ends."""
    folder = None if path.exists() and not path.is_file() else path.resolve().parent
    with (
        writing(path) as stream,
        TemporaryFile("w+", encoding="utf-8", newline="", dir=folder) as data,
    ):
        with watching(simulation, _Vectors(data, simulation)):
            yield
        if simulation.now >= _TIME_LIMIT:
            raise ModelError(f"OMNeT++ cannot read times past {_TIME_LIMIT:.2g} s", file=str(path))
        _line(stream, "version", 3)
        _header(stream, simulation.results(), 0, {})
        data.seek(0)
        shutil.copyfileobj(data, stream)
