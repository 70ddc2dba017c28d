"""Percentiles of the wait, and the service level, where the wait's distribution is known."""

from __future__ import annotations

import math

from qviz.theory.chains.birth_death import chain_of
from qviz.theory.matching.stations.case import Case, Solution

PERCENTILES = {"wait_p50": 0.5, "wait_p95": 0.95, "wait_p99": 0.99}


def with_exponential_tail(waiting: float, mean: float, target: float | None) -> dict[str, float]:
    """The values where a share of the jobs are `waiting`, for an exponential time of this mean."""
    values = {
        metric: mean * math.log(waiting / (1 - share)) if waiting > 1 - share else 0.0
        for metric, share in PERCENTILES.items()
    }
    if target is not None:
        values["service_level"] = 1 - (waiting * math.exp(-target / mean) if waiting else 0.0)
    return values


def wait_values(case: Case, solution: Solution) -> dict[str, float]:
    """What the formula that holds says of the distribution of the wait. It is so for each class."""
    steady, target = solution.steady, case.spec.target
    if case.order != "fifo":
        return {}
    if steady.in_queue == 0:
        return dict.fromkeys(PERCENTILES, 0.0) | {"service_level": steady.served}
    if steady.decay > 0:
        return with_exponential_tail(steady.wait_probability, case.work.mean / steady.decay, target)
    markovian = case.poisson and case.memoryless and not case.lossless
    if target is not None and markovian and steady.states is not None and (chain := chain_of(case)):
        return {"service_level": chain.service_level(steady.states, target)}
    return {}
