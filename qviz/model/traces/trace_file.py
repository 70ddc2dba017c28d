"""Arrivals from a file."""

from __future__ import annotations

import gc
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, Reader
from qviz.model.tables import read_table
from qviz.model.traces.arrivals import Arrivals, PackedFloats
from qviz.model.traces.formats.detection import open_table
from qviz.model.traces.formats.table import DataTable
from qviz.model.traces.trace_reader import TraceReader
from qviz.model.traces.trace_spec import TraceSpec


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
    table = open_table(path, spec.sheet)
    reader = TraceReader(path, table, spec)
    table.release()
    return _arrivals_of(reader)


def read_open_table(path: Path, table: DataTable, keys: Mapping[str, object]) -> Arrivals:
    """Reads a table that is already open, and leaves it so. `keys` are those of a trace."""
    spec = read_table(TraceSpec, {"file": path.name, **keys}, Context({}))
    with _garbage_collection_paused():
        return _arrivals_of(TraceReader(path, table, spec))


def _arrivals_of(reader: TraceReader) -> Arrivals:
    columns, reading = reader.read()
    listed: dict[str, Any] = {
        key: PackedFloats(own.tobytes()) if own.dtype == float else tuple(own.tolist())
        for key, own in columns.items()
    }
    return Arrivals(**listed, path=reader.reader.path, reading=reading)
