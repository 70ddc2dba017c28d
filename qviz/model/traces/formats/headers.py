"""Finds where a table's headings are, and where its data begins, below any titles."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from qviz.model.errors import ModelError
from qviz.model.traces.cells.value_parsing import TIME_UNIT_WORDS, is_date_time
from qviz.model.traces.formats.table import Row, RowBatch, filled

MOST_ABOVE = 60
"""How many rows may stand above the data."""

_NUMBER_LIKE = re.compile(r"[-+−.,']*\d[-+\d\s.,:'’/eT]*|nan|inf", re.IGNORECASE)
_TIME_UNIT = "|".join(TIME_UNIT_WORDS.values()).replace(" ", "|")
_UNIT = re.compile(rf"(?i)[(\[]?({_TIME_UNIT}|[km]?(b|bits?|bytes)|[-:/. dmyhs]*)[)\]]?")
_LABEL = re.compile(r".*[^\d\s]:")

NumberedRow = tuple[int, Row]


class Header(NamedTuple):
    """A table's headings, the line at which its data begins, and how wide its rows should be."""

    headings: list[str]
    first_line: int
    width: int


def find_header(first_rows: Sequence[NumberedRow], last_rows: Sequence[Row]) -> Header:
    """Passes over titles above a header. Every other row is data, and is never dropped."""
    widths = Counter(map(filled, last_rows))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    first = _first_of_data(first_rows, usual)
    if first == len(first_rows):
        raise ModelError("this file has no rows of numbers or dates")
    header = list(first_rows[first - 1][1]) if first else []
    top = first - 1
    if top > 0 and (joined := _joined(first_rows[top - 1][1], header)):
        header, top = joined, top - 1
    for _, above in first_rows[: max(top, 0)]:
        if filled(above) >= max(filled(header), 2) or usual == 1:
            raise ModelError("this row holds no number or date", line=first_rows[first - 1][0])
    if filled(header) == 1 < usual:
        header = []  # only a title
    return Header(header, first_rows[first][0], max(len(header), usual))


def _joined(upper: Row, lower: Row) -> list[str]:
    """One header from two rows, if the lower has units or the upper has merged cells; or none."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if filled(upper) >= filled(lower) and all(map(_UNIT.fullmatch, lower)):
        return [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name for name, unit in pairs
        ]
    merged = sum(map(bool, upper)) > 1 and not lower[0] and any(b and not a for a, b in pairs)
    names = list(upper) + [""] * len(lower)
    for at in range(1, len(pairs)):
        names[at] = names[at] or names[at - 1]
    return [f"{name} {own}".strip() for name, (_, own) in zip(names, pairs, strict=False)] * merged


def _first_of_data(rows: Sequence[NumberedRow], usual: int) -> int:
    """The index of the first row of data.

    A heading such as 95th is not a number. A lone cell that starts like one is a short row, unless
    a header follows it: then it is a title, such as "2024 calls". So is "Printed:" and a date.
    """
    short = None
    for index, (line, cells) in enumerate(rows):
        if filled(cells) == 2 < usual and _LABEL.fullmatch(cells[0]):
            continue
        if filled(cells) == 1 < usual:
            if short is None and cells[0][:1].isdigit():
                short = index
        elif any(_NUMBER_LIKE.fullmatch(cell) or is_date_time(cell) for cell in cells):
            return index if short is None else short
        elif index > MOST_ABOVE:
            raise ModelError("this row holds no number or date", line=line)
        else:
            short = None
    return len(rows) if short is None else short


def numbered_rows(batches: Iterable[RowBatch]) -> Iterator[NumberedRow]:
    """The rows that are not blank, each with its line, and without the spaces round its cells."""
    for lines, rows in batches:
        for line, row in zip(lines.tolist(), rows, strict=True):
            if filled(row):
                yield line, [cell.strip() for cell in row]
