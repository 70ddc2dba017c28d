"""Edits a schedule's typed steps, keeping the way that each was written."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.values.display import scale_for
from qviz.model.values.time_of_day import DAY, WEEKDAYS, TimeOfDay, time_of_day
from qviz.model.values.units import TIME

Steps = list[list[object]]

_LAST_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:[eE][+-]?\d+)?(?!.*(?<![\w.])\d)")


def _plain(number: float) -> int | float:
    rounded = float(f"{number:.10g}")
    return int(rounded) if rounded.is_integer() else rounded


def written_times(steps: Sequence[Sequence[object]], context: Context) -> list[float]:
    """Each step's time, from the midnight on Monday if they are times of day."""
    times, day = [], 0
    for when, _ in steps:
        if (reading := time_of_day(when)) is None:
            times.append(context.evaluate(when).expect(TIME))
        else:
            day = day if reading.weekday is None else reading.weekday
            times.append(day * DAY + reading.seconds)
    return times


def written_like(when: object, time: float, *, weekly: bool) -> object:
    """A time, written in the way that `when` is."""
    if time_of_day(when) is None:
        unit = scale_for(time, TIME)
        return unit.label(str(_plain(time / unit.size))) if isinstance(when, str) else _plain(time)
    digits = TimeOfDay().reading(time, day=False)
    return f"{WEEKDAYS[int(time // DAY) % 7][:3]} {digits}" if weekly else digits


def with_level(value: object, level: float, unit: tuple[str, float], context: Context) -> object:
    """A step's value with its last number changed, so that it comes to `level`, in base units.

    So `busy * 40 /h` stays a multiple of `busy`. A bare number takes on the schedule's `unit`.
    """
    if not isinstance(value, str):
        number = _plain(level / unit[1])
        return f"{number} {unit[0]}" if unit[0] and number else number

    def with_number(number: float) -> str:
        return _LAST_NUMBER.sub(f"{_plain(number)}", value, count=1)

    one, two, three = (context.evaluate(with_number(number)).value for number in (1, 2, 3))
    if one == two or abs(three - 2 * two + one) > 1e-9 * abs(three):
        raise ModelError(f"{value!r} has no number that sets its level; type the new value")
    return with_number(max(float(f"{1 + (level - one) / (two - one):.4g}"), 0.0))


def new_schedule(value: object) -> dict[str, object]:
    """A daily schedule that has this value throughout, with two steps to drag."""
    return {"schedule": [["08:00", value], ["17:00", value]], "repeat": "1 d"}
