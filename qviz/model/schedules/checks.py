"""Checks that need a whole working day: every step of its schedules, and every change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qviz.model.errors import ModelError
from qviz.model.schedules.timetable import Timetable
from qviz.model.schema import FacilitySpec, PoolSpec, StationSpec
from qviz.model.values.display import amount
from qviz.model.values.parameters import Parameter
from qviz.model.values.units import NUMBER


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


def schedule_cautions(parameters: Mapping[str, Parameter]) -> list[str]:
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
        if not schedule.repeat and len(schedule.times) > 1 and schedule.times[-1] < 0:
            cautions.append(
                f"Every step of {name} is before the run's clock starts, so its last value holds "
                'throughout. For a daily schedule, add repeat = "1 d".'
            )
    return cautions
