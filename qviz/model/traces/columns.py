"""Reads the columns of a table in a file, such as a trace or a schedule."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field

from qviz.model.distributions.families import LARGEST
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Count, OneOf, ReadBy, Reader
from qviz.model.files.text_files import read_text
from qviz.model.tables import Table
from qviz.model.traces import value_parsing
from qviz.model.traces.delimited import TextTable, read_text_table
from qviz.model.values.syntax import normal_name
from qviz.model.values.time_of_day import DAY
from qviz.model.values.units import TIME, UNITS, Dimension

MAX_TRACE_BYTES = 200_000_000
MAX_TRACE_LINES = 5_000_000
MAX_CLASSES = 200
T = TypeVar("T")


def _read_column(value: object, context: Context) -> str | int:
    return value if isinstance(value, str) else int(Count(1).read(value, context))


@dataclass(frozen=True)
class UnitOrAmount(Reader):
    """A unit, such as "min", or an amount, such as "15 min"."""

    dimension: Dimension

    def read(self, value: object, context: Context) -> float:
        bare = isinstance(value, str) and value not in context.scope and normal_name(value) in UNITS
        return Amount(self.dimension, positive=True).read(f"1 {value}" if bare else value, context)


Column = Annotated[str | int | None, ReadBy(_read_column)]


class TableFileSpec(Table):
    """How the numbers and dates in a table's file are written."""

    time_unit: Annotated[float, UnitOrAmount(TIME)] = Field(1.0, description="What 1 stands for")
    decimal: Annotated[str | None, OneOf((".", ","))] = Field(None, description="The decimal mark")
    date_order: Annotated[str | None, OneOf(("dmy", "mdy"))] = Field(
        None, description="How to read 03/04/2024"
    )


@lru_cache(maxsize=2)
def text_table(path: Path, version: tuple[int, int]) -> TextTable:
    try:
        table = read_text_table(read_text(path, MAX_TRACE_BYTES, MAX_TRACE_LINES))
        if not table.rows:
            raise ModelError("this file has no rows of numbers or dates")
    except ModelError as error:
        error.file = str(path)
        raise
    return table


@dataclass(frozen=True)
class ColumnReader:
    """Reads the columns of a table as times, amounts or names."""

    path: Path
    table: TextTable
    spec: TableFileSpec
    purpose: str  # what messages call the file

    def texts(self, name: str | int) -> list[str]:
        index = self.table.column(name)
        return [row.cells[index] if index < len(row.cells) else "" for row in self.table.rows]

    def each(self, name: str | int, read: Callable[[str], T]) -> list[T]:
        values: list[T] = []
        texts = self.texts(name)
        try:
            for text in texts:
                values.append(read(text))
        except ModelError as error:
            where = self.table.describe(self.table.column(name))
            line = self.table.rows[len(values)].line
            if isinstance(error, value_parsing.AmbiguousDate):
                error.cause += f'; add date_order = "dmy" or "mdy" to the {self.purpose}'
            raise ModelError(f"{where}: {error.cause}", file=str(self.path), line=line) from None
        return values

    def decimal_mark(self, name: str | int) -> str | None:
        everything = (cell for row in self.table.rows[:200] for cell in row.cells)
        numeric = [cell for cell in everything if cell.replace(",", "").replace(".", "").isdigit()]
        cells = numeric + self.texts(name)
        return self.spec.decimal or value_parsing.decimal_mark(cells, self.table.delimiter)

    def _numbers(self, name: str | int, unit: float) -> list[Decimal]:
        texts, mark = self.texts(name), self.decimal_mark(name)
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

        return self.each(name, read)

    def amounts(self, name: str | int, unit: float) -> list[float]:
        return list(map(float, self._numbers(name, unit)))

    def durations(self, name: str | int, unit: float) -> list[float]:
        if ":" in self.texts(name)[0]:
            return list(map(float, self.each(name, value_parsing.read_duration)))
        return self.amounts(name, unit)

    def date_times(self, name: str | int) -> list[Decimal]:
        """Seconds from midnight on a fixed day."""
        order = self.spec.date_order or value_parsing.date_order(self.texts(name))
        return self.each(name, lambda text: value_parsing.read_date_time(text, order))

    def times(self, name: str | int) -> list[float]:
        """Arrival times. Dates and Unix times count from the earliest; other numbers stay."""
        dated = value_parsing.is_date_time(self.texts(name)[0])
        if dated:
            times = self.date_times(name)
            self._refuse_midnight(times)
        else:
            times = self._numbers(name, self.spec.time_unit)
        zero = min(times) if dated or min(times) >= value_parsing.UNIX_TIMES_FROM else 0
        return [float(time - zero) for time in times]

    def _refuse_midnight(self, times: list[Decimal]) -> None:
        """Refuses undated times that run in order but for one great step back, as at midnight."""
        back = [row for row in range(1, len(times)) if times[row] < times[row - 1]]
        if max(times) <= DAY and len(back) == 1 and times[back[0] - 1] - times[back[0]] > DAY / 2:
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

        return self.each(name, read)
