"""What a table's headings and first rows tell about each of its columns."""

from __future__ import annotations

import re
from contextlib import suppress
from statistics import median

import numpy as np

from qviz.model.errors import ModelError
from qviz.model.traces.cells import bulk_parsing, contents, value_parsing
from qviz.model.traces.cells.contents import INSTANTS, Kind
from qviz.model.traces.formats.table import DataTable
from qviz.model.traces.roles.headings import Heading, read_heading
from qviz.model.traces.trace_spec import TraceSpec
from qviz.model.values.time_of_day import DAY

_MOST_COLUMNS, _ROWS_COMPARED = 2000, 40
_TSHARK_TIME = re.compile(r"\d+\.\d{9}")
_UNIX_TIME = re.compile(r"1\d{9}([.,]\d+|\d{3})?")
_USUAL_UNITS = (0.001, 1.0, 60.0, 3600.0, DAY)


class ColumnClues:
    """Answers questions about columns, by their index."""

    def __init__(self, table: DataTable, spec: TraceSpec) -> None:
        self.table, self.time_unit, self.date_order = table, spec.time_unit, spec.date_order
        self.all = range(min(table.width, _MOST_COLUMNS))
        self.kinds = [contents.kind_of(table.sampled(column)) for column in self.all]

    def heading(self, column: int) -> Heading:
        text = self.table.heading(column)
        if not text:
            return Heading("counter" if self.table.header and not column else "")
        if text.casefold() == "length" and self.table.heading(0).casefold() == "no.":
            return Heading("size", size_unit="B")  # Wireshark's
        return read_heading(text)

    def is_time_of_day(self, column: int) -> bool:
        if column not in self.all:
            return False
        unit = self.time_unit or self.heading(column).time_unit
        dotted = not unit and contents.are_dotted_times(self.table.sampled(column))
        return dotted or self.kinds[column] is Kind.CLOCK

    def needs_a_date(self, column: int, *, unasked: bool = False) -> bool:
        """Whether a column is of times within a day, or else of numbers that begin again."""
        if self.is_time_of_day(column) or self.kinds[column : column + 1] != [Kind.NUMBER]:
            return self.is_time_of_day(column)
        cells, heading = self.table.sampled(column), self.heading(column)
        if len(cells[0].partition(".")[0]) > 8 or (unasked and not column and not heading.meaning):
            return False
        bare = not (self.time_unit or heading.time_unit)
        return not contents.are_rising(cells) or (bare and contents.may_be_times_of_day(cells))

    def is_date(self, column: int) -> bool:
        cells, kind = self.table.sampled(column), self.kinds[column]
        if kind is Kind.DATE_TIME:  # as a workbook's dates are exported
            return all(re.search(r"[ T]0?0:00(:00(\.0+)?)?$", cell) for cell in cells)
        numbered = self.heading(column).is_date and all(map(str.isdigit, cells))
        return kind is Kind.DATE or (numbered and not re.fullmatch(r"\d{9,}", cells[0]))

    def rises(self, column: int) -> bool:
        return self.kinds[column] in INSTANTS or contents.are_rising(self.table.sampled(column))

    def is_smaller(self, column: int, other: int) -> bool:
        """Whether most of a column's plain numbers are below another's, so are no later times."""
        alike = self.heading(column).time_unit in (None, self.heading(other).time_unit)
        rows = (row for row in self.table.sample if max(column, other) < len(row))
        pairs = [contents.floats_in([row[column], row[other]]) for row in rows]
        smaller = [own[0] < own[1] for own in pairs if len(own) == 2]
        return alike and 2 * sum(smaller) > len(pairs)

    def is_instant(self, column: int) -> bool:
        return column in self.all and self.kinds[column] in (*INSTANTS, Kind.DURATION)

    def is_tshark_export(self) -> bool:
        """Whether it has the look of tshark's time and frame.len, with no headings."""
        times, sizes = self.table.sampled(0), self.table.sampled(1)
        plain = not self.table.header and all(map(_TSHARK_TIME.fullmatch, times))
        return plain and all(size.isdecimal() and len(size) > 1 for size in sizes)

    def is_unix_time(self, column: int) -> bool:
        return all(map(_UNIX_TIME.fullmatch, self.table.sampled(column) or [""]))

    def is_whole(self, column: int) -> bool:
        return all(map(str.isdecimal, self.table.sampled(column)))

    def unit_between(self, length: int, start: int, end: int) -> float | None:
        """The unit in which a column of numbers is the time between two others, if there is one."""
        ratios = []
        order = self.date_order or bulk_parsing.date_order(
            np.array([c.encode(errors="replace")[:200] for c in self.table.sampled(start)], "S")
        )
        for row in self.table.sample[:_ROWS_COMPARED]:
            with suppress(ModelError, IndexError, ZeroDivisionError):
                first, last = (value_parsing.read_date_time(row[at], order) for at in (start, end))
                span = float(last - first)
                span = (
                    span % DAY if self.is_time_of_day(start) or self.is_time_of_day(end) else span
                )
                ratios.append(span / contents.floats_in([row[length]])[0])
        return next(
            (unit for unit in _USUAL_UNITS if ratios and 0.8 < median(ratios) / unit < 1.5), None
        )
