"""Finds the changes of parameters whose effects a run may never forget.

A new service time is forgotten in the end. But jobs that a closed network lost to a small buffer do
not come back when the buffer grows, and sources that fell out of step do not fall back into it.
"""

from __future__ import annotations

import math

from qviz.model.network.traffic import initial_count
from qviz.model.schema import FacilitySpec, NodeSpec, SenderSpec, SourceSpec
from qviz.model.schema.base import Nodes
from qviz.model.schema.source import is_silent


def restructured(before: Nodes, after: Nodes) -> frozenset[str]:
    """The nodes that a change alters in kind, and not only in their rates and times."""
    population = sum(map(initial_count, after.values()))
    return frozenset(
        name
        for name, spec in after.items()
        if _structure(spec, population) != _structure(before[name], population)
    )


def _structure(spec: NodeSpec, population: int) -> list[object]:
    """Where its jobs can go, whether it can lose any, and whether its copies keep in step."""
    facts: list[object] = [spec.lets_jobs_leave]
    if isinstance(spec, SenderSpec):
        facts.append({target for target, share in spec.to if share})
    if isinstance(spec, FacilitySpec):
        capacity = spec.as_station().capacity
        facts += [min(capacity, population), capacity < math.inf]
    if isinstance(spec, SourceSpec):
        facts += [
            spec.limit,
            spec.stop,
            is_silent(spec),
            bool(spec.interarrival and spec.interarrival.variance),
        ]
        facts += [spec.on, spec.off, spec.copies] if spec.on else []
    return facts
