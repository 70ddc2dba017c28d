"""Mean waits in M/G/1 where some jobs go before others.

Each function takes the levels in order of urgency, as arrays of their arrival rates and of the
first two moments of their service times. A level that cannot keep up has an infinite wait.
"""

from __future__ import annotations

import numpy as np

from qviz.theory.prediction import Floats


def _spare(loads: Floats) -> tuple[Floats, Floats]:
    """The share of the server left by the levels above each, and by those and itself."""
    after = 1 - np.cumsum(loads)
    after[after < 1e-12] = 0
    return np.append(1.0, after[:-1]), after


def _over(top: Floats | float, bottom: Floats) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), np.inf)


def cobham(loads: Floats, residual: float) -> Floats:
    """Cobham's formula, without preemption: Wₖ = R / ((1 − σₖ₋₁)(1 − σₖ))."""
    before, after = _spare(loads)
    return _over(residual, before * after)


def residual_work(rates: Floats, means: Floats, second_moments: Floats) -> float:
    """R = ΣλE[S²]/2, counting of an overloaded level only the jobs that are served."""
    before, _ = _spare(rates * means)
    served = np.minimum(rates, _over(before, means))
    return float(served[served > 0] @ second_moments[served > 0]) / 2


def preemptive_resume(
    rates: Floats, means: Floats, second_moments: Floats
) -> tuple[Floats, Floats]:
    """For each level, the wait before a job first starts, and the factor that stretches service."""
    before, after = _spare(rates * means)
    return _over(np.cumsum(rates * second_moments) / 2, before * after), _over(1.0, before)


def accumulating(loads: Floats, weights: Floats, fifo_wait: float) -> Floats:
    """Kleinrock's waits, where priority grows at the rate `weights`, which must be rising."""
    waits = np.zeros(len(loads))
    for k, weight in enumerate(weights):
        passed = (loads[:k] * waits[:k]) @ (1 - weights[:k] / weight)
        waits[k] = (fifo_wait - passed) / (1 - loads[k:] @ (1 - weight / weights[k:]))
    return waits


def shortest_job_first(rates: Floats, sizes: Floats) -> Floats:
    """Phipps's formula: Cobham's, with a level for each of the rising `sizes`."""
    return cobham(rates * sizes, float(rates @ sizes**2) / 2)


def shortest_remaining_first(rates: Floats, sizes: Floats) -> Floats:
    """Schrage and Miller's time in system less service, for each of the rising `sizes`."""
    before, after = _spare(rates * sizes)
    larger = np.append(np.cumsum(rates[::-1])[::-1][1:], 0.0)
    first_wait = _over((np.cumsum(rates * sizes**2) + larger * sizes**2) / 2, before * after)
    stretched = np.cumsum(np.diff(sizes, prepend=0.0) * (_over(1.0, before) - 1))
    return np.asarray(first_wait + stretched)
