"""Opens a movement file, plain or gzipped, and tells its format from what it holds."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import TextIO

from qviz.model.errors import ModelError
from qviz.model.files.text_files import streaming_text
from qviz.model.movement import ns2, sumo
from qviz.model.movement.paths import Paths, SampleBuffer
from qviz.model.traces.cells.value_parsing import AmbiguousDate

_HEAD = 65_536
_LONGEST_LINE = 20_000_000
_MOST_WASTED = 50_000_000
"""How many characters in a row may hold no sample."""


def is_movement(path: Path) -> bool:
    """Whether a file holds positions, rather than a trace of jobs."""
    with suppress(ModelError), streaming_text(path) as text:
        head = text.read(_HEAD).lstrip("\ufeff").lower()
        lines = [line for line in head.split("\n") if line.strip() and line.lstrip()[0] != "#"]
        if head.lstrip().startswith("<"):
            return "<timestep" in head or "<fcd-export" in head
        named = ".movements" in path.name.lower() or "$node_(" in head
        return named or any(map(sumo.has_positions, lines[:10]))
    return False


def read_movement(path: Path, in_degrees: bool | None) -> Paths:
    status = path.stat()
    return _read(path, (status.st_mtime_ns, status.st_size), in_degrees)


@lru_cache(maxsize=4)
def _read(path: Path, version: tuple[int, int], in_degrees: bool | None) -> Paths:
    try:
        return _read_dated(path, in_degrees, None)
    except AmbiguousDate as error:
        ambiguous = error
    readings, errors = [], []
    for order in ("dmy", "mdy"):
        try:
            readings.append(_read_dated(path, in_degrees, order))
        except ModelError as error:
            errors.append(error)
    if not readings:
        raise max(errors, key=lambda error: error.line or 0)
    if not errors:
        ambiguous.cause += "; write the year first, as in 2024-04-03"
        raise ambiguous
    return readings[0]


def _read_dated(path: Path, in_degrees: bool | None, date_order: str | None) -> Paths:
    samples = SampleBuffer()
    with streaming_text(path) as text:
        _parse(text, samples, date_order)
        return samples.paths(path, in_degrees)


def _parse(text: TextIO, samples: SampleBuffer, date_order: str | None) -> None:
    head = text.read(_HEAD).lstrip("\ufeff")
    if head.lstrip().startswith("<"):
        chunks = chain([head.lstrip()], iter(lambda: text.read(_HEAD), ""))
        samples.format = "SUMO floating-car data, as XML"
        sumo.read_xml(_stop_if_endless(chunks, samples), samples, date_order)
        return
    first = io.StringIO(head + text.readline(_LONGEST_LINE)).readlines()
    lines = chain(first, iter(lambda: text.readline(_LONGEST_LINE), ""))
    content = [line for line in first if line.strip() and not line.lstrip().startswith("#")]
    if "$node_(" in head.lower():
        samples.format = "ns-2 movement"
        ns2.read_ns2(_stop_if_endless(lines, samples, "$node_("), samples)
    elif any(map(sumo.is_header, content[:10])):
        samples.format = "table of positions"
        sumo.read_table(_stop_if_endless(lines, samples), samples, date_order)
    elif content and re.fullmatch(r"[-+\d.eE\s]+", content[0]):
        samples.format = "BonnMotion movement"
        ns2.read_bonnmotion(_stop_if_endless(lines, samples), samples)
    else:
        raise ModelError(
            "this is not movement that qviz knows: SUMO floating-car data as XML or as a table "
            "with a time column, or an ns-2 or BonnMotion movement file"
        )


def _stop_if_endless(
    pieces: Iterator[str], samples: SampleBuffer, marker: str = ""
) -> Iterator[str]:
    wasted = known = 0
    for piece in pieces:
        useful = len(samples.columns) > known or (marker and marker in piece.lower())
        wasted, known = len(piece) + (0 if useful else wasted + 100), len(samples.columns)
        if wasted > _MOST_WASTED or len(piece) >= _LONGEST_LINE:
            raise ModelError("this file goes on and on without a position; it is not a trace")
        yield piece
