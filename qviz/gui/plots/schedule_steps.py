"""A parameter's schedule as levels through time, for the Parameters panel and the editor."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from qviz.model.schedules.schedule import Schedule
from qviz.model.values.display import Scale
from qviz.model.values.expressions import evaluate
from qviz.model.values.parameters import Parameter, scope_of

_MOST_LEVELS = 500


class Levels(NamedTuple):
    """Stretches of time, each with its value in the parameter's `unit`."""

    starts: list[float]
    ends: list[float]
    values: list[float]
    unit: Scale

    @property
    def span(self) -> tuple[float, float]:
        return self.starts[0], self.ends[-1]


def levels_of(name: str, parameters: Mapping[str, Parameter], start: float = 0.0) -> Levels:
    """One repeat of a schedule from `start`, or else all its steps. A long one is sampled."""
    schedule, scope = parameters[name].schedule, scope_of(parameters)
    assert schedule is not None
    starts, end = _starts(schedule, start)
    values = [evaluate(schedule.values[schedule.choice_at(t)], scope).value for t in starts]
    unit = parameters[name].scale(max(values))
    return Levels(starts, [*starts[1:], end], [min(v / unit.size, 1e30) for v in values], unit)


def _starts(schedule: Schedule, start: float) -> tuple[list[float], float]:
    if schedule.repeat:
        end = start + schedule.repeat
    else:
        start = min(start, schedule.times[0])
        end = start + (1.2 * (schedule.times[-1] - start) or 3600.0)
    first, last = schedule.step_at(start) + 1, schedule.step_at(end)
    steps = range(first, last + 1, max((last - first) // _MOST_LEVELS, 1))
    return [start, *(time for step in steps if (time := schedule.time_of(step)) < end)], end
