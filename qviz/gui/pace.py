"""How much simulated time makes a watchable second."""

from __future__ import annotations

import math

from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, SourceSpec
from qviz.model.structure import sources
from qviz.theory.matcher import analyse


def natural_pace(model: Model) -> float:
    """About one arrival a second, and more where many jobs are in service at once."""
    rate = sum(_rate(source) for source in sources(model.nodes).values())
    services = {
        name: station.service.mean
        for name, spec in model.nodes.items()
        if isinstance(spec, FacilitySpec) and (station := spec.as_station()).service
    }
    if not rate:
        return max(services.values(), default=0.0) or 1.0
    crowds = (
        (analyse(model)[name]["throughput"].value or 0.0) * mean for name, mean in services.items()
    )
    return 1.1 * math.sqrt(max(1.0, *crowds, 0.0)) / rate


def _rate(source: SourceSpec) -> float:
    if source.interarrival is not None:
        return 1 / source.interarrival.mean if source.interarrival.mean else 0.0
    assert source.jobs is not None
    times = source.jobs.times
    if len(times) > 1 and times[-1] > times[0]:
        return (len(times) - 1) / (times[-1] - times[0])
    services = source.jobs.services
    return len(services) / sum(services) if services and sum(services) else 0.0
