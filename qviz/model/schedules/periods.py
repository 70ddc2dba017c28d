"""The periods, such as hours, by which a run's results are also given."""

from __future__ import annotations

from typing import NamedTuple

from qviz.model.schedules.schedule import common_cycle

MAX_PERIODS = 10_000


class Periods(NamedTuple):
    """Equal stretches of time from time 0. Where schedules repeat, like stretches are pooled."""

    length: float
    pooled: int = 0  # how many there are in one cycle of the schedules; 0 if they are not pooled


def periods_of(length: float, cycle: float) -> Periods:
    """Periods of this length, for schedules that repeat together after `cycle`."""
    count = common_cycle([cycle, length]) / length
    return Periods(length, round(count) if count <= MAX_PERIODS else 0)
