"""How much simulated time makes a watchable second, and the unit of time that suits it."""

from __future__ import annotations

import math
from functools import lru_cache

from qviz.model.model import Model
from qviz.model.network.traffic import class_names, sources
from qviz.model.schema import CellularSpec, FacilitySpec, PollingSpec, SourceSpec
from qviz.model.values.display import Scale, scale_for
from qviz.model.values.units import TIME
from qviz.theory.matching.matcher import analyse


@lru_cache(maxsize=8)
def natural_pace(model: Model) -> float:
    """Simulated seconds to a real one: about one arrival, or more if many are served at once."""
    theories = analyse(model)
    rate = sum(_rate(source) for source in sources(model.fullest).values())
    if cells := [_cell_pace(s, rate) for s in model.nodes.values() if isinstance(s, CellularSpec)]:
        return min(cells)
    rate = rate or max((t["throughput"].value or 0.0 for t in theories.values()), default=0.0)
    if not rate:
        return min(_service_times(model), default=1.0)
    crowds = (
        (theory["throughput"].value or 0.0) * (theory["service"].value or 0.0)
        for theory in theories.values()
    )
    loads = (rate * time for time in _service_times(model) if model.timetable.varying)
    pace = 1.1 * math.sqrt(min(max(1.0, *crowds, *loads, 0.0), 400)) / rate
    # A polling server should be seen to travel, if that does not make the rest too slow.
    rings = (spec for spec in model.nodes.values() if isinstance(spec, PollingSpec))
    moves = (each.mean for ring in rings for each in ring.switchover if each.mean)
    return min([pace, *(max(4 * move, pace / 3.5) for move in moves)])


def time_unit(model: Model) -> Scale:
    """The unit in which the clock, the log and journeys give this model's times."""
    return scale_for(natural_pace(model), TIME)


def _cell_pace(spec: CellularSpec, arrivals: float) -> float:
    """A mobile crosses a cell in a few seconds; with nobody moving, a call lasts a few."""
    moving = spec.mobility
    if moving and (speed := moving.typical_speed):
        return min(spec.grid.radius / speed / 5, 8 * moving.interval)
    return spec.holding.mean / 10 if spec.holding and spec.holding.mean else 1 / (arrivals or 1.0)


def _rate(source: SourceSpec) -> float:
    if source.rate is not None:
        # Jobs that arrive together take longer to watch than one, but less than one each.
        in_step = source.interarrival and not source.interarrival.variance and not source.on
        group = (source.batch.mean if source.batch else 1) * (source.copies if in_step else 1)
        return source.rate / math.pow(max(group, 1), 0.75)
    services = source.listed and source.listed.services
    return len(services) / sum(services) if services and sum(services) else 0.0


def _service_times(model: Model) -> list[float]:
    stations = {n: s.as_station() for n, s in model.nodes.items() if isinstance(s, FacilitySpec)}
    times = (
        station.service_for(job_class)
        for name, station in stations.items()
        for job_class in class_names(model.traffic(name))
    )
    return [time.mean for time in times if time and time.mean]
