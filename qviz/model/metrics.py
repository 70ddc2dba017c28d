"""The names of results, which the simulator and the theory both use, and what they mean."""

from __future__ import annotations

from dataclasses import dataclass

from qviz.model.schema import CellularSpec, NodeSpec, PollingSpec, PythonSpec, SinkSpec, StationSpec
from qviz.model.values.display import PERCENT, Scale, scale_for
from qviz.model.values.units import NUMBER, RATE, SPEED, TIME, Dimension


@dataclass(frozen=True)
class Metric:
    title: str
    dimension: Dimension = NUMBER
    share: bool = False
    observed: bool = False
    """A fact about one run, such as a count, rather than an estimate of a long-run value."""

    def scale(self, value: float) -> Scale:
        return PERCENT if self.share else scale_for(value, self.dimension)


class _Metrics(dict[str, Metric]):
    def __missing__(self, name: str) -> Metric:
        """One that a Python node records."""
        words = name.replace("_", " ")
        return Metric(f"{words[:1].upper()}{words[1:]}, mean")


METRICS = _Metrics()
METRICS |= {
    "in_system": Metric("Number in system, N"),
    "in_queue": Metric("Number waiting"),
    "sojourn": Metric("Time in system, T", TIME),
    "wait": Metric("Wait, W", TIME),
    "delay": Metric("End-to-end delay", TIME),
    "cycle": Metric("Cycle time", TIME),
    "sampled_in_system": Metric("Number seen by the monitor"),
    "blocking": Metric("Blocking", share=True),
    "utilization": Metric("Utilization", share=True),
    "idle": Metric("Time empty", share=True),
    "wait_probability": Metric("Arrivals that wait", share=True),
    "abandonment": Metric("Arrivals that give up", share=True),
    "loss": Metric("Lost to errors", share=True),
    "throughput": Metric("Throughput", RATE),
    "service": Metric("Service time", TIME),
    "processing": Metric("Processing delay", TIME),
    "propagation": Metric("Propagation delay", TIME),
    "little": Metric("Little's law, λT", observed=True),
    "sojourn_p50": Metric("Time in system, median", TIME),
    "sojourn_p95": Metric("Time in system, 95th percentile", TIME),
    "sojourn_p99": Metric("Time in system, 99th percentile", TIME),
    "max_sojourn": Metric("Longest time in system", TIME, observed=True),
    "delay_p95": Metric("Delay, 95th percentile", TIME),
    "max_delay": Metric("Longest delay", TIME, observed=True),
    "max_in_system": Metric("Most present", observed=True),
    "arrived": Metric("Arrived", observed=True),
    "departed": Metric("Departed", observed=True),
    "blocked": Metric("Blocked", observed=True),
    "abandoned": Metric("Gave up", observed=True),
    "lost": Metric("Lost", observed=True),
}

_OF_A_QUEUE = [name for name in METRICS if "delay" not in name]
METRICS |= {
    "dropping": Metric("Calls dropped", share=True),
    "handoff_failure": Metric("Handoffs that fail", share=True),
    "handoffs_per_call": Metric("Handoffs a call"),
    "crossing_rate": Metric("Crossings, each mobile", RATE),
    "speed": Metric("Mean speed", SPEED),
    "mobiles": Metric("Mobiles seen", observed=True),
    "handoffs": Metric("Handoffs", observed=True),
    "dropped": Metric("Dropped", observed=True),
}
_OF_CELLS = (
    *("blocking", "dropping", "handoff_failure", "handoffs_per_call", "utilization", "in_system"),
    *("crossing_rate", "speed", "mobiles", "arrived", "blocked", "handoffs", "dropped"),
)
_OF_PYTHON = (
    *("in_system", "sojourn", "blocking", "abandonment", "throughput", "little", "sojourn_p50"),
    *("sojourn_p95", "sojourn_p99", "max_sojourn", "max_in_system", "arrived", "departed"),
    *("blocked", "abandoned"),
)
_OF_A_SINK = ("delay", "throughput", "delay_p95", "max_delay", "arrived")


def metrics_of(spec: NodeSpec, *, by_class: bool = False) -> list[str]:
    """The metrics that a node has, in the order of a table."""
    if isinstance(spec, SinkSpec):
        return list(_OF_A_SINK)
    if isinstance(spec, CellularSpec):
        return list(_OF_CELLS)
    if isinstance(spec, PythonSpec):
        return [*_OF_PYTHON[:2], *([] if by_class else spec.own_metrics), *_OF_PYTHON[2:]]
    station = spec if isinstance(spec, StationSpec) and not by_class else None
    optional = {
        "cycle": isinstance(spec, PollingSpec) and not by_class,
        "sampled_in_system": station and station.monitor,
        "processing": station and station.processing,
        "propagation": station and station.propagation,
        **dict.fromkeys(["loss", "lost"], station and station.has_errors),
    }
    return [name for name in _OF_A_QUEUE if optional.get(name, True)]
