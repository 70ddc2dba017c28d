"""What results say of a model's traces: how each was read, and its own waits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.traces.reading import TraceReading
from qviz.model.values.display import duration


def trace_readings(model: Model) -> dict[str, TraceReading]:
    """By the source's name."""
    traces = ((name, spec.trace) for name, spec in sources(model.nodes).items())
    return {name: trace.reading for name, trace in traces if trace and trace.reading}


def recorded_waits(model: Model) -> dict[str, float]:
    """By node, the mean wait in a trace that alone feeds that node, and feeds only it."""
    if not (readings := trace_readings(model)):
        return {}
    targets = {name: {to for _, to in spec.links()} for name, spec in model.nodes.items()}
    feeders = Counter(to for own in targets.values() for to in own)
    return {
        place: reading.recorded_wait
        for name, reading in readings.items()
        for place in targets[name]
        if reading.recorded_wait is not None and len(targets[name]) == feeders[place] == 1
    }


def trace_sentences(model: Model, waits: Mapping[str, float | None]) -> list[str]:
    """How each trace was read; and its mean wait, beside the simulated `waits` of the nodes."""
    readings, recorded = trace_readings(model), recorded_waits(model)
    sentences = [f"{name} replays {reading.sentence}" for name, reading in readings.items()]
    for place, wait in waits.items():
        if wait is not None and (own := recorded.get(place)) is not None:
            sentences.append(
                f"The mean wait at {model.label(place)} is {duration(wait)}; "
                f"in the file it is {duration(own)}."
            )
    return sentences
