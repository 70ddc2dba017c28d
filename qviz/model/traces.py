"""Arrivals from a file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field

from qviz.model import cells
from qviz.model.arrivals import Arrivals
from qviz.model.delimited import Sheet, read_sheet
from qviz.model.errors import ModelError, quoted
from qviz.model.families import LARGEST
from qviz.model.fields import Amount, Context, Count, OneOf, Reader, Text, under
from qviz.model.files import read_text
from qviz.model.syntax import normal_name
from qviz.model.tables import Table, read_table
from qviz.model.units import SIZE, TIME, UNITS, Dimension

MAX_TRACE_BYTES = 200_000_000
MAX_CLASSES = 200
_DAY = 86_400
T = TypeVar("T")


@dataclass(frozen=True)
class _ColumnName(Reader):
    def read(self, value: object, context: Context) -> str | int:
        return value if isinstance(value, str) else int(Count(1).read(value, context))


@dataclass(frozen=True)
class _UnitOrAmount(Reader):
    dimension: Dimension

    def read(self, value: object, context: Context) -> float:
        bare = isinstance(value, str) and value not in context.scope and normal_name(value) in UNITS
        return Amount(self.dimension, positive=True).read(f"1 {value}" if bare else value, context)


_Column = Annotated[str | int | None, _ColumnName()]


class TraceSpec(Table):
    file: Annotated[str, Text()] = Field(description="The file, relative to the model")
    time: _Column = Field(None, description="The column of arrival times")
    service: _Column = Field(None, description="The column of service times")
    size: _Column = Field(None, description="The column of sizes")
    job_class: _Column = Field(None, alias="class", description="The column of classes")
    time_unit: Annotated[float, _UnitOrAmount(TIME)] = Field(1.0, description="What 1 stands for")
    service_unit: Annotated[float, _UnitOrAmount(TIME)] = Field(1.0, description="Likewise")
    size_unit: Annotated[float, _UnitOrAmount(SIZE)] = Field(1.0, description="Likewise")
    decimal: Annotated[str | None, OneOf((".", ","))] = Field(None, description="The decimal mark")
    date_order: Annotated[str | None, OneOf(("dmy", "mdy"))] = Field(
        None, description="How to read 03/04/2024"
    )


@dataclass(frozen=True)
class TraceFile(Reader):
    def read(self, value: object, context: Context) -> Arrivals:
        spec = read_table(TraceSpec, {"file": value} if isinstance(value, str) else value, context)
        path = find_file(spec.file, context)
        status = path.stat()
        return _read_trace(path, (status.st_mtime_ns, status.st_size), spec)


def find_file(name: str, context: Context) -> Path:
    """Relative to the model. A name written on Windows works elsewhere too."""
    if name in (copies := dict(context.files)):
        return copies[name]
    folder = context.folder or Path.cwd()
    for path in (folder / name, folder / name.replace("\\", "/")):
        try:
            if path.is_file():
                return path
            for other in path.parent.iterdir():
                if other.name.casefold() == path.name.casefold() and other.is_file():
                    return other
        except (OSError, ValueError):
            continue
    raise ModelError(f"there is no file {quoted(name)} in {folder}")


@lru_cache(maxsize=8)
def _read_sheet(path: Path, version: tuple[int, int]) -> Sheet:
    try:
        sheet = read_sheet(read_text(path, MAX_TRACE_BYTES))
        if not sheet.rows:
            raise ModelError("this file has no rows of numbers or dates")
    except ModelError as error:
        error.file = str(path)
        raise
    return sheet


@lru_cache(maxsize=8)
def _read_trace(path: Path, version: tuple[int, int], spec: TraceSpec) -> Arrivals:
    sheet = _read_sheet(path, version)
    reader = _Columns(path, sheet, spec)
    unnamed = all(name is None for name in (spec.time, spec.service, spec.size, spec.job_class))
    two_columns = any(any(row.cells[1:2]) for row in sheet.rows)
    service = 2 if unnamed and two_columns else spec.service
    times = under("time", reader.times, spec.time or 1)
    order = sorted(range(len(times)), key=times.__getitem__)

    def in_order(
        key: str, read: Callable[..., list[T]], *arguments: object
    ) -> tuple[T, ...] | None:
        if arguments[0] is None:
            return None
        values = under(key, read, *arguments)
        return tuple(values[index] for index in order)

    return Arrivals(
        tuple(times[index] for index in order),
        in_order("service", reader.amounts, service, spec.service_unit),
        in_order("size", reader.amounts, spec.size, spec.size_unit),
        in_order("class", reader.names, spec.job_class),
        path,
    )


@dataclass(frozen=True)
class _Columns:
    path: Path
    sheet: Sheet
    spec: TraceSpec

    def _texts(self, name: str | int) -> list[str]:
        index = self.sheet.column(name)
        return [row.cells[index] if index < len(row.cells) else "" for row in self.sheet.rows]

    def _each(self, name: str | int, read: Callable[[str], T]) -> list[T]:
        values: list[T] = []
        texts = self._texts(name)
        try:
            for text in texts:
                values.append(read(text))
        except ModelError as error:
            where = self.sheet.describe(self.sheet.column(name))
            line = self.sheet.rows[len(values)].line
            raise ModelError(f"{where}: {error.cause}", file=str(self.path), line=line) from None
        return values

    def _numbers(self, name: str | int, unit: float) -> list[Decimal]:
        everything = (cell for row in self.sheet.rows[:200] for cell in row.cells)
        numeric = [cell for cell in everything if cell.replace(",", "").replace(".", "").isdigit()]
        mark = self.spec.decimal or cells.decimal_mark(
            numeric + self._texts(name), self.sheet.delimiter
        )
        scale = Decimal(repr(unit))

        def read(text: str) -> Decimal:
            number = cells.read_number(text, mark) * scale
            if not 0 <= float(number) <= LARGEST:
                raise ModelError(f"{quoted(text)} is {'negative' if number < 0 else 'too large'}")
            return number

        return self._each(name, read)

    def amounts(self, name: str | int, unit: float) -> list[float]:
        return [float(number) for number in self._numbers(name, unit)]

    def times(self, name: str | int) -> list[float]:
        """Date-times and Unix times count from the earliest; other numbers stand as they are."""
        texts = self._texts(name)
        dated = cells.is_moment(texts[0])
        if dated:
            order = self.spec.date_order or cells.date_order(texts)
            times = self._each(name, lambda text: cells.read_moment(text, order))
            self._refuse_midnight(times)
        else:
            times = self._numbers(name, self.spec.time_unit)
        zero = min(times) if dated or min(times) >= cells.UNIX_TIMES_FROM else 0
        return [float(time - zero) for time in times]

    def _refuse_midnight(self, times: list[Decimal]) -> None:
        """Times with no date that run in order, but for one great step back, have crossed a day."""
        back = [row for row in range(1, len(times)) if times[row] < times[row - 1]]
        if max(times) <= _DAY and len(back) == 1 and times[back[0] - 1] - times[back[0]] > _DAY / 2:
            cause = "the times seem to cross midnight here; give each its date"
            raise ModelError(cause, file=str(self.path), line=self.sheet.rows[back[0]].line)

    def names(self, name: str | int) -> list[str]:
        seen: dict[str, str] = {}

        def read(text: str) -> str:
            if not text:
                raise ModelError("this cell is empty")
            if text not in seen and len(seen) == MAX_CLASSES:
                raise ModelError(f"a trace may have at most {MAX_CLASSES} classes")
            return seen.setdefault(text, text)

        return self._each(name, read)
