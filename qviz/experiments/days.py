"""Runs of a model's day with other seeds, for the mean of each period and its interval."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qviz.kernel.kernel import on_grid
from qviz.model.model import Model
from qviz.model.schema import MAX_SEED, PythonSpec
from qviz.model.values.time_of_day import DAY
from qviz.simulation.results.periods import PeriodResults, combined_periods, period_results
from qviz.simulation.world import World

RUNS = 30
_MOST_EVENTS, _EVENTS_AT_ONCE = 100_000, 300  # for each run
_MOST_CYCLES = 5
_USUAL_PERIODS = 24
_ROUND_PERIODS = (60, 300, 900, 1800, 3600, 4 * 3600, DAY, 7 * DAY)


def has_day(model: Model) -> bool:
    """Whether it has schedules or periods, and so something to show through time."""
    return bool(model.timetable.varying or model.periods)


def day_length(model: Model) -> float:
    """The stretch that is shown: one cycle of the schedules, or else the run or its steps."""
    timetable, period = model.timetable, model.run.period
    if model.periods and model.periods.pooled:
        return model.periods.length * model.periods.pooled
    if not period and timetable.cycle < math.inf:
        return timetable.cycle
    steps = max(1.25 * timetable.last_change, timetable.longest_cycle)
    return model.run.until or steps or _USUAL_PERIODS * (period or 1.0)


def _usual_period(model: Model, length: float) -> float:
    wanted = length / _USUAL_PERIODS
    return (
        min(_ROUND_PERIODS, key=lambda own: abs(math.log(own / wanted))) if model.clock else wanted
    )


class Days:
    """Independent runs of a model, measured by period at one place."""

    def __init__(self, model: Model, place: str) -> None:
        self.length, self.place = day_length(model), place
        cycles = model.run.warmup + _MOST_CYCLES * self.length
        repeats = model.timetable.cycle < math.inf
        self.until = min(model.run.until or cycles, cycles) if repeats else self.length
        period = model.run.period or _usual_period(model, self.length)
        self.model = model.with_run(period=period, until=None, warmup=model.run.warmup)
        self.runs: list[PeriodResults] = []
        self.cut_short = False  # some run had too many events to reach the end
        # A user's code may have effects of its own, so it is not run unasked.
        self.wanted = RUNS * (not any(isinstance(s, PythonSpec) for s in model.nodes.values()))

    def grow(self) -> Iterator[None]:
        """Makes the runs, yielding often. Raises `RunStopped` as a run does."""
        while len(self.runs) < self.wanted:
            world = World(self.model, (self.model.run.seed + len(self.runs) + 1) % (MAX_SEED + 1))
            kernel = world.kernel
            while kernel.now < on_grid(self.until) and kernel.count < _MOST_EVENTS:
                world.advance(on_grid(self.until), kernel.count + _EVENTS_AT_ONCE, idle_on=True)
                yield
            self.cut_short |= kernel.now < on_grid(self.until)
            reading = world.nodes[self.place].reading()
            assert reading is not None
            results = period_results(
                world.model, {self.place: reading}, kernel.now, percentiles=False
            )
            assert results is not None
            self.runs.append(results)
            yield

    def results(self) -> PeriodResults | None:
        return combined_periods(self.runs) if self.runs else None
