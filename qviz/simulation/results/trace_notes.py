"""What results say of a model's traces: how each was read, and its own waits."""

from __future__ import annotations

from collections.abc import Mapping

from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.traces.reading import TraceReading
from qviz.model.values.display import duration


def trace_readings(model: Model) -> dict[str, TraceReading]:
    """By the source's name."""
    traces = ((name, spec.trace) for name, spec in sources(model.nodes).items())
    return {name: trace.reading for name, trace in traces if trace and trace.reading}


def recorded_wait(model: Model, place: str) -> float | None:
    """The mean wait in a trace, if that trace alone feeds this node, and feeds only it."""
    feeding = [
        name for name, spec in model.nodes.items() if any(to == place for _, to in spec.links())
    ]
    if len(feeding) != 1 or {to for _, to in model.nodes[feeding[0]].links()} != {place}:
        return None
    reading = trace_readings(model).get(feeding[0])
    return reading.recorded_wait if reading else None


def trace_sentences(model: Model, waits: Mapping[str, float | None]) -> list[str]:
    """How each trace was read; and its mean wait, beside the simulated `waits` of the nodes."""
    readings = trace_readings(model)
    sentences = [f"{name} replays {reading.sentence}" for name, reading in readings.items()]
    for place, wait in waits.items() if readings else ():
        if wait is not None and (own := recorded_wait(model, place)) is not None:
            sentences.append(
                f"The mean wait at {model.label(place)} is {duration(wait)}; "
                f"in the file it is {duration(own)}."
            )
    return sentences
