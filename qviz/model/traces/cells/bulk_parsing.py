"""Reads a whole column of numbers, durations or date-times at once, losing no digit.

Cells that differ only in their digits have one *shape*. A pattern is matched once for each shape,
which shows where its fields are, and NumPy then reads those from all its cells. A cell that this
leaves unread goes to `value_parsing`, which has the last word on what is valid.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qviz.model.traces.cells import value_parsing
from qviz.model.traces.formats.table import Texts

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_DIGITS = 18
_ONE = 10**_DIGITS
_ROWS_AT_ONCE, _MOST_SHAPES = 50_000, 100
_MARKERS = "".join(map(chr, range(0x1D7CE, 0x1D800)))  # fifty more characters that are digits
_AS_ZEROS = np.frombuffer(
    bytes(range(256)).translate(bytes.maketrans(b"123456789", b"0" * 9)), np.uint8
)
_UNIX_DAY = 719_163  # the ordinal of 1 January 1970


@dataclass
class ExactNumbers:
    """Numbers as whole parts and fractions. The fractions count in units of 10⁻¹⁸."""

    whole: Integers
    fraction: Integers

    def __getitem__(self, rows: Flags | Integers) -> ExactNumbers:
        return ExactNumbers(self.whole[rows], self.fraction[rows])

    def __sub__(self, other: ExactNumbers) -> ExactNumbers:
        return ExactNumbers(self.whole - other.whole, self.fraction - other.fraction)

    def set(self, row: int, value: Decimal) -> None:
        whole = math.floor(value)
        self.whole[row], self.fraction[row] = whole, int((value - whole) * _ONE)

    def running_total(self) -> ExactNumbers:
        high, low = map(np.cumsum, np.divmod(self.fraction, 10**9))
        carried, high = np.divmod(high + low // 10**9, 10**9)
        return ExactNumbers(np.cumsum(self.whole) + carried, high * 10**9 + low % 10**9)

    def least(self) -> ExactNumbers:
        rows = np.flatnonzero(self.whole == self.whole.min())
        return self[rows[[self.fraction[rows].argmin()]]]

    def floats(self, unit: float = 1.0) -> Floats:
        """Each number times `unit`, rounded just once."""
        step = math.gcd(int(np.gcd.reduce(self.fraction)), _ONE)
        steps, scale = _ONE // step, Fraction(repr(unit))
        top, bottom = scale.numerator, steps * scale.denominator
        if max((int(np.abs(self.whole).max(initial=0)) + 1) * steps * top, bottom) < 2**53:
            return np.asarray((self.whole * steps + self.fraction // step) * top / bottom)
        values = np.empty(len(self.whole))
        for start in range(0, len(values), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            pairs = zip(
                self.whole[rows].tolist(), (self.fraction[rows] // step).tolist(), strict=True
            )
            values[rows] = [(whole * steps + part) * top / bottom for whole, part in pairs]
        return values


class Shape:
    """The cells of one shape. In `marked`, one of them has a different marker for each digit."""

    def __init__(self, rows: Integers, letters: NDArray[np.uint8]) -> None:
        self.rows, self._letters = rows, letters
        first = letters[0].tobytes().rstrip(b"\0")
        self._places = dict(
            zip(_MARKERS, (f.start() for f in re.finditer(rb"\d", first)), strict=False)
        )
        markers = iter(_MARKERS)
        text = re.sub(
            r"[^\x00-\x7f]",
            lambda c: "?" if c[0].isdigit() else c[0],
            first.decode(errors="replace"),
        )
        self.marked = re.sub("[0-9]", lambda _: next(markers, "?"), text)

    def number(self, field: str | None) -> Integers:
        """The number that each cell has in a part of `marked`."""
        value = np.zeros(len(self.rows), np.int64)
        for digit in field or "":
            value *= 10
            value += (
                self._letters[:, self._places[digit]] - 48 if digit in self._places else int(digit)
            )
        return value

    def fraction(self, field: str | None) -> Integers:
        digits = (field or "")[:_DIGITS]
        return np.asarray(self.number(digits) * 10 ** (_DIGITS - len(digits)))


Read = tuple[Integers, Integers, Flags | bool]
"""The whole parts and the fractions of a shape's cells, and which of them are valid."""


def shapes_in(cells: Texts) -> Iterator[Shape]:
    """The commoner shapes of a column, a batch of its rows at a time."""
    for start in range(0, len(cells), _ROWS_AT_ONCE):
        batch = np.ascontiguousarray(cells[start : start + _ROWS_AT_ONCE])
        letters = batch.view(np.uint8).reshape(len(batch), -1)
        shapes, rows = _AS_ZEROS[letters].view(batch.dtype).ravel(), np.arange(len(batch))
        for _ in range(_MOST_SHAPES):
            if not len(rows):
                break
            alike = shapes == shapes[0]
            yield Shape(
                rows[alike] + start,
                letters if alike.all() and len(rows) == len(batch) else letters[rows[alike]],
            )
            shapes, rows = shapes[~alike], rows[~alike]


def read_shapes(cells: Texts, read: Callable[[Shape], Read | None]) -> tuple[ExactNumbers, Flags]:
    """Reads the cells that `read` can, and says which they were."""
    count = len(cells)
    numbers, done = (
        ExactNumbers(np.zeros(count, np.int64), np.zeros(count, np.int64)),
        np.zeros(count, bool),
    )
    for shape in shapes_in(cells):
        if found := read(shape):
            numbers.whole[shape.rows], numbers.fraction[shape.rows], done[shape.rows] = found
    return numbers, done


def plain_floats(cells: Texts, mark: str | None) -> Floats | None:
    """The cells as floats, if every one is a plain number with this decimal mark."""
    if mark is None:
        return None
    values, allowed = np.empty(len(cells)), f"0123456789eE+-\0{mark}".encode()
    for start in range(0, len(cells), _ROWS_AT_ONCE):
        letters = cells[start : start + _ROWS_AT_ONCE].tobytes()
        if letters.translate(None, allowed):
            return None
        try:
            batch = np.frombuffer(letters.replace(b",", b"."), cells.dtype)
            values[start : start + _ROWS_AT_ONCE] = list(map(float, batch.tolist()))
        except ValueError:
            return None
    return values


def numbers(shape: Shape, mark: str | None) -> Read | None:
    point = re.escape(mark) if mark else "(?!)"
    found = re.fullmatch(rf"(\d{{1,19}})(?:{point}(\d{{0,{_DIGITS}}}))?", shape.marked)
    if found is None:
        return None
    fits = len(found[1]) < 19 or shape.number(found[1][0]) < 9
    return shape.number(found[1]), shape.fraction(found[2]), fits


def durations(shape: Shape) -> Read | None:
    """Reads hours:minutes:seconds."""
    found = value_parsing.DURATION.fullmatch(shape.marked)
    if not (found and found[1]):
        return None
    hours, minutes, seconds = map(shape.number, (found[1], found[2], found[3][:2]))
    valid = (minutes < 60) & (seconds < 60)
    return (hours * 60 + minutes) * 60 + seconds, shape.fraction(found[3][3:]), valid


def date_order(cells: Texts) -> str | None:
    """The order of day and month, "dmy" or "mdy", if any date in the column settles it."""
    settling: list[tuple[int, str]] = []
    for shape in shapes_in(cells):
        found = value_parsing.match_date_time(shape.marked)
        if found and found[1] and found[1].isdigit() and found[2].isdigit() and len(found[1]) < 3:
            day_first = (shape.number(found[1]) > 12) | (found[0][len(found[1])] == ".")
            for order, rows in (("dmy", day_first), ("mdy", shape.number(found[2]) > 12)):
                settling += [(row, order) for row in shape.rows[rows][:1].tolist()]
        elif found and found[1] and not settling and shape.rows[0] > _ROWS_AT_ONCE:
            break  # these dates are of a kind that needs no order
    return min(settling)[1] if settling else None


def date_times(shape: Shape, order: str | None) -> Read | None:
    """Reads seconds from a fixed day, as `value_parsing.read_date_time` does."""
    found = value_parsing.match_date_time(shape.marked)
    if not found or not (found[1] or found[4]) or (days := _days(shape, found, order)) is None:
        return None
    seconds_field = found[6] or ""
    hours, minutes, seconds = map(shape.number, (found[4], found[5], seconds_field[:2]))
    valid = days[1] & (hours <= (12 if found[7] else 24)) & (minutes < 60) & (seconds < 61)
    if found[7]:
        hours = hours % 12 + 12 * (found[7].lower() == "pm")
    zone = (shape.number(found[9]) * 60 + shape.number(found[10])) * (-1 if found[8] == "-" else 1)
    whole = ((days[0] * 24 + hours) * 60 + minutes - zone) * 60 + seconds
    return whole, shape.fraction(seconds_field[3:]), valid


def _days(shape: Shape, found: re.Match[str], order: str | None) -> tuple[Integers, Flags] | None:
    first, second, third = found[1], found[2], found[3]
    if not first:
        return shape.number(""), np.ones(len(shape.rows), bool)
    if first.isdigit() and len(first) > 2:
        year, month, day = first, second, third
    elif not first.isdigit() or (order == "mdy" and second.isdigit()):
        month, day, year = first, second, third
    elif order == "dmy" or not second.isdigit():
        day, month, year = first, second, third
    else:
        return None
    if not day.isdigit():
        return None
    months = shape.number(month if month.isdigit() else str(value_parsing.month_number(month)))
    return ordinals(shape.number(year) + 2000 * (len(year) < 3), months, shape.number(day))


def ordinals(years: Integers, months: Integers, days: Integers) -> tuple[Integers, Flags]:
    """The ordinal of each date, as `datetime` counts them, and which dates exist."""
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    first, following = (
        each.astype("datetime64[D]").astype(np.int64)
        for each in (month, month + np.timedelta64(1, "M"))
    )
    exists = (
        (years > 0) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= following - first)
    )
    return first + days - 1 + _UNIX_DAY, exists
