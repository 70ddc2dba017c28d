"""Checks that need a whole working day: every step of its schedules, and every change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qviz.model.errors import ModelError
from qviz.model.network.traffic import must_keep
from qviz.model.schedules.schedule import Schedule
from qviz.model.schedules.timetable import Timetable
from qviz.model.schema import FacilitySpec, NodeSpec, PoolSpec, StationSpec
from qviz.model.values.display import amount, duration
from qviz.model.values.parameters import Parameter
from qviz.model.values.time_of_day import DAY, WEEK
from qviz.model.values.units import NUMBER

_LIKE_HOURS = 2400  # as 8, 8.30 and 0830 are


def check_working_day(stages: Sequence[Timetable]) -> None:
    """Refuses a station that never opens, or that needs more of a pool than there ever is.

    `stages` are the model's timetables: at the start, and after each change.
    """
    nodes = stages[0].assembly.nodes
    states = {name: [s for stage in stages for s in stage.states(name)] for name in nodes}
    sizes = {
        name: max(spec.size for spec in states[name] if isinstance(spec, PoolSpec))
        for name in nodes
        if isinstance(nodes[name], PoolSpec)
    }
    for name in (name for name in nodes if isinstance(nodes[name], FacilitySpec)):
        own = [spec.as_station() for spec in states[name] if isinstance(spec, FacilitySpec)]
        place = ("nodes", *name.split("."))
        for key in ("servers", "capacity"):
            if not any(getattr(spec, key) for spec in own):
                written = key if isinstance(nodes[name], StationSpec) else "circuits"
                cause = f"this is never above 0, so {name!r} never opens; it must be at least 1"
                raise ModelError(f"{cause} at some time", (*place, written))
        for pool in own[0].units:
            if (least := min(spec.units[pool] for spec in own)) > sizes[pool]:
                key = "needs" if pool in (own[0].needs or {}) else "takes"
                has = f"never has more than {sizes[pool]:,}"
                cause = f"a job needs {least:,} of the pool {pool!r}, which {has}"
                raise ModelError(cause, (*place, key))
        if all(spec.batch and spec.batch.timeout is None for spec in own):
            _check_batch(name, min(spec.batch.min for spec in own if spec.batch), states, sizes)


def _check_batch(
    name: str, least: int, states: Mapping[str, list[NodeSpec]], sizes: Mapping[str, int]
) -> None:
    """Refuses a batch whose jobs each keep a unit of a pool that has too few for it to fill."""
    nodes = {each: own[0] for each, own in states.items()}
    for pool in (pool for pool, size in sizes.items() if size < least):
        takers = {
            each
            for each, own in states.items()
            if all((getattr(spec, "takes", None) or {}).get(pool) for spec in own)
        }
        if must_keep(nodes, name, pool, takers):
            raise ModelError(
                f"a batch needs {least:,} jobs, but each keeps a unit of the pool {pool!r}, which "
                f"never has more than {sizes[pool]:,}. Add units, or give the batch a timeout",
                ("nodes", *name.split("."), "batch"),
            )


def shift_cautions(timetable: Timetable) -> list[str]:
    """Warnings of an `at_shift_end` that is on a station, when the shifts are those of its pool."""
    varying = timetable.varying
    return [
        f"The servers of {name!r} never go off duty, so its at_shift_end has no effect. For the "
        f"shifts of {pool!r}, set at_shift_end on that pool."
        for name, spec in timetable.assembly.nodes.items()
        if isinstance(spec, StationSpec) and spec.at_shift_end != "finish"
        for pool in spec.needs or ()
        if "size" in varying.get(pool, ()) and "servers" not in varying.get(name, ())
    ]


def schedule_cautions(parameters: Mapping[str, Parameter], until: float | None) -> list[str]:
    """Warnings of schedules that are legal, but are unlikely to be what the author meant."""
    cautions = []
    for name, parameter in parameters.items():
        if (schedule := parameter.schedule) is None:
            continue
        dimension = parameter.quantity.written
        bare = next((v for v in schedule.values if isinstance(v, float) and v), None)
        if bare is not None and dimension != NUMBER:
            cautions.append(
                f"A step of {name} has the value {bare:g} with no unit, which is read as "
                f"{amount(bare, dimension)}."
            )
        cautions += filter(None, [_timing_caution(name, schedule, until or 0.0)])
    return cautions


def _timing_caution(name: str, schedule: Schedule, until: float) -> str:
    times, repeat, daily = schedule.times, schedule.repeat, 'add repeat = "1 d".'
    if len(times) < 2:
        return ""
    if not repeat and times[-1] < 0:
        return (
            f"Every step of {name} is before the run's clock starts, so its last value holds "
            f"throughout. For a daily schedule, {daily}"
        )
    if not repeat and schedule.by_clock and times[-1] < DAY and until >= 2 * DAY:
        return f"The steps of {name} happen only on the first day. To have them daily, {daily}"
    if repeat and schedule.by_weekday and repeat % WEEK:
        return (
            f"The steps of {name} name weekdays, but repeat every {duration(repeat)}, and so fall "
            'on other days too. For a week, set repeat = "7 d".'
        )
    if repeat and repeat >= DAY and schedule.in_seconds and times[-1] <= _LIKE_HOURS:
        return (
            f"The times in {name} have no unit, and are read as seconds, so its last step is at "
            f'{duration(times[-1])}. Write times of day as "08:00".'
        )
    return ""
