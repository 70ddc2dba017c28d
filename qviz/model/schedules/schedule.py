"""The steps of a parameter that follows the clock."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass

from qviz.model.values.syntax import Tree

MAX_STEPS = 100_000


@dataclass(frozen=True, eq=False)
class Schedule:
    """Times from the start of a run, each with the value that holds from then on.

    Steps are numbered from 0, and go on being numbered through each repeat. Step −1 is what holds
    before the first.
    """

    times: tuple[float, ...]  # rising; under a repeat, from 0 and below it
    choices: tuple[int, ...]  # for each step, its index in `values`
    values: tuple[Tree, ...]  # each only once
    repeat: float | None = None
    by_clock: bool = False  # whether it was written in times of day
    by_weekday: bool = False
    in_seconds: bool = False  # its times were written as plain numbers

    def time_of(self, step: int) -> float:
        """When a step is due, to the digits of the run's clock; infinite if there is none."""
        if self.repeat is None:
            return self.times[step] if step < len(self.times) else math.inf
        laps, index = divmod(step, len(self.times))
        return as_on_the_clock(laps * self.repeat + self.times[index])

    def choice_of(self, step: int) -> int:
        return self.choices[step % len(self.choices) if self.repeat else max(step, 0)]

    def step_at(self, time: float) -> int:
        """The latest step that is due at or before `time`."""
        laps, rest = divmod(time, self.repeat) if self.repeat else (0, time)
        step = int(laps) * len(self.times) + bisect_right(self.times, rest) - 1
        if self.time_of(step + 1) <= time:  # rounding made the remainder a little short
            return step + 1
        return step - 1 if (self.repeat or step >= 0) and self.time_of(step) > time else step

    def choice_at(self, time: float) -> int:
        return self.choice_of(self.step_at(time))

    def __deepcopy__(self, memo: object) -> Schedule:
        return self


def as_on_the_clock(time: float) -> float:
    """A time rounded as the simulator's are, to 14 digits."""
    return time if time.is_integer() and time < 1e14 else float(f"{time:.14g}")


def common_cycle(lengths: list[float]) -> float:
    """The shortest time that is a whole number of each length; infinite if that is out of reach."""
    cycle = lengths[0]
    for length in lengths[1:]:
        longer, shorter = max(cycle, length), min(cycle, length)
        multiples = (n * longer for n in range(1, 400 if longer < math.inf else 1))
        fits = (m for m in multiples if abs(m / shorter - round(m / shorter)) < 1e-7)
        cycle = next(fits, math.inf)
    return cycle
