"""Warnings that a trace may have been misread. Each names the key that settles it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from qviz.model.traces import instants
from qviz.model.traces.cells.bulk_parsing import Floats
from qviz.model.traces.cells.contents import Kind
from qviz.model.traces.columns import ColumnReader
from qviz.model.traces.instants import Instants
from qviz.model.traces.reading import Doubt, key_text
from qviz.model.traces.roles.choosing import Roles
from qviz.model.traces.roles.headings import read_heading
from qviz.model.traces.trace_spec import TraceSpec
from qviz.model.values.display import counted, duration
from qviz.model.values.time_of_day import DAY

_ABSURD_LOAD = 1000
_SERIAL_DATES = (25_000, 60_000)  # 1968 to 2064, in a spreadsheet's days


@dataclass(frozen=True)
class Evidence:
    """A trace as it was read, with its rows still in the file's order."""

    reader: ColumnReader
    spec: TraceSpec
    forms: Mapping[str, str]  # of the roles whose cells are not bare numbers
    roles: Roles
    instants: Instants | None
    times: Floats
    services: Floats | None

    def column(self, role: str) -> str:
        return self.reader.table.describe(self.roles[role])

    def key(self, key: str, role: str) -> str:
        """The key that names the column which now has `role`."""
        return key_text(key, self.reader.table.name_of(self.roles[role]))

    def meaning(self, role: str) -> str:
        heading = self.reader.table.heading(self.roles[role])
        return read_heading(heading).meaning if heading else ""

    @property
    def is_plain(self) -> bool:
        return self.instants is None or self.instants.form == instants.PLAIN


def doubts_about(read: Evidence) -> list[Doubt]:
    of_times = _of_numbers if read.is_plain else _of_times_of_day
    checks = {"time": of_times, "service": _of_service, "end": _of_end, "size": _of_size}
    return [
        Doubt("service" if role == "end" else role, text[0].upper() + text[1:])
        for role, check in checks.items()
        if role in read.roles
        for text in check(read)
    ] + [Doubt("time", text) for text in _of_event_logs(read)]


def _of_event_logs(read: Evidence) -> Iterator[str]:
    table = read.reader.table
    for column, heading in enumerate(table.header if not read.spec.where else ()):
        stages = {cell.lower(): cell for cell in table.sampled(column)}
        if "start" in stages and stages.keys() & {"complete", "end", "finish", "stop"}:
            yield (
                f"Rows both start and end a job, going by {table.describe(column)}, and each is "
                f"read as an arrival. Add {key_text('where', {heading: stages['start']})}."
            )


def _of_an_unused_date(read: Evidence) -> str:
    table, date = read.reader.table, read.roles.unused_date
    if date is None or (read.reader.cells[date] == read.reader.cells[date][0]).all():
        return ""
    both = key_text("time", [table.name_of(date), table.name_of(read.roles["time"])])
    return (
        f"{read.column('time')} {'seems to hold' if read.is_plain else 'holds'} times of day, and "
        f"the date in {table.describe(date)} is not used, so all the days are piled onto one. "
        f"Write {both}."
    )


def _of_times_of_day(read: Evidence) -> Iterator[str]:
    assert read.instants is not None
    steps = np.diff(read.times)
    if read.forms.get("time") == Kind.DATE.value and not steps.all():
        yield f"{read.column('time')} has only dates, so all of a day's jobs arrive at midnight."
    if not read.instants.is_clock:
        return
    morning = read.times.max() + (read.instants.clock_at_first() or 0) < 13 * 3600
    if warning := _of_an_unused_date(read):
        yield warning
    elif (
        read.roles.unused_date is None
        and (back := int((steps < -DAY / 6).sum()))
        and (steps < 0).mean() < 0.25
    ):
        yield (
            f"the times of day in {read.column('time')} go back by hours {counted(back, 'time')}. "
            + "If 1:05 means 13:05, write it so, or as 1:05 PM. " * bool(morning)
            + "If they are of several days, those are piled onto one; give each time its date."
        )
    if read.instants.form == instants.DOTTED:
        yield (
            f"{read.reader.text(read.roles['time'])} in {read.column('time')} is read as a time of "
            'day. If it is a plain number, add its unit, such as time_unit = "s".'
        )


def _of_numbers(read: Evidence) -> Iterator[str]:
    times, steps, column = read.times, np.diff(read.times), read.column("time")
    first, last, unitless = float(times.min()), float(times.max()), "time" not in read.roles.units
    mixed = len(steps) > 1 and (steps < 0).mean() >= 0.25 and (steps > 0).any()
    skewed = len(times) >= 20 and np.median(times) < 0.35 * last
    if warning := _of_an_unused_date(read):
        yield warning
    elif read.meaning("time") == "gap" or (mixed and (skewed or read.meaning("time") != "arrival")):
        yield (
            f"the times in {column} {'are not in order, and ' * bool(mixed)}look like gaps between "
            f"arrivals. If they are, write {read.key('gap', 'time')} in place of time."
        )
    elif (
        unitless
        and _SERIAL_DATES[0] < first < last < min(first + 4000, _SERIAL_DATES[1])
        and (times % 1).any()
    ):
        yield (
            f"the times in {column} are read as seconds, but look like a spreadsheet's dates. If "
            'they are, add time_unit = "d".'
        )
    elif first > 20 * (last - first) > 0 and len(times) > 2:
        yield (
            f"nothing arrives for the first {duration(first)}, and then all do within "
            f"{duration(last - first)}. Averages over time include that empty stretch, unless you "
            f"set warmup = {first:.15g} under [run]."
        )
    counts = len(times) >= 5 and first in (0, 1) and (steps == 1).all()
    if counts and "time" in read.roles.by_position and read.reader.table.width > 2:
        yield (
            f"{column} is read as the arrival times, but seems to number the rows. Say which "
            "column has them, with time =."
        )


def _of_service(read: Evidence) -> Iterator[str]:
    roles, table, column = read.roles, read.reader.table, read.column("service")
    assert read.services is not None
    if _looks_like_a_clock(read):
        yield (
            f"{column} is read as the service times, but looks like a clock. If it says when "
            f"service ended, write {read.key('end', 'service')} in place of service."
        )
    elif "service" in roles.by_position and (
        table.width > (2 if table.header else 3)
        or (len(read.times) >= 20 and read.services.sum() > _ABSURD_LOAD * np.ptp(read.times) > 0)
        or read.meaning("service") == "other"
        or ("size" in roles and roles["size"] == roles["service"])
    ):
        yield (
            f"{column} is read as the service times only because it follows the arrivals. If that "
            f"is right, add {read.key('service', 'service')}; for sizes, "
            f"{read.key('size', 'service')}."
        )
    leading = "time" if "time" in roles else "gap"
    by_heading = read.spec.time_unit is None and roles.units.get(leading, 1) != 1
    if by_heading and "service" not in roles.units and "service" not in read.forms:
        yield (
            f"{column} has no unit, so it is read in seconds, unlike {read.column(leading)}. Add "
            "service_unit to say which is meant."
        )
    elif (
        read.is_plain
        and leading not in {*roles.units, *read.forms}
        and read.spec.service_unit is None
        and roles.units.get("service", 1) != 1
    ):
        yield (
            f"{read.column(leading)} has no unit, so it is read in seconds, unlike {column}. Add "
            "time_unit to say which is meant."
        )
    elif not read.is_plain and _looks_too_short(read):
        yield (
            f"{column} has no unit, so it is read in seconds, which seems short beside the gaps. "
            'Add service_unit = "min", or "s" if that is right.'
        )


def _looks_too_short(read: Evidence) -> bool:
    """Whether bare numbers, as seconds, are finer than the arrivals' clock or make no load."""
    assert read.services is not None
    services, times, span = read.services, read.times, float(np.ptp(read.times))
    if "service" in read.roles.units or "service" in read.forms or not span:
        return False
    idle = len(times) >= 20 and services.sum() < 0.02 * span
    return bool(idle or (np.median(services) < 60 and not (times % 60).any()))


def _looks_like_a_clock(read: Evidence) -> bool:
    """Whether each "service time" is later than its arrival, and rises with it."""
    assert read.services is not None
    services, times = read.services, read.times
    clock = read.instants.clock_at_first() if read.instants else None
    if clock is not None and ":" in read.reader.text(read.roles["service"]):
        later = (services - (times + clock) % DAY) % DAY
        return bool(
            np.median(services) >= 3600 and ((later < DAY / 4) & (services >= later)).mean() > 0.9
        )
    if read.instants and read.instants.form == instants.UNIX:
        return bool(services.min() >= 6e8)
    if len(times) < 5 or (services < times).any() or not (np.ptp(times) and np.ptp(services)):
        return False
    return bool(np.corrcoef(times / times.max(), services / services.max())[0, 1] > 0.9)


def _of_end(read: Evidence) -> Iterator[str]:
    if "end" in read.roles.chosen and "start" not in read.roles and read.meaning("time") != "start":
        yield (
            f"service is taken to last from arrival until {read.column('end')}, so it includes any "
            f"wait. If that is right, add {read.key('end', 'end')}."
        )


def _of_size(read: Evidence) -> Iterator[str]:
    if "size" in read.roles.chosen and "size" not in read.roles.units:
        yield (
            f"{read.column('size')} has no unit, so it is read in bits. Add "
            'size_unit = "B" if it is in bytes, or "bit" if not.'
        )
