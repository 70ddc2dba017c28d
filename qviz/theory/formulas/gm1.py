"""Exponential service, with independent gaps of any distribution; and an estimate for G/G/m."""

from __future__ import annotations

import math

import numpy as np

from qviz.theory.formulas.markov import MAX_STATES, SteadyState, erlang_c
from qviz.theory.formulas.quadrature import Points


def gm1(gaps: Points, rate: float, service: float) -> SteadyState | None:
    """G/M/1 for ρ < 1. An arrival waits with chance σ, the root in (0, 1) of σ = A*(μ(1 − σ)).

    None if σ is so near to 1 that it depends on gaps too rare for the points to hold.
    """
    times, weights = gaps
    low, high = 0.0, 1.0  # bounds on 1 − σ
    for _ in range(200):
        spare = (low + high) / 2
        if -np.expm1(-spare * times / service) @ weights > spare:
            low = spare
        else:
            high = spare
    if spare < 1e-15:
        return None
    sigma, rho = 1 - spare, rate * service
    length = min(math.ceil(-28 / math.log(sigma)), MAX_STATES) if 0 < sigma < 1 else 1
    states = np.append(1 - rho, rho * spare * sigma ** np.arange(length, dtype=float))
    return SteadyState(rho * sigma / spare, 1 - rho, sigma, states=states, decay=spare)


def allen_cunneen(load: float, servers: int, gap_scv: float, service_scv: float) -> float:
    """The mean number waiting in G/G/m, approximately: that of M/M/m times (cₐ² + cₛ²)/2."""
    return erlang_c(load, servers) * load / (servers - load) * (gap_scv + service_scv) / 2
