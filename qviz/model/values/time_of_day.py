"""Times of day and of the week, such as "08:00" and "Mon 08:00"."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

from qviz.model.errors import ModelError, quoted

DAY = 86_400.0
WEEK = 7 * DAY
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CLOCK_READING = r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?"

_WRITTEN = re.compile(
    rf"\s*(?:([a-z]+)[.,]?\s+)?{CLOCK_READING}\s*(?:([ap])\.?m\.?)?\s*", re.IGNORECASE | re.ASCII
)
_WHOLE_HOUR = re.compile(r"^(\s*(?:[a-z]+[.,]?\s+)?\d{1,2})\s*([ap]\.?m\.?\s*)$", re.IGNORECASE)


class TimeOfDay(NamedTuple):
    """Seconds since midnight, and perhaps a day of the week, where Monday is 0."""

    seconds: float = 0.0
    weekday: int | None = None

    def after(self, start: TimeOfDay) -> float:
        """The seconds from `start` until the clock next reads this; 0 if it does then."""
        if self.weekday is None:
            return (self.seconds - start.seconds) % DAY
        return ((self.weekday - (start.weekday or 0)) * DAY + self.seconds - start.seconds) % WEEK

    def reading(self, elapsed: float, *, day: bool = True, seconds: bool | None = None) -> str:
        """What a clock that began at this time reads later: by default, with any odd seconds."""
        days, rest = divmod(int(self.seconds + elapsed + 1e-6), int(DAY))
        digits = f"{rest // 3600:02}:{rest // 60 % 60:02}"
        digits += f":{rest % 60:02}" * (rest % 60 > 0 if seconds is None else seconds)
        return f"{self.day_name(days)} {digits}" if day else digits

    def day_name(self, days: int) -> str:
        """The name of the day that is so many after the first, such as "Tue" or "Day 2,"."""
        if self.weekday is None:
            return f"Day {days + 1:,},"
        weeks, weekday = divmod(self.weekday + days, 7)
        return f"Week {weeks + 1:,}, " * (weeks > 0) + WEEKDAYS[weekday][:3]


def time_of_day(value: object) -> TimeOfDay | None:
    """Reads a time of day; None for a value that is not written as one."""
    text = value.isoformat() if isinstance(value, datetime.time) else value
    if not isinstance(text, str):
        return None
    if ":" not in (text := _WHOLE_HOUR.sub(r"\1:00 \2", text)):
        return None
    found = _WRITTEN.fullmatch(text)
    if found is None:
        raise ModelError(f'{quoted(text)} is not a time of day, such as "08:00" or "Mon 08:00"')
    day, half = found[1], found[5]
    hour, minute, second = int(found[2]), int(found[3]), float(found[4] or 0)
    if minute > 59 or second >= 60 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise ModelError(f"a clock never reads {quoted(text)}")
    hour = hour % 12 + 12 * (half.lower() == "p") if half else hour
    return TimeOfDay((hour * 60 + minute) * 60 + second, _weekday(day) if day else None)


def read_time_of_day(value: object) -> TimeOfDay:
    """Reads a value that must be a time of day."""
    if (read := time_of_day(value)) is None:
        raise ModelError(f'expected a time of day, "08:00" or "Mon 08:00", not {quoted(value)}')
    return read


def is_weekday(word: str) -> bool:
    return len(word) > 2 and any(name.lower().startswith(word.lower()) for name in WEEKDAYS)


def _weekday(word: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(word) > 1 and name.lower().startswith(word.lower()):
            return number
    raise ModelError(f"{word!r} is not a day of the week; write Mon, Tue, … or Sun")
