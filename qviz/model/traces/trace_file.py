"""Arrivals from a file."""

from __future__ import annotations

import gc
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field

from qviz.model.distributions.families import LARGEST
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Count, OneOf, ReadBy, Reader, Text, under
from qviz.model.files.text_files import read_text
from qviz.model.tables import Table, read_table
from qviz.model.traces import value_parsing
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.delimited import TextTable, read_text_table
from qviz.model.values.syntax import normal_name
from qviz.model.values.units import SIZE, TIME, UNITS, Dimension

MAX_TRACE_BYTES = 200_000_000
MAX_TRACE_LINES = 5_000_000
MAX_CLASSES = 200
_COUNTERS = {"", "#", "no", "no.", "nr", "id", "index", "job", "row", "frame.number"}
_TIMES = ("arrival", "timestamp", "time", "frame.time_relative", "frame.time_epoch", "frame.time")
_DAY = 86_400
T = TypeVar("T")


def _read_column(value: object, context: Context) -> str | int:
    return value if isinstance(value, str) else int(Count(1).read(value, context))


@dataclass(frozen=True)
class _UnitOrAmount(Reader):
    dimension: Dimension

    def read(self, value: object, context: Context) -> float:
        bare = isinstance(value, str) and value not in context.scope and normal_name(value) in UNITS
        return Amount(self.dimension, positive=True).read(f"1 {value}" if bare else value, context)


_Column = Annotated[str | int | None, ReadBy(_read_column)]


class TraceSpec(Table):
    """A trace file, and how to read its columns."""

    file: Annotated[str, Text()] = Field(description="The file, relative to the model")
    time: _Column = Field(None, description="The column of arrival times")
    service: _Column = Field(None, description="The column of service times")
    size: _Column = Field(None, description="The column of sizes")
    job_class: _Column = Field(None, alias="class", description="The column of classes")
    time_unit: Annotated[float, _UnitOrAmount(TIME)] = Field(1.0, description="What 1 stands for")
    service_unit: Annotated[float, _UnitOrAmount(TIME)] = Field(1.0, description="Likewise")
    size_unit: Annotated[float | None, _UnitOrAmount(SIZE)] = Field(None, description="Likewise")
    decimal: Annotated[str | None, OneOf((".", ","))] = Field(None, description="The decimal mark")
    date_order: Annotated[str | None, OneOf(("dmy", "mdy"))] = Field(
        None, description="How to read 03/04/2024"
    )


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


@lru_cache(maxsize=2)
def _cached_text_table(path: Path, version: tuple[int, int]) -> TextTable:
    try:
        table = read_text_table(read_text(path, MAX_TRACE_BYTES, MAX_TRACE_LINES))
        if not table.rows:
            raise ModelError("this file has no rows of numbers or dates")
    except ModelError as error:
        error.file = str(path)
        raise
    return table


@lru_cache(maxsize=8)
def _read_trace(path: Path, version: tuple[int, int], spec: TraceSpec) -> Arrivals:
    table = _cached_text_table(path, version)
    spec = _with_usual_columns(spec, table)
    reader = _Columns(path, table, spec)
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


@dataclass(frozen=True)
class _Columns:
    """Reads the columns of a trace as times, amounts or names."""

    path: Path
    table: TextTable
    spec: TraceSpec

    def _texts(self, name: str | int) -> list[str]:
        index = self.table.column(name)
        return [row.cells[index] if index < len(row.cells) else "" for row in self.table.rows]

    def _each(self, name: str | int, read: Callable[[str], T]) -> list[T]:
        values: list[T] = []
        texts = self._texts(name)
        try:
            for text in texts:
                values.append(read(text))
        except ModelError as error:
            where = self.table.describe(self.table.column(name))
            line = self.table.rows[len(values)].line
            if isinstance(error, value_parsing.AmbiguousDate):
                error.cause += '; add date_order = "dmy" or "mdy" to the trace'
            raise ModelError(f"{where}: {error.cause}", file=str(self.path), line=line) from None
        return values

    def _numbers(self, name: str | int, unit: float) -> list[Decimal]:
        everything = (cell for row in self.table.rows[:200] for cell in row.cells)
        numeric = [cell for cell in everything if cell.replace(",", "").replace(".", "").isdigit()]
        texts = self._texts(name)
        mark = self.spec.decimal or value_parsing.decimal_mark(
            numeric + texts, self.table.delimiter
        )
        scale = Decimal(repr(unit))
        plain = value_parsing.plain_numbers(texts, mark)
        if plain and min(plain) >= 0 and float(max(plain) * scale) <= LARGEST:
            for row, number in enumerate(plain):  # in place, to hold one copy
                plain[row] = number * scale
            return plain

        def read(text: str) -> Decimal:
            number = value_parsing.read_number(text, mark) * scale
            if not 0 <= float(number) <= LARGEST:
                raise ModelError(f"{quoted(text)} is {'negative' if number < 0 else 'too large'}")
            return number

        return self._each(name, read)

    def amounts(self, name: str | int, unit: float) -> list[float]:
        return list(map(float, self._numbers(name, unit)))

    def durations(self, name: str | int, unit: float) -> list[float]:
        if ":" in self._texts(name)[0]:
            return list(map(float, self._each(name, value_parsing.read_duration)))
        return self.amounts(name, unit)

    def times(self, name: str | int) -> list[float]:
        """Arrival times. Dates and Unix times count from the earliest; other numbers stay."""
        texts = self._texts(name)
        dated = value_parsing.is_date_time(texts[0])
        if dated:
            order = self.spec.date_order or value_parsing.date_order(texts)
            times = self._each(name, lambda text: value_parsing.read_date_time(text, order))
            self._refuse_midnight(times)
        else:
            times = self._numbers(name, self.spec.time_unit)
        zero = min(times) if dated or min(times) >= value_parsing.UNIX_TIMES_FROM else 0
        return [float(time - zero) for time in times]

    def _refuse_midnight(self, times: list[Decimal]) -> None:
        """Refuses undated times that run in order but for one great step back, as at midnight."""
        back = [row for row in range(1, len(times)) if times[row] < times[row - 1]]
        if max(times) <= _DAY and len(back) == 1 and times[back[0] - 1] - times[back[0]] > _DAY / 2:
            cause = "the times seem to cross midnight here; give each its date"
            raise ModelError(cause, file=str(self.path), line=self.table.rows[back[0]].line)

    def names(self, name: str | int) -> list[str]:
        seen: dict[str, str] = {}

        def read(text: str) -> str:
            if not text:
                raise ModelError("this cell is empty")
            if text not in seen and len(seen) == MAX_CLASSES:
                raise ModelError(f"a trace may have at most {MAX_CLASSES} classes")
            return seen.setdefault(text, text)

        return self._each(name, read)
