"""Tells what kind of value a column holds, from its first cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise

from qviz.model.traces.cells import value_parsing

_CELLS_JUDGED = 60
_NUMBER = re.compile(r"[-+−']?[.,]?\d[\d.,'’ \xa0\u202f]*(?:[eE][-+]?\d+)?")
_ADDRESS = re.compile(r"(?!\d+(\.\d{3}){3}$)\d+(\.\d+){3}")
DOTTED_SECONDS = re.compile(r"\d\d?\.[0-5]\d\.[0-5]\d")
_DOTTED = re.compile(r"(?:0?[5-9]|1\d|2[0-3])\.[0-5]\d")
_NUMBERS_AS_TIMES = (
    re.compile(r"([01]?\d|2[0-4])([.,][0-5]\d?)?"),
    re.compile(r"([01]?\d|2[0-4])[0-5]\d|[0-5]?\d"),
)


class Kind(Enum):
    """What a cell holds. A `CLOCK` such as 10:00:00 may also be a duration."""

    DATE_TIME = "date and time"
    DATE = "date"
    CLOCK = "time of day"
    DURATION = "duration"
    NUMBER = "number"
    TEXT = "text"


INSTANTS = (Kind.DATE_TIME, Kind.DATE, Kind.CLOCK)
LENGTHS = (Kind.NUMBER, Kind.CLOCK, Kind.DURATION)


def _kind_of_cell(cell: str) -> Kind:
    if value_parsing.is_date_time(cell) and (found := value_parsing.match_date_time(cell)):
        if found[1]:
            return Kind.DATE_TIME if found[4] else Kind.DATE
        return Kind.CLOCK if int(found[4]) <= 24 else Kind.DURATION
    if value_parsing.is_duration(cell):
        return Kind.DURATION
    if DOTTED_SECONDS.fullmatch(cell):
        return Kind.CLOCK
    return Kind.NUMBER if _NUMBER.fullmatch(cell) and not _ADDRESS.fullmatch(cell) else Kind.TEXT


def kind_of(cells: Sequence[str]) -> Kind:
    """The commonest kind. It is text only if nearly all of them are."""
    counts = Counter(map(_kind_of_cell, cells[:_CELLS_JUDGED]))
    if counts.pop(Kind.TEXT, 0) >= 4 * counts.total():
        return Kind.TEXT
    kind = counts.most_common(1)[0][0]
    wider = {Kind.DATE: Kind.DATE_TIME, Kind.CLOCK: Kind.DURATION}.get(kind, kind)
    return wider if counts[wider] > (kind is Kind.CLOCK) else kind


def are_dotted_times(cells: Sequence[str]) -> bool:
    """Whether every cell reads as a time of day such as 8.42, from 5 o'clock on."""
    return bool(cells) and all(map(_DOTTED.fullmatch, cells))


def may_be_times_of_day(cells: Sequence[str]) -> bool:
    """Whether numbers beside a date could be its times: 8.42, 8.4 for 8.40, or 842."""
    return any(all(map(form.fullmatch, cells)) for form in _NUMBERS_AS_TIMES)


def floats_in(cells: Sequence[str]) -> list[float]:
    """Those of the cells that are plain numbers."""
    texts = (cell.replace(",", ".") for cell in cells)
    return [float(text) for text in texts if value_parsing.is_number(text, ".")]


def are_rising(cells: Sequence[str]) -> bool:
    """Whether numbers nearly always rise or stay."""
    values = floats_in(cells)
    return 10 * sum(after < before for before, after in pairwise(values)) < len(values)


def count_rows(cells: Sequence[str]) -> bool:
    """Whether whole numbers rise by one from each row to the next."""
    if len(cells) < 2 or not all(
        cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells
    ):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))
