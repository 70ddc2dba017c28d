"""The scales by which time is drawn: work as length, waiting as shade, and arrivals as ticks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from qviz.gui.plots.axes import round_end
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.schema import FacilitySpec, PollingSpec, SourceSpec, StationSpec
from qviz.model.values.display import scale_for
from qviz.model.values.units import TIME
from qviz.simulation.pace import natural_pace
from qviz.theory.matching.matcher import analyse

TYPICAL_LENGTH = 30.0
"""How long a job of typical work is drawn."""
_ALIKE = 6  # stations whose mean services are within this factor share one scale
_LONG_WAIT = 8  # mean services
_TICKS, _MOST_TICKS = 24, 300


@dataclass(frozen=True)
class DrawingScales:
    """How many seconds a length, the deepest shade, and a strip of ticks stand for."""

    typical: Mapping[str, float]  # by node, the work that is `TYPICAL_LENGTH` long
    long_wait: float  # 0 if nobody can wait
    ticks: float

    @property
    def shared(self) -> float | None:
        """The typical work, if it is the same at every node."""
        values = set(self.typical.values())
        return values.pop() if len(values) == 1 else None

    def beside(self, other: DrawingScales) -> DrawingScales:
        """These scales, changed so that a length and a shade mean the same in two pictures."""
        typical, both = self.typical, [*self.typical.values(), *other.typical.values()]
        if self.shared and other.shared and max(both) <= _ALIKE * min(both):
            typical = dict.fromkeys(typical, geometric_mean([self.shared, other.shared]))
        long_wait = self.long_wait and max(self.long_wait, other.long_wait)
        return DrawingScales(typical, long_wait, min(self.ticks, other.ticks))

    def suits(self, other: DrawingScales) -> bool:
        """Whether these will do in place of `other`. Then a faster server has shorter jobs."""
        if self.typical.keys() != other.typical.keys() or bool(self.long_wait) != bool(
            other.long_wait
        ):
            return False
        pairs = [(work, other.typical[name]) for name, work in self.typical.items()]
        return all(b / 3 <= a <= 3 * b for a, b in [*pairs, (self.ticks, other.ticks)])


def station_of(model: Model, name: str) -> StationSpec | None:
    """The keys of a node that serves jobs, as those of the station that is drawn.

    It has the most servers that its schedule gives it, or that its pools can keep at work.
    """
    spec = model.fullest[name]
    if isinstance(spec, PollingSpec):
        return spec.queue(0)
    if not isinstance(spec, FacilitySpec):
        return None
    station = spec.as_station()
    sizes = ((model.fullest[pool].extent[0], units) for pool, units in station.units.items())
    servers = max(min([station.servers, *(size // units for size, units in sizes if units)]), 1)
    if servers == station.servers and station.capacity:
        return station
    return station.model_copy(update={"servers": servers, "capacity": station.capacity or servers})


def mean_service(model: Model, name: str) -> float:
    """A node's mean service time. Where theory lacks it, each kind of job counts equally."""
    station = station_of(model, name)
    assert station is not None
    if station.speed == 1 and (known := analyse(model)[name]["service"].value):
        return known
    means = []
    for traffic in model.traffic(name):
        source = sources(model.nodes).get(traffic.origin)
        listed = source and source.listed
        if own := station.service_for(traffic.job_class):
            means.append(own.mean)
        elif source and station.rate:
            sizes = (
                listed.sizes[:1000]
                if listed and listed.sizes
                else [source.size.mean if source.size else 0]
            )
            means.append(fmean(sizes) / station.rate)
        elif listed and listed.services:
            means.append(fmean(listed.services[:1000]))
    return (fmean(means) if means else 0.0) or 1.0


def drawing_scales(model: Model) -> DrawingScales:
    stations = {n: s for n in model.nodes if (s := station_of(model, n)) and s.servers < math.inf}
    typical = {name: mean_service(model, name) for name in stations}
    if len(stations) == 1 and model.nodes[next(iter(stations))].type == "trunk":
        typical = {name: work / 2.5 for name, work in typical.items()}  # a circuit has much room
    waits = [typical[name] for name, s in stations.items() if s.capacity > s.servers]
    if typical and max(typical.values()) <= _ALIKE * min(typical.values()):
        typical = dict.fromkeys(typical, geometric_mean(typical.values()))
    long_wait = _LONG_WAIT * max(waits, default=0.0)
    for _ in range(2):  # rounding may take it to a larger unit
        unit = scale_for(long_wait, TIME).size
        long_wait = long_wait and round_end(long_wait / unit * (1 - 1e-9), 5) * unit
    spans = [_tick_span(spec) for spec in sources(model.fullest).values() if spec.rate]
    return DrawingScales(typical, long_wait, min(spans, default=_TICKS * natural_pace(model)))


def _tick_span(spec: SourceSpec) -> float:
    """Long enough to show a few batches or bursts, if the source has them."""
    gap = 1 / (spec.rate or 1.0)
    together = spec.batch.mean if spec.batch else 1.0
    if spec.interarrival and not spec.interarrival.variance:
        together *= spec.copies
    cycle = spec.on.mean + spec.off.mean if spec.on and spec.off else 0.0
    return min(max(_TICKS * gap, 8 * together * gap, 2 * cycle), _MOST_TICKS * gap)
