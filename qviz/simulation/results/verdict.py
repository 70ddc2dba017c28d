"""Whether a run bears out exact theory."""

from __future__ import annotations

import math

from qviz.stats.intervals import Estimate
from qviz.theory.prediction import Prediction

AGREES, TOO_EARLY, DISAGREES = "agrees", "too early", "disagrees"

_WIDEST = 0.25
"""A 95 % interval wider than this share of the value, either way, would agree with anything."""
_WIDEST_TO_DISAGREE = 0.1
_LARGEST_SHORTFALL = 3.0


def verdict(estimate: Estimate, prediction: Prediction, limit: float | None = None) -> str | None:
    """Judges an estimate against theory. Returns None where theory is not exact.

    A table holds dozens of comparisons, and one in twenty misses its 95 % interval by chance.
    So theory agrees inside the 99.9 % interval, and disagrees only outside the 99.999 % one.
    """
    if prediction.kind != "exact" or prediction.value is None:
        return None
    if estimate.value is None or not estimate.settled:
        return TOO_EARLY
    if math.isclose(estimate.value, prediction.value, rel_tol=1e-7):
        return AGREES
    if estimate.error is None:
        return TOO_EARLY
    miss = abs(estimate.value - prediction.value)
    # A run that has not yet met a long busy period has too low a mean, and too low an error too.
    shortfall = min(max(prediction.value / estimate.value, 1.0), _LARGEST_SHORTFALL)
    t_95, t_99_9, t_99_999 = estimate.t
    half_width = t_95 * estimate.error / estimate.value
    if (
        miss > (limit or t_99_999) * estimate.error * shortfall**2
        and half_width <= _WIDEST_TO_DISAGREE
    ):
        return DISAGREES
    if miss <= t_99_9 * estimate.error and half_width <= _WIDEST:
        return AGREES
    return TOO_EARLY
