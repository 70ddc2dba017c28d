"""Runs until the main estimates are as tight as was asked."""

from __future__ import annotations

import math

from qviz.simulation.results.results import Results
from qviz.stats.intervals import Estimate

MOST_EVENTS = 300_000_000


def _relative_width(estimate: Estimate, reach: float) -> float:
    """The half-width as a share of the value; infinite while it cannot be believed."""
    half = estimate.half_width
    if half is None or not estimate.value:
        return math.inf
    share = half / estimate.value
    hopeless = (estimate.length_needed or 0.0) > reach
    return share if estimate.settled or hopeless or share < 1e-6 else math.inf


def loosest(results: Results, reach: float = math.inf) -> tuple[float, str]:
    """The widest of the main intervals, and its name.

    One that would not settle even in a run `reach` times as long counts by its width alone.
    """
    rows = ((_relative_width(row.estimate, reach), where) for where, row in results.leading_rows())
    return max(rows, default=(math.inf, "anything"))
