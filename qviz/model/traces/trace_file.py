"""Arrivals from a file."""

from __future__ import annotations

import gc
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, Reader, Text, under
from qviz.model.tables import read_table
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.columns import Column, ColumnReader, TableFileSpec, UnitOrAmount, text_table
from qviz.model.traces.delimited import TextTable
from qviz.model.values.units import SIZE, TIME

_COUNTERS = {"", "#", "no", "no.", "nr", "id", "index", "job", "row", "frame.number"}
_TIMES = ("arrival", "timestamp", "time", "frame.time_relative", "frame.time_epoch", "frame.time")
T = TypeVar("T")


class TraceSpec(TableFileSpec):
    """A trace file, and how to read its columns."""

    file: Annotated[str, Text()] = Field(description="The file, relative to the model")
    time: Column = Field(None, description="The column of arrival times")
    service: Column = Field(None, description="The column of service times")
    size: Column = Field(None, description="The column of sizes")
    job_class: Column = Field(None, alias="class", description="The column of classes")
    service_unit: Annotated[float, UnitOrAmount(TIME)] = Field(1.0, description="Likewise")
    size_unit: Annotated[float | None, UnitOrAmount(SIZE)] = Field(None, description="Likewise")


class TraceFile(Reader):
    """Reads a source's `trace`: the name of a file, or a table of `TraceSpec`'s keys."""

    def read(self, value: object, context: Context) -> Arrivals:
        spec = read_table(TraceSpec, {"file": value} if isinstance(value, str) else value, context)
        path = find_file(spec.file, context)
        status = path.stat()
        with _garbage_collection_paused():
            return _read_trace(path, (status.st_mtime_ns, status.st_size), spec)


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Pauses garbage collection, which would take longer over millions of rows than reading."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def find_file(name: str, context: Context) -> Path:
    """Finds a file relative to the model. A name written on Windows works elsewhere too."""
    if name in (copies := dict(context.files)):
        return copies[name]
    folder = context.folder or Path.cwd()
    for path in (folder / name, folder / name.replace("\\", "/")):
        try:
            if (found := _matching_path(path)).is_file():
                return found
        except (OSError, ValueError, RecursionError):
            continue
    raise ModelError(f"there is no file {quoted(name)} in {folder}")


def _matching_path(path: Path) -> Path:
    """Finds a path whatever its letter case and form of accents, as Windows and macOS do."""
    if path.exists() or path.parent == path:
        return path
    folder = _matching_path(path.parent)
    if (folder / path.name).exists():
        return folder / path.name
    alike = (other for other in folder.iterdir() if _folded(other.name) == _folded(path.name))
    return min(alike, default=path)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@lru_cache(maxsize=8)
def _read_trace(path: Path, version: tuple[int, int], spec: TraceSpec) -> Arrivals:
    table = text_table(path, version)
    spec = _with_usual_columns(spec, table)
    reader = ColumnReader(path, table, spec, "trace")
    times = under("time", reader.times, spec.time or 1)
    order = sorted(range(len(times)), key=times.__getitem__)

    def in_order(
        key: str, read: Callable[..., list[T]], *arguments: object
    ) -> tuple[T, ...] | None:
        if arguments[0] is None:
            return None
        values = under(key, read, *arguments)
        return tuple(map(values.__getitem__, order))

    return Arrivals(
        tuple(map(times.__getitem__, order)),
        in_order("service", reader.durations, spec.service, spec.service_unit),
        in_order("size", reader.amounts, spec.size, spec.size_unit or 1.0),
        in_order("class", reader.names, spec.job_class),
        path,
    )


def _with_usual_columns(spec: TraceSpec, table: TextTable) -> TraceSpec:
    """Fills in the columns: time and service are the first two, unless the first counts rows."""
    headings = [heading.casefold() for heading in table.header]

    def headed(*names: str) -> int | None:
        return next((headings.index(name) + 1 for name in names if name in headings), None)

    unnamed = all(name is None for name in (spec.time, spec.service, spec.size, spec.job_class))
    counted = len(headings) > 1 and headings[0] in _COUNTERS
    packet_bytes = headed("frame.len") or (headed("length") if headed("no.") else None)
    usual: dict[str, object] = {}
    if counted and spec.time is None:
        if not headed(*_TIMES):
            raise ModelError(
                f"{table.describe(0)} seems to number the rows; say which column has the arrival "
                f"times, such as time = {quoted(table.header[1])}"
            )
        usual["time"] = headed(*_TIMES)
    if unnamed and (counted or packet_bytes):
        usual |= {"service": headed("service"), "size": packet_bytes or headed("size")}
    elif unnamed and any(any(row.cells[1:2]) for row in table.rows):
        usual["service"] = 2
    spec = spec.model_copy(update=usual)
    unitless = None if spec.size_unit else spec.size
    if unitless and under("size", table.column, unitless) + 1 == packet_bytes:
        return spec.model_copy(update={"size_unit": 8.0})
    return spec
