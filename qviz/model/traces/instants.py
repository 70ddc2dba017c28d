"""Reads a column of instants: dates, times of day, Unix times or plain numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qviz.model.errors import ModelError, quoted
from qviz.model.traces.cells import bulk_parsing, contents, value_parsing
from qviz.model.traces.cells.bulk_parsing import ExactNumbers, Flags, Floats, Integers
from qviz.model.traces.cells.contents import Kind
from qviz.model.traces.columns import ColumnReader
from qviz.model.values.time_of_day import DAY, WEEK

UNIX, DATED, CLOCK, DOTTED, PLAIN = "Unix time", "date and time", "time of day", "h.min", ""
_DAY, _HUNDREDTH = int(DAY), 10**16
_PACKED = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d([0-5]\d){1,2}")


@dataclass(frozen=True)
class Instants:
    """A column of instants, which count in `unit` seconds. `form` is how they were written."""

    values: ExactNumbers
    form: str
    unit: float = 1.0
    zone: int = 0  # the seconds to add for the first row's own clock

    def __getitem__(self, rows: Flags) -> Instants:
        return replace(self, values=self.values[rows])

    @property
    def is_clock(self) -> bool:
        return self.form in (CLOCK, DOTTED)

    def from_first(self) -> Floats:
        """Seconds from the earliest; but plain numbers stay as they are."""
        values = self.values if self.form == PLAIN else self.values - self.values.least()
        return values.floats(self.unit)

    def clock_at_first(self) -> float | None:
        """Seconds from midnight to the earliest: from a Monday's, if they have dates."""
        if self.form == PLAIN or (self.form == UNIX and self.unit > 1):
            return None
        monday = -3 * DAY if self.form == UNIX else DAY if self.form == DATED else 0
        return float(self.values.least().floats(self.unit)[0] + self.zone - monday) % WEEK

    def since(self, earlier: Instants) -> Floats:
        """The seconds from each of `earlier`. A time of day before it is on the next day."""
        if self.unit != earlier.unit:
            return self.values.floats(self.unit) - earlier.values.floats(earlier.unit)
        spans = self.values - earlier.values
        if self.is_clock or earlier.is_clock:
            spans.whole = (self.values.whole + self.zone) % _DAY
            spans.whole -= (earlier.values.whole + earlier.zone) % _DAY
            spans.whole += _DAY * (spans.whole < -3600)  # a little before is a mistake, and stays
        return spans.floats(self.unit)


def kind_in(reader: ColumnReader, column: int) -> Kind:
    cells = reader.cells[column]
    filled = cells[:2000][cells[:2000] != b""][:60]
    return contents.kind_of([cell.decode(errors="replace") for cell in filled.tolist()])


def read_instants(
    reader: ColumnReader, columns: Sequence[int], unit: float | None, like: Instants | None = None
) -> Instants:
    """Reads one column, or a date and a time of day. `like` is another column of the same rows."""
    column = columns[-1]
    if len(columns) == 2:
        return _joined(reader, columns, unit)
    kind = kind_in(reader, column)
    if kind is Kind.DURATION:
        return Instants(reader.exact_durations(column, unit or 1, "time_unit"), PLAIN)
    if kind is Kind.CLOCK and unit == 60 and reader.text(column).count(":") == 1:
        return Instants(reader.exact_durations(column, unit, "time_unit"), PLAIN)
    if kind in contents.INSTANTS:
        if contents.DOTTED_SECONDS.fullmatch(reader.text(column)) and kind is Kind.CLOCK:
            reader.cells[column] = np.strings.replace(reader.cells[column], b".", b":")
        form = CLOCK if kind is Kind.CLOCK else DATED
        zone = value_parsing.zone_of(reader.text(column))
        return Instants(_date_times(reader, column, dated=form == DATED), form, zone=zone)
    numbers = reader.exact_numbers(column)
    if unit is None and all(map(_PACKED.fullmatch, reader.table.sampled(column) or [""])):
        return Instants(_unpacked(reader, column, numbers), DATED)
    dotted = like.form in (CLOCK, DOTTED, DATED) if like else are_dotted(reader, column)
    if unit is None and dotted:
        return Instants(_hours_and_minutes(reader, column, numbers), DOTTED)
    least = float(numbers.whole[_sound(reader)].min(initial=2**63 - 1))
    unit = unit or next((1 / per for per in (1e3, 1e6, 1e9) if 6e8 <= least / per < 4.2e9), 1.0)
    unix = least * unit >= value_parsing.UNIX_TIMES_FROM or (unit < 1 and least * unit >= 6e8)
    return Instants(numbers, UNIX if unix else PLAIN, unit)


def plain_times(reader: ColumnReader, column: int, unit: float | None) -> Floats | None:
    """The times in seconds, if they are plain numbers that count from 0, and so need no shift."""
    if kind_in(reader, column) is not Kind.NUMBER or (unit is None and are_dotted(reader, column)):
        return None
    first = reader.text(column).replace(",", ".").partition(".")[0]
    if first.isdecimal() and float(first) * (unit or 1) >= 6e8:
        return None
    times = reader.amounts(column, unit or 1.0)
    return times if times[_sound(reader)].min(initial=np.inf) < 6e8 else None


def _sound(reader: ColumnReader) -> Flags | slice:
    return ~np.isin(reader.lines, list(reader.bad)) if reader.bad else slice(None)


def are_dotted(reader: ColumnReader, column: int) -> bool:
    sampled = contents.are_dotted_times(reader.table.sampled(column))
    return sampled and contents.are_dotted_times([text for text in reader.texts(column) if text])


def _reject(reader: ColumnReader, column: int, rows: Flags, cause: str) -> None:
    for row in np.flatnonzero(rows).tolist():
        reader.reject(column, row, ModelError(f"{quoted(reader.text(column, row))} {cause}"))


def _date_times(reader: ColumnReader, column: int, *, dated: bool) -> ExactNumbers:
    values = reader.date_times(column)
    cause = (
        "has no date, where the others have" if dated else "has a date, where the others have none"
    )
    _reject(reader, column, (values.whole > 2 * _DAY) != dated, cause)
    return values


def _hours_and_minutes(reader: ColumnReader, column: int, numbers: ExactNumbers) -> ExactNumbers:
    """Reads 8.42 as 08:42; or else 842, if no number has a fraction and some are above 24."""
    hours, (minutes, rest) = numbers.whole, np.divmod(numbers.fraction, _HUNDREDTH)
    if not numbers.fraction.any() and hours.max() > 24:
        hours, minutes = np.divmod(hours, 100)
    wrong = (hours > 24) | (minutes > 59) | (rest > 0)
    if wrong.mean() > 0.1:
        cause = (
            'is not a time of day. If it counts from midnight, add time_unit = "s", "min" or "h"'
        )
        error = value_parsing.Unskippable(
            f"{quoted(reader.text(column, int(wrong.argmax())))} {cause}"
        )
        reader.reject(column, int(wrong.argmax()), error)
    _reject(reader, column, wrong, "is not a time of day")
    return ExactNumbers((hours * 60 + minutes) * 60, np.zeros_like(rest))


def _days(reader: ColumnReader, column: int, digits: Integers) -> Integers:
    """Ordinals, from dates written as 20240205 or 240205."""
    years = digits // 10_000
    years = years + np.where(years > 99, 0, np.where(years < 69, 2000, 1900))
    days, exist = bulk_parsing.ordinals(np.minimum(years, 9999), digits // 100 % 100, digits % 100)
    _reject(reader, column, ~exist, "is not a date")
    return days


def _unpacked(reader: ColumnReader, column: int, numbers: ExactNumbers) -> ExactNumbers:
    """Reads 20240205084200, with or without its seconds."""
    digits = np.where(numbers.whole < 10**12, numbers.whole * 100, numbers.whole)
    hours, minutes, seconds = digits // 10_000 % 100, digits // 100 % 100, digits % 100
    _reject(reader, column, (hours > 24) | (minutes > 59) | (seconds > 60), "is not a time")
    days = _days(reader, column, digits // 10**6)
    return ExactNumbers(((days * 24 + hours) * 60 + minutes) * 60 + seconds, numbers.fraction)


def _joined(reader: ColumnReader, columns: Sequence[int], unit: float | None) -> Instants:
    date, time = columns[::-1] if kind_in(reader, columns[0]) is Kind.CLOCK else columns
    if kind_in(reader, date) is Kind.NUMBER:
        numbers = reader.exact_numbers(date).whole
        packed = np.median(numbers) > 99_999 or (
            reader.text(date).startswith("0") and len(reader.text(date)) == 6
        )
        days = _days(reader, date, numbers) if packed else np.minimum(numbers, 10**9)
    else:
        zone = value_parsing.zone_of(reader.text(date))
        slack = 2 * 3600 * bool(zone)  # for the later rows' zone may be an hour further on
        days = (_date_times(reader, date, dated=True).whole + zone + slack) // _DAY
    if kind_in(reader, time) is not Kind.NUMBER:
        clock = read_instants(reader, [time], None)
    elif unit is None:
        clock = Instants(_hours_and_minutes(reader, time, reader.exact_numbers(time)), DOTTED)
    else:
        whole, nanoseconds = np.divmod(
            np.round(np.minimum(reader.amounts(time, unit), 1e9) * 1e9).astype(np.int64), 10**9
        )
        clock = Instants(ExactNumbers(whole, nanoseconds * 10**9), CLOCK)
    within = clock.values.whole
    if clock.form == DATED:  # as a workbook's times are exported, on a day in 1899
        within = (within + clock.zone) % _DAY - clock.zone
    return Instants(
        ExactNumbers(days * _DAY + within, clock.values.fraction), DATED, zone=clock.zone
    )
