"""Reads a schedule's steps, typed or from a file, and sets them on the run's clock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from pydantic import Field

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Text, under
from qviz.model.schedules.schedule import MAX_STEPS, Schedule, as_on_the_clock
from qviz.model.tables import read_table
from qviz.model.traces.cells import value_parsing
from qviz.model.traces.columns import Column, ColumnReader, TableFileSpec, UnitOrAmount
from qviz.model.traces.formats.detection import open_table
from qviz.model.traces.instants import plain_times, read_instants
from qviz.model.traces.roles.headings import read_heading
from qviz.model.traces.trace_file import find_file
from qviz.model.values.display import duration
from qviz.model.values.expressions import as_tree
from qviz.model.values.syntax import Tree, names_in, names_read, normal_name
from qviz.model.values.time_of_day import DAY, TimeOfDay, is_weekday, time_of_day
from qviz.model.values.units import TIME

When = TimeOfDay | float | str
"""A time of day, or a time from the start: in seconds, or as an expression."""
_PM = '. Write an afternoon as "13:00" or "1:00 pm"'
_NIGHT = (
    ". List them from midnight, or from Monday. With a repeat, the last step holds until the "
    'first, so a night shift is [["06:00", 0], ["22:00", 1]]'
)
_REPEATS = {"day": "1 d", "dai": "1 d", "wee": "7 d", "hou": "1 h"}
_MISSING = ("n/a", "#n/a", "na", "nan", "null", "none")


class ScheduleFileSpec(TableFileSpec):
    """A file that holds a schedule's steps, one to a row."""

    file: Annotated[str, Text()] = Field(description="The file, relative to the model")
    time: Column = Field(1, description="The column of times")
    value: Column = Field(2, description="The column of values")


@dataclass(frozen=True, eq=False)
class WrittenSteps:
    """A schedule's steps in the order written, before their times are worked out."""

    whens: Sequence[When]
    choices: Sequence[int]  # for each step, its index in `values`
    values: tuple[Tree, ...]
    path: Path | None = None
    file: str = ""  # as the model names it
    lines: Sequence[int] = ()  # of that file
    in_seconds: bool = False  # its times were written with no unit

    @cached_property
    def names_in_times(self) -> set[str]:
        return names_read([when for when in self.whens if isinstance(when, str)])

    @cached_property
    def names_in_values(self) -> set[str]:
        return {name for tree in self.values for name in names_in(tree)}

    def error(self, step: int, cause: str) -> ModelError:
        """An error that names the step, by its line if it is in a file."""
        if self.path is None:
            return ModelError(cause, ("schedule", step))
        return ModelError(cause, file=str(self.path), line=self.lines[step])


def is_schedule(declared: object) -> bool:
    return isinstance(declared, Mapping) and "schedule" in declared


def read_steps(value: object, context: Context) -> WrittenSteps:
    """Reads `[[when, value], …]`, or a table that names a file."""
    if isinstance(value, Mapping | str):
        table = {"file": value} if isinstance(value, str) else value
        spec = read_table(ScheduleFileSpec, table, context)
        status = (path := find_file(spec.file, context)).stat()
        return _from_file(path, (status.st_mtime_ns, status.st_size), spec)
    if not isinstance(value, list | tuple) or not value:
        raise ModelError(f'expected steps, [["08:00", 3], ["17:00", 0]], not {quoted(value)}')
    _check_count(len(value))
    steps = [under(index, _read_step, step) for index, step in enumerate(value)]
    whens, trees = [when for when, _ in steps], [tree for _, tree in steps]
    return WrittenSteps(whens, *_indexed(trees), in_seconds=all(type(w) is float for w in whens))


def _check_count(steps: int) -> None:
    if steps > MAX_STEPS:
        raise ModelError(f"a schedule may have at most {MAX_STEPS:,} steps, not {steps:,}")


def _read_step(step: object) -> tuple[When, Tree]:
    if not isinstance(step, list | tuple) or len(step) != 2:
        raise ModelError(f"a step is [when, value], not {quoted(step)}")
    when = time_of_day(step[0])
    if when is None and isinstance(number := as_tree(step[0]), float):
        return Amount(TIME).read(number, Context({})), as_tree(step[1])
    return when or str(step[0]), as_tree(step[1])


def _indexed(trees: Sequence[Tree]) -> tuple[list[int], tuple[Tree, ...]]:
    index: dict[Tree, int] = {}
    return [index.setdefault(tree, len(index)) for tree in trees], tuple(index)


@lru_cache(maxsize=8)
def _from_file(path: Path, version: tuple[int, int], spec: ScheduleFileSpec) -> WrittenSteps:
    table = open_table(path, spec.sheet)
    time, value = (
        under("time", table.column, spec.time or 1),
        under("value", table.column, spec.value or 2),
    )
    columns = ColumnReader(path, table, spec, [time, value])
    _check_count(len(columns.lines))
    heading = read_heading(table.heading(time))
    unit = spec.time_unit or (
        UnitOrAmount(TIME).read(heading.time_unit, Context({})) if heading.time_unit else None
    )
    whens, values = _times_in(columns, time, unit), _values_in(columns, value)
    bare = columns.text(time, -1).replace(".", "").replace(",", "").isdigit()
    in_seconds = bare and unit is None
    return WrittenSteps(
        whens, *_indexed(values), path, spec.file, columns.lines.tolist(), in_seconds
    )


def _times_in(columns: ColumnReader, column: int, unit: float | None) -> list[When]:
    """Times of day as they are. Dates count from midnight on the first, which is the run's day."""
    first = columns.text(column)
    if value_parsing.has_date(first):
        times = columns.date_times(column)
        times.whole -= times.whole[0] - times.whole[0] % int(DAY)
        return list(map(TimeOfDay, times.floats().tolist()))
    if time_of_day(first) is not None:
        return columns.each(column, _time_of_day_in)
    if is_weekday(first):
        raise ModelError(
            f'each day needs its time in the same cell, as in "{first} 08:00"', ("time",)
        )
    if first[-1:].isalpha():
        return columns.each(column, lambda text: Amount(TIME).read(text, Context({})))
    seconds = plain_times(columns, column, unit or 1.0)
    if seconds is None:
        seconds = read_instants(columns, [column], unit).from_first()
    return [*seconds.tolist()]


def _time_of_day_in(text: str) -> When:
    if (when := time_of_day(text)) is None:
        raise ModelError(f"{quoted(text)} is not a time of day" if text else "this cell is empty")
    return when


def _values_in(columns: ColumnReader, column: int) -> list[Tree]:
    """Numbers in the file's own style, or else expressions such as `40 /h`."""
    mark = columns.decimal_mark(column)

    def read(text: str) -> Tree:
        worded = any(c.isalpha() or c in "*/%" for c in text) and text.lower() not in _MISSING
        if worded and not value_parsing.is_number(text, mark):
            return as_tree(text.replace(",", ".") if mark == "," and "(" not in text else text)
        return float(value_parsing.read_number(text, mark))

    return columns.each(column, read)


def _read_repeat(repeat: object, context: Context) -> float:
    try:
        return Amount(TIME, True).read(repeat, context)
    except ModelError as error:
        if meant := [time for word, time in _REPEATS.items() if word in str(repeat).lower()]:
            error.cause = (
                f'{quoted(repeat)} is not a length of time; write one such as "{meant[0]}"'
            )
        raise


def placed(steps: WrittenSteps, repeat: object, context: Context) -> Schedule:
    """Sets the steps on the run's clock. `repeat` is as it was written, or None."""
    lap = None if repeat is None else under("repeat", _read_repeat, repeat, context)
    clock, whens = context.clock or TimeOfDay(), steps.whens
    readings = [when for when in whens if isinstance(when, TimeOfDay)]
    times = _times(steps, clock, context)
    if len(readings) == len(whens) and not _rising(times):  # perhaps they run on past midnight
        from_start = [when.after(clock) for when in readings]
        times = from_start if _rising(from_start) and not _lacks_pm(readings) else times
    for step, (before, time) in enumerate(pairwise(times), 1):
        if time <= before:
            how = "at the same time as" if time == before else "earlier than"
            hint = "" if not readings or time == before else _PM if _lacks_pm(readings) else _NIGHT
            cause = f"this step is {how} the one before it; steps must be in order of time{hint}"
            raise steps.error(step, cause)
    choices = list(steps.choices)
    if lap is not None:
        if times[-1] - times[0] >= lap or (not readings and times[-1] > lap):
            raise steps.error(len(times) - 1, f"this step is beyond the repeat of {duration(lap)}")
        turned = sorted(zip((as_on_the_clock(t % lap) for t in times), choices, strict=True))
        times, choices = [time for time, _ in turned], [choice for _, choice in turned]
    by_weekday = any(when.weekday is not None for when in readings)
    flags = (bool(readings), by_weekday, steps.in_seconds)
    return Schedule(tuple(times), tuple(choices), steps.values, lap, *flags)


def _lacks_pm(readings: Sequence[TimeOfDay]) -> bool:
    """Whether the steps could be on a 12-hour clock, as 8:00, 12:00 and 1:00 are."""
    return all(when.weekday is None and when.seconds < 13 * 3600 for when in readings)


def _rising(times: Sequence[float]) -> bool:
    return all(before < time for before, time in pairwise(times))


def _times(steps: WrittenSteps, clock: TimeOfDay, context: Context) -> list[float]:
    """Each step's time from the start. One with no weekday is on the day of the step before."""
    times, day, read = [], 0, Amount(TIME).read
    for step, when in enumerate(steps.whens):
        if isinstance(when, TimeOfDay):
            day = day if when.weekday is None else when.weekday - (clock.weekday or 0)
            when = day * DAY + when.seconds - clock.seconds
        elif isinstance(when, str):
            if is_weekday(when) and normal_name(when) not in context.scope:
                raise steps.error(step, f'a step needs a time too, as in "{when} 08:00"')
            when = under("schedule", under, step, read, when, context)
        times.append(as_on_the_clock(float(when)))
    return times
