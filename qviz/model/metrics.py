"""The names of results, which the simulator and the theory both use, and what they mean."""

from __future__ import annotations

from dataclasses import dataclass

from qviz.model.values.display import PERCENT, Scale, scale_for
from qviz.model.values.units import NUMBER, RATE, SPEED, TIME, Dimension


@dataclass(frozen=True)
class Metric:
    """How a result is titled and shown."""

    title: str
    dimension: Dimension = NUMBER
    share: bool = False
    observed: bool = False
    """A fact about one run, such as a count, rather than an estimate of a long-run value."""

    def scale(self, value: float) -> Scale:
        return PERCENT if self.share else scale_for(value, self.dimension)


class _Metrics(dict[str, Metric]):
    def __missing__(self, name: str) -> Metric:
        """Makes up the title of a metric that a Python node records."""
        words = name.replace("_", " ")
        return Metric(f"{words[:1].upper()}{words[1:]}, mean")


METRICS = _Metrics()
METRICS |= {
    "in_system": Metric("Number in system, N"),
    "in_queue": Metric("Number waiting"),
    "sojourn": Metric("Time in system, T", TIME),
    "wait": Metric("Wait, W", TIME),
    "service_level": Metric("Service level", share=True),
    "availability": Metric("Availability", share=True),
    "in_use": Metric("Units in use"),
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
    "wait_p50": Metric("Wait, median", TIME),
    "wait_p95": Metric("Wait, 95th percentile", TIME),
    "wait_p99": Metric("Wait, 99th percentile", TIME),
    "max_wait": Metric("Longest wait", TIME, observed=True),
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
    "dropping": Metric("Calls dropped", share=True),
    "handoff_failure": Metric("Handoffs that fail", share=True),
    "handoffs_per_call": Metric("Handoffs a call"),
    "crossing_rate": Metric("Crossings, each mobile", RATE),
    "speed": Metric("Mean speed", SPEED),
    "mobiles": Metric("Mobiles seen", observed=True),
    "handoffs": Metric("Handoffs", observed=True),
    "dropped": Metric("Dropped", observed=True),
}


def is_percentile(metric: str) -> bool:
    return metric.endswith(("_p50", "_p95", "_p99"))
