"""How long a node's number present stays correlated with itself, as measured in a run."""

from __future__ import annotations

import numpy as np

from qviz.stats.readings import Reading


def correlation_time(reading: Reading) -> tuple[float, float]:
    """The correlation time in seconds, and the skewness. Both are 0 if the number never varied.

    The mean of a process with variance v and correlation time τ has, after a time T, the variance
    2vτ / T. The run gives both variances, and so τ.
    """
    if reading.states is None:
        return 0.0, 0.0
    present = np.arange(len(reading.states))
    deviations = present - reading.states @ present
    variance = float(reading.states @ deviations**2)
    if variance < 1e-12:
        return 0.0, 0.0
    time = reading.ratios["in_system"].fine_error() ** 2 * reading.elapsed / (2 * variance)
    return min(time, reading.elapsed), float(reading.states @ deviations**3) / variance**1.5


def relaxation_by_load(reading: Reading) -> float:
    """The relaxation time of a queue with no bound, from its wait and utilization: 2W / (1 − ρ).

    A calm spell fools this less than it fools `correlation_time`.
    """
    wait, utilization = (reading.ratios[metric].value for metric in ("wait", "utilization"))
    if not wait or utilization is None:
        return 0.0
    return min(2 * wait / max(1 - utilization, 1e-9), reading.elapsed)
