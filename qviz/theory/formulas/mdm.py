"""M/D/m: Poisson arrivals, and several servers that each take a constant time.

One service time from now, all the jobs now in service will have left. So the number waiting, seen
at those intervals, is a random walk that gains Poisson's number and loses m (Crommelin).
"""

from __future__ import annotations

import math

import numpy as np

from qviz.theory.formulas.markov import SteadyState

MOST_SERVERS = 1000
"""With many more, the two methods below drift apart, and neither can be trusted."""
_SLOWEST_DECAY, _SMALLEST_TERM = 0.01, 1e-18


def mdm(load: float, servers: int) -> SteadyState:
    """For a `load` in erlangs, above 0 and below the number of servers."""
    busy = load / servers
    decay = servers * (busy - 1 - math.log(busy))  # of the series' terms
    if decay < _SLOWEST_DECAY:
        return by_roots(load, servers)
    return by_series(load, servers, 2 + int(-math.log(_SMALLEST_TERM) / decay))


def by_series(load: float, servers: int, terms: int) -> SteadyState:
    """Spitzer's series for that walk. It keeps its digits when the queue is tiny."""
    from scipy.special import pdtrc

    steps = np.arange(1.0, terms + 1)
    reached, passed = (pdtrc(steps * servers - less, steps * load) for less in (1, 0))
    in_queue = float((load * reached - servers * passed).sum())
    empty = math.exp(-load - (passed / steps).sum())
    return SteadyState(max(in_queue, 0.0), empty, -math.expm1(-(reached / steps).sum()))


def by_roots(load: float, servers: int) -> SteadyState:
    """From the roots of zᵐ = exp(A(z − 1)) in the unit circle. It is quick at a load near 1."""
    from scipy.special import lambertw

    busy, turns = load / servers, np.exp(2j * np.pi * np.arange(1, servers) / servers)
    circle = np.asarray(-busy * math.exp(-busy) * turns, np.complex128)
    roots = -lambertw(circle, 0, 1e-14) / busy
    in_queue = (1 / (1 - roots)).sum().real + (load**2 - servers * (servers - 1)) / (
        2 * (servers - load)
    )
    log_at_once = math.log(servers - load) - np.log(np.abs(1 - roots)).sum()
    empty = math.exp(log_at_once + np.log(np.abs(roots)).sum())
    return SteadyState(float(in_queue), empty, -math.expm1(log_at_once))
