"""The names of results, which the simulator and the theory both use, and what they mean."""

from __future__ import annotations

from dataclasses import dataclass

from qviz.model.display import PERCENT, Scale, scale_for
from qviz.model.units import NUMBER, RATE, TIME, Dimension


@dataclass(frozen=True)
class Metric:
    title: str
    dimension: Dimension = NUMBER
    share: bool = False
    observed: bool = False
    """A fact about one run, such as a count, rather than an estimate of a long-run value."""

    def scale(self, value: float) -> Scale:
        return PERCENT if self.share else scale_for(value, self.dimension)


METRICS = {
    "in_system": Metric("Number in system, N"),
    "in_queue": Metric("Number waiting"),
    "sojourn": Metric("Time in system, T", TIME),
    "wait": Metric("Wait, W", TIME),
    "delay": Metric("End-to-end delay", TIME),
    "blocking": Metric("Blocking", share=True),
    "utilization": Metric("Utilization", share=True),
    "idle": Metric("Time empty", share=True),
    "wait_probability": Metric("Arrivals that wait", share=True),
    "abandonment": Metric("Arrivals that give up", share=True),
    "throughput": Metric("Throughput", RATE),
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
}

QUEUE_METRICS = tuple(name for name in METRICS if "delay" not in name)
SINK_METRICS = ("delay", "throughput", "delay_p95", "max_delay", "arrived")
