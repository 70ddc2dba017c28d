"""Reads the columns of a table in a file, such as a trace or a schedule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from qviz.model.distributions.families import LARGEST
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Count, OneOf, ReadBy, Reader
from qviz.model.tables import Table
from qviz.model.traces.cells import bulk_parsing, value_parsing
from qviz.model.traces.cells.bulk_parsing import ExactNumbers, Flags, Floats, Read, Shape
from qviz.model.traces.formats.table import DataTable, Texts
from qviz.model.values.syntax import normal_name
from qviz.model.values.units import TIME, UNITS, Dimension

MAX_CLASSES = 200
_SHORT = 15  # numbers of so few characters are quicker to read by their shapes
_LARGEST_EXACT = 9 * 10**18
T = TypeVar("T")


def read_column(value: object, context: Context) -> str | int:
    return value if isinstance(value, str) else int(Count(1).read(value, context))


@dataclass(frozen=True)
class UnitOrAmount(Reader):
    """A unit, such as "min", or an amount, such as "15 min"."""

    dimension: Dimension

    def read(self, value: object, context: Context) -> float:
        bare = isinstance(value, str) and value not in context.scope and normal_name(value) in UNITS
        return Amount(self.dimension, positive=True).read(f"1 {value}" if bare else value, context)


Column = Annotated[str | int | None, ReadBy(read_column)]


class TableFileSpec(Table):
    """Where a table is in its file, and how its numbers and dates are written."""

    time_unit: Annotated[float | None, UnitOrAmount(TIME)] = Field(
        None, description="What 1 stands for"
    )
    decimal: Annotated[str | None, OneOf((".", ","))] = Field(None, description="The decimal mark")
    date_order: Annotated[str | None, OneOf(("dmy", "mdy"))] = Field(
        None, description="How to read 03/04/2024"
    )
    sheet: Column = Field(None, description="Which sheet of a workbook")


class ColumnReader:
    """Reads some columns of a table as numbers, durations, dates or names.

    A cell that cannot be read is an error, unless the reader `skips`: then its line goes in `bad`.
    """

    def __init__(
        self,
        path: Path,
        table: DataTable,
        spec: TableFileSpec,
        wanted: Sequence[int],
        *,
        skips: bool = False,
    ) -> None:
        self.path, self.table, self.spec, self.skips = path, table, spec, skips
        try:
            cells = table.read(list(dict.fromkeys(wanted)))
        except ModelError as error:
            error.file = str(path)
            raise
        self.lines, self.cells, self.bad = cells.lines, cells.columns, cells.faults
        if self.bad and not skips:
            raise self.error(self.bad[line := min(self.bad)] + self._remedy, line)

    @property
    def _remedy(self) -> str:
        return '. To leave such rows out, add bad_rows = "skip"' * hasattr(self.spec, "bad_rows")

    def error(self, cause: str, line: int | None = None) -> ModelError:
        if line and self.table.row_word != "line":
            return ModelError(cause, file=f"{self.path}, {self.table.row_word} {line}")
        return ModelError(cause, file=str(self.path), line=line)

    def keep(self, rows: Flags) -> None:
        """Forgets the other rows."""
        self.lines = self.lines[rows]
        self.cells = {column: cells[rows] for column, cells in self.cells.items()}

    def text(self, column: int, row: int = 0) -> str:
        return str(self.cells[column][row].decode(errors="replace"))

    def texts(self, column: int) -> list[str]:
        return [cell.decode(errors="replace") for cell in self.cells[column].tolist()]

    def reject(self, column: int, row: int, error: ModelError) -> None:
        """Refuses a cell, or else passes over its row."""
        cause, line = f"{self.table.describe(column)}: {error.cause}", int(self.lines[row])
        if isinstance(error, value_parsing.AmbiguousDate):
            cause += '; add date_order = "dmy" or "mdy" beside the file'
        if isinstance(error, value_parsing.Unskippable):
            raise self.error(cause, line) from None
        if not self.skips:
            raise self.error(cause + self._remedy, line) from None
        self.bad.setdefault(line, cause)

    def _one_by_one(
        self, column: int, rows: Flags, read: Callable[[str], T]
    ) -> Iterator[tuple[int, T]]:
        for row in np.flatnonzero(rows).tolist():
            try:
                yield row, read(self.text(column, row))
            except ModelError as error:
                self.reject(column, row, error)

    def each(self, column: int, read: Callable[[str], T]) -> list[T]:
        rows = np.ones(len(self.lines), bool)
        return [value for _, value in self._one_by_one(column, rows, read)]

    def decimal_mark(self, column: int) -> str | None:
        if self.spec.decimal:
            return self.spec.decimal
        sample = (cell for row in self.table.sample[:200] for cell in row)
        numeric = [cell for cell in sample if cell.replace(",", "").replace(".", "").isdigit()]
        marked = _with_marks(self.cells[column], self.table.delimiter)
        return value_parsing.decimal_mark(numeric + marked, self.table.delimiter)

    def _exactly(
        self, column: int, in_bulk: Callable[[Shape], Read | None], read: Callable[[str], Decimal]
    ) -> ExactNumbers:
        numbers, done = bulk_parsing.read_shapes(self.cells[column], in_bulk)
        for row, value in self._one_by_one(column, ~done, read):
            numbers.set(row, value)
        return numbers

    def exact_numbers(self, column: int) -> ExactNumbers:
        mark = self.decimal_mark(column)
        read = partial(_amount_in, mark=mark, scale=Decimal(1), most=_LARGEST_EXACT)
        return self._exactly(column, partial(bulk_parsing.numbers, mark=mark), read)

    def amounts(self, column: int, unit: float) -> Floats:
        """Each number times `unit`, rounded just once."""
        cells, mark = self.cells[column], self.decimal_mark(column)
        short = cells.itemsize <= _SHORT and b"e" not in cells.tobytes().lower()
        values = bulk_parsing.plain_floats(cells, mark) if unit == 1 and not short else None
        if values is None:
            numbers, done = bulk_parsing.read_shapes(
                cells, partial(bulk_parsing.numbers, mark=mark)
            )
            values = numbers.floats(unit)
        else:
            done = values >= 0
        read = partial(_amount_in, mark=mark, scale=Decimal(repr(unit)), most=LARGEST)
        left = ~done | (values > LARGEST)
        values[left] = 0
        for row, value in self._one_by_one(column, left, read):
            values[row] = float(value)
        return values

    def exact_durations(self, column: int, unit: float, unit_key: str) -> ExactNumbers:
        """Hours:minutes:seconds. `unit` says what the first of only two parts is."""

        def read(text: str) -> Decimal:
            try:
                return value_parsing.read_duration(text, unit)
            except value_parsing.AmbiguousDuration as error:
                error.cause += f'; add {unit_key} = "h" or "min" for the first part'
                raise

        return self._exactly(column, bulk_parsing.durations, read)

    def date_times(self, column: int) -> ExactNumbers:
        """Seconds from midnight on a fixed day."""
        order = self.spec.date_order or bulk_parsing.date_order(self.cells[column])
        in_bulk = partial(bulk_parsing.date_times, order=order)
        return self._exactly(column, in_bulk, partial(value_parsing.read_date_time, order=order))

    def coded(self, column: int, read: Callable[[str], T]) -> list[T | None]:
        """Reads a column whose few values recur, each of them once. A bad cell gives None."""
        cells, known = self.cells[column].tolist(), dict[bytes, T | None]()
        faults: dict[bytes, ModelError] = {}
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = read(cell.decode(errors="replace"))
            except ModelError as error:
                known[cell], faults[cell] = None, error
        for row, cell in enumerate(cells) if faults else ():
            if cell in faults:
                self.reject(column, row, faults[cell])
        return list(map(known.__getitem__, cells))

    def names(self, column: int) -> list[str | None]:
        seen: list[str] = []

        def read(text: str) -> str:
            if not text:
                raise ModelError("this cell is empty")
            if len(seen) == MAX_CLASSES:
                raise value_parsing.Unskippable(f"a trace may have at most {MAX_CLASSES} classes")
            seen.append(text)
            return text

        return self.coded(column, read)


def _amount_in(text: str, mark: str | None, scale: Decimal, most: float) -> Decimal:
    number = value_parsing.read_number(text, mark) * scale
    if not 0 <= float(number) <= most:
        raise ModelError(f"{quoted(text)} is {'negative' if number < 0 else 'too large'}")
    return number


def _with_marks(cells: Texts, delimiter: str) -> list[str]:
    """The cells that can settle the decimal mark: numbers with a comma, or else with a point."""
    for mark in b",."[: 1 + (delimiter == ";")]:
        if mark in cells.tobytes():
            rows = np.strings.find(cells, bytes([mark])) >= 0
            texts = (cell.decode(errors="replace") for cell in cells[rows][:20_000].tolist())
            return [text for text in texts if text[-1].isdigit()]
    return []
