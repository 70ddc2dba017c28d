"""Reads the numbers and date-times in the cells of a table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from qviz.model.errors import ModelError, quoted
from qviz.model.values.units import UNITS

UNIX_TIMES_FROM = 10**9
"""Times from here up are dates, and a file of them is shifted to start at 0."""

_NUMBER = re.compile(r"[-+]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_SPACE_GROUPED = re.compile(r"(?<=\d)[ '’\xa0\u202f](?=\d{3}(\D|$))")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})"
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?"
_ZONE = r"z|utc|gmt|(?:utc|gmt)?([-+])(\d\d?):?(\d\d)?"
_DATE_TIME = re.compile(rf"(?:{_DATE})?[t_,: ]*(?:{_CLOCK})?\s*(?:{_ZONE})?", re.IGNORECASE)
_LONGEST_DATE_TIME = 100
DURATION = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)")
TIME_UNIT_WORDS = {
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "us": "us μs µs usec micros microsecond microseconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "min": "min mins minute minutes minuten minutos minuti",
    "h": "h hr hrs hour hours std stunden heures horas",
    "d": "d day days tage jours",
}
_SECONDS_IN = {"m": Decimal(60)} | {
    word: Decimal(UNITS[unit].multiplier) / Decimal(UNITS[unit].divisor)
    for unit, words in TIME_UNIT_WORDS.items()
    for word in words.split()
}
_WORDED_PART = re.compile(
    rf"([0-9]{{1,12}}(?:[.,][0-9]{{1,18}})?) ?(?ai:({'|'.join(_SECONDS_IN)}))(?![^\W\d])"
)
_WORDED = re.compile(rf"((?:{_WORDED_PART.pattern},? ?){{1,4}})(?P<clock>\d+:\d\d:\S+)?")
_ZONE_HOURS = {
    "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3,
    "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_RESPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"^\[(.*)\]$", r"\1"),
    (r"\s+", " "),
    (r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+", ""),
    (r"(?<=\d)(?:st|nd|rd|th)\b| at(?= )| \([a-z ]+\)$", ""),
    (r"([ap])\. ?m\.", r"\1m"),
    (r"^(\S+[-/.]\d+[ t])(\d\d?)[.h](\d\d)\.(\d\d)\b", r"\1\2:\3:\4"),  # 5.2.2024 8.42.10
    (r"^(\S+[-/.]\d+[ t])(\d\d?)[.h](\d\d)\b(?!:)", r"\1\2:\3"),
    (r"^(\d\d?)(?:\.(?=\d\d ?[ap]m)|h)(\d\d)", r"\1:\2"),  # 8.42 pm, 8h42
    (r"^([a-z]+ \d+) (\d+:.*) (\d{4})$", r"\1 \3 \2"),  # Mar 14 09:05:00 2024
    (r"^(\d{4})(\d\d)(\d\d)[t_ ](\d\d):?(\d\d):?(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (rf"\b(?:{'|'.join(_ZONE_HOURS)})$", lambda zone: f"{_ZONE_HOURS[zone[0]]:+03}"),
]


class Unskippable(ModelError):
    """A fault of the whole column, such as an ambiguity, which skipping rows would only hide."""


class AmbiguousDate(Unskippable):
    """A date whose day and month could be swapped. Whoever reads the file adds the remedy."""


class AmbiguousDuration(Unskippable):
    """A duration such as 10:30. Whoever reads the file adds the remedy."""


def _is_not(wanted: str, cell: str) -> ModelError:
    return ModelError(f"{quoted(cell)} is not {wanted}" if cell else "this cell is empty")


def decimal_mark(cells: Sequence[str], delimiter: str) -> str | None:
    """The cells' decimal mark; None where every mark could as well separate thousands."""
    with_commas = [cell for cell in cells if "," in cell]
    if not with_commas:
        with_points = [cell for cell in cells if "." in cell]
        grouped = all(re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", cell) for cell in with_points)
        return None if delimiter == ";" and with_points and grouped else "."
    for cell in with_commas:
        if "." in cell:
            return "." if cell.rindex(".") > cell.rindex(",") else ","
        if not re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", cell):
            return ","
        if cell.count(",") > 1:
            return "."
    return {",": ".", ";": ","}.get(delimiter)


def read_duration(cell: str, of_two_parts: float | None = None) -> Decimal:
    """Reads "1 h 5 min", or 1:05:00. Of only two parts, the first is `of_two_parts` seconds."""
    if (worded := _WORDED.fullmatch(cell)) is not None:
        parts = _WORDED_PART.findall(worded[1])
        total = sum(
            read_number(n, decimal_mark([n], "\t")) * _SECONDS_IN[unit.lower()] for n, unit in parts
        )
        return total + (read_duration(worded["clock"]) if worded["clock"] else Decimal(0))
    found = DURATION.fullmatch(cell)
    if not found or int(found[3][:2]) > 59 or (found[1] and int(found[2]) > 59):
        raise _is_not("hours:minutes:seconds", cell)
    seconds = (int(found[1] or 0) * 60 + int(found[2])) * 60 + Decimal(found[3].replace(",", "."))
    if found[1] or of_two_parts == 60:
        return seconds
    if of_two_parts != 3600:
        raise AmbiguousDuration(
            f"{quoted(cell)} could be hours and minutes, or minutes and seconds"
        )
    return 60 * seconds


def is_duration(cell: str) -> bool:
    return bool(DURATION.fullmatch(cell) or _WORDED.fullmatch(cell))


def read_number(cell: str, mark: str | None) -> Decimal:
    if mark == "." and _NUMBER.fullmatch(cell):
        return Decimal(cell)
    if mark is None and ("," in cell or "." in cell):
        raise Unskippable(f'{quoted(cell)} is ambiguous; add decimal = "," or "." beside the file')
    text = _SPACE_GROUPED.sub("", cell.removeprefix("'").replace("−", "-"))
    group = "." if mark == "," else ","
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}([{group}]\d{{3}})+([^\d{group}]\d+)?", text):
        text = text.replace(group, "")
    if group in text or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        raise _is_not("a number", cell)
    return Decimal(text)


def is_number(cell: str, mark: str | None) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace(mark or ".", ".")))


def match_date_time(cell: str) -> re.Match[str] | None:
    """Its groups are three of a date, hour, minute, second, am or pm, and three of a zone."""
    if len(cell) > _LONGEST_DATE_TIME:
        return None
    if found := _DATE_TIME.fullmatch(cell):
        return found
    cell = cell.lower()
    for pattern, replacement in _RESPELLINGS:
        cell = re.sub(pattern, replacement, cell)
    return _DATE_TIME.fullmatch(cell)


def is_date_time(cell: str) -> bool:
    found = match_date_time(cell)
    if not found or not found[1]:
        return bool(found and found[4])
    short = re.fullmatch(r"\d\d?(/\d\d?/|-[A-Za-z]{3}-)\d\d", cell)  # as spreadsheets show dates
    return bool(found[4] or short or 4 in (len(found[1]), len(found[3])))


def has_date(cell: str) -> bool:
    return is_date_time(cell) and bool((found := match_date_time(cell)) and found[1])


def zone_of(cell: str) -> int:
    """The seconds by which a date-time's zone is ahead of UTC."""
    found = match_date_time(cell)
    minutes = int(found[9] or 0) * 60 + int(found[10] or 0) if found else 0
    return 60 * (-minutes if found and found[8] == "-" else minutes)


def month_number(name: str) -> int:
    """From 1; or 0 for a word that is no month."""
    return _MONTHS.index(name[:3].lower()) + 1 if name[:3].lower() in _MONTHS else 0


def read_date_time(cell: str, order: str | None) -> Decimal:
    """Seconds from a fixed day, keeping every fractional digit."""
    found = match_date_time(cell)
    if not found or not (found[1] or found[4]):
        raise _is_not("a date or a time", cell)
    hour, minute = int(found[4] or 0), int(found[5] or 0)
    second = Decimal((found[6] or "0").replace(",", "."))
    if hour > (12 if found[7] else 24) or minute > 59 or second >= 61:
        raise _is_not("a time of day", cell)
    if found[7]:
        hour = hour % 12 + 12 * (found[7].lower() == "pm")
    day = _day(cell, found[1], found[2], found[3], order) if found[1] else 0
    return ((day * 24 + hour) * 60 + minute) * 60 - zone_of(cell) + second


def _day(cell: str, first: str, second: str, third: str, order: str | None) -> int:
    if first.isdigit() and len(first) > 2:
        year, month, day = first, second, third
    elif not first.isdigit() or (order == "mdy" and second.isdigit()):
        month, day, year = first, second, third
    elif order == "dmy" or not second.isdigit() or int(first) == int(second):
        day, month, year = first, second, third
    else:
        raise AmbiguousDate(f"{quoted(cell)} could have the day or the month first")
    try:
        number = int(month) if month.isdigit() else month_number(month)
        return date(int(year) + 2000 * (len(year) < 3), number, int(day)).toordinal()
    except ValueError:
        raise _is_not("a date", cell) from None
